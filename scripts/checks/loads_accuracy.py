"""Measures `fit --dynamics`, and the loads that `id` estimates with the plates hidden."""

import json
import re
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from common import Array, Report, data_folder, densemark, read_mot

GRAVITY = 9.80665
# The fifteen moments that Falisse et al. (2025) score.
LEGS_AND_BACK = re.compile(r"(hip_\w+|knee_angle_[rl]|ankle_\w+|subtalar_\w+|lumbar_\w+)_moment")
ACTIVITIES = {"walking": "Walking", "squats": "Squats", "STS": "Sit to stand", "DJ": "Drop jumps"}


def rms(values: Array) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def check_synthetic(subject: Path, scratch: Path, report: Report) -> None:
    densemark("fit", subject, "--dynamics", "-o", scratch / "synthetic")
    person = json.loads((subject / "_subject.json").read_text())
    ours, truth = read_mot(next(scratch.glob("synthetic/id/*"))), read_mot(subject / "id.sto")
    names = [n for n in truth if n.endswith("_moment") and not n.startswith("pelvis")]
    misses = np.array([np.interp(truth["time"], ours["time"], ours[n]) - truth[n] for n in names])
    error = 100 * rms(misses) / (person["massKg"] * GRAVITY * person["heightM"])
    report.check(error <= 0.15, f"{subject.name}: {len(names)} moments within {error:.3f}% BW h")


def check_residuals(name: str, summary: dict[str, Any], report: Report) -> None:
    """Each trial counts, with the frames whose loads are all on plates."""
    trials = summary["trials"].values()
    residuals = [trial["dynamics"]["residuals"] for trial in trials]
    force = max(each["force_rms_n"] / each["force_threshold_n"] for each in residuals)
    moment = max(each["moment_rms_nm"] / each["moment_threshold_nm"] for each in residuals)
    error = max(trial["marker_rmse_mm"] for trial in trials)
    report.check(
        force <= 1 and moment <= 1 and error <= 16,
        f"{name}: of {len(trials)} trials, the worst has {force:.0%} of the force threshold, "
        f"{moment:.0%} of the moment's and {error:.1f} mm; "
        f"all have {summary['marker_rmse_mm']:.1f}",
    )


def score_estimate(markers_only: Path, measured: Path, trial: str, scratch: Path) -> Array:
    """The RMS error of the forces along each axis, and the mean of the moments', in SI units.

    The moments are set against those of `fit --dynamics`, and then against `id` with the plates on
    the estimate's own model and motion, at its filter.
    """
    ours = scratch / "estimate.sto", scratch / "estimate_forces.mot"
    call = ["id", markers_only / "model.osim", markers_only / f"ik/{trial}.mot"]
    cutoff = densemark(*call, "-o", ours[0], "--write-forces", ours[1])["filter_hz"]
    plates = measured / f"forces/{trial}.xml"
    densemark(*call, "--forces", plates, "--filter", cutoff, "-o", scratch / "plates.sto")
    moments, forces = map(read_mot, ours)
    references = read_mot(measured / f"id/{trial}.sto"), read_mot(scratch / "plates.sto")
    true_forces, valid = read_mot(plates.with_suffix(".mot")), references[0]["valid"] > 0
    axes = [
        np.mean([rms((forces[n] - true_forces[n])[valid]) for n in true_forces if n.endswith(axis)])
        for axis in ("_vx", "_vy", "_vz")
    ]
    names = list(filter(LEGS_AND_BACK.fullmatch, moments))
    joints = [np.mean([rms((moments[n] - each[n])[valid]) for n in names]) for each in references]
    return np.array(axes + joints)


def check_estimates(call: list[object], measured: Path, scratch: Path, report: Report) -> None:
    """The estimate gets the markers, and the mass as a scale would give it."""
    summary = json.loads((measured / "summary.json").read_text())
    static = data_folder() / "lab/multi-activity/static1"
    standing = read_mot(static.with_name("static1_grf.mot"))
    weight = float(sum(values.mean() for name, values in standing.items() if name.endswith("vy")))
    height = densemark("fit", static.with_suffix(".trc"), "-o", scratch / "static")["height_m"]
    densemark(*call, "--mass", weight / GRAVITY, "-o", scratch / "markers")
    rows = []
    print(
        f"     {weight / GRAVITY:.1f} kg, {height:.2f} m; forces X, Y, Z in % BW, moments in % BW h"
    )
    for start, activity in ACTIVITIES.items():
        trials = [trial for trial in summary["trials"] if trial.startswith(start)]
        scores = [score_estimate(scratch / "markers", measured, t, scratch) for t in trials]
        rows.append(100 * np.mean(scores, axis=0) / weight / [1, 1, 1, height, height])
        print(f"     | {activity} | {len(trials)} |", " | ".join(f"{v:.2f}" for v in rows[-1]), "|")
    means = np.mean(rows, axis=0)
    report.check(means[:3].mean() <= 5, f"estimated forces within {means[:3].mean():.2f}% BW")
    for mean, reference in zip(means[3:], ("fit --dynamics", "id with the plates"), strict=True):
        report.check(mean <= 1, f"their moments within {mean:.2f}% BW h of {reference}")


def main() -> None:
    report, lab = Report(), data_folder() / "lab"
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        for subject in sorted(lab.glob("synthetic-walking/subject*")):
            check_synthetic(subject, scratch, report)
        running = densemark("fit", lab / "running", "--dynamics", "-o", scratch / "running")
        check_residuals("running", running, report)
        folder = lab / "multi-activity"
        call: list[object] = [
            "fit",
            *sorted(folder.glob("*.trc")),
            "--model",
            folder / "generic.osim",
        ]
        check_residuals(folder.name, densemark(*call, "--dynamics", "-o", scratch / "all"), report)
        check_estimates(call, scratch / "all", scratch, report)
    report.finish()


if __name__ == "__main__":
    main()
