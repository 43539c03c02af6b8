"""`fit --soft-tissue periodic` beside the plain fit, on real motions with simulated skin.

Each subject's fitted model and motion are taken for the truth. The markers get the skin motion of
skin.py, or none, and both fits scale that model and move its markers anew.
The argument is part of a title.
"""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from common import Array, Report, data_folder, densemark, read_mot, write_table
from skin import pose_bodies, simulate

ANGLES = ("pelvis_tilt", "pelvis_list", "pelvis_rot", "hip_", "knee_", "ankle_", "subt", "lumbar_")
SEEDS = (11, 12, 13)


def trials() -> Iterator[tuple[str, Path, float]]:
    """A title, a file, and the filter that makes its motion a smooth truth."""
    data = data_folder()
    walks = data / "mocap/train/schreiber2019"
    yield "development: walking", walks / "2014001/2014001_C3_01.c3d", 8
    yield "development: running", data / "opensim/hamner/subject02_running.trc", 12
    yield "walking, gait2354", data / "opensim/gait2354/subject01_walk1.trc", 8
    yield "walking, Rajagopal", data / "opensim/rajagopal/ExpData/motion_capture_walk.trc", 8
    yield "running, Rajagopal", data / "opensim/rajagopal/ExpData/motion_capture_run.trc", 12
    yield "running, 3 m/s", data / "lab/running/trials/run300/markers.trc", 12
    yield "squats", data / "lab/multi-activity/squats1.trc", 5


def errors(motion: Path, truth: dict[str, Array]) -> tuple[float, float]:
    """The mean RMS error of 18 angles in degrees; and the same without each one's mean."""
    found = read_mot(motion)
    names = [name for name in truth if name.startswith(ANGLES) and "beta" not in name]
    misses = np.array([found[name] - truth[name] for name in names])
    return float(np.sqrt((misses**2).mean(axis=1)).mean()), float(misses.std(axis=1).mean())


def score(trial: Path, cutoff: float, scratch: Path) -> Array:
    """[with skin or without, plain or periodic, the two errors]"""
    options = ["--model", "built-in", "--no-report"]
    summary = densemark("fit", trial, *options, "--filter", cutoff, "-o", scratch / "truth")
    ((name, facts),) = summary["trials"].items()
    motion, results = scratch / f"truth/ik/{name}.mot", np.zeros((2, 2, 2))
    worn = [marker for marker in facts["rmse_by_marker_mm"] if "JC" not in marker]
    bodies = pose_bodies(scratch / "truth/model.osim", motion, worn, scratch)
    for row, size, seed in [(0, 1, seed) for seed in SEEDS] + [(1, 0, SEEDS[0])]:
        paths, file = simulate(bodies, motion, size, seed), scratch / "skin.csv"
        rate = densemark("info", trial)["rate"]
        write_table(file, list(paths), np.stack(list(paths.values()), axis=1), rate)
        for column, way in enumerate(("none", "periodic")):
            start = ["--model", scratch / "truth/model.osim", "--no-report", "--up", "y"]
            densemark("fit", file, *start, "--soft-tissue", way, "-o", scratch / "out")
            results[row, column] += errors(scratch / "out/ik/skin.mot", read_mot(motion))
    results[0] /= len(SEEDS)
    return results


def main() -> None:
    report = Report()
    for title, trial, cutoff in trials():
        if len(sys.argv) > 1 and sys.argv[1] not in title:
            continue
        with tempfile.TemporaryDirectory() as name:
            skin, bare = score(trial, cutoff, Path(name))
        gains = 100 * (1 - skin[1] / skin[0])
        report.check(
            gains[0] >= 30 and bare[1, 0] <= 1.05 * bare[0, 0],
            f"{title}: {skin[0, 0]:.2f} to {skin[1, 0]:.2f} degrees, {gains[0]:.0f}% less; without "
            f"offsets {skin[0, 1]:.2f} to {skin[1, 1]:.2f}, {gains[1]:.0f}%; "
            f"with no skin motion {bare[0, 0]:.3f} to {bare[1, 0]:.3f}",
        )
    report.finish()


if __name__ == "__main__":
    main()
