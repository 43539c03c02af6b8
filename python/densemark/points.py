"""Named points over time: video keypoints, or markers."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ._library import Array, FilePath, Handle, call, encoded, index_of, library, name_list, shaped


class Points:
    """`positions` is frames x points x 3. `times` default to an even `rate` in Hz, from zero."""

    def __init__(
        self,
        names: Sequence[str],
        positions: ArrayLike,
        rate: float,
        times: ArrayLike | None = None,
    ) -> None:
        frames = len(np.atleast_1d(positions))
        self.names = tuple(names)
        self.positions = shaped(positions, "positions", frames, len(names), 3)
        self.rate = float(rate)
        self.times = shaped(np.arange(frames) / rate if times is None else times, "times", frames)

    def __getitem__(self, name: str) -> Array:
        """One point's frames x 3, as a view."""
        return self.positions[:, index_of(name, self.names)]

    def __repr__(self) -> str:
        return f"<Points: {len(self.names)} in {len(self.times)} frames at {self.rate:g} Hz>"

    @staticmethod
    def read(
        path: FilePath,
        *,
        units: str | None = None,
        rate: float | None = None,
        subject: str | None = None,
        up: str | None = None,
    ) -> Points:
        """A .trc, .c3d, .csv, .tsv, .bvh or .amc file. The options are those of `convert`."""
        handle = Handle("points")
        options = encoded(units), rate or 0, encoded(subject), encoded(up)
        call(library.dm_points_read_as, encoded(path), *options, handle.out)
        return points_from(handle)

    def write(self, path: FilePath) -> None:
        """A .trc, .c3d, .csv or .tsv file."""
        call(library.dm_points_write, points_handle(self), encoded(path))


def points_from(handle: Handle) -> Points:
    names, frames = handle.texts("name"), handle.get("frame_count")
    handle.warn(2)
    positions = handle.array("positions", frames, len(names), 3)
    return Points(names, positions, handle.get("rate"), handle.array("times", frames))


def points_handle(points: Points) -> Handle:
    checked = Points(points.names, points.positions, points.rate, points.times)
    handle = Handle("points")
    names = name_list(checked.names), len(checked.names)
    times = checked.times.ctypes, len(checked.times), checked.rate
    call(library.dm_points_create_timed, *names, checked.positions.ctypes, *times, handle.out)
    return handle
