"""Cuts seeded gaps into recordings and exchanges their labels, and scores what `fill` restores."""

import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from common import Array, Report, data_folder, densemark, read_trc
from scipy.interpolate import CubicSpline

GAP_SECONDS = [0.03, 0.1, 0.3, 1.0]
SWAPS_PER_TRIAL = 3
LONGEST_TRIAL = 1000  # frames
# These are wrong as published: r_thigh5 flickers under r_thigh3's label in the walks of
# multi-activity, and in one walk of schreiber2019 the upper sternal marker has the lower's label.
MISLABELLED = ("multi-activity/walking", "2014007_C4_04")


class Trial:
    def __init__(self, path: Path, model: Path | None, scratch: Path) -> None:
        self.name, self.scratch = str(path.relative_to(data_folder())), scratch
        self.options = ["--model", model] if model else []
        densemark("convert", path, scratch / "clean.trc")
        self.lines = (scratch / "clean.trc").read_text().splitlines()[: 6 + LONGEST_TRIAL]
        self.names, points = read_trc(scratch / "clean.trc")
        self.points = points[:LONGEST_TRIAL]
        self.rate = float(self.lines[2].split("\t")[0])
        self.seconds: list[float] = []
        # A sample that `fill` would change anyway is no truth to score against.
        _, changes = self.fill(self.points)
        self.relabelled = any(change["change"] == "relabelled" for change in changes)
        faulty = {change["marker"] for change in changes}
        fit = densemark("fit", scratch / "in.trc", *self.options, "-o", scratch / "fit")
        tracked = fit["trials"]["in"]["rmse_by_marker_mm"]
        self.markers = [
            i
            for i, name in enumerate(self.names)
            if name.split(":")[-1] in tracked and name not in faulty
        ]

    def fill(self, points: Array) -> tuple[Array, list[dict[str, Any]]]:
        """The result, and the changes."""
        rows = [
            "\t".join([*line.split("\t", 2)[:2], *map(repr, frame.ravel().tolist())])
            for line, frame in zip(self.lines[6:], points, strict=True)
        ]
        source, result = self.scratch / "in.trc", self.scratch / "out.trc"
        source.write_text("\n".join([*self.lines[:6], *rows, ""]))
        start = time.perf_counter()
        summary = densemark("fill", source, *self.options, "-o", result, "--threads", 1)
        self.seconds.append(time.perf_counter() - start)
        return read_trc(result)[1], summary["changes"]


def gap_errors(trial: Trial, seconds: float, random: np.random.Generator) -> Array:
    """Our error and a cubic spline's, in mm, for each sample of gaps cut into several markers.

    The shortest gaps have random lengths with that mean, as in Camargo et al. (2020).
    """
    frames, cut = len(trial.points), trial.points.copy()
    chosen = random.permutation(trial.markers)[: 4 if seconds > 0.2 else 16]
    for marker in chosen:
        length = round(seconds * trial.rate)
        if seconds == GAP_SECONDS[0]:
            length = int(random.integers(1, 2 * length))
        if length + 10 <= frames:
            first = random.integers(5, frames - length - 4)
            cut[first : first + length, marker] = np.nan
    filled, _ = trial.fill(cut)
    errors = []
    for marker in chosen:
        gap, truth = np.isnan(cut[:, marker, 0]), trial.points[:, marker]
        spline = CubicSpline(np.flatnonzero(~gap), truth[~gap])(np.flatnonzero(gap))
        misses = [
            np.linalg.norm(each - truth[gap], axis=1) for each in (filled[gap, marker], spline)
        ]
        errors.append(1000 * np.stack(misses, axis=1))
    return np.concatenate(errors)


