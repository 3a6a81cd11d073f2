"""Which strips the classifier trains on, and how many of each."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..data.records import UNSCORED, F, N, Q, Record, S, V
from . import noise, rhythms, strips, waves
from .sources import Sources
from .strips import Strip, log_uniform

_LONG = 256  # beats: one whole neighbourhood
_LONGEST = 600  # for a run that fills one
_SHORT_SHARE = 0.45
_DONORS = 40  # patients whose V beats the next strips may borrow

Shares = dict[Callable[[], Strip], float]


def _weights(records: list[Record]) -> NDArray[np.float64]:
    """Long records and those with many ectopic beats teach more, but not in proportion."""
    weights = np.array([len(r.beats) ** 0.5 / 4 + np.sum(r.classes > N) ** 0.5 for r in records])
    return weights / weights.sum()


class Mix:
    def __init__(self, sources: Sources, noises: noise.Noises, rng: np.random.Generator) -> None:
        self._sources, self._noises, self._rng = sources, noises, rng
        self._weights = _weights(sources.long)
        self._donors: list[waves.Wave] = []

    def strips(self, count: int) -> Iterator[Strip]:
        sources = self._sources
        shares: Shares = {
            self._recorded: 0.46,
            self._resting: 0.18 if sources.short else 0,
            self._recorded_tachycardia: 0.02 if sources.tachycardias else 0,
            self._played_series: 0.08 if sources.series else 0,
            self._played_ordinary: 0.18,
            self._played_sustained: 0.08,
            self._played_subtle: 0.08,
            self._played_paroxysmal: 0.09,
        }
        return self._strips(shares, count)

    def hard_strips(self, count: int) -> Iterator[Strip]:
        """What passes for ventricular and is not: fast wide beats, paced ones and fusions."""
        shares: Shares = {self._recorded: 0.45, self._paced_or_fused: 0.2, self._played_wide: 0.35}
        return self._strips(shares, count)

    def _strips(self, shares: Shares, count: int) -> Iterator[Strip]:
        rng = self._rng
        kinds, chances = list(shares), np.array(list(shares.values()))
        for kind in rng.choice(len(kinds), count, p=chances / chances.sum()):
            strip = strips.change_recorder(_hide_endless_runs(kinds[kind]()), rng)
            if rng.random() < 0.4:
                strip = noise.add_noise(strip, self._noises, rng)
            yield strips.vary(strip, rng)

    def _length(self, long: int = _LONG) -> int:
        return round(log_uniform(self._rng, 4, 50)) if self._rng.random() < _SHORT_SHARE else long

    def _long_record(self) -> Record:
        return self._sources.long[self._rng.choice(len(self._weights), p=self._weights)]

    def _short_record(self) -> Record:
        """A larger database is drawn more often, but not in proportion."""
        sizes = np.array([len(database) for database in self._sources.short]) ** 0.4
        database = self._sources.short[self._rng.choice(len(sizes), p=sizes / sizes.sum())]
        return database[self._rng.integers(len(database))]

    def _recorded(self) -> Strip:
        return strips.draw(self._long_record(), self._length(), self._rng)

    def _paced_or_fused(self) -> Strip:
        records = [*self._sources.long, *(self._sources.short[0] if self._sources.short else [])]
        chances = np.array([np.isin(r.classes, (F, Q)).sum() ** 0.5 + 1e-3 for r in records])
        record = records[self._rng.choice(len(records), p=chances / chances.sum())]
        return strips.draw(record, self._length(), self._rng)

    def _resting(self) -> Strip:
        return strips.draw(self._short_record(), max(10, self._length()), self._rng)

    def _recorded_tachycardia(self) -> Strip:
        records = self._sources.tachycardias
        return strips.draw(records[self._rng.integers(len(records))], self._length(), self._rng)

    def _played_series(self) -> Strip:
        series = list(self._sources.series[self._rng.integers(len(self._sources.series))].values())
        chances = np.array([1 + np.sum(each.classes[:3000] == S) ** 0.5 for each in series])
        chosen = series[self._rng.choice(len(series), p=chances / chances.sum())]
        return self._play(rhythms.excerpt(chosen, self._length(), self._rng))

    def _played_ordinary(self) -> Strip:
        return self._play(rhythms.ordinary(self._length(), self._rng.random() < 0.35, self._rng))

    def _played_sustained(self) -> Strip:
        count = max(20, self._length(round(log_uniform(self._rng, 100, _LONGEST))))
        return self._play(rhythms.sustained(count, self._rng.choice([N, S, S, S, V, V]), self._rng))

    def _played_paroxysmal(self) -> Strip:
        return self._play(rhythms.paroxysmal(_LONG, self._rng))

    def _played_subtle(self) -> Strip:
        return self._play(rhythms.ordinary(self._length(), True, self._rng), subtle=True)

    def _played_wide(self) -> Strip:
        rhythm = rhythms.ordinary(self._length(_LONG // 2), self._rng.random() < 0.3, self._rng)
        haste = max(1.0, float(np.quantile(rhythm.intervals, 0.75)) / self._rng.uniform(0.42, 0.7))
        return self._play(replace(rhythm, intervals=rhythm.intervals / haste), wide=True)

    def _patient(self) -> waves.Patient | None:
        for _ in range(10):
            handheld = self._sources.short and self._rng.random() < 0.25
            record = self._short_record() if handheld else self._long_record()
            if patient := waves.take_apart(strips.draw(record, _LONG // 2, self._rng)):
                return patient
        return None

    def _play(self, rhythm: rhythms.Rhythm, wide: bool = False, subtle: bool = False) -> Strip:
        rng, patient = self._rng, self._patient()
        if patient is None:
            return self._recorded()
        if len(patient.ventricular.rows) >= 3:
            self._donors = [*self._donors[-_DONORS:], patient.ventricular]
        if not self._donors or rng.random() < 0.05:
            self._donors.append(waves.widened(patient, rng.uniform(1.7, 2.4), rng))
        donor = self._donors[rng.integers(len(self._donors))]
        if rng.random() < 0.5:  # of one focus, whatever the donor had
            donor = replace(donor, rows=donor.rows[[rng.integers(len(donor.rows))]])
        if subtle:
            donor = waves.nearly_conducted(patient, donor, rng)
        if wide:
            patient = waves.with_lasting_block(patient, rng)
        return noise.add_faint_noise(waves.play(patient, donor, rhythm, rng), self._noises, rng)


def _hide_endless_runs(strip: Strip) -> Strip:
    """Without its start or end, a run of S beats looks like a fast sinus node."""
    if np.mean(strip.classes == S) > 0.9 and np.sum(strip.classes == N) < 6:
        return replace(strip, classes=np.where(strip.classes == S, UNSCORED, strip.classes))
    return strip
