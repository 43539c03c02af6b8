"""An enhancer beside OpenCap's v0.3 on real keypoints, where no truth is known.

Usage: real_video.py [ENHANCER]

Both go through `kinematics`. A marker's speed over 0.1 s is set against its keypoint's in two ways:
frame by frame in the fastest tenth of the frames, and at their own 99th percentiles. The second
also counts the keypoints' noise and glitches as peaks. Ripple is the movement at half the rate.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from common import Array, Report, data_folder, densemark, read_points

Points = dict[str, Array]

SUBJECTS: dict[str, tuple[object, ...]] = {
    **{f"opencap-{letter}": () for letter in "abcde"},
    **{
        f"floor-and-jump/{name}.trc": ("--height", 1.96, "--mass", 78.2)
        for name in ("lying", "drop_jump", "calf_raise_fast")
    },
    **{
        f"pose2sim/body25b_{name}.trc": ("--height", 1.72, "--mass", 70)
        for name in ("static", "balancing", "balancing_filt_butterworth")
    },
    "pose2sim/body25b_two_people_P1.trc": ("--height", 1.21, "--mass", 25),
    "pose2sim/coco133_120hz_with_hip_neck.trc": (),
    "pose2sim/coco133_120hz_no_hip_neck.trc": ("--up", "z"),
}
JOINTS = {
    "Knee": ("knee", "mknee"),
    "Ankle": ("ankle", "mankle"),
    "Elbow": ("lelbow", "melbow"),
    "Wrist": ("lwrist", "mwrist"),
    "Heel": ("calc",),
    "BigToe": ("toe",),
    "Shoulder": ("shoulder",),
    "Hip": (),
}
SEGMENTS = [
    ("Hip", "Knee"),
    ("Knee", "Ankle"),
    ("Heel", "BigToe"),
    ("Shoulder", "Elbow"),
    ("Elbow", "Wrist"),
]


def joint(points: Points, side: str, name: str) -> Array:
    labels = [f"{'r' if side == 'R' else 'L'}_{marker}" for marker in JOINTS[name]] or [
        f"{side}HJC"
    ]
    return np.asarray(np.mean([points[f"{label}_study"] for label in labels], 0))


def wobble(points: Points) -> float:
    """The mean standard deviation of the segments' lengths."""
    return float(
        np.mean(
            [
                np.nanstd(np.linalg.norm(joint(points, side, a) - joint(points, side, b), axis=1))
                for side in "RL"
                for a, b in SEGMENTS
            ]
        )
    )


def peak_ratios(points: Points, rate: float) -> list[float]:
    lag, ratios = round(0.1 * rate), []
    for name in ("Heel", "BigToe", "Ankle", "Knee", "Wrist"):
        for side in "RL":
            ours, theirs = (
                np.linalg.norm(path[lag:] - path[:-lag], axis=1) * rate / lag
                for path in (joint(points, side, name), points[side + name])
            )
            fast, top = (
                ours + theirs >= np.nanquantile(ours + theirs, 0.9),
                np.nanquantile(theirs, 0.99),
            )
            if top > 1500:
                ratios.append(
                    [np.median(ours[fast] / theirs[fast]), np.nanquantile(ours, 0.99) / top]
                )
    return list(np.median(ratios, 0)) if ratios else [np.nan, np.nan]


def ripple(points: Points) -> float:
    markers = np.stack([path for name, path in points.items() if name.endswith("_study")], 1)
    return float(np.nanmean(np.linalg.norm(np.diff(markers, 4, axis=0) / 16, axis=2)))


def in_trunk_axes(points: Points, vectors: Array) -> Array:
    right = points["RHip"] - points["LHip"] + points["RShoulder"] - points["LShoulder"]
    up = points["RShoulder"] + points["LShoulder"] - points["RHip"] - points["LHip"]
    axes = np.stack([np.cross(up, right), up, np.cross(np.cross(up, right), up)], 1)
    axes /= np.linalg.norm(axes, axis=2, keepdims=True)
    return np.asarray(np.nanmedian(np.einsum("fij,fj->fi", axes, vectors), 0))


def main() -> None:
    video = data_folder() / "video"
    enhancers = [
        sys.argv[1] if len(sys.argv) > 1 else "built-in",
        video / "opencap-enhancers/keras",
    ]
    figures: list[list[list[float]]] = []
    offsets: dict[str, list[list[Array]]] = {name: [[], []] for name in JOINTS}
    print(f"{'ours, and then v0.3':52}lengths, mm   IK, mm     ripple, mm   fast frames  peaks")
    for source, options in SUBJECTS.items():
        trials: dict[str, list[list[float]]] = {}
        for which, enhancer in enumerate(enhancers):
            with tempfile.TemporaryDirectory() as out:
                summary = densemark(
                    "kinematics", video / source, "-o", out, "--enhancer", enhancer, *options
                )
                for name, trial in summary["trials"].items():
                    file = Path(out) / f"markers/{name}.trc"
                    points, rate = read_points(file), densemark("info", file)["rate"]
                    points = {label: 1000 * path for label, path in points.items()}
                    trials.setdefault(name, []).append(
                        [
                            wobble(points),
                            trial["marker_rmse_mm"],
                            ripple(points),
                            *peak_ratios(points, rate),
                        ]
                    )
                    for kind, seen in offsets.items():
                        seen[which].append(
                            in_trunk_axes(points, joint(points, "R", kind) - points[f"R{kind}"])
                        )
        for name, pair in trials.items():
            cells = "".join(f"{a:6.2f}{b:6.2f} " for a, b in zip(*pair, strict=True))
            print(f"{source.split('/')[0] + ' ' + name:50}{cells}")
        figures += trials.values()
    print("Markers less their keypoint, in mm forwards, up and right; the medians of the trials")
    for kind, seen in offsets.items():
        print(f"  {kind:9}", *(np.median(own, 0).round().astype(int) for own in seen))
    table, report = np.array(figures), Report()
    for column, title in enumerate(
        ("segment lengths vary by", "the IK residual is", "the ripple is")
    ):
        ours, theirs = table[:, :, column].T
        report.check(
            ours.mean() <= theirs.mean(),
            f"{title} {ours.mean():.1f} mm, against {theirs.mean():.1f}; "
            f"no more in {(ours <= theirs).sum()} of {len(ours)} trials",
        )
    (fast, peaks), theirs = np.nanmean(table[:, :, 3:], 0)
    report.check(
        fast >= 0.95, f"fast frames keep {fast:.0%} of their speed, against {theirs[0]:.0%}"
    )
    print(f"     the 99th percentile keeps {peaks:.0%}, against {theirs[1]:.0%}")
    report.finish()


if __name__ == "__main__":
    main()
