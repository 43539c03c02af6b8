"""Compares our C3D reader and writer with ezc3d on every sample file."""

import tempfile
from pathlib import Path

import ezc3d
import numpy as np
from against_ezc3d_plates import compare_plates
from common import Array, Report, data_folder, densemark

NO_ANALOG_RATE = "header word 3 gives 6 analog values a frame; without ANALOG:RATE ezc3d skips none"

# Files that ezc3d misreads, by the format's specification.
EZC3D_IS_WRONG = {
    "phasespace_sample.c3d": "the header holds 40 points; ezc3d needs POINT:USED and finds none",
    "kyowadengyo.c3d": "header, labels and file size say 11 points; ezc3d takes POINT:USED, 12",
    "evart.c3d": "header word 3 gives 17 analog samples a frame; ezc3d takes 16 from the rates",
    "dynamic.C3D": NO_ANALOG_RATE,
    "standing.C3D": NO_ANALOG_RATE,
    "type1.C3D": NO_ANALOG_RATE,
}


def read(path: Path) -> tuple[list[str], Array]:
    """Labels and positions[frame, marker, 3], in the file's own unit."""
    file = ezc3d.c3d(str(path))
    points = file["data"]["points"][:3].transpose(2, 1, 0)
    return list(file["parameters"]["POINT"]["LABELS"]["value"]), points


def typical_step(points: Array) -> float:
    """A reader that has the frame's size wrong makes points leap about."""
    steps = np.linalg.norm(np.diff(points, axis=0), axis=2)
    return float(np.nanmean(steps)) if steps.size else np.nan


def compare(path: Path, scratch: Path, report: Report) -> None:
    ours = densemark("info", path)
    name = str(path.relative_to(data_folder()))
    size = f"{len(ours['markers'])} points, {ours['frames']} frames"
    try:
        labels, theirs = read(path)
    except (OSError, RuntimeError, ValueError):
        print(f"     {name}: {size}; ezc3d cannot read it")
        return
    if path.name in EZC3D_IS_WRONG:
        densemark("convert", path, scratch / "copy.c3d")
        steps = typical_step(read(scratch / "copy.c3d")[1]), typical_step(theirs)
        report.check(
            steps[0] < 30 and not steps[1] < 3 * steps[0],
            f"{name}: {size}; {EZC3D_IS_WRONG[path.name]} "
            f"(points move {steps[0]:.1f} mm a frame for us, {steps[1]:.0f} for ezc3d)",
        )
        return
    same = theirs.shape[:2] == (ours["frames"], len(ours["markers"]))
    if same and theirs.size:
        # Through our writer, so that ezc3d checks that too.
        densemark("convert", path, scratch / "copy.c3d", "--to-units", ours["units"])
        copied_labels, copied = read(scratch / "copy.c3d")
        same = np.allclose(copied, theirs, rtol=3e-7, atol=1e-9, equal_nan=True) and all(
            a == b.strip() for a, b in zip(copied_labels, labels, strict=False) if b.strip()
        )
    report.check(same, f"{name}: {size}")


def main() -> None:
    report = Report()
    with tempfile.TemporaryDirectory() as scratch:
        for path in sorted((data_folder() / "formats/c3d").rglob("*.[cC]3[dD]")):
            compare(path, Path(scratch), report)
            if path.name not in EZC3D_IS_WRONG:
                compare_plates(path, Path(scratch), report)
    report.finish()


if __name__ == "__main__":
    main()
