"""Tiny enhancers of every kind, and trials for them, to try exports on."""

from pathlib import Path

import numpy as np
from common import Array, data_folder, densemark, read_points

HEIGHT, MASS = 1.82, 100.0
SMALL = ("--units", 16, "--layers", 2, "--epochs", 1, "--batch", 8)


def train(work: Path, name: str, *options: object) -> Path:
    if not (work / "shards").exists():
        densemark("curate", data_folder() / "mocap/train/schreiber2019", "-o", work / "corpus")
        densemark(
            "synth",
            work / "corpus",
            "-o",
            work / "shards",
            "--preset",
            "video",
            "--variants",
            4,
            "--window",
            0.85,
        )
    densemark("train", work / "shards", "-o", work / f"{name}.h5", *SMALL, *options)
    return work / f"{name}.h5"


def walk(frames: int, gaps: bool) -> dict[str, Array]:
    points = read_points(data_folder() / "video/opencap-c/MarkerData/walk.trc")
    kept = {
        name: path[:frames].astype(np.float32).astype(float)
        for name, path in points.items()
        if "_study" not in name
    }
    random = np.random.default_rng(0)
    for name, path in kept.items() if gaps else ():
        for first in (*random.integers(0, frames, 3), 130):
            path[first : first + (9 if first == 130 else random.integers(1, 25))] = np.nan
        path *= np.nan if name == "LSmallToe" else 1
    return kept


def enhance(work: Path, enhancer: object, points: dict[str, Array]) -> dict[str, Array]:
    values = np.concatenate(list(points.values()), 1)
    lines = [
        "PathFileType\t4\t(X/Y/Z)\tin.trc",
        "DataRate\tCameraRate\tNumFrames\tNumMarkers\tUnits",
        f"60\t60\t{len(values)}\t{len(points)}\tm",
        "Frame#\tTime\t" + "\t\t\t".join(points),
        "\t\t" + "\t".join(f"{axis}{i + 1}" for i in range(len(points)) for axis in "XYZ"),
        *("\t".join(map(str, [i + 1, i / 60, *row])) for i, row in enumerate(values.tolist())),
    ]
    (work / "in.trc").write_text("\n".join(lines))
    densemark(
        "enhance",
        work / "in.trc",
        "-o",
        work / "out.trc",
        "--enhancer",
        enhancer,
        "--height",
        HEIGHT,
        "--mass",
        MASS,
    )
    return read_points(work / "out.trc")


def features(folder: Path, names: list[str], points: dict[str, Array]) -> tuple[Array, Array]:
    """As OpenCap and Pose2Sim make them; and the point between the hips."""
    hips = (points["RHip"] + points["LHip"]) / 2
    person = np.tile([HEIGHT, MASS], (len(hips), 1))
    plain = np.concatenate([*((points[name] - hips) / HEIGHT for name in names), person], 1)
    return ((plain - np.load(folder / "mean.npy")) / np.load(folder / "std.npy"))[None], hips[
        :, None
    ]


def largest_miss(theirs: Array, ours: dict[str, Array], names: list[str]) -> float:
    """In mm, over the markers that `enhance` gives."""
    given = np.stack([ours[name] for name in names], 1)
    return float(1000 * np.linalg.norm(theirs - given, axis=2)[~np.isnan(given[..., 0])].max())
