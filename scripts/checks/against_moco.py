"""`simulate` on one gait cycle: checked by OpenSim's inverse dynamics, and timed beside Moco.

With the argument `id` it does only the first. Moco gets our spheres and mesh, rigid tendons, fitted
polynomial paths, implicit dynamics, both cores, its own tolerance of 0.01, and our solution as its
guess. Its detection of sparsity is left off, as it then diverges. Only its solving is timed, and it
is stopped once it has taken PATIENCE times as long as our whole command.
"""

import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import opensim
from common import Report, data_folder, densemark, read_mot
from opensim_tools import Trial, be_quiet, inverse_dynamics

MASS, PATIENCE = 62.6, 20


def check_inverse_dynamics(model: Path, folder: Path, report: Report) -> None:
    inverse_dynamics(
        Trial(model, folder / "motion.mot", folder / "forces.xml", 0), folder / "id.sto"
    )
    ours, theirs = read_mot(folder / "moments.sto"), read_mot(folder / "id.sto")
    residual = np.linalg.norm([theirs[f"pelvis_t{axis}_force"] for axis in "xyz"], axis=0).max()
    turning = max(np.abs(theirs[n]).max() for n in theirs if re.fullmatch("pelvis.*moment", n))
    apart = max(np.abs(ours[n] - theirs[n]).max() for n in theirs if n.endswith("moment"))
    report.check(
        residual < 0.01 * MASS * 9.80665 and max(turning, apart) < 0.5,
        f"OpenSim's ID at {len(theirs['time'])} mesh points: moments within {apart:.4f} N m, "
        f"residuals up to {residual:.4f} N and {turning:.4f} N m",
    )


def add_contacts(model: Any, summary: dict[str, Any]) -> None:
    place, turn = opensim.Vec3(0, summary["floor_m"], 0), opensim.Vec3(0, 0, -np.pi / 2)
    floor = opensim.ContactHalfSpace(place, turn, model.getGround(), "floor")
    model.addContactGeometry(floor)
    for i, each in enumerate(summary["spheres"]):
        body, centre = model.getBodySet().get(each["body"]), opensim.Vec3(*each["location"])
        sphere = opensim.ContactSphere(each["radius"], centre, body, f"sphere{i}")
        model.addContactGeometry(sphere)
        force = opensim.SmoothSphereHalfSpaceForce(f"contact{i}", sphere, floor)
        constants = {"stiffness": 1e6, "dissipation": 0.6, "transition_velocity": 0.2}
        frictions = {"static_friction": 0.8, "dynamic_friction": 0.8, "viscous_friction": 0.5}
        for name, value in (constants | frictions).items():
            getattr(force, f"set_{name}")(value)
        model.addForce(force)
    for side in "rl":
        spring = opensim.SpringGeneralizedForce(f"mtp_angle_{side}")
        spring.setStiffness(25)
        spring.setViscosity(2)
        model.addForce(spring)


def prepare_model(source: Path, folder: Path, summary: dict[str, Any]) -> None:
    """Writes moco.osim. With polynomial paths it needs no patellae, nor their constraints."""
    fitter, table = (
        opensim.PolynomialPathFitter(),
        opensim.TableProcessor(str(folder / "motion.mot")),
    )
    table.append(opensim.TabOpUseAbsoluteStateNames())
    fitter.setModel(opensim.ModelProcessor(str(source)))
    fitter.setCoordinateValues(table)
    fitter.setOutputDirectory(str(folder))
    fitter.setNumSamplesPerFrame(4)
    fitter.setMaximumPolynomialOrder(4)
    fitter.setNumParallelThreads(2)
    fitter.run()
    steps = opensim.ModelProcessor(str(source))
    steps.append(opensim.ModOpIgnoreTendonCompliance())
    steps.append(opensim.ModOpReplaceMusclesWithDeGrooteFregly2016())
    steps.append(opensim.ModOpScaleActiveFiberForceCurveWidthDGF(1.5))
    paths = str(next(folder.glob("*FunctionBasedPathSet.xml")))
    steps.append(opensim.ModOpReplacePathsWithFunctionBasedPaths(paths))
    model = steps.process()
    model.updConstraintSet().clearAndDestroy()
    for parts in (model.updJointSet(), model.updBodySet()):
        for i in reversed(range(parts.getSize())):
            if parts.get(i).getName().startswith("patell"):
                parts.remove(i)
    for force in model.updForceSet():
        if motor := opensim.CoordinateActuator.safeDownCast(force):
            motor.setOptimalForce(150)
    for name in summary["peak_reserves"]:
        reserve = opensim.CoordinateActuator(name)
        reserve.setName(f"reserve_{name}")
        model.addForce(reserve)
    add_contacts(model, summary)
    model.finalizeConnections()
    model.printToXML(str(folder / "moco.osim"))


