"""What happens to a signal between the heart and the file."""

import numpy as np
from numpy.random import Generator
from scipy import ndimage, signal

from .corpus import RATE, Samples, qrs_spans
from .hearts import Window
from .noise import Noises, log_uniform

# A kind of noise: the chance that it is drawn, and its least and greatest size beside a QRS of 1.
_NOISES = {
    "motion": (0.24, 0.1, 0.9),
    "strides": (0.2, 0.12, 0.9),
    "hurried": (0.07, 0.1, 0.8),
    "lifted": (0.12, 0.05, 0.55),
    "episodes": (0.16, 0.07, 0.7),
    "ma": (0.1, 0.04, 0.6),
    "bw": (0.12, 0.05, 1.0),
    "steady": (0.13, 0.01, 0.22),
    "bursts": (0.09, 0.03, 0.35),
    "jolts": (0.1, 0.03, 0.6),
    "tremor": (0.07, 0.03, 0.3),
}
# These never bury the QRS: a network that learns to guess beats under them finds some in any hiss.
_GAUSSIAN = ("steady", "bursts", "tremor")
# The chance of each kind where the heart is lost.
_NOISES_ALONE = {
    "white": 0.18,
    "steady": 0.13,
    "flicker": 0.05,
    "bursts": 0.05,
    "hum": 0.03,
    "ma": 0.05,
    "jolts": 0.04,
    "motion": 0.13,
    "strides": 0.2,
    "bw": 0.04,
    "hurried": 0.02,
    "lifted": 0.04,
    "episodes": 0.04,
}
_BURYING_SPAN = 5  # noise that spans this many QRS heights around a beat hides it


