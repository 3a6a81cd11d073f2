"""The live detector's network: causal, and small enough for a microcontroller's flash.

For each row it gives two logits, that a beat is here and that this is noise alone, and the rows
from here on to that beat. Widths are multiples of the kernels' panel of 16, so none is padded.
"""

import torch
from torch import nn

from qrsnet.stages import live

from ..detector.layers import Conv, Residual, Up

_SLOW = 4  # rows a turn of the branch that follows the rhythm


class Live(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.shapes = nn.Sequential(
            *(Conv(live.CHANNELS, 32, 1, (0, 0)), nn.ReLU()),
            *(Residual(32, 1, causal=True), Residual(32, 2, causal=True)),
        )
        self.beat = Conv(32, 16, 3, (4, 0), dilation=2)
        self.rhythm = nn.Sequential(
            *(Conv(32, 16, _SLOW, (_SLOW - 1, 0), stride=_SLOW), nn.ReLU()),
            *(Residual(16, dilation, causal=True) for dilation in (1, 2, 4, 8)),
            Up(16, 16, _SLOW),
        )
        self.head = nn.Sequential(nn.ReLU(), Conv(16, 16, 2, (1, 0)), nn.ReLU(), Up(16, 3, 1))

    def forward(self, rows: torch.Tensor) -> torch.Tensor:
        shapes = self.shapes(rows)
        return self.head(self.beat(shapes) + self.rhythm(shapes))
