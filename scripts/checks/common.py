"""What the comparisons with other programs share."""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

BUILD = Path(os.environ.get("DENSEMARK_BUILD", Path(__file__).resolve().parents[2] / "build"))


def data_folder() -> Path:
    """The unpacked reference data."""
    folder = os.environ.get("DENSEMARK_DATA")
    if not folder or not Path(folder).is_dir():
        raise SystemExit("set DENSEMARK_DATA to the folder of the reference data")
    return Path(folder)


def densemark(*words: object) -> dict[str, Any]:
    """Runs a command and returns its summary."""
    call = [str(BUILD / "densemark"), *map(str, words), "--json", "--quiet"]
    done = subprocess.run(call, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise RuntimeError(done.stderr.strip())
    summary: dict[str, Any] = json.loads(done.stdout)
    return summary


def peak_megabytes(*words: object) -> float:
    """Measured by a small parent, since a child starts with its parent's size."""
    parent = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], check=True, capture_output=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    call = [sys.executable, "-c", parent, str(BUILD / "densemark"), *map(str, words)]
    return int(subprocess.run(call, capture_output=True, check=True).stdout) / 1024


def read_trc(path: Path) -> tuple[list[str], Array]:
    """The names and positions[frame, marker, 3], in the file's unit, of a TRC that we wrote."""
    lines = path.read_text().splitlines()
    names = [name for name in lines[3].split("\t")[2:] if name]
    cells = [line.split("\t")[2 : 2 + 3 * len(names)] for line in lines[6:]]
    values = np.array([[cell or "nan" for cell in row] for row in cells], dtype=float)
    return names, values.reshape(-1, len(names), 3)


def read_points(path: Path) -> dict[str, Array]:
    """The same, by name."""
    names, values = read_trc(path)
    return {name: values[:, i] for i, name in enumerate(names)}


def write_table(path: Path, names: list[str], positions: Array, rate: float) -> None:
    """As a plain CSV table, from positions[frame, marker, 3] in metres."""
    titles = ",".join(["time", *(f"{name}_{axis} (m)" for name in names for axis in "xyz")])
    rows = np.column_stack(
        [np.arange(len(positions)) / rate, positions.reshape(len(positions), -1)]
    )
    np.savetxt(path, rows, fmt="%.6f", delimiter=",", header=titles, comments="")


def read_mot(path: Path) -> dict[str, Array]:
    """The columns of a MOT file, by name."""
    lines = path.read_text().splitlines()
    start = next(i for i, line in enumerate(lines) if line.strip() == "endheader") + 1
    values = np.array([line.split() for line in lines[start + 1 :] if line.strip()], dtype=float)
    return dict(zip(lines[start].split(), values.T, strict=True))


class Report:
    """Prints each finding, and turns any miss into the exit status."""

    def __init__(self) -> None:
        self.passed = 0
        self.failed = 0

    def check(self, good: bool, line: str) -> None:
        print(f"{'ok  ' if good else 'FAIL'} {line}", flush=True)
        self.passed += bool(good)
        self.failed += not good

    def finish(self) -> None:
        print(f"{self.passed} passed, {self.failed} failed")
        raise SystemExit(1 if self.failed or not self.passed else 0)