def _span(rng: Generator, length: int, shortest_s: float, longest_s: float) -> slice:
    size = int(log_uniform(rng, shortest_s, longest_s) * RATE) + 1
    start = int(rng.integers(-size // 2, length))
    return slice(max(start, 0), min(max(start + size, 1), length))


def _wander(rng: Generator, length: int, seconds: float) -> Samples:
    """A random line of unit size that turns about every `seconds`."""
    knots = rng.standard_normal(int(length / RATE / seconds) + 2)
    return np.interp(np.arange(length), np.linspace(0, length, len(knots)), knots).astype("f4")


def _hum(rng: Generator, length: int) -> Samples:
    """The mains, or what a slow converter folds it and its harmonics into."""
    hertz = rng.choice((50, 60, rng.uniform(15, 120))) * rng.uniform(0.99, 1.01)
    hum = np.sin(np.arange(length, dtype="f4") * np.float32(2 * np.pi * hertz / RATE))
    return hum * (1 + 0.3 * _wander(rng, length, 2))


def _add_noise(rng: Generator, window: Window, noises: Noises) -> None:
    length = len(window.samples)
    spans = qrs_spans(window.samples, window.beats)
    weak_qrs = min(1.0, float(np.percentile(spans, 20))) if len(spans) else 1.0
    for kind, (chance, least, greatest) in _NOISES.items():
        if rng.random() < chance:
            noise = noises.draw(rng, kind, length) * log_uniform(rng, least, greatest)
            if kind in _GAUSSIAN:
                noise *= weak_qrs
            if rng.random() < 0.3:
                span = _span(rng, length, 0.5, 20)
                window.samples[span] += noise[span] - noise[span.start]
                window.samples[span.stop :] += noise[span.stop - 1] - noise[span.start]
            else:
                window.samples += noise
    if rng.random() < 0.15:
        window.samples += _hum(rng, length) * log_uniform(rng, 0.02, 1)
    if rng.random() < 0.15:
        window.samples += _wander(rng, length, rng.uniform(0.7, 4)) * log_uniform(rng, 0.1, 4)


def _lose_heart(rng: Generator, window: Window, noises: Noises) -> None:
    """Noise alone, in part of the window or in all of it."""
    length = len(window.samples)
    span = slice(0, length) if rng.random() < 0.45 else _span(rng, length, 2, 40)
    kind = str(rng.choice(list(_NOISES_ALONE), p=list(_NOISES_ALONE.values())))
    noise: np.ndarray
    if kind == "white":
        noise, size = rng.standard_normal(length), log_uniform(rng, 0.02, 1000)
    elif kind == "flicker":
        noise = (rng.random(length) < log_uniform(rng, 0.01, 0.5)).astype("f4")
        noise = np.repeat(noise, rng.integers(1, 3))[:length]
        size = log_uniform(rng, 0.002, 0.05)
    elif kind == "hum":
        noise, size = _hum(rng, length), log_uniform(rng, 0.1, 100)
    else:
        noise, size = noises.draw(rng, kind, length), log_uniform(rng, 0.02, 100)
    window.samples[span] = window.samples[span.start] + size * noise[span]
    window.remove_beats(span.start, span.stop)
    window.unknown[span] = False
    window.noise[span] = 1
    if kind == "white":
        window.stress = span
    if size < 0.15 and span.start > 0:  # at first it looks like a pause, which must stay one
        window.noise[span][: 10 * RATE] = np.nan
        window.noise[span][: 7 * RATE] = 0


def _knock(rng: Generator, window: Window, noises: Noises) -> None:
    """Short artefact far larger than the ECG, as when an electrode is touched or let go."""
    length = len(window.samples)
    knocks = np.zeros(length, np.float32)
    for _ in range(rng.integers(1, 4)):
        span = _span(rng, length, 0.1, 3)
        size = span.stop - span.start
        kind = str(rng.choice(("lifted", "episodes", "motion", "jolts")))
        noise = noises.draw(rng, kind, size + 1)
        knocks[span] += np.diff(noise) * log_uniform(rng, 0.7, 15)
    recovery = np.exp(-1 / (RATE * log_uniform(rng, 0.05, 1.5)))
    knocks = signal.lfilter([1], [1, -recovery], knocks).astype(np.float32)
    window.samples += knocks
    if len(window.beats):
        sharp = knocks - ndimage.uniform_filter1d(knocks, RATE // 8)
        window.beats = window.beats[qrs_spans(sharp, window.beats) < _BURYING_SPAN]


def _interrupt(rng: Generator, window: Window) -> None:
    """The signal goes missing, sticks, or runs into a rail."""
    span = _span(rng, len(window.samples), 0.004, 12)
    level = window.samples[span.start]
    window.samples[span] = rng.choice(
        (np.nan, level, level + rng.normal(0, 1), level + rng.normal(0, 20))
    )
    if span.stop - span.start > 0.04 * RATE:
        window.remove_beats(span.start, span.stop)
    window.noise[span] = np.nan


def _break_off(rng: Generator, window: Window) -> None:
    """The signal stops within a beat, where a cut P or Q wave looks much like a QRS complex."""
    start = max(1, int(rng.choice(window.beats) + rng.uniform(-0.25, 0.1) * RATE))
    span = slice(start, start + int(rng.uniform(1, 3) * RATE))
    window.samples[span] = window.noise[span] = np.nan
    window.remove_beats(span.start, span.stop)


def _overload(rng: Generator, window: Window) -> None:
    """The baseline swings into the amplifier's rails, which hide the beats."""
    swing = ndimage.gaussian_filter1d(
        _wander(rng, len(window.samples), rng.uniform(0.3, 2)), log_uniform(rng, 2, 20)
    )
    rail = log_uniform(rng, 1.5, 12)
    swung = window.samples - window.samples.mean() + swing * rail * rng.uniform(0.4, 1.2)
    hidden = ndimage.minimum_filter1d(np.abs(swung), RATE // 16) > rail
    window.samples = np.clip(swung, -rail, rail)
    window.beats = window.beats[~hidden[np.minimum(window.beats, len(swung) - 1).astype(int)]]


def _pass_through_device(rng: Generator, window: Window) -> None:
    samples = window.samples
    if rng.random() < 0.15:
        pole = np.exp(-2 * np.pi * log_uniform(rng, 0.3, 8) / RATE)
        samples = signal.lfilter([1, -1], [1, -pole], samples - samples[0])
    if rng.random() < 0.15:
        pole = np.exp(-2 * np.pi * rng.uniform(20, 60) / RATE)
        samples = signal.lfilter([(1 - pole) ** 2], [1, -2 * pole, pole**2], samples - samples[0])
        window.beats = window.beats + 2 * pole / (1 - pole)
    if rng.random() < 0.06:
        low, high = np.percentile(samples[::8], [rng.uniform(0, 5), rng.uniform(95, 100)])
        samples = np.clip(samples, low - 0.15, high + 0.15)
    if rng.random() < 0.08:
        step = log_uniform(rng, 0.005, 0.08)
        samples = np.round(samples / step) * step
    window.samples = samples.astype(np.float32)


def damage(rng: Generator, window: Window, noises: Noises) -> None:
    length = len(window.samples)
    if rng.random() < 0.3:
        window.samples -= window.samples.mean()
        window.samples *= np.exp(_wander(rng, length, rng.uniform(1, 6)) * rng.uniform(0, 0.4))
    if rng.random() < 0.87:
        _add_noise(rng, window, noises)
    if rng.random() < 0.15:
        _knock(rng, window, noises)
    if rng.random() < 0.05:
        _overload(rng, window)
    _pass_through_device(rng, window)
    if rng.random() < 0.07:
        at = rng.integers(length)
        level = window.samples[at] if rng.random() < 0.5 else np.median(window.samples[::16])
        window.samples[at:] = level + (window.samples[at:] - level) * log_uniform(rng, 0.06, 16)
    if rng.random() < 0.14:
        _lose_heart(rng, window, noises)
    if rng.random() < 0.1:
        _interrupt(rng, window)
    if rng.random() < 0.35 and len(window.beats) > 3:
        _break_off(rng, window)
