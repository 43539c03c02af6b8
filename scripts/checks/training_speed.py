"""Times densemark and its peers in turns, on the same cores.

Usage: training_speed.py SHARDS [ROUNDS] [PART...]

Each peer runs in several settings, and a ratio is that of our median to the best of their medians.
"""

import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from common import Report, data_folder, densemark, peak_megabytes

SECONDS = 4
THREADS = len(os.sched_getaffinity(0))
ONLY_AVX2 = {
    "ONEDNN_MAX_CPU_ISA": "AVX2",
    "MKL_ENABLE_INSTRUCTIONS": "AVX2",
    "ATEN_CPU_CAPABILITY": "avx2",
}

Rate = Callable[[], float]


class Contest:
    def __init__(self, shards: Path, rounds: int, report: Report, stack: ExitStack) -> None:
        self.shards, self.rounds, self.report, self.stack = shards, rounds, report, stack
        self.work = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        self.shares: list[float] = []

    def peer(
        self, call: str, path: Path, threads: int = THREADS, limits: dict[str, str] | None = None
    ) -> Rate:
        name, *choices = call.split()
        words = [
            sys.executable,
            Path(__file__).with_name("peer_worker.py"),
            name,
            threads,
            path,
            *choices,
        ]
        variables = (
            os.environ
            | {"TF_CPP_MIN_LOG_LEVEL": "3", "TF_ENABLE_ONEDNN_OPTS": "1"}
            | (limits or {})
        )
        worker = self.stack.enter_context(
            subprocess.Popen(
                list(map(str, words)),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                text=True,
                env=variables,
            )
        )
        asks, answers = worker.stdin, worker.stdout
        if not asks or not answers or answers.readline() != "ready\n":
            raise SystemExit(f"the peer `{call}` did not start")

        def rate() -> float:
            print(SECONDS, file=asks, flush=True)
            return float(answers.readline())

        return rate

    def training(
        self, arch: str, precision: str, *more: object, shards: Path | None = None
    ) -> Rate:
        def rate() -> float:
            ours = densemark(
                "bench",
                "--shards",
                shards or self.shards,
                "--seconds",
                SECONDS,
                "--arch",
                arch,
                "--precision",
                precision,
                *more,
            )
            self.shares.append(ours[f"{arch}_{precision}_percent_of_peak"])
            return float(ours[f"{arch}_{precision}_sequences_per_s"])

        return rate

    def race(self, title: str, target: float, ours: Rate, others: dict[str, Rate]) -> None:
        entrants = {"densemark": ours} | others
        rounds = [[rate() for rate in entrants.values()] for _ in range(self.rounds)]
        medians = [statistics.median(rates) for rates in zip(*rounds, strict=True)]
        for name, median, rates in zip(entrants, medians, zip(*rounds, strict=True), strict=True):
            print(f"       {name:26} {median:8.0f}  ({min(rates):.0f} to {max(rates):.0f})")
        ratio = medians[0] / max(medians[1:])
        self.report.check(ratio >= target, f"{title}: {ratio:.2f} times; the target is {target}")

    def against(self, calls: list[str], limits: dict[str, str] | None = None) -> dict[str, Rate]:
        return {call: self.peer(call, self.shards, limits=limits) for call in calls}


def has_flag(flag: str) -> bool:
    return flag in Path("/proc/cpuinfo").read_text().split()


def lstm(c: Contest) -> None:
    peers = c.against(["pytorch", "pytorch compiled", "tensorflow", "tensorflow compiled"])
    c.race("LSTM in fp32, sequences/s", 1.5, c.training("lstm", "fp32"), peers)
    share = statistics.median(c.shares)
    c.report.check(share >= 70, f"that is {share:.0f}% of the peak; the target is 70")


def transformer(c: Contest) -> None:
    for precision in ("fp32", "bf16") if has_flag("avx512_bf16") else ("fp32",):
        c.shares.clear()
        peers = c.against([f"pytorch transformer {precision}{how}" for how in ("", " compiled")])
        c.race(f"transformer in {precision}", 1.3, c.training("transformer", precision), peers)
        print(f"     that is {statistics.median(c.shares):.0f}% of the peak")


def bf16(c: Contest) -> None:
    if not has_flag("avx512_bf16"):
        print("     bf16 is not timed: this processor lacks AVX-512 BF16")
        return
    ours = c.training("lstm", "bf16")
    c.race("LSTM in bf16, to our fp32", 1.6, ours, {"fp32": c.training("lstm", "fp32")})
    c.race("LSTM in bf16", 1.5, ours, c.against(["pytorch bf16", "pytorch bf16 compiled"]))


