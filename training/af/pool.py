"""The examples of one run, and batches of them."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

import qrsnet
from qrsnet.stages.af import FEATURES, Feature

from . import timings
from .playing import play, take_apart
from .sources import AF, UNKNOWN, RhythmRecord, Series
from .strips import Example, example
from .timings import Floats, Rng, Timing

_SECONDS = 50  # of a strip from a long record
_ECTOPIC_SHARE = 0.29  # of the played examples
_SERIES_SHARES = {"vitaldb": 0.6, "afdb": 0.22, "chf2db": 0.11, "nsr2db": 0.07}


@dataclass(frozen=True)
class Corpus:
    long: list[RhythmRecord]
    handheld: list[RhythmRecord] = field(default_factory=list)
    resting: list[RhythmRecord] = field(default_factory=list)
    series: dict[str, list[Series]] = field(default_factory=dict)
    noises: list[Floats] = field(default_factory=list)  # each with a deviation of 1

    def names(self) -> list[str]:
        series = [one.name for database in self.series.values() for one in database]
        return [record.name for record in self.long + self.handheld + self.resting] + series


def _drawn(records: list[RhythmRecord], count: int, rng: Rng) -> Iterator[RhythmRecord]:
    """Each in turn, AF most often and plain sinus rhythm least."""
    if records:
        weights = np.cumsum(
            [5 if AF in r.rhythms.labels else 1 if r.ordinary else 2 for r in records]
        )
        for index in np.searchsorted(
            weights, (np.arange(count) + rng.random()) * weights[-1] / count
        ):
            yield records[index]


def short_examples(
    records: list[RhythmRecord], noises: list[Floats], count: int, rng: Rng
) -> Iterator[Example]:
    for record in _drawn(records, count, rng):
        length = len(record.leads)
        if rng.random() < 0.25:
            length = min(length, round(rng.uniform(8, 15) * record.fs))
        start = rng.integers(len(record.leads) - length + 1)
        yield example(record, slice(start, start + length), noises, rng)


def long_examples(corpus: Corpus, count: int, rng: Rng) -> Iterator[Example]:
    """More often where the rhythm is irregular."""
    beats: dict[str, NDArray[np.int64]] = {}
    for record in _drawn(corpus.long, count, rng):
        if record.name not in beats:
            beats[record.name] = qrsnet.detect(record.leads[:, 0], record.fs)
        marks = beats[record.name]
        length = min(len(record.leads), round(rng.choice([10, _SECONDS], p=[0.2, 0.8]) * record.fs))
        starts = rng.integers(len(record.leads) - length + 1, size=rng.choice([1, 6]))
        stretches = (marks[slice(*np.searchsorted(marks, [s, s + length]))] for s in starts)
        unrest = [np.sum(np.abs(np.diff(np.log(np.diff(part)))) > 0.1) for part in stretches]
        start = starts[np.argmax(unrest)]
        yield example(record, slice(start, start + length), corpus.noises, rng)


def _real_timing(corpus: Corpus, count: int, rng: Rng, label: int | None = None) -> Timing:
    while True:
        database = corpus.series[rng.choice(list(_SERIES_SHARES), p=list(_SERIES_SHARES.values()))]
        timing = timings.excerpt(database[rng.integers(len(database))], count, rng)
        if timing is not None and (label is None or (timing.labels == label).all()):
            return timing


def _timing(corpus: Corpus, rng: Rng) -> Timing:
    count, kind = rng.integers(8, 20) if rng.random() < 0.25 else 64, rng.random()
    if kind < 0.36:
        timing = _real_timing(corpus, count, rng)
    elif kind < 0.44:
        timing = _real_timing(corpus, count, rng, AF)
    elif kind < 0.6:
        timing = timings.flutter(count, rng)
    elif kind < 0.88:
        timing = timings.invented(count, rng)
    else:  # a paroxysm, or a short respite from one
        outer, inner = rng.integers(15, 30), rng.integers(10, 40)
        af, other = _real_timing(corpus, 2 * outer + inner, rng, AF), timings.invented(100, rng)
        first, second = (other, af) if rng.random() < 0.6 else (af, other)
        timing = Timing.joined([first[:outer], second[:inner], first[outer : 2 * outer]])
    return timings.with_ventricular_beats(timing, rng) if rng.random() < 0.15 else timing


def _ectopic_timing(corpus: Corpus, rng: Rng) -> Timing:
    count = rng.integers(8, 20) if rng.random() < 0.2 else 64
    if rng.random() < 0.25:
        timing = _real_timing(corpus, count, rng, AF)
    else:
        timing = timings.sinus_or_ectopic(count, rng)
    if not timing.classes.any() or rng.random() < 0.5:
        return timings.with_ventricular_beats(timing, rng)
    return timing


def played_examples(corpus: Corpus, count: int, rng: Rng) -> Iterator[Example]:
    """Some have much ectopy and faint P waves, which together pass for AF."""
    patients = [r for r in corpus.handheld[::4] + corpus.resting * 4 if r.ordinary]
    chosen = rng.permutation(len(patients))[: 20 + count // 8]
    donors = [waves for index in chosen if (waves := take_apart(patients[index], rng))]
    for _ in range(count):
        own, other = (donors[index] for index in rng.integers(len(donors), size=2))
        if rng.random() < _ECTOPIC_SHARE:
            timing = _ectopic_timing(corpus, rng)
            own = replace(own, atrial=own.atrial * timings.log_uniform(rng, 0.25, 1))
        else:
            timing = _timing(corpus, rng)
        record, marks = play(timing, own, other, rng)
        yield example(record, slice(None), corpus.noises, rng, marks)


@dataclass(frozen=True)
class Batch:
    """Examples end to end, with rows of zeros between them."""

    rows: NDArray[np.float32]  # (places, features)
    labels: NDArray[np.int64]
    filled: NDArray[np.bool_]


def batch(examples: list[Example], places: int, gap: int, rng: Rng) -> Batch:
    made = Batch(
        np.zeros((places, FEATURES), np.float32), np.full(places, UNKNOWN), np.zeros(places, bool)
    )
    start = 0
    while start < places:
        one = examples[rng.integers(len(examples))]
        end = min(places, start + len(one.rows))
        rows = made.rows[start:end]
        rows[:], made.labels[start:end] = one.rows[: end - start], one.labels[: end - start]
        made.filled[start:end] = True
        if rng.random() < 0.08:  # the intervals must also do alone
            rows[:, Feature.SHOWN :] = 0
        elif rng.random() < 0.3:  # a P wave need not point as its QRS does
            rows[:, Feature.USUAL_VIEW :] *= -1
        start = end + gap
    return made
