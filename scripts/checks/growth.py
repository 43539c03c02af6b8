"""Processor time and peak memory on an input of the usual size, and of ten times that."""

import re
import resource
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from common import Report, data_folder, densemark, peak_megabytes, read_trc, write_table

Call = list[object]


def repeat_trial(source: Path, target: Path, frames: int, copies: int = 1) -> Path:
    """There and back until it has so many frames, with so many copies of its points."""
    table = target.with_suffix(".in.csv")
    rate = densemark("info", source)["rate"]
    densemark("convert", source, table.with_suffix(".trc"))
    names, values = read_trc(table.with_suffix(".trc"))
    values = np.resize(np.concatenate([values, values[::-1]]), (frames, *values.shape[1:]))
    names = [f"{name}{copy or ''}" for copy in range(copies) for name in names]
    write_table(table, names, np.tile(values, (1, copies, 1)), rate)
    densemark("convert", table, target)
    return target


def repeat_animation(source: Path, target: Path, times: int) -> Path:
    text = source.read_text()
    if source.suffix == ".amc":
        target.with_suffix(".asf").write_text(next(source.parent.glob("*.asf")).read_text())
    start = re.search(r"Frame Time.*\n|(?=^1\s*$)", text, re.MULTILINE)
    assert start
    target.write_text(text[: start.end()] + (text[start.end() :].rstrip() + "\n") * times)
    return target


def more_muscles(source: Path, target: Path, times: int) -> Path:
    def copies(match: re.Match[str]) -> str:
        return "".join(match[0].replace('name="', f'name="{copy}') for copy in range(times))

    pattern = r"<(Millard\w+) name=\"(?!default).*?</\1>"
    target.write_text(re.sub(pattern, copies, source.read_text(), flags=re.DOTALL))
    return target


def cases(work: Path) -> dict[str, Callable[[int], Call]]:
    """Each makes the call for a size, where 1 is a minute's recording or a usual model."""
    data = data_folder()
    lab, video = (
        data / "lab/multi-activity/squats1.trc",
        data / "video/opencap-c/MarkerData/walk.trc",
    )
    cmu, person = data / "mocap/train/cmu", ["--height", 1.8, "--mass", 75]
    densemark("fit", lab, "-o", work / "fit")
    model, generic = work / "fit/model.osim", data / "opensim/models/opencap/LaiUhlrich2022.osim"

    def trial(size: int, kind: str = "c3d") -> Path:
        return repeat_trial(lab, work / f"a.{kind}", 6000 * size)

    def motion(size: int) -> Path:
        densemark("ik", model, trial(size), "-o", work / "a.mot")
        return work / "a.mot"

    return {
        "TRC": lambda n: ["info", trial(n, "trc")],
        "CSV": lambda n: ["info", trial(n, "csv")],
        "C3D": lambda n: ["info", trial(n)],
        "points in CSV, to TRC": lambda n: [
            "convert",
            repeat_trial(lab, work / "a.csv", 100, 20 * n),
            work / "b.trc",
        ],
        "MOT": lambda n: ["info", motion(n)],
        "BVH": lambda n: ["info", repeat_animation(cmu / "35/35_17.bvh", work / "a.bvh", 40 * n)],
        "AMC": lambda n: ["info", repeat_animation(cmu / "09/09_01.amc", work / "a.amc", 40 * n)],
        "OSIM": lambda n: ["convert", more_muscles(generic, work / "a.osim", n), work / "b.osim"],
        "fill": lambda n: ["fill", trial(n), "-o", work / "b.c3d"],
        "fit --dynamics": lambda n: ["fit", trial(n), "--dynamics", "-o", work / "b"],
        "id": lambda n: ["id", model, motion(n), "-o", work / "b.sto"],
        "kinematics": lambda n: [
            "kinematics",
            repeat_trial(video, work / "v.trc", 3600 * n),
            *person,
            "-o",
            work / "k",
        ],
    }


def cost(call: Call) -> tuple[float, float]:
    """Seconds of processor time, the least of three runs, and MB."""
    seconds = []
    for _ in range(3):
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        densemark(*call, "--threads", 1)
        seconds.append(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)
    return min(seconds), peak_megabytes(*call, "--threads", 1)


def main() -> None:
    report = Report()
    with tempfile.TemporaryDirectory() as folder:
        for name, make in cases(Path(folder)).items():
            (seconds, size), (more_seconds, more_size) = cost(make(1)), cost(make(10))
            time, memory = more_seconds / seconds, more_size / size
            report.check(
                time <= 10 and memory <= 10,
                f"{name}: time x{time:.1f}, to {more_seconds:.2f} s; "
                f"memory x{memory:.1f}, to {more_size:.0f} MB",
            )
    report.finish()


if __name__ == "__main__":
    main()
