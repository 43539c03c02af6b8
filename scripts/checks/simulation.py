"""Scores `simulate` as table III of Falisse et al. (2024) does. The plates only give the scores.

Arguments: any of the parts walking, squats, STS, DJ and video.
"""

import json
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from common import Array, Report, data_folder, densemark, read_mot
from loads_accuracy import GRAVITY, LEGS_AND_BACK, rms

PRESETS = {"walking": "walking", "squats": "squat", "STS": "sit-to-stand", "DJ": "drop-jump"}
REPETITIONS = {"squats": 3, "STS": 3}  # as in the paper
HEIGHT = 1.68


def simulate(model: Path, motion: Path, folder: Path, *options: object) -> dict[str, Any]:
    """Its summary, also if it has not converged; with the seconds that it took on one thread."""
    start = time.perf_counter()
    try:
        densemark("simulate", model, motion, *options, "--threads", 1, "-o", folder)
    except RuntimeError as error:
        if "has not converged" not in str(error):
            raise
    summary: dict[str, Any] = json.loads((folder / "simulation.json").read_text())
    return summary | {"seconds": time.perf_counter() - start}


def differences(ours: dict[str, Array], truth: dict[str, Array], times: Array) -> Array:
    """The RMS error of each foot's force along X, Y and Z, and the mean of 15 moments'."""

    def miss(name: str) -> float:
        return rms(np.subtract(*(np.interp(times, t["time"], t[name]) for t in (ours, truth))))

    axes = [np.mean([miss(f"ground_force_{side}_v{axis}") for side in "rl"]) for axis in "xyz"]
    return np.array([*axes, np.mean([miss(n) for n in filter(LEGS_AND_BACK.fullmatch, truth)])])


def score(fit: Path, trial: Path, folder: Path, *options: object) -> tuple[dict[str, Any], Array]:
    """The summary; and the differences of the simulation, and of `id` without plates.

    The truth is `id` with the plates on the same motion, at the preset's filter, where it is valid.
    """
    files = fit / "model.osim", fit / f"ik/{trial.stem}.mot"
    summary = simulate(*files, folder, *options)
    cutoff = (folder / "preset.yaml").read_text().split("filter_hz:")[1].split()[0]
    plates = ["--forces", trial.with_name(f"{trial.stem}_grf.mot"), "--filter", cutoff]
    tables = [read_mot(folder / "forces.mot") | read_mot(folder / "moments.sto")]
    for way in ([], plates):
        densemark("id", *files, *way, "--write-forces", folder / "f.mot", "-o", folder / "m.sto")
        tables.append(read_mot(folder / "f.mot") | read_mot(folder / "m.sto"))
    times, span = tables[2]["time"], summary["range"]
    times = times[(tables[2]["valid"] > 0) & (times >= span["start_s"]) & (times <= span["end_s"])]
    return summary, np.array([differences(table, tables[2], times) for table in tables[:2]])


def check_laboratory(activities: list[str], scratch: Path, report: Report) -> None:
    lab = data_folder() / "lab/multi-activity"
    trials, mass = sorted(lab.glob("*.trc")), 62.6
    densemark("fit", *trials, "--model", lab / "generic.osim", "--mass", mass, "-o", scratch)
    units, rows, converged = GRAVITY * mass / 100 * np.array([1, 1, 1, HEIGHT]), [], []
    print("     Forces X, Y, Z in % BW and moments in % BW h; in brackets, id without plates")
    for activity in activities:
        runs = [
            (trial, scratch / f"{trial.stem}-{n}", "--preset", PRESETS[activity], "--repetition", n)
            for trial in trials
            for n in range(1, 1 + REPETITIONS.get(activity, 1))
            if trial.name.startswith(activity)
        ]
        with ThreadPoolExecutor(2) as pool:
            results = list(pool.map(lambda run: score(scratch, *run), runs))
        converged += [summary["converged"] for summary, _ in results]
        rows.append(np.mean([errors for s, errors in results if s["converged"]], axis=0) / units)
        cells = [f"{ours:.2f} ({plain:.2f})" for ours, plain in rows[-1].T]
        efforts = [[summary[key] for summary, _ in results] for key in ("iterations", "seconds")]
        print(f"     | {activity} | {len(runs)} |", " | ".join(cells), "|", np.round(efforts))
    ours, plain = np.mean(rows, axis=0)
    forces = f"forces within {ours[:3].mean():.2f}% BW ({plain[:3].mean():.2f})"
    report.check(ours[:3].mean() <= 6.7, forces)
    report.check(ours[3] <= 1.34, f"moments within {ours[3]:.2f}% BW h ({plain[3]:.2f})")
    report.check(np.mean(converged) >= 0.95, f"{sum(converged)} of {len(converged)} converge")


def check_video(scratch: Path, report: Report) -> None:
    video, opencap = data_folder() / "video", data_folder() / "opensim/models/opencap"
    model = ["--model", opencap / "LaiUhlrich2022.osim"]
    model += ["--markers", opencap / "LaiUhlrich2022_markers_augmenter.xml"]
    for source, person, preset, span in (
        ("opencap-c/MarkerData/squats-with-arm-raise.trc", [], "squat", []),
        ("opencap-e/MarkerData/Squats_0.trc", [], "squat", []),
        ("opencap-c/MarkerData/walk.trc", [], "walking", ["--start", 3, "--end", 4.5]),
        ("floor-and-jump/drop_jump.trc", ["--height", 1.96, "--mass", 78.2], "drop-jump", []),
    ):
        densemark("kinematics", video / source, *model, *person, "-o", scratch)
        files = scratch / "model.osim", scratch / f"ik/{Path(source).stem}.mot"
        summary = simulate(*files, scratch / Path(source).stem, "--preset", preset, *span)
        angles = summary["tracking_rms"]["degrees"].values()
        report.check(
            summary["converged"],
            f"{source}: {summary['iterations']} iterations, {summary['seconds']:.0f} s; "
            f"{np.mean(list(angles)):.1f} degrees from the motion, {max(angles):.1f} at most",
        )


def main() -> None:
    report, parts = Report(), sys.argv[1:] or [*PRESETS, "video"]
    with tempfile.TemporaryDirectory() as name:
        if activities := [part for part in parts if part in PRESETS]:
            check_laboratory(activities, Path(name), report)
        if "video" in parts:
            check_video(Path(name), report)
    report.finish()


if __name__ == "__main__":
    main()
