"""Times `id` and `muscles` beside OpenSim, and `fit --dynamics` beside nimblephysics.

Arguments: the Python that has nimblephysics, then any of the parts id, muscles and fit.
"""

import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from common import Report, data_folder, densemark, read_mot
from fitting_speed import ROUNDS, timed
from opensim_tools import Trial, be_quiet, inverse_dynamics, static_optimisation

MINUTE = 6000  # frames


def compare(
    name: str, frames: int, rounds: list[tuple[float, float]], target: int, report: Report
) -> None:
    ours, theirs = (frames / statistics.median(each) for each in zip(*rounds, strict=True))
    report.check(
        ours >= target * theirs,
        f"{name}: {ours:.0f} frames a second against {theirs:.1f}, {ours / theirs:.0f} times",
    )


def play_to_and_fro(path: Path, frames: int) -> None:
    """Lengthens a table. A motion that runs backwards needs the same forces."""
    columns = read_mot(path)
    table = np.column_stack(list(columns.values()))
    table = np.resize(np.concatenate([table, table[-2:0:-1]]), (frames, len(columns)))
    table[:, 0] = np.arange(frames) * (columns["time"][1] - columns["time"][0])
    sizes = f"nRows={frames}\nnColumns={len(columns)}"
    header = f"long\nversion=1\n{sizes}\ninDegrees=yes\nendheader\n" + "\t".join(columns)
    np.savetxt(path, table, fmt="%.8f", delimiter="\t", header=header, comments="")


def time_id(trial: Trial, scratch: Path) -> tuple[float, float]:
    ours, _ = timed("id", *trial.words(), "--threads", 1, "-o", scratch / "ours.sto")
    return ours, inverse_dynamics(trial, scratch / "theirs.sto")


def check_against_opensim(parts: list[str], scratch: Path, report: Report) -> None:
    """One thread each. Our time has the reading of the model in it, and OpenSim's has not."""
    rajagopal, fit = data_folder() / "opensim/rajagopal", scratch / "fit"
    forces = ["--dynamics", "--forces", rajagopal / "ExpData/grf_run.mot"]
    model = ["--model", rajagopal / "Rajagopal2016.osim"]
    densemark("fit", rajagopal / "ExpData/motion_capture_run.trc", *model, *forces, "-o", fit)
    trial = Trial(fit / "model.osim", next(fit.glob("ik/*")), next(fit.glob("forces/*.xml")), 15)
    times, words = read_mot(trial.motion)["time"], [*trial.words(), "--threads", 1, "-o"]
    if "muscles" in parts:
        theirs = static_optimisation(trial, (times[0], times[-1]), scratch / "so")
        rounds = [(timed("muscles", *words, scratch / "muscles")[0], theirs) for _ in range(ROUNDS)]
        compare("muscles", len(times), rounds, 100, report)
    if "id" in parts:
        ours, theirs = np.median([time_id(trial, scratch) for _ in range(ROUNDS)], axis=0)
        print(f"     id on {len(times)} frames: {ours:.3f} s against {theirs:.3f}")
        for table in (trial.motion, trial.loads.with_suffix(".mot")):
            play_to_and_fro(table, MINUTE)
        compare("id", MINUTE, [time_id(trial, scratch) for _ in range(ROUNDS)], 20, report)


def check_fit(python: str, scratch: Path, report: Report) -> None:
    """All of our fit against their dynamics stage alone, which starts from our kinematic fit."""
    subject = data_folder() / "lab/synthetic-walking/subject01"
    runs = [timed("fit", subject, "--dynamics", "-o", scratch / "whole") for _ in range(ROUNDS)]
    seconds = statistics.median(run[0] for run in runs)
    ours = runs[0][1]["trials"]["walk2"]["dynamics"]["residuals"]
    densemark("fit", subject, "-o", scratch / "start")
    files = [scratch / "start/model.osim", scratch / "start/ik/walk2.mot"]
    files += [subject / "trials/walk2" / name for name in ("markers.trc", "grf.mot")]
    call = [python, Path(__file__).with_name("nimble_dynamics.py"), scratch / "nimble.json", *files]
    subprocess.run(list(map(str, call)), check=True, capture_output=True, cwd=scratch)
    theirs = json.loads((scratch / "nimble.json").read_text())
    report.check(
        theirs["seconds"] >= 20 * seconds,
        f"fit --dynamics: {seconds:.2f} s against {theirs['seconds']:.0f}, "
        f"{theirs['seconds'] / seconds:.0f} times; residuals {ours['force_rms_n']:.1f} N and "
        f"{ours['moment_rms_nm']:.1f} N m RMS against means of {theirs['force_n']:.1f} and "
        f"{theirs['moment_nm']:.1f}; markers {runs[0][1]['marker_rmse_mm']:.1f} mm against "
        f"{theirs['marker_rmse_mm']:.1f}",
    )


def main() -> None:
    be_quiet()
    report, python, parts = Report(), sys.argv[1], sys.argv[2:] or ["id", "muscles", "fit"]
    with tempfile.TemporaryDirectory() as name:
        if "id" in parts or "muscles" in parts:
            check_against_opensim(parts, Path(name), report)
        if "fit" in parts:
            check_fit(python, Path(name), report)
    report.finish()


if __name__ == "__main__":
    main()
