"""Training windows, as a dataset that PyTorch's DataLoader takes as it is."""

from __future__ import annotations

import ctypes
import operator
import os
import threading
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._library import FilePath, Handle, call, encoded, library


class Window(NamedTuple):
    """Frames x points x 3, about the mean hip position. Arms that were not recorded are NaN."""

    keypoints: NDArray[np.float32]
    markers: NDArray[np.float32]
    height: np.float32
    mass: np.float32


class Shards:
    """One split of a folder that `densemark synth` wrote.

    Clean shards hold each window once. Its copies are then scaled, turned and made noisy as they
    are read, by draws from `seed`; change that for each epoch.
    """

    def __init__(self, folder: FilePath, split: str = "train", seed: int = 0) -> None:
        self._place = os.path.abspath(folder), split
        self._lock = threading.Lock()  # the handle keeps the last chunk
        self._handle = Handle("shards")
        call(library.dm_shards_open, *map(encoded, self._place), self._handle.out)
        self.seed = seed
        self.keypoint_names = self._handle.texts("keypoint_name")
        self.marker_names = self._handle.texts("marker_name")
        self.rate: float = self._handle.get("rate")
        frames = self._handle.get("frame_count")
        self._shapes = (frames, len(self.keypoint_names), 3), (frames, len(self.marker_names), 3)

    def __len__(self) -> int:
        return int(self._handle.get("count"))

    def __getitem__(self, index: int) -> Window:
        place = range(len(self))[operator.index(index)]
        keypoints, markers = (np.empty(shape, np.float32) for shape in self._shapes)
        height, mass = ctypes.c_float(), ctypes.c_float()
        results = keypoints.ctypes, markers.ctypes, ctypes.byref(height), ctypes.byref(mass)
        with self._lock:
            call(library.dm_shards_read, self._handle, place, self.seed, *results)
        return Window(keypoints, markers, np.float32(height.value), np.float32(mass.value))

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker process opens the folder for itself."""
        return Shards, (*self._place, self.seed)
