"""Has PyTorch compute outputs, gradients and 20 Adam steps, for test_pytorch to compare with.

With no argument it checks the paper's networks at full size on every kernel path.
With --fixture it rewrites the small cases in tests/fixtures/pytorch.h5.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import h5py
import numpy as np
import torch
from common import BUILD
from numpy.typing import NDArray
from torch_network import BIDIRECTIONAL, TRANSFORMER, Network, Shape, weighted_loss

STEPS = 20
LEARNING_RATE = 1e-3

# A shape, and its sequences and frames.
Case = tuple[Shape, int, int]
SMALL: list[Case] = [
    (Shape(5, 7, 2, 19), 13, 21),
    (Shape(6, 5, 1, 8, residual=True), 7, 5),
    (Shape(4, 3, 0, 0), 5, 2),
    (Shape(5, 4, 2, 11, kind=BIDIRECTIONAL), 41, 9),
    (Shape(5, 4, 2, 18, True, TRANSFORMER, 3, 21), 11, 53),
]
FULL: list[Case] = [
    (Shape(47, 105, 4, 128), 64, 60),
    (Shape(23, 24, 5, 128), 64, 60),
    (Shape(47, 105, 4, 128, kind=BIDIRECTIONAL), 64, 60),
    (Shape(47, 105, 2, 256, False, TRANSFORMER, 4, 1024), 64, 60),
]


def flatten(tensors: list[torch.Tensor]) -> NDArray[np.float32]:
    return np.concatenate([t.detach().t().reshape(-1).numpy() for t in tensors]).astype(np.float32)


def write_case(group: h5py.Group, case: Case) -> dict[str, float]:
    shape, sequences, frames = case
    inputs, outputs = shape.inputs, shape.outputs
    network = Network(shape, frames)
    with torch.no_grad():
        for tensor in network.tensors():
            if shape.kind != TRANSFORMER:
                tensor *= 2.5  # so that the gates leave their linear range
            elif tensor.dim() == 1:
                tensor += 0.1 * torch.randn_like(tensor)  # gains and biases start as ones and zeros
    x, y = torch.randn(sequences, frames, inputs), torch.randn(sequences, frames, outputs)
    weights = torch.randint(1, 3, (outputs,)).float()
    group["inputs"], group["targets"], group["weights"] = x.numpy(), y.numpy(), weights.numpy()
    group["before"] = flatten(network.tensors())
    network.double()  # so that the reference has no rounding of its own to speak of
    group["outputs"] = network(x.double()).detach().float().numpy()
    adam = torch.optim.Adam(network.tensors(), LEARNING_RATE)
    losses, clip = [], 0.0
    for step in range(STEPS):
        adam.zero_grad()
        loss = weighted_loss(network(x.double()), y.double(), weights)
        torch.autograd.backward(loss)
        if step == 0:
            gradient = flatten([t.grad for t in network.tensors() if t.grad is not None])
            group["gradient"] = gradient
            clip = 0.9 * float(np.linalg.norm(gradient))  # clips the first steps, and not the last
        torch.nn.utils.clip_grad_norm_(network.tensors(), clip)
        adam.step()
        losses.append(loss.item())
    group["losses"], group["after"] = losses, flatten(network.tensors())
    return shape._asdict() | {
        "residual": int(shape.residual),
        "sequences": sequences,
        "frames": frames,
        "clip": clip,
        "rate": LEARNING_RATE,
    }


def write_cases(path: Path, cases: list[Case]) -> None:
    torch.manual_seed(0)
    with h5py.File(path, "w") as file:
        described = [write_case(file.create_group(str(i)), case) for i, case in enumerate(cases)]
        file.attrs["densemark"] = json.dumps({"torch": torch.__version__, "cases": described})


def main() -> None:
    if sys.argv[1:] == ["--fixture"]:
        write_cases(Path(__file__).resolve().parents[2] / "tests/fixtures/pytorch.h5", SMALL)
        return
    with tempfile.TemporaryDirectory() as scratch:
        write_cases(Path(scratch) / "full.h5", FULL)
        variables = os.environ | {"DENSEMARK_PYTORCH_CASES": f"{scratch}/full.h5"}
        sys.exit(
            subprocess.run([BUILD / "tests/test_pytorch"], env=variables, check=False).returncode
        )


if __name__ == "__main__":
    main()
