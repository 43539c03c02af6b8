"""Times `ik` beside OpenSim's, `fit` on ever longer trials, and `fit` beside nimblephysics.

Arguments: the Python that has nimblephysics, then any of the parts ik, length and fit.
"""

import json
import math
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import opensim
from against_opensim import marker_errors
from common import Report, data_folder, densemark, read_mot, read_trc

ROUNDS = 3
HOUR = 360_000  # frames at 100 Hz


def timed(*words: object) -> tuple[float, dict[str, Any]]:
    """The seconds that a whole command takes, files included, and its summary."""
    start = time.perf_counter()
    summary = densemark(*words)
    return time.perf_counter() - start, summary


def write_repeated(source: Path, frames: int, path: Path) -> None:
    """The trial played forwards and backwards until it has that many frames."""
    densemark("convert", source, path)
    lines = path.read_text().splitlines()
    header, rows = lines[:6], [line.split("\t", 2)[2] for line in lines[6:]]
    rows += rows[-2:0:-1]
    figures = header[2].split("\t")
    figures[2] = figures[7] = str(frames)
    header[2] = "\t".join(figures)
    with path.open("w") as file:
        file.write("\n".join([*header, ""]))
        for i in range(frames):
            file.write(f"{i + 1}\t{i / float(figures[0]):.6f}\t{rows[i % len(rows)]}\n")


def write_setup(weights: dict[str, float], path: Path) -> None:
    tool = opensim.InverseKinematicsTool()
    for name, weight in weights.items():
        task = opensim.IKMarkerTask()
        task.setName(name)
        task.setWeight(weight)
        tool.getIKTaskSet().cloneAndAppend(task)
    tool.printToXML(str(path))


def time_opensim(model_path: Path, trial: Path, setup: Path, motion: Path) -> float:
    """At its best: no muscles and no reports, and the model is read before the clock starts."""
    model = opensim.Model(str(model_path))
    model.updForceSet().clearAndDestroy()
    model.initSystem()
    tool = opensim.InverseKinematicsTool(str(setup), False)
    tool.setModel(model)
    tool.setMarkerDataFileName(str(trial))
    tool.setStartTime(0)
    tool.setEndTime(math.inf)
    tool.set_report_errors(False)
    tool.setResultsDir(str(motion.parent))
    tool.setOutputMotionFileName(str(motion))
    start = time.perf_counter()
    tool.run()
    return time.perf_counter() - start


def check_ik(model: Path, source: Path, frames: int, scratch: Path, report: Report) -> None:
    """OpenSim's IK has one thread, so ours gets one. All markers weigh the same."""
    trial, setup = scratch / "trial.trc", scratch / "setup.xml"
    motions = scratch / "ours.mot", scratch / "theirs.mot"
    write_repeated(source, frames, trial)
    markers = opensim.Model(str(model))
    write_setup({n: 1 for n in read_trc(trial)[0] if markers.getMarkerSet().contains(n)}, setup)
    rounds = [
        (
            timed("ik", model, trial, "--setup", setup, "--threads", 1, "-o", motions[0])[0],
            time_opensim(model, trial, setup, motions[1]),
        )
        for _ in range(ROUNDS)
    ]
    if any(len(read_mot(each)["time"]) != frames for each in motions):
        raise SystemExit(f"not every frame of {source.name} was solved")
    ours, theirs = (frames / statistics.median(each) for each in zip(*rounds, strict=True))
    our_error, their_error = (marker_errors(model, each, trial, setup)[0] for each in motions)
    report.check(
        ours >= 100 * theirs and our_error <= their_error,
        f"ik on {source.name}: {ours:.0f} frames a second against {theirs:.0f}, "
        f"{ours / theirs:.0f} times; {our_error:.4f} mm against {their_error:.4f}",
    )


def check_length(scratch: Path, report: Report) -> None:
    folder, trial = data_folder() / "lab/multi-activity", scratch / "long.trc"
    each = []
    for frames in (HOUR // 100, HOUR // 10, HOUR):
        write_repeated(folder / "squats1.trc", frames, trial)
        seconds, _ = timed("fit", trial, "--model", folder / "generic.osim", "-o", scratch / "long")
        each.append(1000 * seconds / frames)
        print(f"     fit on {frames} frames: {seconds:.1f} s, {each[-1]:.3f} ms a frame")
    report.check(each[-1] <= 1.2 * min(each), "the longest trial costs no more a frame")
    gigabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024 / 1e9
    report.check(gigabytes <= 2, f"the hour takes {gigabytes:.2f} GB at most")


def check_fit(python: str, model: Path, folder: Path, scratch: Path, report: Report) -> None:
    """Both get all cores, and the markers alone: no height, mass or sex."""
    trials = []
    for path in sorted(folder.glob("trials/*/markers.trc")):
        trials.append(scratch / f"{path.parent.name}.trc")
        trials[-1].write_bytes(path.read_bytes())
    runs = [timed("fit", *trials, "--model", model, "-o", scratch / "fit") for _ in range(ROUNDS)]
    seconds, error = statistics.median(run[0] for run in runs), runs[0][1]["marker_rmse_mm"]
    script, result = Path(__file__).with_name("nimble_fit.py"), scratch / "nimble.json"
    call = [python, script, result, model, *trials]
    subprocess.run(list(map(str, call)), check=True, stdout=subprocess.DEVNULL, cwd=scratch)
    theirs = json.loads(result.read_text())
    report.check(
        theirs["seconds"] >= 20 * seconds and error <= theirs["marker_rmse_mm"],
        f"fit on {folder.name}: {seconds:.2f} s against {theirs['seconds']:.0f}, "
        f"{theirs['seconds'] / seconds:.0f} times; {error:.2f} mm against "
        f"{theirs['marker_rmse_mm']:.2f}",
    )


def main() -> None:
    opensim.Logger.setLevelString("off")
    opensim.Logger.removeFileSink()
    python, parts = sys.argv[1], sys.argv[2:] or ["ik", "length", "fit"]
    report, lab, gait = Report(), data_folder() / "lab", data_folder() / "opensim/gait2354"
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        if "ik" in parts:
            expert, squats = (
                lab / "multi-activity" / f for f in ("expert/scaled.osim", "squats1.trc")
            )
            check_ik(expert, squats, 1000, scratch, report)
            scaled = gait / "OutputReference/subject01_simbody.osim"
            check_ik(scaled, gait / "subject01_walk1.trc", 6000, scratch, report)
        if "length" in parts:
            check_length(scratch, report)
        if "fit" in parts:
            for top, subject in (("synthetic-walking", "subject01"), ("running", "")):
                model = lab / top / "unscaled_generic.osim"
                check_fit(python, model, lab / top / subject, scratch, report)
    report.finish()


if __name__ == "__main__":
    main()
