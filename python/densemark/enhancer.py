"""Keypoints to anatomical markers."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ._library import Array, FilePath, Handle, call, encoded, library, name_list, shaped
from .points import Points, points_from, points_handle


class Enhancer:
    """A trained file, OpenCap's Keras folder, or "built-in-live"; by default the built-in one."""

    def __init__(self, path: FilePath | None = None) -> None:
        self._handle = Handle("marker_enhancer")
        call(library.dm_marker_enhancer_open, encoded(path), self._handle.out)
        self.rate: float = self._handle.get("rate")

    def enhance(self, keypoints: Points, height: float, mass: float) -> Points:
        """The keypoints, followed by the 43 markers. `mass` is in kilograms."""
        result = Handle("points")
        call(library.dm_enhance, self._handle, points_handle(keypoints), height, mass, result.out)
        return points_from(result)


class Stream:
    """One person's frames as they arrive, at the rate of an enhancer that must be causal."""

    def __init__(
        self, enhancer: Enhancer, keypoints: Sequence[str], height: float, mass: float
    ) -> None:
        self._enhancer = enhancer  # it must outlive the stream
        self._count = len(keypoints)
        self._handle = Handle("marker_stream")
        person = name_list(keypoints), self._count, height, mass
        call(library.dm_marker_stream_open, enhancer._handle, *person, self._handle.out)
        self._names = self._handle.texts("name")

    @property
    def names(self) -> tuple[str, ...]:
        return self._names

    def step(self, keypoints: ArrayLike) -> Array:
        """From keypoints x 3 to markers x 3."""
        frame, markers = (
            shaped(keypoints, "keypoints", self._count, 3),
            np.empty((len(self._names), 3)),
        )
        library.dm_marker_stream_step(self._handle, frame.ctypes, markers.ctypes)
        return markers

    def restart(self) -> None:
        library.dm_marker_stream_restart(self._handle)
