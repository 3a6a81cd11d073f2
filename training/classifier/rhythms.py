"""Rhythms that the records hold too few of: the intervals and classes of endless beats."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from ..data.records import UNSCORED, N, S, V
from .strips import log_uniform

SHORTEST = 0.26  # seconds between beats

Beat = tuple[float, int]  # the interval before it in seconds, and its class


@dataclass(frozen=True)
class Rhythm:
    intervals: NDArray[np.float64]  # seconds before each beat
    classes: NDArray[np.int64]
    fibrillates: NDArray[np.bool_] | None = None  # at each beat

    def __getitem__(self, beats: slice) -> "Rhythm":
        fibrillates = None if self.fibrillates is None else self.fibrillates[beats]
        return Rhythm(self.intervals[beats], self.classes[beats], fibrillates)


def _sinus(rng: np.random.Generator, mean: float, most_swing: float = 0.14) -> Iterator[float]:
    """Intervals that swing with breathing and drift. A slow node is also an unsteady one."""
    swing, period = log_uniform(rng, 0.005, most_swing), log_uniform(rng, 3, 11)
    skew, jitter = rng.uniform(0, 0.8), log_uniform(rng, 0.005, 0.2 if mean > 1.3 else 0.025)
    swing *= min(1, mean / 0.7) ** 3  # the vagus has let go of a fast heart
    phase, drift, depth = rng.uniform(0, 7), 0.0, 1.0
    while True:
        drift = 0.98 * drift + rng.normal(0, 0.012)
        depth = 1 + 0.8 * (depth - 1) + rng.normal(0, 0.15)
        breath = depth * np.sin(phase + skew * np.sin(phase))  # slows faster than it quickens
        interval = mean * np.exp(drift + swing * breath + rng.normal(0, jitter))
        phase += 2 * np.pi * interval / period * rng.uniform(0.8, 1.2)
        yield interval


def _steady(rng: np.random.Generator) -> Iterator[Beat]:
    for interval in _sinus(rng, log_uniform(rng, 0.33, 1.7), most_swing=0.25):
        yield interval, N


def _exercise(rng: np.random.Generator) -> Iterator[Beat]:
    """Bouts of effort and rest. The rate follows within seconds or minutes, but never at once."""
    rest, premature = log_uniform(rng, 0.6, 1.15), rng.choice([0, 0, 0.02])
    level = goal = rng.uniform(0.35, rest)
    lag, pace = 1.0, 0.0
    for swing in _sinus(rng, 1):
        if rng.random() < 1 / 70 or goal == level:
            goal = rng.uniform(0.3, 0.58) if goal > 0.58 else rng.uniform(0.58, rest)
            lag = log_uniform(rng, 3, 60)  # beats
        pace += (np.log(goal / level) / lag - pace) / 2
        level *= np.exp(np.clip(pace, -0.07, 0.1))
        if level > 0.42 and rng.random() < premature:
            yield level * rng.uniform(0.62, 0.82), S
            yield level * rng.uniform(1, 1.2), N
        yield level * swing ** ((level / rest) ** 2), N


def _atrial_ectopy(rng: np.random.Generator) -> Iterator[Beat]:
    """From lone premature beats to runs that outnumber the sinus beats."""
    mean = log_uniform(rng, 0.55, 2.2)
    chance, run = min(1, log_uniform(rng, 0.04, 2)), rng.choice([1, 1, 1.5, 3, 5, 10])
    coupling = rng.uniform(max(0.34, 0.3 * mean), min(0.8 * mean, 1.0))
    scatter, recovery = log_uniform(rng, 0.015, 0.18), rng.uniform(1, 1.3)
    for interval in _sinus(rng, mean):
        if rng.random() < chance:
            for _ in range(rng.geometric(1 / run)):
                yield min(coupling * np.exp(rng.normal(0, scatter)), 0.88 * interval), S
            interval *= recovery
        yield interval, N


def _tachycardia(rng: np.random.Generator, cycle: float, count: int) -> Iterator[float]:
    """A re-entrant circuit or an ectopic focus is steadier than the sinus node."""
    steadiness = rng.uniform(0.2, 0.7)
    for swing in islice(_sinus(rng, 1, most_swing=0.02), count):
        yield cycle * swing**steadiness


def _paroxysms(rng: np.random.Generator, count: int, kind: int) -> Iterator[Beat]:
    """Runs that start and stop abruptly, and may take up nearly all of `count` beats."""
    mean = log_uniform(rng, 0.58, 1.2)
    cycle = rng.uniform(0.28, min(0.7 * mean, 0.56))
    if kind == V and rng.random() < 0.25:  # an idioventricular rhythm, hardly faster than sinus
        cycle = mean * rng.uniform(0.7, 1)
    sinus = _sinus(rng, mean)
    while True:
        for interval in islice(sinus, round(log_uniform(rng, 6, 100))):
            yield interval, N
        for interval in _tachycardia(rng, cycle, 3 + round(count * log_uniform(rng, 0.1, 1.3))):
            yield interval, kind
        yield next(sinus) * rng.uniform(1, 1.5), N


def _pauses(rng: np.random.Generator) -> Iterator[Beat]:
    """Dropped beats, singly or as stretches of 2:1 block, or sinus pauses. All beats are N."""
    onset, persistence = log_uniform(rng, 0.01, 0.25), rng.choice([0, 0, 0.5, 0.95])
    blocked, factor = False, 2 if rng.random() < 0.6 else rng.uniform(1.4, 2.6)
    for interval in _sinus(rng, log_uniform(rng, 0.48, 1.15)):
        blocked = rng.random() < (persistence if blocked else onset)
        yield interval * (factor * rng.uniform(0.93, 1.03) if blocked else 1), N


def _fibrillation(rng: np.random.Generator, mean: float | None = None) -> Iterator[Beat]:
    mean, spread = mean or log_uniform(rng, 0.4, 1.2), rng.uniform(0.12, 0.33)
    while True:
        yield max(0.3, mean * np.exp(rng.normal(0, spread))), N


def _with_ventricular(beats: Iterator[Beat], rng: np.random.Generator) -> Iterator[Beat]:
    chance, run = log_uniform(rng, 0.02, 0.9), rng.choice([1, 1, 1, 1, 1.3, 4, 10])
    chance, coupling = min(chance, 1 / run), rng.uniform(0.5, 0.92)
    for interval, kind in beats:
        if kind == N and rng.random() < chance:
            early = min(coupling * interval, rng.uniform(0.6, 0.8))
            for _ in range(rng.geometric(1 / run)):
                yield early * rng.uniform(0.93, 1.07), V
            interval = min(2 * interval - early, interval + 0.6)
        yield interval, kind


def _take(beats: Iterator[Beat], first: int, count: int, fibrillates: bool = False) -> Rhythm:
    intervals, classes = map(np.array, zip(*islice(beats, first, first + count), strict=True))
    return Rhythm(intervals, classes, np.full(count, fibrillates))


def ordinary(count: int, ventricular: bool, rng: np.random.Generator) -> Rhythm:
    kinds = [_steady, _exercise, _atrial_ectopy, _pauses, _fibrillation]
    kind = kinds[rng.choice(len(kinds), p=[0.15, 0.12, 0.35, 0.24, 0.14])]
    beats = _with_ventricular(kind(rng), rng) if ventricular else kind(rng)
    return _take(beats, 3, count, kind is _fibrillation)


def paroxysmal(count: int, rng: np.random.Generator) -> Rhythm:
    """Fibrillation that comes and goes, in a sinus rhythm that may have pauses or early beats."""
    others = [_steady, _pauses, _pauses, _atrial_ectopy][rng.integers(4)](rng)
    rhythms = _fibrillation(rng, log_uniform(rng, 0.38, 0.85)), others
    usual_lengths = log_uniform(rng, 15, 120), log_uniform(rng, 8, 100)
    beats: list[tuple[float, int, bool]] = []
    which = int(rng.integers(2))
    while len(beats) < count:
        length = max(10 if which == 0 else 3, round(usual_lengths[which] * rng.lognormal(0, 0.5)))
        for index, (interval, kind) in enumerate(islice(rhythms[which], length)):
            recovery = rng.uniform(1, 1.6) if which == 1 and index == 0 else 1
            # The first beats of a paroxysm cannot be told from early ones.
            beats.append(
                (interval * recovery, UNSCORED if which == 0 and index < 2 else kind, which == 0)
            )
        which = 1 - which
    return Rhythm(*map(np.array, zip(*beats[:count], strict=True)))


def sustained(count: int, kind: int, rng: np.random.Generator) -> Rhythm:
    """Long runs of S or V beats. With N, their look-alike: the sinus tachycardia of exercise."""
    if kind == N:
        return _take(_exercise(rng), 0, count)
    return _take(_paroxysms(rng, count, kind), int(rng.integers(60)), count)


def excerpt(series: Rhythm, count: int, rng: np.random.Generator) -> Rhythm:
    """`count` beats of a recorded series: around an S beat, or where the rate is most restless."""
    latest = max(0, len(series.classes) - count)
    ectopic = np.flatnonzero(series.classes == S)
    if len(ectopic) > 0 and rng.random() < 0.5:
        first = int(np.clip(rng.choice(ectopic) - rng.integers(count), 0, latest))
        return series[first : first + count]
    choices = [series[first : first + count] for first in rng.integers(latest + 1, size=4)]
    return max(choices, key=lambda c: np.log(c.intervals).std() * np.mean(c.classes != UNSCORED))
