"""The layers that the detectors' networks are made of."""

import torch
from torch import nn
from torch.nn import functional

from ..channels_last import convolve


class Conv(nn.Module):
    """A padded convolution. While training it runs channels last, which is twice as fast."""

    def __init__(
        self,
        inputs: int,
        outputs: int,
        width: int,
        padding: tuple[int, int],
        stride: int = 1,
        dilation: int = 1,
    ) -> None:
        super().__init__()
        self.padding = padding
        self.conv = nn.Conv1d(inputs, outputs, width, stride, dilation=dilation)

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        if self.training:
            return convolve(self.conv, x, self.padding)
        return self.conv(functional.pad(x, self.padding))


class Up(nn.Module):
    """Turns each row into `factor` rows. While training it runs as one matrix product."""

    def __init__(self, inputs: int, outputs: int, factor: int) -> None:
        super().__init__()
        self.conv = nn.ConvTranspose1d(inputs, outputs, factor, factor)

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        if not self.training:
            return self.conv(x)
        _, outputs, factor = self.conv.weight.shape
        weight = self.conv.weight.permute(2, 1, 0).flatten(0, 1)
        rows = functional.linear(x.transpose(1, 2), weight, self.conv.bias.repeat(factor))
        return rows.reshape(len(x), -1, outputs).transpose(1, 2)


class Residual(nn.Module):
    def __init__(self, channels: int, dilation: int = 1, causal: bool = False) -> None:
        super().__init__()
        padding = (2 * dilation, 0) if causal else (dilation, dilation)
        self.layer = Conv(channels, channels, 3, padding, dilation=dilation)

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        return x + torch.relu(self.layer(x))
