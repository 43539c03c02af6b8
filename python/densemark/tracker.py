"""Following one person frame by frame."""

import ctypes
import enum
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._library import Array, Handle, call, index_of, library, name_list, shaped
from .enhancer import Enhancer
from .model import Model


class TrackerState(enum.IntEnum):
    SKIPPED = -1
    """The frame is late or malformed; only the counts have changed."""
    LOST = 0
    """The results are NaN."""
    COASTING = 1
    """They are a prediction, for a moment without markers."""
    FOLLOWING = 2


class Tracked(NamedTuple):
    """A part of the results. Each step writes `values` anew, so copy what you keep."""

    names: tuple[str, ...]
    values: Array

    def of(self, name: str) -> float:
        return float(self.values[index_of(name, self.names)])


class Tracker:
    """The `names` are those of each frame's first points. Points whose names the model lacks, and
    all further ones, are labelled. Keypoints need a causal `enhancer` and the `height`."""

    def __init__(
        self,
        model: Model,
        names: Sequence[str] = (),
        *,
        plates: int = 0,
        bandwidth: float = 0,
        enhancer: Enhancer | None = None,
        height: float = 0,
    ) -> None:
        self._needed = model, enhancer  # they must outlive the tracker
        self._handle, self._plates = Handle("tracker"), plates
        frames = name_list(names), len(names), plates, bandwidth, self._handle.out
        if enhancer is None:
            call(library.dm_tracker_open, model._handle, *frames)
        else:
            call(library.dm_tracker_open_video, model._handle, enhancer._handle, height, *frames)
        self.status = self._part(0)
        self.pose = self._part(1)
        self.speeds = self._part(2)
        self.accelerations = self._part(3)
        self.markers = self._part(4)
        self.ground_forces = self._part(5)
        self.moments = self._part(6)
        self.activations = self._part(7)
        self.muscle_forces = self._part(8)
        self.reactions = self._part(9)
        self.counts = self._part(10)

    def _part(self, part: int) -> Tracked:
        names = self._handle.texts("name", part)
        memory = (ctypes.c_double * len(names)).from_address(self._handle.get("values", part))
        vars(memory)["owner"] = self._handle  # so that the array keeps it from being freed
        values = np.frombuffer(memoryview(memory))
        values.flags.writeable = False
        return Tracked(names, values)

    def step(self, time: float, points: ArrayLike, plates: ArrayLike | None = None) -> TrackerState:
        """From any number of points x 3, and plates x 9: force, centre of pressure and torque.
        Contiguous arrays of doubles are not copied."""
        cloud = np.asarray(points)
        cloud = shaped(cloud if cloud.size else cloud.reshape(0, 3), "points", cloud.size // 3, 3)
        loads = shaped(np.empty((0, 9)) if plates is None else plates, "plates", self._plates, 9)
        frame = time, cloud.ctypes, len(cloud), loads.ctypes
        return TrackerState(library.dm_tracker_step(self._handle, *frame))
