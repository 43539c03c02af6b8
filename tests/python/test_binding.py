import gc
import pickle
import re
from concurrent.futures import ThreadPoolExecutor

import h5py
import hdf5plugin  # noqa: F401 (it registers zstd)
import numpy as np
import pytest
from conftest import ROOT, run
from numpy.testing import assert_allclose, assert_array_equal

import densemark as dm
from densemark._library import SIGNATURES

pytestmark = pytest.mark.filterwarnings("ignore::densemark.DensemarkWarning")
FIXTURES = ROOT / "tests/fixtures"


def letter_of(declaration):
    if "*" in declaration:
        return "s" if re.fullmatch(r"const char \*\w*", declaration) else "p"
    kinds = {
        "int": "i",
        "dm_status": "i",
        "dm_tracked": "i",
        "dm_tracker_state": "i",
        "double": "d",
        "void": "v",
        "int64_t": "l",
        "uint64_t": "u",
    }
    return kinds[declaration.split()[0]]


def test_the_signatures_are_the_headers():
    header = " ".join((ROOT / "include/densemark/densemark.h").read_text().split())
    for name, letters in SIGNATURES.items():
        result, arguments = re.search(rf"((?:const )?\w+ \*?)dm_{name}\((.*?)\)", header).groups()
        parts = [result, *(part for part in arguments.split(", ") if part != "void")]
        assert "".join(map(letter_of, parts)) == letters, name


def test_points_go_in_and_out_as_arrays(tmp_path):
    points = dm.Points.read(FIXTURES / "forms/nexus.csv", up="z")
    assert points.names == ("Hip", "Toe") and points.rate == 50
    assert_allclose(points["Hip"][:2], [[0.0015, -0.0035, -0.0025], [np.nan] * 3], atol=1e-15)
    strided = np.asfortranarray(points.positions, dtype=np.float32)
    dm.Points(["é", "b"], strided, 50, [1, 1.02, 1.05]).write(tmp_path / "a.trc")
    back = dm.Points.read(tmp_path / "a.trc")
    assert back.names == ("é", "b") and back.times.tolist() == [1, 1.02, 1.05]
    assert_allclose(back.positions, points.positions, atol=1e-8)


def test_faults_are_exceptions_and_oddities_warnings(tmp_path):
    with pytest.raises(dm.DensemarkError, match=r"absent.trc: cannot open it"):
        dm.Points.read(tmp_path / "absent.trc")
    with pytest.warns(dm.DensemarkWarning, match="count as hidden") as caught:
        points = dm.Points.read(FIXTURES / "forms/qualisys.tsv")
    assert caught[0].filename == __file__
    with pytest.raises(KeyError, match="the names are Hip, Toe"):
        points["Knee"]
    with pytest.raises(dm.DensemarkError, match="times must be finite and increase"):
        dm.Series(["a"], [[1], [2]], [1, 0]).write(tmp_path / "a.mot")
    points.positions = points.positions[:, :, :2]
    with pytest.raises(ValueError, match=r"has the shape \(3, 2, 2\)"):
        points.write(tmp_path / "a.trc")


def test_video_gives_the_programs_markers_angles_and_estimates(demo, tmp_path):
    person = ["--height", 1.7, "--mass", 70]
    run("kinematics", demo / "keypoints.trc", *person, "-o", tmp_path)
    run("ik", "model.osim", "markers/keypoints.trc", "-o", "ik.mot", folder=tmp_path)
    run("id", "model.osim", "ik.mot", "-o", "id.sto", "--write-forces", "f.mot", folder=tmp_path)
    markers = dm.Enhancer().enhance(dm.Points.read(demo / "keypoints.trc"), 1.7, 70)
    assert_allclose(
        markers.positions, dm.Points.read(tmp_path / "markers/keypoints.trc").positions, atol=1e-8
    )
    model = dm.Model.fit(markers, height=1.7, mass=70, keep_markers=True)
    motion, errors = model.inverse_kinematics(markers)
    assert motion.names == model.coordinates and 0 < errors.mean() < 0.03
    assert_allclose(
        motion.values, model.read_motion(tmp_path / "ik/keypoints.mot").values, atol=1e-6
    )
    unweighted = dm.Model(tmp_path / "model.osim").inverse_kinematics(markers).motion
    assert_allclose(unweighted.values, model.read_motion(tmp_path / "ik.mot").values, atol=1e-6)
    model.write(tmp_path / "again.osim")
    assert (tmp_path / "again.osim").read_text() == (tmp_path / "model.osim").read_text()
    moments, forces = model.inverse_dynamics(dm.Series.read(tmp_path / "ik.mot"))
    for ours, file in ((moments, "id.sto"), (forces, "f.mot")):
        theirs = dm.Series.read(tmp_path / file)
        assert ours.names == theirs.names
        assert_allclose(ours.values, theirs.values, atol=1e-6)


