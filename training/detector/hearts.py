"""Clean training windows: real ones, altered to show what the databases lack, and invented ones."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from .corpus import RATE, Lead, Samples
from .noise import log_uniform, stretched

_WAVE_TIMES = np.arange(-RATE // 2, RATE) / RATE  # the span of one beat's waves, in seconds


@dataclass
class Window:
    samples: Samples  # a QRS spans about 1
    beats: NDArray[np.float64]  # in samples
    unknown: NDArray[np.bool_]  # by sample: whether a beat is here is not known
    noise: Samples  # by sample: 1 for noise alone, 0 for ECG, NaN for either
    stress: slice | None = None  # where a mistake costs more

    def remove_beats(self, start: float, end: float) -> None:
        self.beats = self.beats[(self.beats < start) | (self.beats >= end)]

    def add_wave(self, wave: NDArray[np.float64], places: NDArray[np.float64]) -> None:
        """Adds a wave, sampled at _WAVE_TIMES, at each place."""
        shape = wave.astype(np.float32)
        for start in np.round(places).astype(int) - RATE // 2:
            low, high = max(start, 0), min(start + len(shape), len(self.samples))
            if low < high:
                self.samples[low:high] += shape[low - start : high - start]


def _bump(centre: float, width: float, height: float, skew: float = 1) -> NDArray[np.float64]:
    t = _WAVE_TIMES - centre
    return height * np.exp(-0.5 * (t / np.where(t < 0, width * skew, width)) ** 2)


def _signed(rng: Generator, low: float, high: float) -> float:
    return log_uniform(rng, low, high) * (1 if rng.random() < 0.5 else -1)


def _t_wave(rng: Generator, interval: float, height: float) -> NDArray[np.float64]:
    scale = min(interval, 1.3) ** 0.5
    width = rng.uniform(0.028, 0.065) * max(scale, 0.75)
    return _bump(rng.uniform(0.22, 0.36) * scale, width, height, rng.uniform(1, 1.6))


def _spike(rng: Generator, centre: float) -> NDArray[np.float64]:
    height = _signed(rng, 0.3, 6)
    width = log_uniform(rng, 0.0015, 0.005)
    spike = _bump(centre, width, height) - _bump(
        centre + 2.5 * width, width, height * rng.random() ** 3
    )
    after = np.maximum(_WAVE_TIMES - centre, 0)
    return (
        spike - (after > 0) * np.exp(-after / rng.uniform(0.01, 0.1)) * height * 0.15 * rng.random()
    )


def _add_pacing(rng: Generator, window: Window) -> None:
    beats = window.beats[rng.random(len(window.beats)) < rng.choice((0.5, 1, 1))]
    chambers = rng.integers(1, 4)
    if chambers & 1:
        window.add_wave(_spike(rng, -rng.uniform(0.13, 0.3)), beats)
    if chambers & 2:
        window.add_wave(_spike(rng, -rng.uniform(0.03, 0.1)), beats)


def _add_pause(rng: Generator, window: Window) -> None:
    """Takes out seconds of beats, and perhaps leaves the atria beating."""
    beats = window.beats
    first = rng.integers(1, len(beats) - 2)
    last = min(np.searchsorted(beats, beats[first] + rng.uniform(1.2, 7) * RATE), len(beats) - 1)
    if last < first + 2:
        return
    start = int(beats[first] + 0.65 * (beats[first + 1] - beats[first]))
    end = int(beats[last] - 0.3 * (beats[last] - beats[last - 1]))
    line = np.linspace(window.samples[start], window.samples[end], end - start)
    window.samples[start:end] = line + rng.normal(0, log_uniform(rng, 0.001, 0.02), end - start)
    window.remove_beats(start, end)
    if rng.random() < 0.3:
        p_wave = _bump(0, rng.uniform(0.018, 0.03), _signed(rng, 0.04, 0.2))
        window.add_wave(p_wave, np.arange(start + RATE / 4, end, beats[first + 1] - beats[first]))


def _add_early_beats(rng: Generator, window: Window) -> None:
    """Copies of the window's own beats, sooner after others than most records have them."""
    for _ in range(rng.integers(1, 5)):
        source = int(rng.choice(window.beats[1:-1]))
        before = rng.integers(len(window.beats) - 1)
        place = window.beats[before] + rng.uniform(0.25, 0.45) * RATE
        piece = window.samples[max(source - RATE // 12, 0) : source + RATE // 6]
        if window.beats[before + 1] - place < 0.27 * RATE or len(piece) < RATE // 12 + RATE // 6:
            continue
        wave = np.zeros(len(_WAVE_TIMES))
        wave[RATE // 2 - RATE // 12 :][: len(piece)] = piece - np.linspace(
            piece[0], piece[-1], len(piece)
        )
        window.add_wave(wave * rng.uniform(0.6, 1.2), np.array([place]))
        window.beats = np.insert(window.beats, before + 1, place)


def _add_tachycardia(rng: Generator, window: Window) -> None:
    """A ventricular run, nearly a sine wave, whose beats are on its sharper side."""
    beats = window.beats
    first = rng.integers(len(beats) - 2)
    last = min(np.searchsorted(beats, beats[first] + rng.uniform(2, 18) * RATE), len(beats) - 1)
    start, end = int(beats[first] + 0.25 * RATE), int(beats[last] - 0.25 * RATE)
    interval = rng.uniform(0.22, 0.42)
    places = start + np.cumsum(rng.normal(interval, 0.007, 90)) * RATE - interval * RATE / 2
    places = places[places < end - 0.2 * RATE]
    if len(places) < 3:
        return
    window.samples[start:end] = np.linspace(window.samples[start], window.samples[end], end - start)
    window.remove_beats(start, end)
    wave = _bump(0, interval * rng.uniform(0.08, 0.15), 1, log_uniform(rng, 0.7, 1.4))
    wave -= _bump(interval * rng.uniform(0.35, 0.6), interval * 0.2, rng.uniform(0.2, 0.7))
    window.add_wave(wave * _signed(rng, 0.5, 2.5), places)
    window.beats = np.sort(np.concatenate([window.beats, places]))


def real(rng: Generator, leads: list[Lead], length: int) -> Window:
    """A stretch of one lead, or of a mix of two, sped up or slowed down."""
    lead = leads[rng.integers(len(leads))]
    speed = log_uniform(rng, 0.75, 1.35) if rng.random() < 0.9 else log_uniform(rng, 0.6, 2)
    known = lead.beats[0] - 0.3 * RATE, lead.beats[-1] + 0.3 * RATE
    start = max(0.0, rng.uniform(known[0], max(known[0], known[1] - length * speed)))
    length = min(length, int((min(known[1], len(lead.samples) - 1) - start) / speed))
    samples = stretched(lead.samples, start, speed, length)
    if len(leads) > 1 and rng.random() < 0.25:
        other = leads[rng.integers(len(leads))]
        if other is not lead:
            samples += stretched(other.samples, start, speed, length) * rng.uniform(-0.7, 0.7)
    beats = (lead.beats - start) / speed
    unknown = lead.unknown[(start + speed * np.arange(length)).astype(np.intp)]
    beats = beats[(beats >= 0) & (beats < length)]
    window = Window(samples, beats, unknown, np.zeros(length, np.float32))
    if len(beats) > 5 and not unknown.any():
        if rng.random() < 0.1:
            interval = float(np.median(np.diff(beats))) / RATE
            window.add_wave(_t_wave(rng, interval, _signed(rng, 0.4, 2.2)), beats)
        if rng.random() < 0.04:
            p_wave = _bump(
                -rng.uniform(0.13, 0.25), rng.uniform(0.018, 0.03), _signed(rng, 0.1, 0.6)
            )
            window.add_wave(p_wave, beats)
        if rng.random() < 0.06:
            _add_pacing(rng, window)
        if rng.random() < 0.07:
            _add_pause(rng, window)
        elif rng.random() < 0.08:
            _add_early_beats(rng, window)
        elif rng.random() < 0.04:
            _add_tachycardia(rng, window)
    return window


def _invent_beat(rng: Generator, interval: float, wide: bool) -> NDArray[np.float64]:
    width = rng.uniform(0.016, 0.032) if wide else rng.uniform(0.005, 0.015)
    qrs = _bump(0, width, 1)
    for side in (-1, 1):
        qrs += _bump(
            side * width * rng.uniform(1.8, 3),
            width * rng.uniform(0.6, 1.2),
            -0.9 * rng.random() ** 2,
        )
    t_height = -rng.uniform(0.1, 0.7) if wide else _signed(rng, 0.08, 2.5)
    return qrs / np.ptp(qrs) + _t_wave(rng, interval, t_height)


def add_ventricular_run(rng: Generator, window: Window) -> None:
    """Wide beats at 50 to 190 a minute, which unlike strides keep their shape."""
    beats = window.beats
    if len(beats) < 6 or window.unknown.any():
        return
    first = rng.integers(len(beats) // 2)
    last = min(
        np.searchsorted(beats, beats[first] + log_uniform(rng, 2, 25) * RATE), len(beats) - 1
    )
    start, end = int(beats[first] + 0.3 * RATE), int(beats[last] - 0.25 * RATE)
    interval = log_uniform(rng, 0.32, 0.6) if rng.random() < 0.8 else rng.uniform(0.6, 1.2)
    places = start + (np.cumsum(rng.normal(interval, 0.008, 70)) - 0.6 * interval) * RATE
    places = places[places < end - 0.3 * RATE]
    if len(places) < 3:
        return
    window.samples[start:end] = np.linspace(window.samples[start], window.samples[end], end - start)
    window.remove_beats(start, end)
    width = rng.uniform(0.02, 0.045)
    wave = _bump(0, width, 1, log_uniform(rng, 0.7, 1.4))
    wave -= _bump(rng.choice((-2, 2)) * width, 0.7 * width, 0.5 * rng.random() ** 2)
    wave -= _bump(min(rng.uniform(0.18, 0.32), 0.6 * interval), 0.07, rng.uniform(0.15, 0.6))
    window.add_wave(wave * _signed(rng, 0.5, 2.5), places)
    window.beats = np.sort(np.concatenate([window.beats, places]))


def invented(rng: Generator, length: int) -> Window:
    """Gaussian waves at 25 to 290 beats a minute, with ectopy, block, flutter and pacing."""
    interval = log_uniform(rng, 0.21, 2.4)
    count = int(length / RATE / interval * 2) + 8
    jitter = log_uniform(rng, 0.005, 0.25)
    intervals = interval * np.exp(rng.normal(0, jitter, count))
    ectopic = rng.random(count) < (rng.choice((0, 0, 0.1, 0.3)) if interval > 0.45 else 0)
    early = intervals * ectopic * rng.uniform(0.1, 0.45)
    places = (np.cumsum(np.maximum(intervals, 0.21)) - early - interval * (1 + rng.random())) * RATE
    beats = places[(places >= 0) & (places < length)]
    window = Window(np.zeros(length, "f4"), beats, np.zeros(length, bool), np.zeros(length, "f4"))

    usual = _invent_beat(rng, interval, wide=rng.random() < 0.2)
    p_wave = _bump(
        -rng.uniform(0.11, 0.24) * min(1, interval / 0.6),
        rng.uniform(0.015, 0.03),
        _signed(rng, 0.03, 0.35),
    )
    atria = rng.random()
    if atria < 0.7:
        usual += p_wave
    elif atria < 0.9:  # complete block, or flutter
        period = rng.uniform(0.55, 1) if atria < 0.8 else rng.uniform(0.17, 0.28)
        window.add_wave(p_wave, np.arange(0, length, period * RATE))
    window.add_wave(usual, places[~ectopic])
    window.add_wave(_invent_beat(rng, interval, wide=True) * _signed(rng, 0.4, 3), places[ectopic])
    if interval > 0.5 and rng.random() < 0.15:
        _add_pacing(rng, window)
    if len(beats) > 5 and rng.random() < 0.15:
        _add_pause(rng, window)
    return window