def avx2(c: Contest) -> None:
    ours = c.training("lstm", "fp32", "--kernels", "avx2")
    c.race("LSTM with both limited to AVX2", 1.3, ours, c.against(["pytorch"], ONLY_AVX2))


def cores(c: Contest) -> None:
    two, one = (c.training("lstm", "fp32", "--threads", count) for count in (2, 1))
    c.race("two cores to one", 1.85, two, {"one thread": one})


def inference(c: Contest) -> None:
    folder = data_folder() / "video/opencap-enhancers"

    def ours(key: str) -> Rate:
        return lambda: float(densemark("bench", "--enhancer", folder / "keras")[key])

    calls = ["onnx published", "onnx fused", "onnx fused together"]
    c.race(
        "a 10 s trial, frames/s",
        1.5,
        ours("enhance_frames_per_s"),
        {call: c.peer(call, folder) for call in calls},
    )
    peers = {
        f"onnx fused, {count} threads": c.peer("onnx streamed", folder, count)
        for count in (1, THREADS)
    }
    c.race("streamed frames/s", 1.5, ours("stream_frames_per_s"), peers)


def synth(c: Contest) -> None:
    train = data_folder() / "mocap/train"
    densemark("curate", train / "uiprmd", train / "schreiber2019", "-o", c.work / "corpus")

    def ours(folder: Path) -> float:
        shutil.rmtree(folder / "shards", ignore_errors=True)
        start = time.perf_counter()
        windows = densemark("synth", c.work / "corpus", "-o", folder / "shards")["windows"]
        return float(sum(windows.values()) / (time.perf_counter() - start))

    ram = Path(c.stack.enter_context(tempfile.TemporaryDirectory(dir="/dev/shm")))
    ours(c.work)
    peer = {"zstd alone": c.peer("zstd", c.work / "shards")}
    c.race("synth to memory, windows/s", 0.5, lambda: ours(ram), peer)
    c.race("synth to disk, windows/s", 0.5, lambda: ours(c.work), peer)


def repeated(c: Contest, times: int) -> Path:
    """A set that lists each shard so many times, under other names."""
    index, folder = json.loads((c.shards / "index.json").read_text()), c.work / f"times{times}"
    folder.mkdir()
    index["shards"] = [
        shard | {"file": f"{copy}-{shard['file']}"}
        for copy in range(times)
        for shard in index["shards"]
    ]
    for shard in index["shards"]:
        (folder / shard["file"]).symlink_to(c.shards.resolve() / shard["file"].split("-", 1)[1])
    (folder / "index.json").write_text(json.dumps(index))
    return folder


def memory(c: Contest) -> None:
    """The smaller set is doubled too, so that its validation windows fill the loader's pools."""
    smaller, larger = repeated(c, 2), repeated(c, 20)
    small = ("--epochs", 1, "--layers", 1, "--units", 8, "-o", c.work / "enhancer.h5")
    peaks = [peak_megabytes("train", shards, *small) for shards in (smaller, larger)]
    usual = [peak_megabytes("bench", "--shards", shards) for shards in (smaller, larger)]
    for name, (few, many) in {
        "a small network's whole training": peaks,
        "the LSTM's steps": usual,
    }.items():
        c.report.check(
            many < min(1.05 * few, 2000),
            f"{name}: {few:.0f} MB, and {many:.0f} on ten times the shards",
        )
    c.race(
        "steps on ten times the shards",
        0.95,
        c.training("lstm", "fp32", shards=larger),
        {"the smaller set": c.training("lstm", "fp32", shards=smaller)},
    )


def main() -> None:
    parts = {
        part.__name__: part
        for part in (lstm, transformer, bf16, avx2, cores, inference, synth, memory)
    }
    words = sys.argv[2:]
    rounds = int(words.pop(0)) if words and words[0].isdigit() else 5
    if len(sys.argv) < 2 or not set(words) <= set(parts):
        raise SystemExit(f"{__doc__}The parts are {', '.join(parts)}.")
    report = Report()
    print(f"{THREADS} threads; medians and ranges of {rounds} rounds")
    for name in words or parts:
        with ExitStack() as stack:
            parts[name](Contest(Path(sys.argv[1]), rounds, report, stack))
    report.finish()


if __name__ == "__main__":
    main()