def test_measured_forces_give_opensims_moments(data):
    folder = data / "opensim/gait2354"
    model = dm.Model(next(folder.rglob("subject01_simbody.osim")))
    motion = model.read_motion(next(folder.rglob("subject01_walk1_ik.mot")))
    table = next(folder.rglob("subject01_walk1_grf.mot"))
    reference = dm.Series.read(next(folder.rglob("inverse_dynamics.sto")))
    for forces in (table, dm.Series.read(table)):
        moments = model.inverse_dynamics(motion, forces, cutoff=6).moments
        for column in ("hip_flexion_r_moment", "knee_angle_l_moment", "ankle_angle_r_moment"):
            ours = np.interp(reference.times, moments.times, moments[column])
            assert np.sqrt(np.mean((ours - reference[column]) ** 2)) < 1
    weight = model.inverse_dynamics(motion, "none").moments["pelvis_ty_force"].mean()
    assert weight == pytest.approx(72.6 * 9.81, rel=0.05)


def test_a_stream_keeps_its_enhancer_and_starts_afresh(demo):
    keypoints = dm.Points.read(demo / "keypoints.trc")
    whole = dm.Enhancer("built-in-live").enhance(keypoints, 1.7, 70)
    stream = dm.Stream(dm.Enhancer("built-in-live"), keypoints.names, 1.7, 70)
    gc.collect()
    first = [stream.step(frame) for frame in keypoints.positions[:20]]
    assert_allclose(np.array(first)[:, 5], whole[stream.names[5]][:20], atol=0.02)
    stream.restart()
    assert_array_equal(stream.step(keypoints.positions[0]), first[0])


def test_shards_are_what_h5py_reads(tmp_path):
    options = ["--rate", 10, "--window", 0.3]
    run("synth", FIXTURES / "stored/v2/corpus", "-o", tmp_path, *options)
    shards = pickle.loads(pickle.dumps(dm.Shards(tmp_path, "train")))
    with h5py.File(tmp_path / "train-00000.h5") as file, ThreadPoolExecutor(4) as pool:
        assert len(shards) == len(file["height"]) > 40
        order = np.random.default_rng(1).permutation(len(shards))
        for index, window in zip(order, pool.map(shards.__getitem__, order), strict=True):
            for name, values in window._asdict().items():
                assert_array_equal(values, file[name][index])
    assert len(list(shards)) == len(shards) and shards.keypoint_names[7] == "midHip"


def test_clean_shards_get_their_noise_from_the_seed():
    shards, other = (dm.Shards(FIXTURES / "stored/v2/shards", seed=seed) for seed in (0, 1))
    assert len(shards) == 5 * 40
    assert_array_equal(shards[-1].keypoints, shards[len(shards) - 1].keypoints)
    assert not np.allclose(shards[0].keypoints, other[0].keypoints)
    knee, ankle = (shards.keypoint_names.index(name) for name in ("RKnee", "RAnkle"))
    lengths = [np.linalg.norm(w.keypoints[:, knee] - w.keypoints[:, ankle], axis=1) for w in shards]
    assert np.sqrt(np.var(lengths, axis=1, ddof=1).mean()) == pytest.approx(0.018 * 2**0.5, rel=0.2)


def test_a_file_that_h5py_has_changed_loses_its_seal_and_opens(demo, tmp_path):
    path = tmp_path / "edited.h5"
    path.write_bytes((demo / "linear.h5").read_bytes())
    with h5py.File(path, "r+") as file:
        file["body/0/bias"][0] += 0.1
    keypoints = dm.Points.read(demo / "keypoints.trc")
    before, after = (dm.Enhancer(p).enhance(keypoints, 1.7, 70) for p in (demo / "linear.h5", path))
    assert_allclose((after["r.ASIS_study"] - before["r.ASIS_study"])[:, 0], 0.17, atol=1e-3)
