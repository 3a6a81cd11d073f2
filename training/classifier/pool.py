"""The features of many strips, made once, and batches drawn from them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import torch
from numpy.typing import NDArray

from qrsnet.stages.features import CONTEXT_NAMES, FULL_CONTEXT_SIZE, beat_features

from ..data.records import UNSCORED, V
from .strips import Strip

_RUN = 24  # beats in a row that the rhythm network sees in training
_SUSPECT_WEIGHT = 5
_GAIN_SPREAD = 0.2  # of a run's shapes, as a logarithm


def _offset_spreads() -> NDArray[np.float64]:
    """By how much each column is shifted, a run at a time, so that none gives a patient away."""
    spreads = np.full(FULL_CONTEXT_SIZE, 0.25)
    spreads[CONTEXT_NAMES.index("pre_rr") : CONTEXT_NAMES.index("rr_change_score") + 1] *= 0.3
    exact = ("visible", "pre_rr_known", "post_rr_known", "missing_before", "missing_after")
    for name in (*exact, "sudden_onset", "sudden_offset"):
        spreads[CONTEXT_NAMES.index(name)] = 0
    return spreads


def _chances(context: NDArray[np.float32], classes: NDArray[np.int64]) -> NDArray[np.float64]:
    """How often each beat of a strip is to be the middle of a run.

    A beat that is on time and like its neighbours teaches little. Choosing by the inputs alone
    leaves the odds of each class as they were.
    """
    column = dict(zip(CONTEXT_NAMES, context.T, strict=True))
    suspect = (column["pre_rr_to_previous"] < -0.7) | (column["qrs_distance"] > 1.2)
    return np.where(suspect, _SUSPECT_WEIGHT, 1) * (classes != UNSCORED) * len(classes) ** -0.25


@dataclass(frozen=True)
class Batch:
    shapes: torch.Tensor  # (beats, channels, time)
    context: torch.Tensor  # (beats, columns)
    classes: torch.Tensor  # (beats,)
    runs: torch.Tensor  # (beats,): rising; beats with the same number follow one another


@dataclass(frozen=True)
class Pool:
    shapes: NDArray[np.float16]
    context: NDArray[np.float16]
    classes: NDArray[np.int64]
    summed_chances: NDArray[np.float64]
    bounds: NDArray[np.int64]  # each strip's first beat, and then the end

    @staticmethod
    def of(source: Iterable[Strip]) -> "Pool":
        shapes, contexts, classes, chances = [], [], [], []
        for strip in source:
            shape, context = beat_features(strip.signal, strip.fs, strip.beats, FULL_CONTEXT_SIZE)
            visible = context[:, CONTEXT_NAMES.index("visible")] > 0
            shapes.append(torch.from_numpy(shape).half().numpy())
            contexts.append(context.astype(np.float16))
            classes.append(np.where(visible, strip.classes, UNSCORED))
            chances.append(_chances(context, classes[-1]))
        return Pool(
            np.concatenate(shapes),
            np.concatenate(contexts),
            np.concatenate(classes),
            np.concatenate(chances).cumsum(),
            np.cumsum([0, *map(len, classes)]),
        )

    def joined(self, other: "Pool") -> "Pool":
        """Each of the two gives half of a batch."""
        ours, theirs = (pool.summed_chances / pool.summed_chances[-1] for pool in (self, other))
        return Pool(
            np.concatenate([self.shapes, other.shapes]),
            np.concatenate([self.context, other.context]),
            np.concatenate([self.classes, other.classes]),
            np.concatenate([ours, 1 + theirs]),
            np.concatenate([self.bounds, self.bounds[-1] + other.bounds[1:]]),
        )

    def without_doubtful_vt(self) -> "Pool":
        """With no other beat to set it against, only a very fast or very wide VT can be told from
        sinus tachycardia with a blocked branch."""
        column = dict(zip(CONTEXT_NAMES, self.context.T, strict=True))
        alone = column["qrs_correlation_baseline"] > 0.5  # a correlation of 0.93
        alone &= column["templates_qrs_correlation"] > 0.5
        mild = (column["pre_rr"] > -1.43) & (column["qrs_width"] < 0.5)  # 0.38 s; a spread of 40 ms
        doubtful = (self.classes == V) & alone & mild
        return replace(self, classes=np.where(doubtful, UNSCORED, self.classes))

    def batch(self, beats: int, rng: np.random.Generator) -> Batch:
        """Always as many beats, since torch prepares its kernels anew for each size."""
        middles = np.searchsorted(self.summed_chances, rng.random(beats) * self.summed_chances[-1])
        chosen = np.searchsorted(self.bounds, middles, side="right") - 1
        firsts, ends = self.bounds[chosen], self.bounds[chosen + 1]
        counts = np.minimum(ends - firsts, _RUN)
        starts = np.clip(middles - _RUN // 2, firsts, ends - counts)
        runs = np.repeat(np.arange(beats), counts)[:beats]
        rows = (starts - np.cumsum(counts) + counts)[runs] + np.arange(beats)
        # The library points the larger deflection upwards, which is a toss-up in some leads.
        signs = np.where(rng.random(beats) < 0.2, -1, 1)
        gains = (signs * rng.lognormal(0, _GAIN_SPREAD, beats)).astype(np.float32)[runs]
        offsets = rng.normal(0, _offset_spreads(), (runs[-1] + 1, FULL_CONTEXT_SIZE))[runs]
        shapes = torch.from_numpy(self.shapes[rows]).float() * torch.tensor(gains)[:, None, None]
        return Batch(
            shapes.transpose(1, 2),
            torch.from_numpy(self.context[rows] + offsets).float(),
            torch.from_numpy(self.classes[rows]),
            torch.from_numpy(runs),
        )
