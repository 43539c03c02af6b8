"""Our networks and training step, written independently in PyTorch."""

import torch
from torch import Tensor, nn


class Network(nn.Module):
    """Stacked LSTMs and a linear layer, with one bias for each gate as in Keras."""

    def __init__(self, inputs: int, outputs: int, layers: int, units: int, residual: bool) -> None:
        super().__init__()
        self.layers = layers
        self.lstm = nn.LSTM(inputs, units, layers, batch_first=True) if layers else None
        self.dense = nn.Linear(units if layers else inputs, outputs)
        self.shortcut = nn.Linear(inputs, outputs, bias=False) if residual else None
        for layer in range(layers):
            second_bias = getattr(self.lstm, f"bias_hh_l{layer}")
            second_bias.requires_grad_(False).zero_()

    def forward(self, x: Tensor) -> Tensor:
        y: Tensor = self.dense(self.lstm(x)[0] if self.lstm else x)
        return y + self.shortcut(x) if self.shortcut else y

    def tensors(self) -> list[Tensor]:
        """The trained parameters in our order. Ours are their transposes."""
        roles = ("weight_ih", "weight_hh", "bias_ih")
        result = [getattr(self.lstm, f"{role}_l{i}") for i in range(self.layers) for role in roles]
        result += [self.dense.weight, self.dense.bias]
        return [*result, self.shortcut.weight] if self.shortcut else result


def weighted_loss(outputs: Tensor, targets: Tensor, weights: Tensor) -> Tensor:
    return torch.mean(weights * (outputs - targets) ** 2)
