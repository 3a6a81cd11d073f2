"""Real patients' waves, cut apart and laid down again to another rhythm.

That gives many patients every rhythm, so that the network must tell rhythms apart by timing and
P waves, not by whose QRS it sees.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from ..data.records import UNSCORED, N, S, V
from .rhythms import SHORTEST, Rhythm
from .strips import Samples, Strip, log_uniform, qrs_height

_P_START, _QRS_START, _WIDE_START, _T_END = -0.29, -0.075, -0.12, 0.48  # seconds from the mark
_ST_START = 0.08  # seconds from the mark; what follows shortens with the interval


@dataclass(frozen=True)
class Wave:
    """One wave of several beats, in units of the patient's QRS height."""

    times: Samples  # seconds from the mark, evenly spaced
    rows: Samples  # (beats, times)

    def at(self, rows: NDArray[np.int64], times: Samples) -> Samples:
        """The values of `rows` at `times`, which has a row for each, or one for all."""
        last = len(self.times) - 1
        places = (times - self.times[0]) / (self.times[1] - self.times[0])
        below = places.astype(np.int64).clip(0, last - 1)
        lower, upper = self.rows[rows[:, None], below], self.rows[rows[:, None], below + 1]
        return (lower + (upper - lower) * (places - below)) * ((places >= 0) & (places <= last))


@dataclass(frozen=True)
class Patient:
    fs: float
    interval: float  # seconds: the usual one when the waves were cut
    atrial: Wave
    conducted: Wave
    ventricular: Wave


def _cut(strip: Strip, beats: NDArray[np.int64], start: float, end: float, unit: float) -> Wave:
    offsets = np.arange(round(start * strip.fs), round(end * strip.fs))
    rows = strip.signal.take(beats[:, None] + offsets, mode="clip") / unit
    line = np.linspace(rows[:, :2].mean(axis=1), rows[:, -2:].mean(axis=1), len(offsets)).T
    return Wave(offsets / strip.fs, rows - line)


def take_apart(strip: Strip) -> Patient | None:
    """The waves of the beats that stand clear of their neighbours, if there are enough."""
    intervals = np.diff(strip.beats) / strip.fs
    before, after, inner = intervals[:-1], intervals[1:], strip.beats[1:-1]
    normal = strip.classes == N
    steady = normal[:-2] & normal[1:-1] & normal[2:] & (before > 0.62)
    steady &= np.abs(after / before - 1) < 0.1
    height = qrs_height(strip)
    if steady.sum() < 20 or not height > 0:
        return None
    interval = float(np.median(after[steady]))
    ectopic = inner[(strip.classes[1:-1] == V) & (after > 0.7)]
    return Patient(
        strip.fs,
        interval,
        _cut(strip, inner[steady], _P_START, _QRS_START, height),
        _cut(strip, inner[steady], _QRS_START, min(_T_END, interval - 0.24), height),
        _cut(strip, ectopic, _WIDE_START, _T_END, height),
    )


def _bump(times: Samples, centre: float, width: float) -> Samples:
    return np.exp(-(((times - centre) / width) ** 2))


def widened(patient: Patient, factor: float, rng: np.random.Generator) -> Wave:
    """Conducted beats with a slower QRS, and a T wave that opposes it."""
    times = patient.ventricular.times
    source = np.where(times < 0.1, times / factor, times - 0.1 + 0.1 / factor)
    rows = patient.conducted.at(np.arange(len(patient.conducted.rows)), source[None])
    area = rows[:, times < 0.1].mean() * rng.uniform(0.5, 2)
    return Wave(times, rows - area * _bump(times, 0.25, 0.09))


def nearly_conducted(patient: Patient, ventricular: Wave, rng: np.random.Generator) -> Wave:
    """V beats as a lead shows them in which they differ little from the patient's own."""
    rows = np.arange(len(ventricular.rows)) % len(patient.conducted.rows)
    own = patient.conducted.at(rows, ventricular.times[None] / rng.uniform(1, 1.3))
    foreign = ventricular.rows / (np.ptp(ventricular.rows.mean(axis=0)) + 1e-9)
    mixed = own * rng.uniform(0.5, 1) + foreign * rng.choice([-1, 1]) * rng.uniform(0.2, 0.6)
    return Wave(ventricular.times, mixed)


def _aberrant(patient: Patient, rng: np.random.Generator) -> Wave:
    """The patient's beats with a blocked bundle branch: all slower, or with a late, slow wave."""
    if rng.random() < 0.4:
        return widened(patient, rng.uniform(1.2, 1.7), rng)
    times, height = patient.conducted.times, rng.choice([-1, 1]) * rng.uniform(0.15, 0.7)
    late = _bump(times, rng.uniform(0.04, 0.07), rng.uniform(0.018, 0.032))
    change = height * (late - rng.uniform(0, 0.3) * _bump(times, 0.23, 0.07))
    return Wave(times, patient.conducted.rows * rng.uniform(0.6, 1.1) + change)


