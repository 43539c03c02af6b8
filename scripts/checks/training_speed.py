"""Times the body LSTM's training step in densemark and PyTorch, in turns, on the same cores.

Usage: training_speed.py SHARDS [ROUNDS]

Both read the same shards. PyTorch is also timed with its batches already in memory, and the ratio
is to that faster figure.
"""

import json
import os
import statistics
import sys
import time
from collections.abc import Iterator
from itertools import cycle
from pathlib import Path

import h5py
import hdf5plugin  # noqa: F401  (it registers the zstd filter)
import torch
from common import densemark
from torch_network import Network, weighted_loss

BATCH = 64
SECONDS = 6
BODY_KEYPOINTS = [0, 1, 4, 8, 11, 9, 12, 10, 13, 19, 16, 18, 15, 17, 14]
Batch = tuple[torch.Tensor, torch.Tensor]


def batches(shard: Path) -> Iterator[Batch]:
    with h5py.File(shard) as file:
        keypoints = torch.from_numpy(file["keypoints"][:])
        markers = torch.from_numpy(file["markers"][:])[:, :, :35]
        person = torch.stack([torch.from_numpy(file[name][:]) for name in ("height", "mass")], 1)
    for rows in torch.randperm(len(person)).split(BATCH):
        points, height = keypoints[rows], person[rows, 0, None, None, None]
        hips = points[:, :, 7:8]
        features = ((points[:, :, BODY_KEYPOINTS] - hips) / height).flatten(2)
        sizes = (person[rows, None] / 100).expand(-1, features.shape[1], -1)
        yield torch.cat([features, sizes], 2), ((markers[rows] - hips) / height).flatten(2)


class Trainer:
    def __init__(self) -> None:
        self.network = Network(47, 105, 4, 128, residual=False)
        self.adam = torch.optim.Adam(self.network.tensors(), 4e-4, fused=True)
        self.weights = torch.ones(105)

    def rate(self, pools: Iterator[Iterator[Batch]]) -> float:
        """Sequences a second, over whole pools."""
        start, sequences = time.perf_counter(), 0
        while time.perf_counter() - start < SECONDS:
            for inputs, targets in next(pools):
                self.adam.zero_grad()
                torch.autograd.backward(weighted_loss(self.network(inputs), targets, self.weights))
                torch.nn.utils.clip_grad_norm_(self.network.tensors(), 0.05)
                self.adam.step()
                sequences += len(inputs)
        return sequences / (time.perf_counter() - start)


def main() -> None:
    if len(sys.argv) < 2:
        raise SystemExit(__doc__)
    folder, rounds = Path(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 5
    index = json.loads((folder / "index.json").read_text())
    shards = [folder / shard["file"] for shard in index["shards"] if shard["split"] == "train"]
    threads = len(os.sched_getaffinity(0))
    torch.set_num_threads(threads)
    torch.set_flush_denormal(True)
    if not torch.backends.mkldnn.is_available():
        raise SystemExit("this PyTorch has no oneDNN")
    trainer, loaded = Trainer(), list(batches(shards[0]))
    trainer.rate(map(iter, cycle([loaded[:4]])))  # warms it up
    rates: dict[str, list[float]] = {"densemark": [], "PyTorch": [], "PyTorch, no loading": []}
    for _ in range(rounds):
        ours = densemark("bench", "--shards", folder, "--seconds", SECONDS, "--threads", threads)
        rates["densemark"].append(ours["lstm_fp32_sequences_per_s"])
        rates["PyTorch"].append(trainer.rate(map(batches, cycle(shards))))
        rates["PyTorch, no loading"].append(trainer.rate(map(iter, cycle([loaded[:8]]))))
    print(f"{threads} threads, {ours['kernels']}, PyTorch {torch.__version__}; sequences/s")
    medians = {name: statistics.median(values) for name, values in rates.items()}
    for name, values in rates.items():
        print(f"{name:20} {medians[name]:6.0f}  ({min(values):.0f} to {max(values):.0f})")
    ratio = medians["densemark"] / max(medians["PyTorch"], medians["PyTorch, no loading"])
    share, peak = ours["lstm_fp32_percent_of_peak"], ours["peak_fp32_gflops"]
    print(f"ratio {ratio:.2f}; densemark ran at {share:.0f}% of {peak:.0f} GFLOP/s")
    sys.exit(0 if ratio >= 1 else 1)


if __name__ == "__main__":
    main()
