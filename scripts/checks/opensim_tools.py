"""Runs OpenSim's inverse dynamics and static optimisation, and returns the seconds they take."""

import time
from pathlib import Path
from typing import Any, NamedTuple

import opensim
from common import read_mot


class Trial(NamedTuple):
    model: Path
    motion: Path
    loads: Path  # ExternalLoads
    cutoff: float  # Hz; zero for no filter

    def words(self) -> list[object]:
        """The same, for `densemark id` and `muscles`."""
        return [self.model, self.motion, "--forces", self.loads, "--filter", self.cutoff]


def be_quiet() -> None:
    opensim.Logger.setLevelString("off")
    opensim.Logger.removeFileSink()


def run_timed(tool: Any) -> float:
    start = time.perf_counter()
    tool.run()
    return time.perf_counter() - start


def inverse_dynamics(trial: Trial, result: Path) -> float:
    """At its best: without muscles, and the model is read before the clock starts."""
    model = opensim.Model(str(trial.model))
    model.updForceSet().clearAndDestroy()
    model.initSystem()
    times = read_mot(trial.motion)["time"]
    tool = opensim.InverseDynamicsTool()
    tool.setModel(model)
    tool.setCoordinatesFileName(str(trial.motion))
    tool.setExternalLoadsFileName(str(trial.loads))
    tool.setLowpassCutoffFrequency(trial.cutoff or -1)
    tool.setStartTime(times[0])
    tool.setEndTime(times[-1])
    tool.setResultsDir(str(result.parent))
    tool.setOutputGenForceFileName(result.name)
    return run_timed(tool)


def static_optimisation(trial: Trial, span: tuple[float, float], folder: Path) -> float:
    """Writes so_StaticOptimization_*.sto. Each joint gets our reserve of 1 N m.

    The pelvis gets strong ones, or its residuals would swamp the cost and end the search early.
    """
    folder.mkdir(exist_ok=True)
    model = opensim.Model(str(trial.model))
    state = model.initSystem()
    for name in [c.getName() for c in model.getCoordinateSet() if not c.isConstrained(state)]:
        reserve = opensim.CoordinateActuator(name)
        reserve.setName(f"{name}_reserve")
        reserve.setOptimalForce(1000 if name.startswith("pelvis") else 1)
        model.addForce(reserve)
    model.finalizeConnections()
    model.printToXML(str(folder / "model.osim"))
    analysis, tool = opensim.StaticOptimization(), opensim.AnalyzeTool()
    analysis.setName("StaticOptimization")
    analysis.setStartTime(span[0])
    analysis.setEndTime(span[1])
    tool.setName("so")
    tool.updAnalysisSet().cloneAndAppend(analysis)
    tool.setModelFilename(str(folder / "model.osim"))
    tool.setCoordinatesFileName(str(trial.motion))
    tool.setExternalLoadsFileName(str(trial.loads))
    tool.setLowpassCutoffFrequency(trial.cutoff or -1)
    tool.setInitialTime(span[0])
    tool.setFinalTime(span[1])
    tool.setResultsDir(str(folder))
    tool.printToXML(str(folder / "setup.xml"))
    return run_timed(opensim.AnalyzeTool(str(folder / "setup.xml")))