def with_lasting_block(patient: Patient, rng: np.random.Generator) -> Patient:
    """With a wide QRS in every conducted beat, and a P wave that may hardly show."""
    atrial = replace(patient.atrial, rows=patient.atrial.rows * rng.random())
    return replace(patient, atrial=atrial, conducted=_aberrant(patient, rng))


def _from_another_focus(atrial: Wave, rng: np.random.Generator) -> Wave:
    """The P waves with another height, shape and lead over the QRS."""
    usual, time = atrial.rows.mean(axis=0), np.linspace(-1, 1, len(atrial.times))
    gain = rng.uniform(-1, 1.3) if rng.random() < 0.6 else rng.uniform(0.5, 1.2)
    other = gain * np.interp(time + rng.normal(0, 0.2), time, usual, left=0, right=0)
    other += rng.normal(0, 0.4) * np.ptp(usual) * _bump(time, rng.uniform(-0.4, 0.6), 0.25)
    return Wave(atrial.times, atrial.rows - usual + other)


def _fibrillatory_waves(length: int, fs: float, rng: np.random.Generator) -> Samples:
    knots = np.linspace(0, length, max(2, round(4 * length / fs)))
    flutter = rng.random() < 0.25
    pace = rng.uniform(4, 8) * (1 + rng.normal(0, 0.02 if flutter else 0.2, len(knots)))
    height = 1 + rng.normal(0, 0.1 if flutter else 0.5, len(knots))
    phase = 2 * np.pi * np.cumsum(np.interp(np.arange(length), knots, pace)) / fs
    wave = np.sin(phase) + 0.35 * np.sin(2 * phase + rng.uniform(0, 6))
    return log_uniform(rng, 0.004, 0.06) * np.interp(np.arange(length), knots, height) * wave


def _blocked(classes: NDArray[np.int64], rng: np.random.Generator) -> NDArray[np.bool_]:
    """Which beats meet a blocked branch: mostly none; else long stretches, or the early ones."""
    choice = rng.random()
    if choice < 0.12:
        changes = rng.random(len(classes)) < 1 / log_uniform(rng, 15, 200)
        return (np.cumsum(changes) + rng.integers(2)) % 2 == 1
    lone = (classes == S) & (np.roll(classes, 1) == N)
    return lone & (rng.random(len(classes)) < 0.5) & (choice < 0.2)


def play(patient: Patient, ventricular: Wave, rhythm: Rhythm, rng: np.random.Generator) -> Strip:
    """The patient in `rhythm`, with `ventricular` for its V beats."""
    fs, classes, intervals = patient.fs, rhythm.classes, np.maximum(rhythm.intervals, SHORTEST)
    beats = np.round((0.3 + np.cumsum(intervals)) * fs).astype(np.int64)
    offsets = np.arange(round(_P_START * fs), round(0.6 * fs))
    signal, times = np.zeros(beats[-1] + offsets[-1] + 1), offsets / fs

    def lay(wave: Wave, chosen: NDArray[np.bool_], source: Samples, gains: Samples) -> None:
        if not chosen.any():
            return
        rows = (rng.integers(len(wave.rows)) + np.arange(chosen.sum())) % len(wave.rows)
        values = wave.at(rows, source[chosen]) * gains[chosen, None]
        places = beats[chosen, None] + offsets
        signal[:] += np.bincount(places.ravel(), values.ravel(), len(signal))

    # As the rate rises, QT and PR shorten, the P wave grows, and the QRS may grow or shrink.
    haste = np.maximum(1, patient.interval / ndimage.uniform_filter1d(intervals, 5))
    late, early = np.maximum(0, times - _ST_START), np.minimum(0, times - _QRS_START)
    after = times + late * (haste[:, None] ** rng.uniform(0, 0.8) - 1)
    before = times + early * (haste[:, None] ** rng.uniform(0, 0.4) - 1)
    qrs_gains, p_gains = haste ** rng.normal(0, 0.2), haste ** rng.uniform(0, 0.6)

    blocked = _blocked(classes, rng)
    lay(patient.conducted, (classes != V) & ~blocked, after, qrs_gains)
    lay(_aberrant(patient, rng), (classes != V) & blocked, after, qrs_gains)
    gain = rng.choice([-1, 1]) * log_uniform(rng, 0.6, 1.5)
    lay(ventricular, classes == V, after, gain * rng.normal(1, 0.05, len(beats)))
    sinus = np.isin(classes, (N, UNSCORED))
    in_af = np.zeros(len(beats), bool) if rhythm.fibrillates is None else rhythm.fibrillates
    if in_af.any():
        residue = patient.atrial.rows - patient.atrial.rows.mean(axis=0)
        lay(Wave(patient.atrial.times, residue), sinus & in_af, before, p_gains)
        share = np.interp(np.arange(len(signal)), beats, in_af)
        signal += share * _fibrillatory_waves(len(signal), fs, rng)
    lay(patient.atrial, sinus & ~in_af, before, p_gains)
    lay(_from_another_focus(patient.atrial, rng), classes == S, before, np.ones(len(beats)))
    return Strip(signal, fs, beats, classes)
