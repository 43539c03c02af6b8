"""Cuts seeded gaps into recordings and exchanges their labels, and scores what `fill` restores."""

import tempfile
from pathlib import Path

import numpy as np
from common import Array, Report, data_folder, densemark, read_trc
from scipy.interpolate import CubicSpline

GAP_SECONDS = [0.03, 0.1, 0.3, 1.0]
SWAPS_PER_TRIAL = 4


class Trial:
    def __init__(self, path: Path, model: Path | None, scratch: Path) -> None:
        self.name, self.scratch = path.name, scratch
        self.options = ["--model", model] if model else []
        densemark("convert", path, scratch / "clean.trc")
        self.lines = (scratch / "clean.trc").read_text().splitlines()
        self.names, self.points = read_trc(scratch / "clean.trc")
        self.rate = float(self.lines[2].split("\t")[0])
        fit = densemark("fit", scratch / "clean.trc", *self.options, "-o", scratch / "fit")
        tracked = fit["trials"]["clean"]["rmse_by_marker_mm"]
        gaps = np.count_nonzero(np.isnan(self.points[:, :, 0]), axis=0)
        labels = [name.split(":")[-1] for name in self.names]
        self.markers = [i for i, label in enumerate(labels) if label in tracked and not gaps[i]]

    def fill(self, points: Array) -> tuple[Array, list[str]]:
        """The result, and the kind of each change."""
        rows = [
            "\t".join([*line.split("\t", 2)[:2], *map(repr, frame.ravel().tolist())])
            for line, frame in zip(self.lines[6:], points, strict=True)
        ]
        source, result = self.scratch / "in.trc", self.scratch / "out.trc"
        source.write_text("\n".join([*self.lines[:6], *rows, ""]))
        summary = densemark("fill", source, *self.options, "-o", result)
        return read_trc(result)[1], [change["change"] for change in summary["changes"]]


def gap_errors(trial: Trial, seconds: float, random: np.random.Generator) -> Array:
    """Our error and a cubic spline's, in mm, for each sample of gaps cut into several markers."""
    frames, cut = len(trial.points), trial.points.copy()
    chosen = random.choice(trial.markers, 4 if seconds > 0.2 else 16, replace=False)
    for marker in chosen:
        length = round(seconds * trial.rate)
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


def is_swap_mended(trial: Trial, random: np.random.Generator) -> bool:
    """A marker changes labels with one of its five nearest, for 0.1 to 0.5 s."""
    frames, swapped = len(trial.points), trial.points.copy()
    a = random.choice(trial.markers)
    distances = np.linalg.norm(trial.points[0, trial.markers] - trial.points[0, a], axis=1)
    b = trial.markers[random.choice(np.argsort(distances)[1:6])]
    length = round(random.uniform(0.1, 0.5) * trial.rate)
    first = random.integers(0, frames - length)
    swapped[first : first + length, [a, b]] = trial.points[first : first + length, [b, a]]
    result, _ = trial.fill(swapped)
    return bool(np.abs(result[:, [a, b]] - trial.points[:, [a, b]]).max() < 1e-6)


def load_trials(scratch: Path) -> dict[str, list[Trial]]:
    lab, mocap = data_folder() / "lab", data_folder() / "mocap/train"
    generic, runner = lab / "multi-activity/generic.osim", lab / "running/unscaled_generic.osim"
    walks: list[tuple[Path, Path | None]] = [
        (path, generic) for path in sorted(lab.glob("multi-activity/walking*1.trc"))
    ]
    walks += [(path, None) for path in sorted(mocap.glob("schreiber2019/*/*_C4_*.c3d"))[::3]]
    walks += [(mocap / "cmu/02/02_01.c3d", None)]
    others: list[tuple[Path, Path | None]] = [
        (lab / f"multi-activity/{name}.trc", generic) for name in ("DJ1", "squats1", "STS1")
    ]
    others += [(lab / f"running/trials/run{speed}00/markers.trc", runner) for speed in (2, 4)]
    groups = {"walking": walks, "other": others}
    return {name: [Trial(*each, scratch) for each in files] for name, files in groups.items()}


def main() -> None:
    report, random = Report(), np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as scratch:
        groups = load_trials(Path(scratch))
        for group, trials in groups.items():
            for seconds in GAP_SECONDS:
                errors = np.concatenate([gap_errors(trial, seconds, random) for trial in trials])
                ours, spline = np.nanmean(errors, axis=0)
                report.check(
                    ours
                    < (
                        0.88
                        if (group, seconds) == ("walking", 0.03)
                        else 10
                        if seconds == 1
                        else 15
                    ),
                    f"{group}, {seconds} s: {ours:.2f} mm against a spline's {spline:.2f}; "
                    f"{np.isnan(errors[:, 0]).mean():.0%} left empty",
                )
        trials = [trial for group in groups.values() for trial in group]
        # The walks of multi-activity have real faults: r_thigh5 flickers under r_thigh3's label.
        clean = [t for t in trials if not t.name.startswith("walking")]
        touched = [t.name for t in clean if "relabelled" in t.fill(t.points)[1]]
        report.check(not touched, f"relabelled, of {len(clean)} clean trials: {touched}")
        mended = np.mean(
            [is_swap_mended(t, random) for t in trials for _ in range(SWAPS_PER_TRIAL)]
        )
        report.check(
            bool(mended >= 0.95), f"{mended:.0%} of {SWAPS_PER_TRIAL * len(trials)} swaps mended"
        )
    report.finish()


if __name__ == "__main__":
    main()
