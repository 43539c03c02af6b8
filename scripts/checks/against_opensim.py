"""Compares our kinematics, IK and scaled models with OpenSim's."""

import re
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import opensim
from common import BUILD, Array, Report, data_folder, densemark, read_mot, read_trc

POSES = 10
TOLERANCE_MM = 0.01


def marker_positions(model: Any, state: Any) -> dict[str, Array]:
    model.realizePosition(state)
    return {m.getName(): m.getLocationInGround(state).to_numpy() for m in model.getMarkerSet()}


def set_pose(model: Any, state: Any, values: dict[str, float]) -> None:
    """Sets the coordinates, and the coupled ones exactly: OpenSim's assembler is less precise."""
    coordinates = model.getCoordinateSet()
    for name, value in values.items():
        coordinates.get(name).setValue(state, value, False)
    for constraint in model.getConstraintSet():
        coupler = opensim.CoordinateCouplerConstraint.safeDownCast(constraint)
        names = coupler.getIndependentCoordinateNames()
        arguments = [coordinates.get(names.get(i)).getValue(state) for i in range(names.size())]
        dependent = coordinates.get(coupler.getDependentCoordinateName())
        dependent.setClamped(state, False)
        dependent.setValue(state, coupler.getFunction().calcValue(opensim.Vector(arguments)), False)


def compare_poses(ours: object, model: Any, scratch: Path) -> tuple[float, int]:
    """The largest distance in mm over random poses, and the number of markers compared."""
    state = model.initSystem()
    random = np.random.default_rng(0)
    coordinates = list(model.getCoordinateSet())
    rows, theirs = [], []
    for pose in range(POSES):
        values = {
            c.getName(): random.uniform(max(c.getRangeMin(), -3), min(c.getRangeMax(), 3))
            for c in coordinates
            if not c.getLocked(state)
        }
        set_pose(model, state, values)
        theirs.append(marker_positions(model, state))
        # In degrees where OpenSim would write degrees, which checks our motion types too.
        rotational = opensim.Coordinate.Rotational
        units = [180 / np.pi if c.getMotionType() == rotational else 1 for c in coordinates]
        row = [pose, *(c.getValue(state) * u for c, u in zip(coordinates, units, strict=True))]
        rows.append("\t".join(map(repr, row)))
    header = "\t".join(["time", *(c.getName() for c in coordinates)])
    (scratch / "poses.mot").write_text("\n".join(["inDegrees=yes", "endheader", header, *rows]))
    call = [BUILD / "tests/pose_markers", ours, scratch / "poses.mot", scratch / "poses.trc"]
    subprocess.run(list(map(str, call)), check=True)
    names, positions = read_trc(scratch / "poses.trc")
    expected = np.array([[pose[name] for name in names] for pose in theirs])
    return 1000 * float(np.linalg.norm(positions - expected, axis=2).max()), len(names)


def write_probes(model: Any, path: Path) -> None:
    """A marker set with three markers on every body, since many models have none."""
    markers = [
        f'<Marker name="probe_{body.getName()}_{i}"><body>{body.getName()}</body>'
        f"<location>{location}</location></Marker>"
        for body in model.getBodySet()
        for i, location in enumerate(["0.3 0 0", "0 0.3 0", "0 0 0.3"])
    ]
    path.write_text(f"<MarkerSet><objects>{''.join(markers)}</objects></MarkerSet>")


def check_model(path: Path, name: str, scratch: Path, report: Report) -> None:
    try:
        densemark("info", path)
    except RuntimeError as refusal:
        report.check("ScapulothoracicJoint" in str(refusal), f"{name}: refused by its joint's name")
        return
    write_probes(opensim.Model(str(path)), scratch / "probes.xml")
    densemark("convert", path, scratch / "probed.osim", "--markers", scratch / "probes.xml")
    # OpenSim poses the original, so a fault of our writer cannot cancel one of our reader.
    original = opensim.Model(str(path))
    written = opensim.Model(str(scratch / "probed.osim"))
    for model in (original, written):
        model.updForceSet().clearAndDestroy()  # OpenSim 4.6 refuses the muscles of arm26
        model.initSystem()
    for marker in written.getMarkerSet():
        if marker.getName().startswith("probe_"):
            body = original.getBodySet().get(marker.getParentFrame().getName())
            original.addMarker(opensim.Marker(marker.getName(), body, marker.get_location()))
    distance, count = compare_poses(scratch / "probed.osim", original, scratch)
    report.check(distance < TOLERANCE_MM, f"{name}: {count} markers within {distance:.1e} mm")


