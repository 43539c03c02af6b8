import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import ROOT

import densemark as dm

LIBRARIES = Path(dm.PKG_CONFIG_PATH).parent
PREFIX = next(folder for folder in LIBRARIES.parents if (folder / "include").is_dir())


def shell(script, folder=None):
    paths = {"PKG_CONFIG_PATH": dm.PKG_CONFIG_PATH, "LD_LIBRARY_PATH": str(LIBRARIES)}
    done = subprocess.run(
        ["bash", "-ec", script], cwd=folder, env=os.environ | paths, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


def example(language):
    page = (ROOT / "docs/library.md").read_text()
    return re.search(rf"```{language}\n(.*?)```", page, re.DOTALL)[1]


def test_nothing_comes_from_the_checkout():
    for path in (LIBRARIES, Path(dm.__file__), Path(shutil.which("densemark"))):
        assert ROOT not in path.resolve().parents
    assert shell("densemark --version").split()[1] == dm.__version__


def test_the_library_exports_the_header_and_no_more():
    header = (PREFIX / "include/densemark/densemark.h").read_text()
    exported = shell(
        f"nm --dynamic --defined-only --format=just-symbols {LIBRARIES}/libdensemark.so"
    )
    assert set(exported.split()) == set(re.findall(r"\b(dm_\w+)\(", header))


def test_the_ten_line_programs_run(demo, tmp_path):
    shutil.copy(demo / "keypoints.trc", tmp_path)
    for language, name in (("c", "enhance.c"), ("cmake", "CMakeLists.txt"), ("python", "a.py")):
        assert len(example(language).splitlines()) <= 10
        (tmp_path / name).write_text(example(language))
    assert "63 points in" in shell(example("sh") + "./enhance", tmp_path)
    with_cmake = f"cmake -B b -DCMAKE_PREFIX_PATH={PREFIX} && cmake --build b && b/enhance"
    assert "63 points in" in shell(with_cmake, tmp_path)
    assert "peak knee angle:" in shell(f"{sys.executable} a.py", tmp_path)
    assert dm.Series.read(tmp_path / "motion.mot")["knee_angle_r"].max() > 0.3


def test_the_manual_has_every_command_and_no_fault():
    page = PREFIX / "share/man/man1/densemark.1"
    text = shell(f"MANWIDTH=200 man --warnings --local-file {page}")
    assert "densemark kinematics IN... -o DIR" in text and "--hold-out DATASET" in text
    assert "warning" not in text.replace("warnings", "")
    assert shell("densemark help --markdown") == (ROOT / "docs/commands.md").read_text()


@pytest.mark.parametrize(
    ("words", "choices"),
    [
        ("kin", "kinematics"),
        ("help f", "fill fit"),
        ("fit x --no", "--no-repair --no-report"),
        ("train --out", "--output"),
        ("fit --units m", "m mm"),
        ("fit wal", ""),
    ],
)
def test_completion(words, choices):
    script = f"""source {PREFIX}/share/bash-completion/completions/densemark
        COMP_WORDS=(densemark {words}) COMP_CWORD={len(words.split())}
        _densemark; echo "${{COMPREPLY[*]}}" """
    assert shell(script).strip() == choices
