import http.client
import json
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
from browser import Browser
from conftest import run
from numpy.testing import assert_allclose

import densemark as dm

pytestmark = pytest.mark.filterwarnings("ignore::densemark.DensemarkWarning")


@pytest.fixture(scope="module")
def jump(data, tmp_path_factory):
    """A fitted model with muscles, and a trial's markers and plates."""
    lab, folder = data / "lab/multi-activity", tmp_path_factory.mktemp("jump")
    run("fit", lab / "DJ1.trc", "--model", lab / "generic.osim", "--mass", 62.6, "-o", folder)
    plates = dm.Series.read(lab / "DJ1_grf.mot").values.reshape(-1, 3, 9)
    return folder / "model.osim", lab / "DJ1.trc", plates


def test_a_step_gives_what_the_program_writes(jump, tmp_path):
    model, trial, plates = jump
    run("track", model, trial, "-o", tmp_path)
    points, written = dm.Points.read(trial), dm.Series.read(tmp_path / "muscles/DJ1/forces.sto")
    tracker = dm.Tracker(dm.Model(model), points.names, plates=3)
    forces = []
    for time, frame, loads in zip(points.times, points.positions, plates, strict=True):
        assert tracker.step(time, frame, loads) == dm.TrackerState.FOLLOWING
        forces.append(tracker.muscle_forces.values.copy())
    assert tracker.muscle_forces.names == written.names[:-1]
    assert_allclose(forces, written.values[:, :-1], atol=0.5)
    assert tracker.step(0, [], plates[0]) == dm.TrackerState.SKIPPED
    assert tracker.counts.of("frames") == len(forces)
    with pytest.raises(ValueError, match="plates has the shape"):
        tracker.step(9, points.positions[0])
    pose, kept = tracker.pose.values, tracker.pose.values.copy()
    del tracker
    assert_allclose(pose, kept)


def test_keypoints_are_hidden_alike_however_that_is_written(demo):
    keypoints, model = (
        dm.Points.read(demo / "keypoints.trc"),
        dm.Model(demo / "kinematics/model.osim"),
    )
    poses = []
    for hidden in ([np.nan] * 3, [0, 0, 0], [1, np.inf, 1]):
        tracker = dm.Tracker(
            model, keypoints.names, enhancer=dm.Enhancer("built-in-live"), height=1.75
        )
        frames = keypoints.positions[:30].copy()
        frames[10:20, keypoints.names.index("RKnee")] = hidden
        for time, frame in zip(keypoints.times, frames, strict=False):
            assert tracker.step(time, frame) == dm.TrackerState.FOLLOWING
        poses.append(tracker.pose.values)
    assert_allclose(poses[1:], [poses[0]] * 2)


def ask(port, path="/frame", method="GET", **headers):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=20)
    connection.request(method, path, headers=headers)
    answer = connection.getresponse()
    return answer.status, answer.read()


def listeners_on(port):
    tables = [path.read_text() for path in Path("/proc/net").glob("tcp*")]
    rows = [line.split() for table in tables for line in table.splitlines()[1:]]
    return [row[1][:-5] for row in rows if row[1].endswith(f":{port:04X}") and row[3] == "0A"]


def test_each_line_is_answered_and_shown_and_an_interrupt_keeps_the_files(jump, tmp_path):
    model, trial, plates = jump
    points, pipes = dm.Points.read(trial), dict.fromkeys(("stdin", "stdout", "stderr"), -1)
    call = ["densemark", "track", model, "-", "-o", tmp_path / "out", "--view"]
    call = ["env", "--default-signal=INT", *call]  # a shell's background jobs ignore Ctrl-C
    with subprocess.Popen(call, text=True, bufsize=1, **pipes) as program:
        print("plates 3\nnames", *points.names, file=program.stdin)
        titles = []
        for frame in range(150):
            row = np.r_[points.times[frame], plates[frame].ravel(), points.positions[frame].ravel()]
            print(*row, file=program.stdin)
            titles = titles or program.stdout.readline().split()
            answer = dict(zip(titles, program.stdout.readline().split(), strict=True))
            assert float(answer["time"]) == pytest.approx(points.times[frame])
        address = next(line for line in program.stderr if "http" in line).split()[-1]
        port = int(address.split(":")[-1].strip("/"))
        assert listeners_on(port) == ["0100007F"]
        assert len(json.loads(ask(port)[1])["paths"]) == 80
        assert ask(port, Host="localhost.example.org")[0] == 403
        assert ask(port, method="POST")[0] == 405 and ask(port, "/../model.osim")[0] == 404
        browser = Browser(tmp_path / "profile")
        browser.open(address)
        browser.value("new Promise(done => setInterval(() => scene.points && done(), 20))")
        assert "followed" in browser.value("document.body.innerText")
        assert browser.value("new Set(scene.muscles.map(m => effortColour(m.effort))).size") > 20
        assert set(browser.complaints()) == {f"{address}frame"}
        browser.close()
        program.send_signal(signal.SIGINT)
        assert program.wait(timeout=60) == 0
    assert len(dm.Series.read(tmp_path / "out/id/live.sto").times) == 150


def test_the_files_outlive_a_reader_that_leaves(jump, tmp_path):
    call = f"set -o pipefail; densemark track {jump[0]} {jump[1]} -o {tmp_path} | head -n 2"
    done = subprocess.run(["bash", "-c", call], capture_output=True, text=True, check=True)
    assert "standard output was closed" in done.stderr
    assert len(dm.Series.read(tmp_path / "ik/DJ1.mot").times) == len(jump[2])
