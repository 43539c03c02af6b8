"""`track` beside the offline commands (accuracy), and beside OpenSim (speed)."""

import io
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import opensim
from common import BUILD, Array, Report, data_folder, densemark, read_mot, write_table
from opensim_tools import Trial, be_quiet, inverse_dynamics, run_timed, static_optimisation
from tracking_labels import load, spoil

SETTLED = 10  # frames left out at each end, where neither side knows the accelerations
LEGS = [f"{name}_{side}" for name in ("hip_flexion", "knee_angle", "ankle_angle") for side in "rl"]
KNEES = ("knee_angle_r_moment", "knee_angle_l_moment")


def rms(values: Array) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def stream(model: Path, trial: Path, folder: Path) -> dict[str, Array]:
    """The columns that `track` prints."""
    call = list(map(str, [BUILD / "densemark", "track", model, trial, "-o", folder]))
    text = subprocess.run(call, capture_output=True, text=True, check=True).stdout
    values = np.genfromtxt(io.StringIO(text), delimiter="\t", skip_header=1)
    return dict(zip(text.split("\n", 1)[0].split("\t"), values.T, strict=True))


def delay(live: dict[str, Array], offline: dict[str, Array]) -> float:
    """In ms: the shift that best lays the legs' central differences over the live accelerations."""
    times, shifts = offline["time"], np.arange(-20, 40, 0.25)
    misfits = np.zeros(len(shifts))
    for name in LEGS:
        exact = np.diff(np.radians(offline[name]), 2) / (times[1] - times[0]) ** 2
        ours = live[f"{name}_acceleration"][SETTLED:-SETTLED]
        for i, shift in enumerate(shifts):
            shifted = np.interp(times[SETTLED:-SETTLED] - shift / 1000, times[1:-1], exact)
            misfits[i] -= np.corrcoef(ours, shifted)[0, 1]
    return float(shifts[np.argmin(misfits)])


def compare(model: Path, trial: Path, scratch: Path) -> list[float]:
    """The angles' RMS difference, the worst angle's, the knee moments', and the two delays."""
    forces = ["--forces", trial.with_name(f"{trial.stem}_grf.mot")]
    live = stream(model, trial, scratch / "live")
    densemark("ik", model, trial, "-o", scratch / "ik.mot")
    densemark("id", model, scratch / "ik.mot", *forces, "-o", scratch / "id.sto")
    angles, moments = read_mot(scratch / "ik.mot"), read_mot(scratch / "id.sto")
    names = [n for n in angles if not n.endswith(("time", "_tx", "_ty", "_tz", "_beta"))]
    errors = np.array([rms(np.degrees(live[n]) - angles[n]) for n in names if np.ptp(angles[n])])
    valid = (moments["valid"] * live["valid"])[SETTLED:-SETTLED] > 0
    knees = [(live[n] - moments[n])[SETTLED:-SETTLED][valid] for n in moments if n in KNEES]
    results = [rms(errors), errors.max(), rms(np.array(knees))]
    for cutoff in (6, 16):  # that of `id`, and that of Lugris et al. (2023)
        densemark("ik", model, trial, "--filter", cutoff, "-o", scratch / "smooth.mot")
        results.append(delay(live, read_mot(scratch / "smooth.mot")))
    return results


def check_accuracy(model: Path, lab: Path, scratch: Path, report: Report) -> None:
    for activity in ("squats", "walking"):
        rows = np.array([compare(model, t, scratch) for t in sorted(lab.glob(f"{activity}*.trc"))])
        angles, worst, knees, *_ = rows.max(axis=0)
        report.check(
            angles <= 1 and (knees <= 1 or activity == "walking"),
            f"{activity}, the worst of {len(rows)}: angles {angles:.2f} degrees RMS "
            f"({worst:.2f} in one), knee moments {knees:.2f} N m RMS",
        )
        for cutoff, lags in zip((6, 16), rows[:, 3:].T, strict=True):
            report.check(
                np.abs(lags).max() <= 10,
                f"{activity}: accelerations {lags.mean():.1f} ms behind those at {cutoff} Hz, "
                f"from {lags.min():.1f} to {lags.max():.1f}",
            )


