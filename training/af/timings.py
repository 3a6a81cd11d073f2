"""When beats fall, and of what kind: cut from real beat series, or invented."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..data.records import N, S, V
from .sources import AF, OTHER, UNKNOWN, Labels, Series

Rng = np.random.Generator
Floats = NDArray[np.float64]


def log_uniform(rng: Rng, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def is_even(intervals: Floats) -> bool:
    return len(intervals) > 3 and np.median(np.abs(np.diff(np.log(intervals)))) < 0.035


@dataclass(frozen=True)
class Timing:
    intervals: Floats  # before each beat, in seconds
    classes: Labels
    labels: Labels

    def __getitem__(self, part: slice) -> "Timing":
        return Timing(self.intervals[part], self.classes[part], self.labels[part])

    @classmethod
    def of(cls, intervals: Floats, classes: Labels | int, label: int) -> "Timing":
        zeros = np.zeros(len(intervals), np.int64)
        return cls(np.maximum(intervals, 0.26), zeros + classes, zeros + label)

    @classmethod
    def joined(cls, parts: list["Timing"]) -> "Timing":
        columns = zip(*((part.intervals, part.classes, part.labels) for part in parts), strict=True)
        return cls(*map(np.concatenate, columns))


def excerpt(series: Series, count: int, rng: Rng) -> Timing | None:
    """The most irregular of a few stretches, for a steady one teaches little."""
    if len(series.labels) < count:
        return None
    tries = rng.choice([1, 4, 16])
    places = rng.integers(len(series.labels) - count + 1, size=(tries, 1)) + np.arange(count)
    places = places[(series.labels[places] != UNKNOWN).all(axis=1)]
    if len(places) == 0:
        return None
    unrest = np.minimum(np.abs(np.diff(np.log(series.intervals[places]))), 0.15).mean(axis=1)
    unrest += np.ptp(series.labels[places], axis=1)
    chosen = places[unrest.argmax()]
    intervals = series.intervals[chosen] * log_uniform(rng, 0.85, 1.18)
    return Timing(np.maximum(intervals, 0.26), series.classes[chosen], series.labels[chosen])


def _sinus_node(count: int, mean: float, most_swing: float, rng: Rng) -> Floats:
    """Intervals that swing with uneven breaths, and drift."""
    breath = 2 * np.pi * np.cumsum(mean / rng.uniform(3, 10) * rng.lognormal(0, 0.25, count))
    swing = log_uniform(rng, most_swing / 8, most_swing) * np.sin(breath + rng.uniform(0, 7))
    drift = np.cumsum(rng.normal(0, log_uniform(rng, 0.002, 0.02), count))
    return mean * np.exp(swing + drift + rng.normal(0, most_swing / 4 * rng.random(), count))


def _sinus_arrhythmia(count: int, rng: Rng) -> Timing:
    return Timing.of(_sinus_node(count, log_uniform(rng, 0.55, 1.5), 0.3, rng), N, OTHER)


def _exercise(count: int, rng: Rng) -> Timing:
    ramp = np.exp(np.linspace(0, rng.normal(0, 0.1), count))
    return Timing.of(_sinus_node(count, log_uniform(rng, 0.3, 0.55), 0.02, rng) * ramp, N, OTHER)


def _no_sinus_node(count: int, rng: Rng) -> Timing:
    """A junctional or paced rhythm, or a supraventricular tachycardia."""
    intervals = _sinus_node(count, log_uniform(rng, 0.33, 1.6), 0.015, rng)
    return Timing.of(intervals, rng.choice([S, V]), OTHER)


def _atrial_ectopy(count: int, rng: Rng) -> Timing:
    """From lone premature beats through bigeminy to runs."""
    mean = log_uniform(rng, 0.55, 1.7)
    intervals, classes = _sinus_node(count, mean, 0.08, rng), np.full(count, N)
    chance, stay = min(1, log_uniform(rng, 0.08, 1.5)), rng.choice([0, 0, 0.3, 0.6, 0.85])
    coupling, scatter = min(rng.uniform(0.45, 0.8) * mean, 0.85), log_uniform(rng, 0.015, 0.13)
    recovery = rng.uniform(1, 1.3)
    for i in range(1, count):
        if rng.random() < (stay if classes[i - 1] == S else chance):
            intervals[i], classes[i] = coupling * rng.lognormal(0, scatter), S
        elif classes[i - 1] == S:
            intervals[i] *= recovery
    return Timing.of(intervals, classes, OTHER)


def _dropped_beats(count: int, rng: Rng) -> Timing:
    intervals = _sinus_node(count, log_uniform(rng, 0.55, 1.1), 0.06, rng)
    dropped = rng.random(count) < log_uniform(rng, 0.05, 0.5)
    intervals[dropped] *= rng.uniform(1.6, 2.1) * rng.lognormal(0, 0.04, dropped.sum())
    return Timing.of(intervals, N, OTHER)


def flutter(count: int, rng: Rng) -> Timing:
    """The ventricles answer every second to fifth atrial wave, evenly or not."""
    ratios = rng.choice([2, 2, 3, 4]) + (rng.random(count) < rng.choice([0, 0.15, 0.5])) * (
        rng.integers(1, 3, count)
    )
    delays = rng.normal(0, log_uniform(rng, 0.002, 0.03), count + 1)
    return Timing.of(ratios * rng.uniform(0.18, 0.26) + np.diff(delays), N, AF)


def invented(count: int, rng: Rng) -> Timing:
    """A rhythm other than AF."""
    kinds = (_sinus_arrhythmia, _exercise, _no_sinus_node, _atrial_ectopy, _dropped_beats)
    return kinds[rng.choice(len(kinds), p=[0.22, 0.13, 0.13, 0.42, 0.1])](count, rng)


def sinus_or_ectopic(count: int, rng: Rng) -> Timing:
    if rng.random() < 0.7:
        return Timing.of(_sinus_node(count, log_uniform(rng, 0.55, 1.1), 0.08, rng), N, OTHER)
    return _atrial_ectopy(count, rng)


def with_ventricular_beats(timing: Timing, rng: Rng) -> Timing:
    intervals, classes = timing.intervals.copy(), timing.classes.copy()
    chance, scatter = log_uniform(rng, 0.05, 0.9), log_uniform(rng, 0.02, 0.15)
    coupling = rng.uniform(0.5, 0.85) * min(1, float(np.median(intervals)))
    for i in range(1, len(intervals) - 1):
        early = max(0.26, coupling * rng.lognormal(0, scatter))
        if classes[i - 1] != V and early < intervals[i] and rng.random() < chance:
            intervals[i + 1] += (intervals[i] - early) * (0.4 if timing.labels[i] == AF else 1)
            intervals[i], classes[i] = early, V
    return Timing(intervals, classes, timing.labels)
