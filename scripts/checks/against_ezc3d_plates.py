"""Compares our force plates with ezc3d's on every sample file that has some."""

from pathlib import Path
from typing import Any

import ezc3d
import numpy as np
from common import Array, Report, data_folder, densemark, read_mot

LOADED = 50  # newtons, below which a centre of pressure is noise

# Their type-3 plates have the origin's Z positive, and ezc3d then mirrors the centre of pressure.
MIRRORED = {"sample17", "sample26"}


def largest(differences: Array) -> float:
    return float(np.nanmax(np.abs(differences), initial=0))


def distance_to_markers(centres: Array, loaded: Any, points: Array) -> float:
    """The median over the loaded samples of the distance to the nearest marker."""
    frames = np.nonzero(loaded)[0] * points.shape[2] // len(loaded)
    distances = np.linalg.norm(points[:, :, frames] - centres[:, None, loaded], axis=0)
    return float(np.median(np.nan_to_num(distances, nan=np.inf).min(axis=0)))


def compare_plates(path: Path, scratch: Path, report: Report) -> None:
    name = str(path.relative_to(data_folder()))
    try:
        file = ezc3d.c3d(str(path), extract_forceplat_data=True)
    except (OSError, RuntimeError, ValueError, IndexError):
        return
    plates = file["data"]["platform"]
    if not plates or not plates[0]["force"].size:
        return
    densemark("convert", path, scratch / "plates.mot")
    columns = list(read_mot(scratch / "plates.mot").values())[1:]
    ours = np.array(columns).reshape(len(plates), 3, 3, -1)
    metres = 1e-3 if np.ptp(plates[0]["corners"], axis=1).max() > 20 else 1
    force = centre = torque = 0.0
    nearness = []
    for (our_force, our_centre, our_torque), theirs in zip(ours, plates, strict=True):
        loaded = np.abs(our_force).max(axis=0) > LOADED
        their_centre, up = (
            metres * theirs["center_of_pressure"],
            np.ptp(theirs["corners"], axis=1).argmin(),
        )
        force = max(force, largest(our_force - theirs["force"]))
        centre = max(centre, 1000 * largest((our_centre - their_centre)[:, loaded]))
        torque = max(torque, largest((our_torque - metres * theirs["Tz"])[up, loaded]))
        if path.parent.name in MIRRORED and loaded.any():
            points = metres * file["data"]["points"][:3]
            nearness.append(
                [distance_to_markers(c, loaded, points) for c in (our_centre, their_centre)]
            )
    if nearness:
        near = 1000 * np.mean(nearness, axis=0)
        report.check(
            force < 5 and near[0] < near[1] / 1.5,
            f"{name}: {len(plates)} plates within {force:.4f} N; ezc3d mirrors the centres of "
            f"pressure, which are {near[0]:.0f} mm from a marker for us and {near[1]:.0f} for it",
        )
        return
    report.check(
        force < 0.01 and centre < 0.1 and torque < 0.01,
        f"{name}: {len(plates)} plates within {force:.4f} N, {centre:.4f} mm and {torque:.4f} N m",
    )
