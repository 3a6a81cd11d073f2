"""Batches of damaged windows, through the library's own preprocessing, with their targets."""

import numpy as np
import torch
from numpy.random import Generator

from qrsnet.stages import conditioner

from .corpus import RATE
from .material import WINDOW_S, Material
from .networks import ROWS_A_FRAME
from .targets import scores_at, weights_at

_ROWS = WINDOW_S * conditioner.RATE
_WINDOWS = 16

# Where each frame's centre lies in a window.
_CENTRES = (np.arange(0, _ROWS, ROWS_A_FRAME) + (ROWS_A_FRAME - 1) / 2) * RATE / conditioner.RATE


def draw_batch(rng: Generator, material: Material) -> tuple[torch.Tensor, ...]:
    """Rows (batch, rows, 2), targets (batch, frames, 2) and their weights (batch, frames, 1)."""
    windows = [material.draw_window(rng) for _ in range(_WINDOWS)]
    rows = np.stack([conditioner.condition(w.samples, RATE, rows=_ROWS) for w in windows])
    rows *= rng.choice(np.array([-1, 1], np.float32), (_WINDOWS, 1, 1))
    targets = np.stack([scores_at(window, _CENTRES) for window in windows])
    weights = np.stack([weights_at(window, _CENTRES) for window in windows])
    return tuple(map(torch.from_numpy, (rows, targets, weights)))
