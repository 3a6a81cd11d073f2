"""The detector's networks: the glance reads everything, and each next one where the last doubts.

All take the conditioner's rows, and give two logits at 32 Hz: a beat is here; this is noise alone.
Padding on the left alone makes a layer look only back, which keeps the stream's delay short.
"""

import torch
from torch import nn

from .layers import Conv, Residual, Up

ROWS_A_FRAME = 4


def _down(inputs: int, outputs: int, width: int, stride: int) -> nn.Module:
    margin = (width - stride) // 2
    return nn.Sequential(Conv(inputs, outputs, width, (margin, margin), stride), nn.ReLU())


class Glance(nn.Sequential):
    def __init__(self) -> None:
        super().__init__(
            _down(2, 16, 32, 16),
            *(Residual(16), Residual(16, 2), Residual(16, 3, causal=True)),
            Up(16, 2, 4),
        )


class Scout(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.at_16_hz = nn.Sequential(_down(2, 32, 16, 8), Residual(32))
        self.at_4_hz = nn.Sequential(
            _down(32, 32, 4, 4),
            *(Residual(32), Residual(32, 2), Residual(32, 4, causal=True)),
            Up(32, 32, 4),
        )
        self.head = nn.Sequential(Conv(32, 16, 3, (1, 1)), nn.ReLU(), Up(16, 2, 2))

    def forward(self, rows: torch.Tensor) -> torch.Tensor:
        detail = self.at_16_hz(rows)
        return self.head(detail + self.at_4_hz(detail))


class Main(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.at_32_hz = nn.Sequential(_down(2, 32, 12, 4), Residual(32))
        self.at_16_hz = nn.Sequential(_down(32, 48, 4, 2), Residual(48))
        self.at_8_hz = nn.Sequential(
            _down(48, 64, 2, 2),
            *(Residual(64), Residual(64, 2), Residual(64, 4)),
            *(Residual(64, 6, causal=True), Residual(64, 11, causal=True)),
            *(Residual(64, 3), Residual(64, causal=True)),
            Up(64, 48, 2),
        )
        self.back_at_16_hz = nn.Sequential(Residual(48), Up(48, 32, 2))
        self.head = nn.Sequential(Conv(32, 16, 3, (1, 1)), nn.ReLU(), Up(16, 2, 1))

    def forward(self, rows: torch.Tensor) -> torch.Tensor:
        fine = self.at_32_hz(rows)
        coarse = self.at_16_hz(fine)
        return self.head(fine + self.back_at_16_hz(coarse + self.at_8_hz(coarse)))


def training_logits(network: nn.Module, rows: torch.Tensor) -> torch.Tensor:
    """(batch, rows, channels) to (batch, frames, scores), through a network in training mode."""
    return network(rows.transpose(1, 2)).transpose(1, 2)