def time_opensim(model: Path, trial: Path, span: tuple[float, float], scratch: Path) -> list[float]:
    """Milliseconds a frame of its IK, ID and static optimisation, on labelled markers."""
    forces = ["--dynamics", "--model", model, "--no-report"]
    densemark("fit", trial, *forces, "-o", scratch / "loads")
    loads = next((scratch / "loads/forces").glob("*.xml"))
    motion = scratch / "loads/ik" / f"{trial.stem}.mot"
    files, times = Trial(scratch / "loads/model.osim", motion, loads, 6), read_mot(motion)["time"]
    bare = opensim.Model(str(model))
    bare.updForceSet().clearAndDestroy()
    bare.initSystem()
    tool = opensim.InverseKinematicsTool()
    tool.setModel(bare)
    tool.setMarkerDataFileName(str(trial))
    tool.setStartTime(span[0])
    tool.setEndTime(span[1])
    tool.set_report_errors(False)
    tool.setResultsDir(str(scratch))
    tool.setOutputMotionFileName(str(scratch / "theirs.mot"))
    frames = np.count_nonzero((times >= span[0]) & (times <= span[1]))
    return [
        1000 * run_timed(tool) / frames,
        1000 * inverse_dynamics(files, scratch / "theirs.sto") / len(times),
        1000 * static_optimisation(files, span, scratch / "so") / frames,
    ]


def check_speed(model: Path, lab: Path, scratch: Path, report: Report) -> None:
    """On spoilt clouds. A walk is short, so its first search is a large share of its frames."""
    theirs = time_opensim(model, lab / "squats1.trc", (2, 3), scratch)
    print(f"     OpenSim: IK {theirs[0]:.1f}, ID {theirs[1]:.1f}, muscles {theirs[2]:.0f} ms")
    for name in ("squats1", "STS1", "DJ1", "walking1"):
        _, _, points, rate = load(lab / f"{name}.trc", model, scratch)
        _, cloud = spoil(points, rate, np.random.default_rng(1))
        write_table(scratch / "cloud.csv", [f"p{i}" for i in range(cloud.shape[1])], cloud, rate)
        forces = read_mot(lab / f"{name}_grf.mot")
        header = "forces\nendheader\n" + "\t".join(forces)
        forces["time"] -= forces["time"][0]
        table = np.column_stack(list(forces.values()))
        np.savetxt(scratch / "cloud_grf.mot", table, delimiter="\t", header=header, comments="")
        runs = [densemark("track", model, scratch / "cloud.csv", "-o", scratch) for _ in range(5)]
        assert runs[0]["muscles"] == 80
        ours = {key: np.median([run["step_ms"][key] for run in runs]) for key in runs[0]["step_ms"]}
        report.check(
            ours["mean"] <= 0.4 and ours["p99"] < 1,
            f"{name}, {len(cloud)} frames: mean {ours['mean']:.3f} ms, 99th percentile "
            f"{ours['p99']:.2f}, longest {ours['longest']:.1f}; "
            f"{sum(theirs) / ours['mean']:.0f} times OpenSim's speed",
        )


def main() -> None:
    be_quiet()
    report, parts = Report(), sys.argv[1:] or ["accuracy", "speed"]
    lab = data_folder() / "lab/multi-activity"
    with tempfile.TemporaryDirectory() as name:
        scratch, generic = Path(name), ["--model", lab / "generic.osim", "--mass", 62.6]
        densemark("fit", *sorted(lab.glob("*.trc")), *generic, "--no-report", "-o", scratch / "fit")
        model = scratch / "fit/model.osim"
        if "accuracy" in parts:
            check_accuracy(model, lab, scratch, report)
        if "speed" in parts:
            check_speed(model, lab, scratch, report)
    report.finish()


if __name__ == "__main__":
    main()
