"""Scores `track` on real trials without their labels. Arguments: a seed, and part of a title."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from common import Array, Report, data_folder, densemark, read_mot, read_trc, write_table

HIDDEN, STRAYS, MARGIN = 0.05, 5, 0.3
SAME = 1e-5  # metres


def load(trial: Path, model: Path, scratch: Path) -> tuple[list[str], Array, Array, float]:
    """The markers that the model has, and all points; Y up. Computed points are left out."""
    summary = densemark("track", model, trial, "--forces", "none", "-o", scratch / "named")
    names, _ = read_trc(next((scratch / "named/markers").iterdir()))
    for file in (scratch / "named/markers").iterdir():
        file.unlink()
    up = ["--up", "z"] if any("Z is taken" in line for line in summary["warnings"]) else []
    densemark("convert", trial, scratch / "all.trc", "--to-units", "m", "--markers-only", *up)
    labels, points = read_trc(scratch / "all.trc")
    labels = [label.split(":")[-1] for label in labels]
    points[(points == 0).all(axis=2)] = np.nan
    real = [i for i, label in enumerate(labels) if "JC" not in label]
    kept = [m for m, name in enumerate(names) if name in labels and labels.index(name) in real]
    columns = [labels.index(names[m]) for m in kept]
    order = columns + [i for i in real if i not in columns]
    rate = densemark("info", trial)["rate"]
    return [names[m] for m in kept], points[:, columns], points[:, order], rate


def spoil(points: Array, rate: float, random: np.random.Generator) -> tuple[Array, Array]:
    """Returns the points with runs of 0.03 to 0.3 s hidden; and those, shuffled among strays."""
    frames, count, _ = points.shape
    hidden = np.zeros((frames, count), dtype=bool)
    while hidden.mean() < HIDDEN:
        length = max(1, round(random.uniform(0.03, 0.3) * rate))
        start = random.integers(1 - length, frames)
        hidden[max(start, 0) : start + length, random.integers(count)] = True
    shown = np.where(hidden[..., None], np.nan, points)
    low = np.fmin.reduce(points, axis=1, keepdims=True) - MARGIN
    high = np.fmax.reduce(points, axis=1, keepdims=True) + MARGIN
    cloud = np.hstack([shown, low + (high - low) * random.random((frames, STRAYS, 3))])
    return shown, np.array([random.permutation(frame) for frame in cloud])


def judge(
    model: Path, cloud: Array, rate: float, names: list[str], truth: Array, *options: str
) -> tuple[Array, Array]:
    """For each frame: how many markers have their own point, and how many are shown or labelled."""
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        write_table(scratch / "cloud.csv", [f"p{i}" for i in range(cloud.shape[1])], cloud, rate)
        read = ["--up", "y", "--rate", rate]
        densemark("track", model, scratch / "cloud.csv", *read, *options, "-o", scratch)
        labels, found = read_trc(scratch / "markers/cloud.trc")
        assert len(read_mot(scratch / "ik/cloud.mot")["time"]) == len(cloud)
    given = np.full_like(truth, np.nan)
    for m, label in enumerate(names):
        if label in labels:
            given[:, m] = found[:, labels.index(label)]
    right = np.linalg.norm(given - truth, axis=2) < SAME
    return right.sum(axis=1), (~np.isnan(truth) | ~np.isnan(given))[..., 0].sum(axis=1)


def recovery(right: Array, counted: Array, rate: float) -> float:
    """Seconds until 90% of the labels are right in each frame of a tenth of a second."""
    good, span = right >= 0.9 * counted, round(0.1 * rate)
    runs = np.convolve(good, np.ones(span), mode="valid") == span
    return float(np.argmax(runs) / rate) if runs.any() else np.inf


def subjects() -> Iterator[tuple[str, float, list[Path], list[Path]]]:
    """A title, its target, what the model is fitted to, and what is scored."""
    lab, mocap = data_folder() / "lab", data_folder() / "mocap/train"
    trials = sorted((lab / "multi-activity").glob("*.trc"))
    for title, start, target in (
        ("walking", "walking", 99.5),
        ("drop jumps", "DJ", 98),
        ("squats and sit-to-stand", ("squat", "STS"), 98),
    ):
        yield title, target, trials, [t for t in trials if t.name.startswith(start)]
    # In this file, r_thigh3 has the distances from its neighbours that r_thigh5 has in all others.
    sound = [t for t in trials if t.name.startswith("walking") and t.stem != "walkingTI3"]
    yield "walking without the mislabelled walkingTI3", 99.5, trials, sound
    runs = sorted((lab / "running/trials").glob("*/markers.trc"))
    yield "running", 98, runs, runs
    for title, trials in (
        ("turning walk", sorted((lab / "overground-circuit").glob("*.trc"))),
        ("sprint", [lab / "sprint/sprint.c3d"]),
        ("uiprmd", sorted(min((mocap / "uiprmd").glob("*/")).glob("*.trc"))),
        ("schreiber2019", sorted(min((mocap / "schreiber2019").glob("*/")).glob("*.c3d"))),
        ("cmu", sorted((mocap / "cmu").glob("*/*.c3d"))[:1]),
    ):
        yield f"development: {title}", 0, trials, trials


def score(model: Path, trials: list[Path], seed: int, scratch: Path) -> tuple[Array, list[float]]:
    """The share of right labels in percent, live and offline; and each blackout's recovery."""
    sums, recoveries = np.zeros((2, 2)), []
    for trial in trials:
        random = np.random.default_rng([seed, *trial.name.encode()])
        names, _, points, rate = load(trial, model, scratch)
        if len(points) < rate / 2:
            continue
        shown, cloud = spoil(points, rate, random)
        truth, second = shown[:, : len(names)], round(rate)
        for way, options in enumerate(((), ("--offline",))):
            sums[way] += np.sum(judge(model, cloud, rate, names, truth, *options), axis=1)
        ends = list(range(3 * second // 2, len(cloud) - second, 2 * second))
        if not ends:  # too short to lose a second, so it gets one more
            at, ends = [len(cloud) // 2] * second, [len(cloud) // 2 + second]
            cloud, truth = (np.insert(values, at, np.nan, axis=0) for values in (cloud, truth))
        for end in ends:
            cloud[end - second : end] = np.nan
        right, counted = judge(model, cloud, rate, names, truth)
        recoveries += [recovery(right[e : e + second], counted[e : e + second], rate) for e in ends]
    return 100 * sums[:, 0] / sums[:, 1], recoveries


def main() -> None:
    report, seed = Report(), int(sys.argv[1]) if len(sys.argv) > 1 else 1
    with tempfile.TemporaryDirectory() as name:
        scratch, last = Path(name), None
        for title, target, fitted, trials in subjects():
            if len(sys.argv) > 2 and sys.argv[2] not in title:
                continue
            if fitted != last:
                generic = fitted[0].with_name("generic.osim")
                model = ["--model", generic] if generic.exists() else []
                densemark("fit", *fitted, *model, "--no-report", "-o", scratch / "fit")
                last = fitted
            shares, recoveries = score(scratch / "fit/model.osim", trials, seed, scratch)
            slowest = max(recoveries, default=0)
            report.check(
                shares[0] >= target and (slowest <= 0.5 or not target),
                f"{title}: {shares[0]:.2f}% right, and {shares[1]:.2f}% offline; "
                f"{len(recoveries)} blackouts, the slowest over in {slowest:.2f} s",
            )
    report.finish()


if __name__ == "__main__":
    main()
