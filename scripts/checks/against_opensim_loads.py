"""Compares our joint moments, muscle paths and activations with OpenSim's."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import opensim
from against_opensim import set_pose
from common import Array, Report, data_folder, densemark, read_mot
from opensim_tools import Trial, be_quiet, inverse_dynamics, static_optimisation

POSES = 40


def compare_moments(
    name: str, ours_path: Path, trial: Trial, scratch: Path, report: Report
) -> None:
    """Against each column's own peak, but a hundredth of the largest where that is more."""
    inverse_dynamics(trial, scratch / "theirs.sto")
    ours, theirs = read_mot(ours_path), read_mot(scratch / "theirs.sto")
    times = theirs.pop("time")
    least = 0.01 * max(np.abs(v).max() for n, v in theirs.items() if n.endswith("moment"))
    shares = {
        n: np.abs(np.interp(times, ours["time"], ours[n]) - v).max() / max(np.abs(v).max(), least)
        for n, v in theirs.items()
    }
    worst = max(shares, key=lambda n: shares[n])
    report.check(
        shares[worst] <= 1e-3,
        f"{name}: {len(shares)} moments and forces within {shares[worst]:.3%} of peak ({worst})",
    )


def check_moments(name: str, trial: Trial, scratch: Path, report: Report) -> None:
    densemark("id", *trial.words(), "-o", scratch / "ours.sto")
    compare_moments(name, scratch / "ours.sto", trial, scratch, report)


def write_poses(poses: dict[str, Array], path: Path) -> None:
    table = np.column_stack([np.arange(POSES), *poses.values()])
    header = "inDegrees=no\nendheader\n" + "\t".join(["time", *poses])
    np.savetxt(path, table, delimiter="\t", header=header, comments="")


def stale_length(muscle: Any, state: Any) -> float:
    """What OpenSim 4.6's length lacks where a path wraps twice.

    It measures the straight stretches between the tangent points of its first sweep, which it has
    cached, while its moment arms have those of the last.
    """
    path = muscle.getGeometryPath().getCurrentPath(state)
    points = [path.get(i) for i in range(path.getSize())]
    cached = [point.getLocationInGround(state) for point in points]
    fresh = [
        p.getParentFrame().findStationLocationInGround(state, p.getLocation(state)) for p in points
    ]
    straight = [point.getName() != "pwpt1" for point in points[:-1]]
    lengths = [
        np.linalg.norm(np.diff([at.to_numpy() for at in each], axis=0), axis=1)[straight].sum()
        for each in (cached, fresh)
    ]
    return float(lengths[1] - lengths[0])


def check_paths(path: Path, scratch: Path, report: Report) -> None:
    """In random poses over the middle 80% of each range."""
    model, random = opensim.Model(str(path)), np.random.default_rng(0)
    state = model.initSystem()
    poses = {
        c.getName(): np.interp(
            random.uniform(0.1, 0.9, POSES),
            [0, 1],
            np.clip([c.getRangeMin(), c.getRangeMax()], -2.5, 2.5),
        )
        for c in model.getCoordinateSet()
        if not c.isConstrained(state)
    }
    write_poses(poses, scratch / "poses.mot")
    out = scratch / path.stem
    unloaded = ["--forces", "none", "--filter", 0, "--moment-arms"]
    densemark("muscles", path, scratch / "poses.mot", *unloaded, "-o", out)
    lengths = read_mot(out / "lengths.sto")
    arms = {each.stem: read_mot(each) for each in out.glob("moment_arms/*.sto")}
    misses: dict[tuple[str, str], list[float]] = {}
    as_reported = []
    for pose in range(POSES):
        set_pose(model, state, {name: values[pose] for name, values in poses.items()})
        model.realizePosition(state)
        for muscle in model.getMuscles():
            name = muscle.getName()
            miss = lengths[name][pose] - muscle.getLength(state)
            as_reported.append(miss)
            misses.setdefault((name, ""), []).append(miss - stale_length(muscle, state))
            for joint in (joint for joint, table in arms.items() if name in table):
                arm = muscle.computeMomentArm(state, model.getCoordinateSet().get(joint))
                misses.setdefault((name, joint), []).append(arms[joint][name][pose] - arm)
    errors = {key: 1000 * np.sqrt(np.mean(np.square(each))) for key, each in misses.items()}
    length, arm = (
        max((e, k) for k, e in errors.items() if bool(k[1]) == of) for of in (False, True)
    )
    overall = 1000 * np.sqrt(np.mean(np.square(as_reported)))
    report.check(
        max(overall, length[0]) <= 1 and arm[0] <= 2,
        f"{path.name}: lengths within {overall:.2f} mm RMS; with fresh tangent points the worst "
        f"is {length[0]:.3f} ({length[1][0]}), "
        f"and the worst moment arm {arm[0]:.3f} ({', '.join(arm[1])})",
    )


def check_activations(
    trial: Trial, span: tuple[float, float], scratch: Path, report: Report
) -> None:
    static_optimisation(trial, span, scratch / "so")
    densemark("muscles", *trial.words(), "-o", scratch / "muscles")
    theirs = read_mot(scratch / "so/so_StaticOptimization_activation.sto")
    ours = read_mot(scratch / "muscles/activations.sto")
    model = opensim.Model(str(trial.model))
    names = [muscle.getName() for muscle in model.getMuscles()]
    misses = np.array([np.interp(theirs["time"], ours["time"], ours[n]) - theirs[n] for n in names])
    each = np.sqrt(np.mean(misses**2, axis=1))
    report.check(
        np.sqrt(np.mean(each**2)) <= 0.02,
        f"{trial.model.name}: activations within {np.sqrt(np.mean(each**2)):.4f} RMS, "
        f"and {each.max():.4f} for {names[each.argmax()]}",
    )


def main() -> None:
    be_quiet()
    report, root = Report(), data_folder() / "opensim"
    gait, rajagopal = root / "gait2354/OutputReference", root / "rajagopal"
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        loads = gait.parent / "subject01_walk1_grf.xml"
        walk = Trial(gait / "subject01_simbody.osim", gait / "subject01_walk1_ik.mot", loads, 6)
        check_moments("gait2354", walk, scratch, report)
        fit, data = scratch / "fit", rajagopal / "ExpData"
        markers = ["--markers", rajagopal / "Scale/markerset_walk_preScale.xml"]
        model = ["--model", rajagopal / "RajagopalLaiUhlrich2023.osim", *markers]
        forces = ["--dynamics", "--forces", data / "grf_walk.mot"]
        densemark("fit", data / "motion_capture_walk.trc", *model, *forces, "-o", fit)
        own = Trial(fit / "model.osim", next(fit.glob("ik/*")), next(fit.glob("forces/*.xml")), 0)
        compare_moments("fit --dynamics on Rajagopal", next(fit.glob("id/*")), own, scratch, report)
        check_moments("Rajagopal at 6 Hz", own._replace(cutoff=6), scratch, report)
        check_activations(own._replace(cutoff=6), (0.7, 1.0), scratch, report)
        for file in (
            "models/opencap/LaiUhlrich2022.osim",
            "models/gait2392_v30000.osim",
            "rajagopal/Rajagopal2016.osim",
            "models/CompleteHumanModel.osim",
        ):
            check_paths(root / file, scratch, report)
    report.finish()


if __name__ == "__main__":
    main()
