"""The C library: finding it, its functions' types, its errors and its handles."""

import ctypes
import itertools
import os
import warnings
import weakref
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
FilePath = str | os.PathLike[str]


class DensemarkError(Exception):
    """The message names the file, the place and the remedy. `status` is the C library's."""

    def __init__(self, message: str, status: int = 1) -> None:
        super().__init__(message)
        self.status = status


class DensemarkWarning(UserWarning):
    """Something was odd about an input, and the message says what was made of it."""


def _locate() -> Path:
    if chosen := os.environ.get("DENSEMARK_LIBRARY"):
        return Path(chosen)
    note = Path(__file__).with_name("library.txt")
    if not note.exists():
        raise ImportError("densemark is not installed; pip install it, or set DENSEMARK_LIBRARY")
    return (note.parent / note.read_text().strip()).resolve()


PKG_CONFIG_PATH = str(_locate().parent / "pkgconfig")
library = ctypes.CDLL(str(_locate()))

_TYPES = {
    "p": ctypes.c_void_p,
    "s": ctypes.c_char_p,
    "i": ctypes.c_int,
    "l": ctypes.c_int64,
    "u": ctypes.c_uint64,
    "d": ctypes.c_double,
    "v": None,
}

# Each function's result and then its arguments, as densemark.h declares them.
SIGNATURES = {
    "version": "s",
    "points_read_as": "issdsspp",
    "points_write": "ipsp",
    "points_create_timed": "ipippidpp",
    "points_free": "vp",
    "points_frame_count": "ip",
    "points_rate": "dp",
    "points_name": "spi",
    "points_times": "pp",
    "points_positions": "pp",
    "points_warning": "spi",
    "series_read": "ispp",
    "series_write": "ipsp",
    "series_create": "ipippiipp",
    "series_free": "vp",
    "series_row_count": "ip",
    "series_name": "spi",
    "series_times": "pp",
    "series_values": "pp",
    "series_in_degrees": "ip",
    "series_warning": "spi",
    "marker_enhancer_open": "ispp",
    "marker_enhancer_free": "vp",
    "marker_enhancer_rate": "dp",
    "enhance": "ippddpp",
    "marker_stream_open": "ippiddpp",
    "marker_stream_free": "vp",
    "marker_stream_name": "spi",
    "marker_stream_step": "vppp",
    "marker_stream_restart": "vp",
    "model_open": "ispp",
    "model_write": "ipsp",
    "model_free": "vp",
    "model_fit": "ispiddipp",
    "model_coordinate_name": "spi",
    "model_warning": "spi",
    "model_find_motion": "ippdppp",
    "model_read_motion": "ipspp",
    "ground_forces_read": "ispp",
    "ground_forces_create": "ippp",
    "ground_forces_free": "vp",
    "inverse_dynamics": "ipppdppp",
    "tracker_open": "ippiidpp",
    "tracker_open_video": "ippdpiidpp",
    "tracker_free": "vp",
    "tracker_step": "ipdpip",
    "tracker_name": "spii",
    "tracker_values": "ppi",
    "shards_open": "isspp",
    "shards_free": "vp",
    "shards_count": "lp",
    "shards_frame_count": "ip",
    "shards_rate": "dp",
    "shards_keypoint_name": "spi",
    "shards_marker_name": "spi",
    "shards_read": "ipluppppp",
}
for _name, _letters in SIGNATURES.items():
    _function = getattr(library, f"dm_{_name}")
    _function.restype, *_function.argtypes = (_TYPES[letter] for letter in _letters)


class _Error(ctypes.Structure):
    _fields_ = (("status", ctypes.c_int), ("message", ctypes.c_char * 2048))


def call(function: Any, *arguments: object) -> None:
    """Calls a function whose last argument is a dm_error."""
    error = _Error()
    if function(*arguments, ctypes.byref(error)) != 0:
        raise DensemarkError(error.message.decode(errors="replace"), error.status)


class Handle:
    """A pointer to a dm_KIND, which is freed with this object. Pass `out` to have it set."""

    def __init__(self, kind: str) -> None:
        self._as_parameter_ = self.pointer = ctypes.c_void_p()
        self.out = ctypes.byref(self.pointer)
        self._kind = kind
        weakref.finalize(self, getattr(library, f"dm_{kind}_free"), self.pointer).atexit = False

    def get(self, field: str, *arguments: int) -> Any:
        return getattr(library, f"dm_{self._kind}_{field}")(self, *arguments)

    def texts(self, field: str, *arguments: int) -> tuple[str, ...]:
        each = (self.get(field, *arguments, index) for index in itertools.count())
        found = itertools.takewhile(lambda text: text is not None, each)
        return tuple(text.decode(errors="replace") for text in found)

    def array(self, field: str, *shape: int) -> Array:
        """A copy, so that it outlives the handle."""
        values = np.empty(shape)
        ctypes.memmove(values.ctypes.data, self.get(field), values.nbytes)
        return values

    def warn(self, depth: int) -> None:
        """`depth` is the number of this package's calls that lead here."""
        for message in self.texts("warning"):
            warnings.warn(message, DensemarkWarning, stacklevel=depth + 2)


def encoded(text: FilePath | None) -> bytes | None:
    return None if text is None else os.fsencode(text)


def name_list(names: Sequence[str]) -> Any:
    return (ctypes.c_char_p * len(names))(*(name.encode() for name in names))


def shaped(values: ArrayLike, name: str, *shape: int) -> Array:
    """As the C library reads an array. It cannot see a wrong shape, so that is checked here."""
    array = np.ascontiguousarray(values, dtype=np.float64)
    if array.shape != shape:
        raise ValueError(f"{name} has the shape {array.shape}, and must have {shape}")
    return array


def index_of(name: str, names: Sequence[str]) -> int:
    if name not in names:
        raise KeyError(f"there is no {name!r}; the names are {', '.join(names)}")
    return names.index(name)
