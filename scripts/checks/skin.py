"""Skin motion for a fitted model and its motion. It knows nothing of cycles or harmonics.

Markers slide with the neighbouring joints' angles, and wobble as a damped spring that their body's
acceleration shakes. Those on the soft part of a thigh or shank also move as one, which Barre et al.
(2017) found to be most of the artefact. The ranges are the largest that fluoroscopy showed in
walking (PMC8631460): 10 degrees and 18 mm for a thigh's cluster, 7 degrees and 17 mm for a shank's,
and from 4 to 16 mm for a single marker.
"""

import subprocess
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np
from common import BUILD, Array, densemark, read_mot, read_points
from scipy.signal import lsim

CLUSTERS = {"femur": (np.radians(10), 0.018), "tibia": (np.radians(7), 0.017)}
JOINTS = {
    "pelvis": ("hip_", "lumbar_"),
    "femur": ("hip_", "knee_angle"),
    "tibia": ("knee_angle", "ankle_"),
    "calcn": ("ankle_", "subtalar_"),
    "toes": ("ankle_", "subtalar_"),
    "torso": ("lumbar_", "arm_"),
}
NOISE, WOBBLE = 0.0005, 0.4  # metres; its size beside the sliding


class Body(NamedTuple):
    origins: Array  # [frame, 3]
    axes: Array  # [frame, 3, 3]
    markers: dict[str, Array]  # in its own axes


def pose_bodies(model: Path, motion: Path, worn: list[str], scratch: Path) -> dict[str, Body]:
    found: dict[str, dict[str, Array]] = {}
    for marker in ElementTree.parse(model).iter("Marker"):
        if marker.attrib["name"] in worn:
            body = marker.findtext("socket_parent_frame") or marker.findtext("body") or ""
            place = np.array((marker.findtext("location") or "").split(), dtype=float)
            found.setdefault(body.split("/")[-1], {})[marker.attrib["name"]] = place
    corners = ("0 0 0", "1 0 0", "0 1 0", "0 0 1")
    items = [
        f'<Marker name="{body}{k}"><socket_parent_frame>/bodyset/{body}</socket_parent_frame>'
        f"<location>{corner}</location></Marker>"
        for body in found
        for k, corner in enumerate(corners)
    ]
    objects = f"<MarkerSet><objects>{''.join(items)}</objects></MarkerSet>"
    (scratch / "axes.xml").write_text(
        f'<OpenSimDocument Version="40000">{objects}</OpenSimDocument>'
    )
    densemark("convert", model, scratch / "axes.osim", "--markers", scratch / "axes.xml")
    call = [BUILD / "tests/pose_markers", scratch / "axes.osim", motion, scratch / "axes.trc"]
    subprocess.run(call, check=True)
    at = read_points(scratch / "axes.trc")
    return {
        b: Body(at[f"{b}0"], np.stack([at[f"{b}{k}"] - at[f"{b}0"] for k in (1, 2, 3)], 2), markers)
        for b, markers in found.items()
    }


def spanning(values: Array, size: float) -> Array:
    """About its mean, and scaled to that range along its main direction."""
    values = values - values.mean(axis=0)
    return np.asarray(values * size / np.ptp(values @ np.linalg.svd(values, False)[2][0]))


def shifts(name: str, body: Body, motion: Path, random: np.random.Generator) -> dict[str, Array]:
    """Each marker's skin motion, [frame, 3] in the body's axes."""
    columns, (kind, _, side) = read_mot(motion), name.partition("_")
    times = np.linspace(0, np.ptp(columns["time"]), len(body.origins))
    starts, other = JOINTS.get(kind, ("arm_", "elbow_")), {"r": "_l", "l": "_r"}.get(side, "?")
    near = [c for c in columns if c.startswith(starts) and not c.endswith((other, "_beta"))]
    angles = np.radians([columns[c] for c in near] or [0 * times]).T
    felt = np.gradient(np.gradient(body.origins, times, axis=0), times, axis=0)
    turn = 2 * np.pi * random.uniform(10, 20)
    spring = [turn**2], [1, 2 * random.uniform(0.2, 0.4) * turn, turn**2]
    shaking = np.einsum("fij,fi->jf", body.axes, felt)
    wobble = np.transpose([lsim(spring, -axis, times)[1] for axis in shaking])

    def draw(size: float) -> Array:
        gains = random.normal(size=(2, angles.shape[1], 3))
        sliding = angles @ gains[0] + np.sin(2 * angles) ** 2 @ gains[1] / 4
        mixed = wobble @ (np.eye(3) + random.normal(size=(3, 3)) / 2)
        return spanning((spanning(sliding, 1) if near else 0) + spanning(mixed, WOBBLE), size)

    bony = kind in ("calcn", "toes")
    result = {m: draw(0.004 if bony else random.uniform(0.004, 0.016)) for m in body.markers}
    soft = [m for m, place in body.markers.items() if -0.33 < place[1] < -0.06]
    if kind in CLUSTERS and soft:
        (angle, slide), centre = (
            map(draw, CLUSTERS[kind]),
            np.mean([body.markers[m] for m in soft], 0),
        )
        for m in soft:
            result[m] += slide + np.cross(angle, body.markers[m] - centre)
    return result


def simulate(bodies: dict[str, Body], motion: Path, size: float, seed: int) -> dict[str, Array]:
    """The markers' paths, with `size` times the skin motion and with the cameras' noise."""
    random, paths = np.random.default_rng(seed), {}
    for name, body in bodies.items():
        for marker, shift in shifts(name, body, motion, random).items():
            own = np.einsum("fij,fj->fi", body.axes, body.markers[marker] + size * shift)
            paths[marker] = body.origins + own + random.normal(0, NOISE, own.shape)
    return paths
