"""A scaled skeleton, with inverse kinematics and inverse dynamics on it."""

from __future__ import annotations

import ctypes
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ._library import Array, FilePath, Handle, call, encoded, library
from .points import Points, points_handle
from .series import Series, series_from, series_handle


class Kinematics(NamedTuple):
    motion: Series
    marker_errors: Array
    """Each frame's RMS distance; NaN where too few markers show, and the pose is interpolated."""


class Loads(NamedTuple):
    moments: Series
    """With OpenSim's column names, and "valid", which is 0 where they cannot be trusted."""
    forces: Series
    """On each foot, as measured or estimated."""


def _forces_handle(forces: Series | FilePath) -> Handle:
    handle = Handle("ground_forces")
    if isinstance(forces, Series):
        call(library.dm_ground_forces_create, series_handle(forces), handle.out)
    elif forces == "none":
        call(library.dm_ground_forces_create, None, handle.out)
    else:
        call(library.dm_ground_forces_read, encoded(forces), handle.out)
    return handle


class Model:
    """An .osim model."""

    def __init__(self, path: FilePath) -> None:
        self._handle = Handle("model")
        call(library.dm_model_open, encoded(path), self._handle.out)
        self._handle.warn(1)

    @staticmethod
    def fit(
        trials: Points | Sequence[Points],
        *,
        height: float | None = None,
        mass: float | None = None,
        generic: FilePath | None = None,
        keep_markers: bool = False,
    ) -> Model:
        """Scales `generic`, or the built-in model, to one subject's trials.

        Laboratory markers are also moved on the model. Set `keep_markers` for an enhancer's.
        """
        handles = [points_handle(t) for t in ([trials] if isinstance(trials, Points) else trials)]
        pointers = (ctypes.c_void_p * len(handles))(*(handle.pointer for handle in handles))
        model = Model.__new__(Model)
        model._handle = Handle("model")
        subject = pointers, len(handles), height or 0, mass or 0, keep_markers
        call(library.dm_model_fit, encoded(generic), *subject, model._handle.out)
        model._handle.warn(1)
        return model

    @property
    def coordinates(self) -> tuple[str, ...]:
        return self._handle.texts("coordinate_name")

    def write(self, path: FilePath) -> None:
        call(library.dm_model_write, self._handle, encoded(path))

    def read_motion(self, path: FilePath) -> Series:
        """A .mot or .sto file, in radians and with a column for each coordinate."""
        motion = Handle("series")
        call(library.dm_model_read_motion, self._handle, encoded(path), motion.out)
        return series_from(motion)

    def inverse_kinematics(self, markers: Points, *, cutoff: float = 0) -> Kinematics:
        """The motion is low-passed at `cutoff` Hz, unless that is zero."""
        points, motion, errors = (
            points_handle(markers),
            Handle("series"),
            np.empty(len(markers.times)),
        )
        call(library.dm_model_find_motion, self._handle, points, cutoff, motion.out, errors.ctypes)
        return Kinematics(series_from(motion), errors)

    def inverse_dynamics(
        self,
        motion: Series,
        forces: Series | FilePath | None = None,
        *,
        cutoff: float | None = None,
    ) -> Loads:
        """`forces` and `cutoff` are as --forces and --filter of `id`: without them, the forces are
        estimated from the motion and the filter is chosen; "none" says that no forces act."""
        measured = None if forces is None else _forces_handle(forces)
        moments, applied = Handle("series"), Handle("series")
        given = series_handle(motion), measured, math.nan if cutoff is None else cutoff
        call(library.dm_inverse_dynamics, self._handle, *given, moments.out, applied.out)
        return Loads(series_from(moments), series_from(applied))
