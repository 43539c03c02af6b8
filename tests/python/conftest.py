"""These tests use an installed densemark: the program on PATH, and the package that imports."""

import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def run(*words, folder=None):
    call = ["densemark", *map(str, words), "--json", "--quiet"]
    done = subprocess.run(call, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.fixture(scope="session")
def demo():
    """The folder of a finished `densemark demo`."""
    return Path(os.environ["DENSEMARK_DEMO"])


@pytest.fixture(scope="session")
def data():
    folder = os.environ.get("DENSEMARK_DATA", "")
    if not Path(folder, "lab").is_dir():
        assert not os.environ.get("DENSEMARK_REQUIRE_DATA"), "the reference data is missing"
        pytest.skip("there is no reference data")
    return Path(folder)
