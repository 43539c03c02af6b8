"""Loads exported models in MuJoCo, and compares their poses and masses with ours."""

import subprocess
import tempfile
import xml.etree.ElementTree as ET
from pathlib import Path
from typing import Any

import mujoco
import numpy as np
from common import BUILD, Array, Report, data_folder, densemark, read_points

POSES = 200
PROBES = ["0 0 0", "0.1 0 0", "0 0.1 0"]  # metres, in each body's frame
Y_FROM_Z = np.array([[1, 0, 0], [0, 0, 1], [0, -1, 0]])


def followers(path: Path, model: Any) -> dict[str, tuple[str, Array]]:
    """Each joint that follows another: that one, and the polynomial. MuJoCo ignores <mimic>."""
    if path.suffix == ".urdf":
        return {
            joint.attrib["name"]: (m.attrib["joint"], np.array([0, float(m.attrib["multiplier"])]))
            for joint in ET.parse(path).iter("joint")
            for m in joint.iter("mimic")
        }
    return {
        model.joint(follower).name: (model.joint(leader).name, terms[:5])
        for follower, leader, terms in zip(
            model.eq_obj1id, model.eq_obj2id, model.eq_data, strict=True
        )
    }


def pose_ours(source: Path, poses: dict[str, Array], scratch: Path) -> dict[str, Array]:
    bodies = [body.attrib["name"] for body in ET.parse(source).iterfind(".//BodySet/objects/Body")]
    markers = [
        f'<Marker name="{body}@{i}"><body>{body}</body><location>{at}</location></Marker>'
        for body in bodies
        for i, at in enumerate(PROBES)
    ]
    probes, probed, motion, paths = (scratch / f"probes.{e}" for e in ("xml", "osim", "mot", "trc"))
    probes.write_text(f"<MarkerSet><objects>{''.join(markers)}</objects></MarkerSet>")
    densemark("convert", source, probed, "--markers", probes)
    header = "inDegrees=no\nendheader\n" + "\t".join(["time", *poses])
    table = np.column_stack([np.arange(POSES), *poses.values()])
    np.savetxt(motion, table, delimiter="\t", header=header, comments="")
    subprocess.run([BUILD / "tests/pose_markers", probed, motion, paths], check=True)
    return {name: path for name, path in read_points(paths).items() if "@" in name}


def check_export(
    source: Path, suffix: str, limit: float | None, scratch: Path, report: Report
) -> None:
    """`limit` is in mm. Without one, the error must be about what `export` says."""
    path = scratch / f"export{suffix}"
    stated = densemark("export", source, "-o", path)["largest_error_mm"]
    model = mujoco.MjModel.from_xml_path(str(path))
    data, follows = mujoco.MjData(model), followers(path, model)
    ranges = {
        c.attrib["name"]: c.findtext("range") or "-1 1"
        for c in ET.parse(source).iter("Coordinate")
        if "name" in c.attrib
    }
    random = np.random.default_rng(0)
    poses = {
        name: np.interp(
            random.random(POSES), [0, 1], np.array(ranges[name].split(), float).clip(-3, 3)
        )
        for name in (model.joint(j).name for j in range(model.njnt))
        if name not in follows
    }
    ours, worst = pose_ours(source, poses, scratch), np.zeros(len(PROBES))
    for pose in range(POSES):
        for name, values in poses.items():
            data.joint(name).qpos = values[pose]
        for name, (leader, terms) in follows.items():
            data.joint(name).qpos = np.polyval(terms[::-1], poses[leader][pose])
        mujoco.mj_kinematics(model, data)
        for name, places in ours.items():
            body, probe = data.body(name[:-2]), int(name[-1])
            place = body.xpos + body.xmat.reshape(3, 3) @ np.array(PROBES[probe].split(), float)
            worst[probe] = max(worst[probe], 1000 * np.linalg.norm(Y_FROM_Z @ place - places[pose]))
    mujoco.mj_resetData(model, data)
    mujoco.mj_step(model, data, 20)
    falls = np.isfinite(data.qpos).all() and not any(each.number for each in data.warning)
    mass = densemark("info", source)["mass_kg"]
    close = worst.max() <= limit if limit else worst[0] <= 1.3 * stated + 0.01
    report.check(
        close and falls and abs(model.body_mass.sum() - mass) < 0.01,
        f"{source.parent.name}/{source.name} as {suffix}: origins within {worst[0]:.2f} mm "
        f"({stated:.2f} stated), points 10 cm from them within {worst.max():.2f}",
    )


def main() -> None:
    report, data = Report(), data_folder()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        densemark("fit", data / "lab/running", "--dynamics", "-o", scratch / "running")
        densemark("kinematics", data / "video/opencap-c", "-o", scratch / "built-in")
        gait = data / "opensim/gait2354/OutputReference/subject01_simbody.osim"
        for model in (scratch / "running/model.osim", scratch / "built-in/model.osim", gait):
            check_export(model, ".xml", 2, scratch, report)
            check_export(model, ".urdf", None, scratch, report)
        every_joint = Path(__file__).resolve().parents[2] / "tests/fixtures/every_joint.osim"
        for model in (every_joint, data / "opensim/models/CompleteHumanModel.osim"):
            for suffix in (".xml", ".urdf"):
                check_export(model, suffix, None, scratch, report)
    report.finish()


if __name__ == "__main__":
    main()