def solve_with_moco(folder: Path) -> None:
    motion, efforts = read_mot(folder / "motion.mot"), read_mot(folder / "activations.sto")
    track, table = opensim.MocoTrack(), opensim.TableProcessor(str(folder / "tracked.mot"))
    table.append(opensim.TabOpLowPassFilter(6))
    table.append(opensim.TabOpUseAbsoluteStateNames())
    track.setModel(opensim.ModelProcessor(str(folder / "moco.osim")))
    track.setStatesReference(table)
    track.set_allow_unused_references(True)
    track.set_track_reference_position_derivatives(True)
    track.set_control_effort_weight(1)
    track.set_initial_time(motion["time"][0])
    track.set_final_time(motion["time"][-1])
    study = track.initialize()
    solver = opensim.MocoCasADiSolver.safeDownCast(study.updSolver())
    solver.set_num_mesh_intervals(len(motion["time"]) - 1)
    solver.set_transcription_scheme("trapezoidal")
    solver.set_multibody_dynamics_mode("implicit")
    solver.set_parallel(2)
    solver.resetProblem(study.getProblem())
    guess = solver.createGuess()
    for state in guess.getStateNames():
        *_, name, kind = state.split("/")
        values = efforts[name] if kind == "activation" else motion[name]
        if kind != "activation" and not name.startswith(("pelvis_tx", "pelvis_ty", "pelvis_tz")):
            values = np.radians(values)
        guess.setState(
            state, list(np.gradient(values, motion["time"]) if kind == "speed" else values)
        )
    for control in guess.getControlNames():
        guess.setControl(control, list(efforts.get(control.split("/")[-1], 0 * motion["time"])))
    solver.setGuess(guess)
    print("solving", flush=True)
    raise SystemExit(0 if study.solve().success() else 1)


def time_moco(folder: Path, seconds: float, report: Report) -> None:
    call = ["stdbuf", "-oL", sys.executable, __file__, "solve", str(folder)]
    quiet = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    with subprocess.Popen(call, stdout=subprocess.PIPE, text=True, cwd=folder, env=quiet) as moco:
        assert moco.stdout and any(line == "solving\n" for line in moco.stdout)
        start = time.perf_counter()
        try:
            log = moco.communicate(timeout=PATIENCE * seconds)[0]
        except subprocess.TimeoutExpired:
            moco.kill()
            log = moco.communicate()[0]
        theirs = time.perf_counter() - start
    steps = re.findall(r"^ *(\d+)r? +\S+e[+-]\d+ +(\S+e[+-]\d+) ", log, re.MULTILINE)
    ending = "converged" if moco.returncode == 0 else "not converged"
    report.check(
        len(steps) > 1 and theirs >= 5 * seconds,
        f"Moco: {ending} after {theirs:.0f} s, {theirs / seconds:.1f} times ours; "
        f"its last iteration and imbalance: {steps[-1:]}",
    )


def main() -> None:
    be_quiet()
    if sys.argv[1:2] == ["solve"]:
        solve_with_moco(Path(sys.argv[2]))
    report, lab = Report(), data_folder() / "lab/multi-activity"
    with tempfile.TemporaryDirectory() as name:
        fit, folder = Path(name), Path(name) / "walk"
        trials = lab / "static1.trc", lab / "walking1.trc"
        densemark("fit", *trials, "--model", lab / "generic.osim", "--mass", MASS, "-o", fit)
        model, motion = fit / "model.osim", fit / "ik/walking1.mot"
        span = ["--start", 0.5, "--end", 0.7] if "id" in sys.argv else []
        start = time.perf_counter()
        summary = densemark("simulate", model, motion, *span, "--threads", 2, "-o", folder)
        seconds = time.perf_counter() - start
        check_inverse_dynamics(model, folder, report)
        if not span:
            report.check(seconds <= 120, f"{summary['iterations']} iterations in {seconds:.1f} s")
            motion.rename(folder / "tracked.mot")
            prepare_model(model, folder, summary)
            time_moco(folder, seconds, report)
    report.finish()


if __name__ == "__main__":
    main()