def check_builtin(scratch: Path, report: Report) -> None:
    folder = data_folder() / "opensim/models/opencap"
    model = opensim.Model(str(folder / "LaiUhlrich2022.osim"))
    for name in ("openpose", "augmenter"):
        model.updateMarkerSet(opensim.MarkerSet(str(folder / f"LaiUhlrich2022_markers_{name}.xml")))
    distance, count = compare_poses("built-in", model, scratch)
    report.check(distance < TOLERANCE_MM, f"built-in: {count} markers within {distance:.1e} mm")


def marker_errors(model_path: Path, motion: Path, trial: Path, setup: Path) -> tuple[float, float]:
    """The mean weighted and plain RMS distance in mm, with OpenSim posing the model."""
    model = opensim.Model(str(model_path))
    state = model.initSystem()
    tasks = densemark("info", setup)["weights"]
    names, measured = read_trc(trial)
    rate = densemark("info", trial)["rate"]
    columns = read_mot(motion)
    used = [n for n in names if tasks.get(n, 0) > 0 and model.getMarkerSet().contains(n)]
    weights = np.array([tasks[name] for name in used])
    weighted, plain = [], []
    for row, time in enumerate(columns["time"]):
        pose = {
            c.getName(): columns[c.getName()][row]
            * (np.pi / 180 if c.getMotionType() == opensim.Coordinate.Rotational else 1)
            for c in model.getCoordinateSet()
            if not c.getLocked(state)
        }
        set_pose(model, state, pose)
        posed = marker_positions(model, state)
        frame = measured[round(time * rate)]
        squares = np.array([np.sum((posed[n] - frame[names.index(n)]) ** 2) for n in used])
        seen = ~np.isnan(squares)
        weighted.append(np.sqrt(np.average(squares[seen], weights=weights[seen])))
        plain.append(np.sqrt(squares[seen].mean()))
    return 1000 * float(np.mean(weighted)), 1000 * float(np.mean(plain))


def worst_angle(ours: dict[str, Array], theirs: dict[str, Array]) -> float:
    angles = [n for n in theirs if not re.fullmatch("time|pelvis_t[xyz]", n)]
    return max(float(np.sqrt(np.mean((ours[n] - theirs[n]) ** 2))) for n in angles)


def check_ik(files: list[Path], scratch: Path, report: Report) -> None:
    model, trial, setup, reference = files
    densemark("convert", trial, scratch / "trial.trc")
    densemark("ik", model, trial, "--setup", setup, "-o", scratch / "ours.mot")
    ours, theirs = read_mot(scratch / "ours.mot"), read_mot(reference)
    if len(ours["time"]) != len(theirs["time"]):
        end = theirs["time"][-1]
        densemark("ik", model, trial, "--setup", setup, "--end", end, "-o", scratch / "ours.mot")
        ours = read_mot(scratch / "ours.mot")
    worst = worst_angle(ours, theirs)
    our_error, their_error = (
        marker_errors(model, motion, scratch / "trial.trc", setup)
        for motion in (scratch / "ours.mot", reference)
    )
    report.check(
        our_error[0] <= their_error[0] and (worst < 0.2 or our_error[0] < their_error[0]),
        f"IK on {trial.name}: weighted error {our_error[0]:.4f} mm against {their_error[0]:.4f}, "
        f"plain {our_error[1]:.4f} against {their_error[1]:.4f}; worst angle {worst:.4f} deg RMS",
    )


def check_converged_ik(files: list[Path], scratch: Path, report: Report) -> None:
    """The stored run stopped at an accuracy of 1e-4, so this lets OpenSim converge."""
    model_path, trial, setup, _ = files
    end = 0.25
    densemark("ik", model_path, trial, "--setup", setup, "--end", end, "-o", scratch / "ours.mot")
    model = opensim.Model(str(model_path))
    model.updForceSet().clearAndDestroy()
    model.initSystem()
    tool = opensim.InverseKinematicsTool(str(setup), False)
    tool.setModel(model)
    tool.setMarkerDataFileName(str(trial))
    tool.setEndTime(end)
    tool.set_accuracy(1e-10)
    tool.set_report_marker_locations(False)
    tool.setResultsDir(str(scratch))
    tool.setOutputMotionFileName(str(scratch / "theirs.mot"))
    tool.run()
    worst = worst_angle(read_mot(scratch / "ours.mot"), read_mot(scratch / "theirs.mot"))
    report.check(worst < 0.2, f"converged IK on {trial.name}: worst angle {worst:.4f} deg RMS")


