"""Losses of (batch, class, row) probabilities. An output row may cover several samples' labels."""

import torch
from torch.nn import functional

from qrsnet.stages.waves import WAVE_RATE

from .leads import ANY, HOLDS_P

_CLASSES_OF_LABEL = torch.tensor([[label >> bit & 1 for bit in range(4)] for label in range(16)])
_SHORTEST_P, _LONGEST_STRETCH = 0.04, 0.36  # seconds
_MISSING_P = 4  # what a missing P wave costs, in wrong samples


def _labelled(labels: torch.Tensor) -> torch.Tensor:
    return (labels != ANY).sum().clamp(min=1)


def partial_label_loss(probabilities: torch.Tensor, labels: torch.Tensor) -> torch.Tensor:
    """Cross-entropy of the allowed classes together."""
    batch, _, rows = probabilities.shape
    by_row = (labels & ANY).view(batch, rows, -1).permute(2, 0, 1)
    allowed = _CLASSES_OF_LABEL.float().T[:, by_row]
    likelihood = (probabilities.transpose(0, 1).contiguous()[:, None] * allowed).sum(0)
    return -(likelihood + 1e-6).log().sum() / _labelled(labels)


def missing_p_loss(probabilities: torch.Tensor, labels: torch.Tensor) -> torch.Tensor:
    """Cross-entropy of the likeliest P wave in each whole stretch that is known to hold one."""
    step = labels.shape[1] // probabilities.shape[2]
    holds = (labels[:, None, ::step] & HOLDS_P) != 0
    short, long = (round(seconds * WAVE_RATE / step) for seconds in (_SHORTEST_P, _LONGEST_STRETCH))
    waves = functional.avg_pool1d(probabilities[:, 1:2] * holds, short, 1)
    likeliest = functional.max_pool1d(waves, long - short + 1, 1)[..., :-1]
    ends_here = holds[..., long - 1 : -1] & ~holds[..., long:]
    return -_MISSING_P * (likeliest[ends_here] + 0.01).log().sum() / _labelled(labels)