def is_swap_mended(trial: Trial, lasting: bool, random: np.random.Generator) -> bool:
    """A marker changes labels with one of its five nearest, throughout or for 0.1 to 0.5 s."""
    frames, swapped = len(trial.points), trial.points.copy()
    a = random.choice(trial.markers)
    distances = np.linalg.norm(trial.points[0, trial.markers] - trial.points[0, a], axis=1)
    b = trial.markers[random.choice(np.argsort(distances)[1:6])]
    length = frames if lasting else round(random.uniform(0.1, 0.5) * trial.rate)
    first = random.integers(0, frames - length + 1)
    swapped[first : first + length, [a, b]] = trial.points[first : first + length, [b, a]]
    result, _ = trial.fill(swapped)
    mended = bool(np.abs(result[:, [a, b]] - trial.points[:, [a, b]]).max() < 1e-6)
    if not mended:
        print(f"     not mended: {trial.names[a]} and {trial.names[b]} in {trial.name}")
    return mended


def model_of(trial: Path) -> Path | None:
    """Each folder of lab/ has its own; the others use the built-in skeleton."""
    top, folder, *_ = trial.relative_to(data_folder()).parts
    return next((data_folder() / top / folder).glob("*generic.osim"), None)


def load_trials(scratch: Path) -> dict[str, list[Trial]]:
    lab, mocap = data_folder() / "lab", data_folder() / "mocap/train"
    groups = {
        "walking": [
            *lab.glob("multi-activity/walking*1.trc"),
            *lab.glob("overground-circuit/*.trc"),
            *mocap.glob("schreiber2019/*/*_C4_*.c3d"),
            mocap / "cmu/02/02_01.c3d",
        ],
        "other": [
            *(lab / f"multi-activity/{name}.trc" for name in ("DJ1", "DJ2", "squats1", "STS1")),
            *lab.glob("running/trials/*/markers.trc"),
            lab / "sprint/sprint.c3d",
            mocap / "cmu/01/01_01.c3d",
            mocap / "cmu/135/135_02.c3d",
        ],
    }
    return {
        name: [Trial(p, model_of(p), scratch) for p in sorted(paths)]
        for name, paths in groups.items()
    }


def check_gaps(groups: dict[str, list[Trial]], random: np.random.Generator, report: Report) -> None:
    for group, trials in groups.items():
        for seconds in GAP_SECONDS:
            errors = np.concatenate([gap_errors(trial, seconds, random) for trial in trials])
            empty = np.isnan(errors[:, 0])
            ours, spline = errors[~empty].mean(axis=0)
            limit = 0.88 if (group, seconds) == ("walking", GAP_SECONDS[0]) else 10
            report.check(
                ours <= limit,
                f"{len(trials)} {group} trials, {seconds} s: {ours:.2f} mm against a spline's "
                f"{spline:.2f}; {empty.mean():.1%} left empty",
            )
    trials = [trial for group in groups.values() for trial in group]
    each = [1000 * float(np.median(t.seconds)) / len(t.points) for t in trials]
    overall = float(np.average(each, weights=[len(t.points) for t in trials]))
    report.check(
        overall <= 0.5,
        f"the whole command on one thread: {overall:.2f} ms a frame "
        f"({min(each):.2f} to {max(each):.2f} by trial)",
    )


def check_swaps(trials: list[Trial], random: np.random.Generator, report: Report) -> None:
    clean = [t for t in trials if not any(part in t.name for part in MISLABELLED)]
    touched = [t.name for t in clean if t.relabelled]
    report.check(not touched, f"relabelled, of {len(clean)} clean trials: {touched}")
    for lasting in (False, True):
        mended = [is_swap_mended(t, lasting, random) for t in clean for _ in range(SWAPS_PER_TRIAL)]
        report.check(
            bool(np.mean(mended) >= 0.95),
            f"{sum(mended)} of {len(mended)} {'lasting' if lasting else 'passing'} swaps mended",
        )


def main() -> None:
    report, random = Report(), np.random.default_rng(int(sys.argv[1]) if sys.argv[1:] else 0)
    with tempfile.TemporaryDirectory() as scratch:
        groups = load_trials(Path(scratch))
        check_gaps(groups, random, report)
        check_swaps([trial for group in groups.values() for trial in group], random, report)
    report.finish()


if __name__ == "__main__":
    main()
