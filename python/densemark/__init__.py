"""Video keypoints to anatomical markers, and markers to joint angles and loads.

Lengths are in metres, times in seconds and angles in radians, with Y up. NaN is a missing sample.
A failure raises DensemarkError, and what is odd about an input gives a DensemarkWarning.
"""

from ._library import PKG_CONFIG_PATH, DensemarkError, DensemarkWarning, library
from .enhancer import Enhancer, Stream
from .model import Kinematics, Loads, Model
from .points import Points
from .series import Series
from .shards import Shards, Window
from .tracker import Tracked, Tracker, TrackerState

__version__: str = library.dm_version().decode()

__all__ = [
    "PKG_CONFIG_PATH",
    "DensemarkError",
    "DensemarkWarning",
    "Enhancer",
    "Kinematics",
    "Loads",
    "Model",
    "Points",
    "Series",
    "Shards",
    "Stream",
    "Tracked",
    "Tracker",
    "TrackerState",
    "Window",
]