def muscle_lengths(model: Any) -> Array:
    """Each muscle's path, optimal fibre and tendon slack length."""
    state = model.initSystem()
    return np.array(
        [
            [m.getLength(state), m.getOptimalFiberLength(), m.getTendonSlackLength()]
            for m in model.getMuscles()
        ]
    )


def check_scaling(
    model: Path, trial: Path, more: list[object], scratch: Path, report: Report
) -> None:
    summary = densemark("fit", trial, "--model", model, "--mass", 70, *more, "-o", scratch / "fit")
    ours, theirs = opensim.Model(str(scratch / "fit/model.osim")), opensim.Model(str(model))
    scales = opensim.ScaleSet()
    for body, factors in summary["scales"].items():
        scale = opensim.Scale()
        scale.setSegmentName(body)
        scale.setScaleFactors(opensim.Vec3(*factors))
        scale.setApply(True)
        scales.cloneAndAppend(scale)
    theirs.scale(theirs.initSystem(), scales, True, 70)
    theirs.initSystem()
    ours.initSystem()
    theirs.updateMarkerSet(ours.getMarkerSet())
    distance, _ = compare_poses(scratch / "fit/model.osim", theirs, scratch)
    path, fibre, tendon = 100 * np.abs(muscle_lengths(ours) / muscle_lengths(theirs) - 1).max(
        axis=0
    )
    masses = [[body.getMass() for body in each.getBodySet()] for each in (ours, theirs)]
    report.check(
        distance < TOLERANCE_MM
        and max(path, fibre, tendon) < 2
        and np.allclose(masses[0], masses[1]),
        f"scaled {model.name}: markers within {distance:.1e} mm of OpenSim's scaling; "
        f"muscle paths within {path:.2f}%, fibres {fibre:.2f}%, tendons {tendon:.2f}%",
    )


def check_written_builtin(scratch: Path, report: Report) -> None:
    densemark("kinematics", data_folder() / "video/opencap-c", "-o", scratch / "video")
    model = opensim.Model(str(scratch / "video/model.osim"))
    distance, _ = compare_poses(scratch / "video/model.osim", model, scratch)
    motion = opensim.TimeSeriesTable(str(scratch / "video/ik/walk.mot"))
    markers = opensim.TimeSeriesTableVec3(str(scratch / "video/markers/walk.trc"))
    report.check(
        distance < TOLERANCE_MM and motion.getNumColumns() == 33 and markers.getNumColumns() == 63,
        f"OpenSim opens the model, motion and markers of `kinematics`, within {distance:.1e} mm",
    )


def main() -> None:
    opensim.Logger.setLevelString("off")
    opensim.Logger.removeFileSink()
    report = Report()
    root = data_folder() / "opensim"
    gait, hamner = root / "gait2354", root / "hamner"
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        for path in sorted(root.rglob("*.osim")):
            check_model(path, str(path.relative_to(root)), scratch, report)
        every_joint = Path(__file__).resolve().parents[2] / "tests/fixtures/every_joint.osim"
        check_model(every_joint, every_joint.name, scratch, report)
        check_builtin(scratch, report)
        walking = ["OutputReference/subject01_simbody.osim", "subject01_walk1.trc"]
        walking += ["subject01_Setup_IK.xml", "OutputReference/subject01_walk1_ik.mot"]
        running = ["OutputReference/subject02_registered.osim", "subject02_running.trc"]
        running += ["Setup_IK.xml", "OutputReference/subject02_running_ik.mot"]
        check_ik([gait / file for file in walking], scratch, report)
        check_ik([hamner / file for file in running], scratch, report)
        check_converged_ik([hamner / file for file in running], scratch, report)
        walk, run = gait / "subject01_walk1.trc", root / "rajagopal/ExpData/motion_capture_run.trc"
        markers: list[object] = ["--markers", gait / "gait2354_Scale_MarkerSet.xml"]
        check_scaling(gait / "gait2354_simbody.osim", walk, markers, scratch, report)
        check_scaling(root / "models/gait2392_v30000.osim", walk, [], scratch, report)
        check_scaling(root / "rajagopal/Rajagopal2016.osim", run, [], scratch, report)
        cmu = data_folder() / "mocap/train/cmu/02/02_01.c3d"
        check_scaling(root / "models/CompleteHumanModel.osim", cmu, [], scratch, report)
        check_written_builtin(scratch, report)
    report.finish()


if __name__ == "__main__":
    main()
