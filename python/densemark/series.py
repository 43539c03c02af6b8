"""Named columns over time: a motion, forces or moments."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ._library import Array, FilePath, Handle, call, encoded, index_of, library, name_list, shaped


class Series:
    """`values` is rows x columns. `in_degrees` is None where a file does not say."""

    def __init__(
        self,
        names: Sequence[str],
        values: ArrayLike,
        times: ArrayLike,
        in_degrees: bool | None = False,
    ) -> None:
        self.names = tuple(names)
        self.times = shaped(times, "times", np.size(times))
        self.values = shaped(values, "values", len(self.times), len(names))
        self.in_degrees = in_degrees

    def __getitem__(self, name: str) -> Array:
        """One column, as a view."""
        return self.values[:, index_of(name, self.names)]

    def __repr__(self) -> str:
        return f"<Series: {len(self.names)} columns in {len(self.times)} rows>"

    @staticmethod
    def read(path: FilePath) -> Series:
        """A .mot or .sto file, with its values as they are; Model.read_motion gives radians."""
        handle = Handle("series")
        call(library.dm_series_read, encoded(path), handle.out)
        return series_from(handle)

    def write(self, path: FilePath) -> None:
        """A .mot or .sto file."""
        call(library.dm_series_write, series_handle(self), encoded(path))


def series_from(handle: Handle) -> Series:
    names, rows, degrees = handle.texts("name"), handle.get("row_count"), handle.get("in_degrees")
    handle.warn(2)
    values, times = handle.array("values", rows, len(names)), handle.array("times", rows)
    return Series(names, values, times, None if degrees < 0 else bool(degrees))


def series_handle(series: Series) -> Handle:
    checked = Series(series.names, series.values, series.times)
    handle = Handle("series")
    names = name_list(checked.names), len(checked.names)
    rows = checked.values.ctypes, checked.times.ctypes, len(checked.times)
    degrees = -1 if series.in_degrees is None else int(series.in_degrees)
    call(library.dm_series_create, *names, *rows, degrees, handle.out)
    return handle
