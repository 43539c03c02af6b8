"""Our networks, from PyTorch's own layers."""

from typing import NamedTuple

import torch
from torch import Tensor, nn

LSTM, BIDIRECTIONAL, TRANSFORMER = range(3)


class Shape(NamedTuple):
    inputs: int
    outputs: int
    layers: int
    units: int
    residual: bool = False
    kind: int = LSTM
    heads: int = 0
    inner_units: int = 0


class Recurrent(nn.Module):
    """With one bias for each gate, as in Keras."""

    def __init__(self, shape: Shape) -> None:
        super().__init__()
        both = shape.kind == BIDIRECTIONAL
        self.lstm = nn.LSTM(
            shape.inputs, shape.units, shape.layers, batch_first=True, bidirectional=both
        )
        self.width = shape.units * (1 + both)
        for name, tensor in self.lstm.named_parameters():
            if name.startswith("bias_hh"):
                tensor.requires_grad_(False).zero_()

    def forward(self, x: Tensor) -> Tensor:
        y: Tensor = self.lstm(x)[0]
        return y

    def tensors(self) -> list[Tensor]:
        return [tensor for tensor in self.lstm.parameters() if tensor.requires_grad]


class Encoder(nn.Module):
    def __init__(self, shape: Shape, frames: int) -> None:
        super().__init__()
        self.width = shape.units
        self.embedding = nn.Linear(shape.inputs, shape.units)
        self.layers = nn.ModuleList(
            nn.TransformerEncoderLayer(
                shape.units, shape.heads, shape.inner_units, 0, batch_first=True
            )
            for _ in range(shape.layers)
        )
        half = shape.units // 2
        angles = torch.outer(
            torch.arange(frames).double(), 10000 ** -(torch.arange(half).double() / half)
        )
        self.positions = nn.Buffer(torch.cat([angles.sin(), angles.cos()], 1).float())

    def forward(self, x: Tensor) -> Tensor:
        x = self.embedding(x) + self.positions
        for layer in self.layers:
            x = layer(x)
        return x

    def tensors(self) -> list[Tensor]:
        parts = ("self_attn", "norm1", "linear1", "linear2", "norm2")
        modules = [
            self.embedding,
            *(getattr(layer, part) for layer in self.layers for part in parts),
        ]
        return [tensor for module in modules for tensor in module.parameters()]


class Network(nn.Module):
    def __init__(self, shape: Shape, frames: int) -> None:
        super().__init__()
        self.body: Encoder | Recurrent | None = None
        if shape.layers:
            self.body = Encoder(shape, frames) if shape.kind == TRANSFORMER else Recurrent(shape)
        self.dense = nn.Linear(self.body.width if self.body else shape.inputs, shape.outputs)
        self.shortcut = (
            nn.Linear(shape.inputs, shape.outputs, bias=False) if shape.residual else None
        )

    def forward(self, x: Tensor) -> Tensor:
        y: Tensor = self.dense(self.body(x) if self.body else x)
        return y + self.shortcut(x) if self.shortcut else y

    def tensors(self) -> list[Tensor]:
        """The trained parameters in our order. Ours are their transposes."""
        result = [*(self.body.tensors() if self.body else []), self.dense.weight, self.dense.bias]
        return [*result, self.shortcut.weight] if self.shortcut else result


def weighted_loss(outputs: Tensor, targets: Tensor, weights: Tensor) -> Tensor:
    return torch.mean(weights * (outputs - targets) ** 2)
