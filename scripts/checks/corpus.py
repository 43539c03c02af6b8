"""Checks animations and times `curate`.

Arguments: any of the parts bvh, retarget, twins, speed and memory.
"""

import shutil
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import bvhio
import numpy as np
from common import Report, data_folder, densemark, peak_megabytes, read_mot, read_trc

ROUNDS = 3
CENTRES = ("hip", "knee", "ankle", "shoulder", "elbow", "wrist")
CMU_RIGS = {"abdomen": "DAZ", "CS_BVH": "stock", "LHipJoint": "BVH", "lowerback": "BVH"}


def rig_of(path: Path) -> str:
    """The dataset and the kind of skeleton."""
    dataset = path.parts[-3]
    if path.suffix == ".amc":
        return f"{dataset} AMC"
    with path.open() as file:
        header = file.read(6000)
    return f"{dataset} {next((kind for word, kind in CMU_RIGS.items() if word in header), 'BVH')}"


def animations() -> list[Path]:
    found = (data_folder() / "mocap").glob("*/*/*/*")
    return sorted(path for path in found if path.suffix in (".bvh", ".amc"))


def check_bvh(report: Report, work: Path) -> None:
    """The joints' places in the smallest file of each kind, against bvhio's."""
    by_size = sorted(animations(), key=lambda path: -path.stat().st_size)
    for rig, path in {rig_of(path): path for path in by_size if path.suffix == ".bvh"}.items():
        densemark("convert", path, work / "joints.trc", "--units", "cm", "--to-units", "cm")
        names, ours = read_trc(work / "joints.trc")
        root = bvhio.readAsHierarchy(str(path))
        worst = 0.0
        for frame in range(0, len(ours), 7):
            root.loadPose(frame)
            for joint, _, _ in root.layout():
                miss = ours[frame, names.index(joint.Name)] - np.array(joint.PositionWorld)
                worst = max(worst, float(np.linalg.norm(miss)))
        report.check(worst < 0.01, f"{rig}: joints within {worst:.4f} file units of bvhio's")


def check_retargeting(report: Report, work: Path) -> None:
    """Each subject's rigs are fitted apart, as `curate` does."""
    groups: dict[tuple[str, Path], list[Path]] = defaultdict(list)
    for path in animations():
        groups[rig_of(path), path.parent].append(path)
    sums: dict[str, dict[str, list[float]]] = defaultdict(lambda: {c: [0, 0] for c in CENTRES})
    for (rig, _), paths in groups.items():
        roles: dict[str, str] = {}
        for path in paths:
            joints = densemark("info", path)["skeleton"]["joint_centres"]
            roles |= {joint: role[:-2] for role, joint in joints.items()}
        for trial in densemark("fit", *paths, "-o", work / "fit")["trials"].values():
            for joint, error in trial["rmse_by_marker_mm"].items():
                total = sums[rig][roles[joint]]
                total[0] += trial["frames"] * error**2
                total[1] += trial["frames"]
    for rig, totals in sorted(sums.items()):
        errors = {centre: np.sqrt(squares / count) for centre, (squares, count) in totals.items()}
        whole = float(np.sqrt(np.mean(np.square(list(errors.values())))))
        parts = ", ".join(f"{centre} {error:.0f}" for centre, error in errors.items())
        report.check(whole <= 20, f"{rig}: {whole:.1f} mm RMS; {parts}")


def compare_twins(report: Report, work: Path) -> None:
    """The one take that the reference data has both as markers and as a skeleton."""
    folder, take = data_folder() / "mocap/unseen/hdm05/dg", "HDM_dg_06-03_03_120"
    densemark("fit", *sorted(folder.glob("*.amc")), "-o", work / "amc")
    densemark("fit", folder / f"{take}.c3d", "-o", work / "c3d")
    skeleton, markers = (read_mot(work / kind / "ik" / f"{take}.mot") for kind in ("amc", "c3d"))
    for angle in (
        "hip_flexion",
        "knee_angle",
        "ankle_angle",
        "lumbar_extension",
        "arm_flex",
        "elbow_flex",
    ):
        gaps = [skeleton[name] - markers[name] for name in skeleton if name.startswith(angle)]
        offset, rest = np.mean(gaps), np.mean(np.std(gaps, axis=1))
        report.check(
            bool(rest < 5), f"{angle}: offset {offset:+.0f}, and then {rest:.1f} degrees RMS"
        )


def time_curate(report: Report, work: Path) -> None:
    train = data_folder() / "mocap/train"
    for names in (
        ["accad", "cmu", "mhad"],
        ["uiprmd", "schreiber2019"],
        ["uiprmd"],
        ["schreiber2019"],
    ):
        ratios = []
        for _ in range(ROUNDS):
            shutil.rmtree(work / "corpus", ignore_errors=True)
            start = time.perf_counter()
            index = densemark(
                "curate", *(train / name for name in names), "-o", work / "corpus", "--threads", 2
            )
            recorded = sum(dataset["recorded_seconds"] for dataset in index["datasets"].values())
            ratios.append(recorded / (time.perf_counter() - start))
        ratio = statistics.median(ratios)
        spread = f"{min(ratios):.0f} to {max(ratios):.0f}"
        report.check(ratio >= 100, f"{' and '.join(names)}: {ratio:.0f} times real time ({spread})")


def measure_memory(report: Report, work: Path) -> None:
    """The copies are fitted like any subject, and only then found to be duplicates."""
    peaks = []
    for copies in (1, 10):
        for copy in range(copies):
            for name in ("mhad", "uiprmd"):
                link = work / f"raw{copies}" / f"set{copy}{name}"
                link.parent.mkdir(exist_ok=True)
                link.symlink_to(data_folder() / "mocap/train" / name)
        peaks.append(
            peak_megabytes("curate", work / f"raw{copies}", "-o", work / f"corpus{copies}")
        )
    report.check(
        peaks[1] < 1.25 * peaks[0],
        f"22 subjects take {peaks[0]:.0f} MB, and 220 take {peaks[1]:.0f}",
    )


def main() -> None:
    parts = {
        "bvh": check_bvh,
        "retarget": check_retargeting,
        "twins": compare_twins,
        "speed": time_curate,
        "memory": measure_memory,
    }
    report = Report()
    for part in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as work:
            parts[part](report, Path(work))
    report.finish()


if __name__ == "__main__":
    main()
