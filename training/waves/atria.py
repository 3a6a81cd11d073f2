"""Windows with the P waves moved or taken out. The databases hold too few of either."""

import numpy as np
from numpy.typing import NDArray

from qrsnet.stages.waves import WAVE_RATE
from training.masks import runs

from .leads import ANY, NONE, QRS, Labels, P

Trace = NDArray[np.float64]

_FRINGE = 4  # samples beyond a P wave's marks that go with it


def erase_p_waves(rng: np.random.Generator, trace: Trace, labels: Labels, share: float) -> float:
    """Levels a share of the P waves in place, and keeps their noise. Returns their height."""
    is_p = (labels & P != 0) & (labels != ANY)
    noise = trace - np.convolve(trace, [0.25, 0.5, 0.25], "same")
    heights = [0.0]
    for start, end in runs(is_p):
        start, end = start - _FRINGE, end + _FRINGE
        if start < 1 or end >= len(trace) or rng.random() >= share:
            continue
        while labels[end - 1] == QRS:
            end -= 1
        first, last = (trace - noise)[[start, end - 1]]
        level = np.linspace(first, last, end - start) + noise[start:end]
        if np.isfinite(level).all():
            heights.append(np.abs(trace[start:end] - level).max())
            trace[start:end] = level
            labels[start:end][is_p[start:end]] = NONE
    return float(np.median(heights))


def _fibrillation(rng: np.random.Generator, length: int) -> Trace:
    """A sawtooth whose pace and height wander (after Stridh and Sörnmo, 2001)."""

    def wandering(low: float, high: float) -> Trace:
        knots = rng.uniform(low, high, length // 50 + 2)
        return np.interp(np.arange(length) / 50, np.arange(len(knots)), knots)

    phase = 2 * np.pi * np.cumsum(rng.uniform(4, 8) * wandering(0.6, 1.4)) / WAVE_RATE
    return wandering(0, 1) * (np.sin(phase) + rng.uniform(-0.5, 0.5) * np.sin(2 * phase))


def _rests(labels: Labels, before: int) -> NDArray[np.int64]:
    """Rows of (start, end) of the stretches without a wave that lead up to one of kind `before`."""
    rests = runs(labels == NONE)
    ends = rests[:, 1]
    return rests[(ends < len(labels)) & (labels.take(ends, mode="clip") & before != 0)]


def _retimed(trace: Trace, labels: Labels, repeats: NDArray[np.int64]) -> tuple[Trace, Labels]:
    """Each sample `repeats` times, with no step where some are left out, centred in the window."""
    slopes = np.nan_to_num(np.diff(trace, prepend=trace[0]))
    joined = np.repeat(slopes / np.maximum(repeats, 1), repeats).cumsum()
    joined[np.repeat(np.isnan(trace), repeats)] = np.nan
    places = np.arange(len(trace)) + (len(joined) - len(trace)) // 2
    inside = (places >= 0) & (places < len(joined))
    return (
        np.where(inside, joined.take(places, mode="clip"), np.nan),
        np.where(inside, np.repeat(labels, repeats).take(places, mode="clip"), ANY).astype("u1"),
    )


def move_p_waves(rng: np.random.Generator, trace: Trace, labels: Labels) -> tuple[Trace, Labels]:
    """P waves nearer to the T wave before, evenly or not, and perhaps a long PR interval."""
    trace[labels == ANY] = np.nan
    repeats = np.ones(len(trace), np.int64)
    usual_cut, even = min(1, rng.uniform(0.3, 1.3)), rng.random() < 0.5
    for start, end in _rests(labels, before=P):
        cut = int((end - start - 1) * (usual_cut if even else rng.random()))
        repeats[end - 1 - cut : end - 1] = 0
    if rng.random() < 0.3:
        stretch = rng.integers(2, 5)
        for start, end in _rests(labels, before=QRS):
            if start > 0 and labels[start - 1] & P and end - start < 0.08 * WAVE_RATE:
                repeats[start:end] = stretch
    return _retimed(trace, labels, repeats)


def as_fibrillation(rng: np.random.Generator, trace: Trace, labels: Labels) -> tuple[Trace, Labels]:
    """No P waves, and mostly an irregular rhythm and f waves. What has no labels is cut out."""
    trace[labels == ANY] = np.nan
    height = erase_p_waves(rng, trace, labels, share=1)
    if rng.random() < 0.8:
        repeats = np.ones(len(trace), np.int64)
        for start, end in _rests(labels, before=QRS):
            if end - start > 4 * _FRINGE:
                repeats[start + _FRINGE :][: rng.integers(end - start - 3 * _FRINGE)] = 0
        trace, labels = _retimed(trace, labels, repeats)
    if rng.random() < 0.75:
        trace += height * rng.uniform(0.1, 1) * _fibrillation(rng, len(trace))
    return trace, labels
