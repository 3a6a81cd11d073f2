"""Other hearts from one: each part of the cycle gets its own pace and height."""

import numpy as np
from scipy import ndimage

from qrsnet.stages.waves import WAVE_RATE
from training.masks import runs

from .atria import Trace
from .leads import ANY, NONE, QRS, Labels, P, T

_PACE, _HEIGHT = 0.07, 0.2  # the spread of each harmonic, in natural logarithms


def _phase(labels: Labels) -> Trace | None:
    """In beats, through the QRS complexes' centres and on beyond them."""
    centres = runs(labels == QRS).mean(axis=1)
    if len(centres) < 2:
        return None
    more = len(labels) / np.median(np.diff(centres))
    places = [centres[0] - len(labels), *centres, centres[-1] + len(labels)]
    beats = [-more, *range(len(centres)), len(centres) - 1 + more]
    return np.interp(np.arange(len(labels)), places, beats)


def reshape(rng: np.random.Generator, trace: Trace, labels: Labels) -> tuple[Trace, Labels]:
    """The changes are smooth and follow the beats alone, so they betray no boundary."""
    phase = _phase(labels)
    if phase is None:
        return trace, labels
    angles = (2 * np.pi * phase * [[1], [2]]).astype(np.float32)
    harmonics = np.concatenate([np.sin(angles), np.cos(angles)])
    pace, height = np.exp(rng.normal(0, [[_PACE], [_HEIGHT]], (2, 4)) @ harmonics)
    places = np.cumsum(pace / pace.mean()) - 1
    scaled = (trace - np.median(trace[np.isfinite(trace)])) * height
    return _warped(scaled, labels, places)


def prolong_qt(rng: np.random.Generator, trace: Trace, labels: Labels) -> tuple[Trace, Labels]:
    """Slows what lies between a QRS complex and the next beat. The databases have few long QTs."""
    at = np.arange(len(labels))
    last_qrs, last_p = (np.maximum.accumulate(np.where(labels == w, at, 0)) for w in (QRS, P))
    resting = (last_qrs > last_p) & (last_qrs < at) & (at - last_qrs < 0.7 * WAVE_RATE)
    gently = ndimage.uniform_filter1d(ndimage.minimum_filter1d(resting * 1.0, 21), 21)
    times = np.cumsum(1 + gently * rng.uniform(0.2, 1))
    return _warped(trace, labels, np.interp(at + (times[-1] - len(at)) / 2, times, at))


def _warped(trace: Trace, labels: Labels, places: Trace) -> tuple[Trace, Labels]:
    moved = labels.take(np.rint(places).astype(int), mode="clip")
    warped = _cubic(trace, places)
    return warped, np.where(np.isnan(warped), ANY, moved).astype(np.uint8)


def _cubic(trace: Trace, places: Trace) -> Trace:
    """Catmull-Rom interpolation, which blunts a QRS complex less than a straight line does."""
    below = np.floor(places).astype(int)
    a, b, c, d = (trace.take(below + step, mode="clip") for step in (-1, 0, 1, 2))
    t = places - below
    return b + t / 2 * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)))


def add_u_waves(rng: np.random.Generator, trace: Trace, labels: Labels) -> None:
    """In place: a low, broad wave soon after each T wave, which may itself be flattened."""
    delay, width = rng.uniform(0.06, 0.15) * WAVE_RATE, rng.uniform(0.028, 0.05) * WAVE_RATE
    kept = rng.uniform(0.3, 1) if rng.random() < 0.5 else 1
    height = rng.uniform(0.02, 0.1) * np.ptp(np.nan_to_num(trace - np.nanmedian(trace)))
    waves = [
        (start, end, trace[start:end] - np.linspace(trace[start], trace[end - 1], end - start))
        for start, end in runs((labels & T != 0) & (labels != ANY))
    ]
    waves = [(start, end, wave) for start, end, wave in waves if np.isfinite(wave).all()]
    if not waves:
        return
    size = kept * np.median([np.abs(wave).max() for *_, wave in waves])
    sign = 1 if rng.random() < 0.3 else np.sign(sum(wave.sum() for *_, wave in waves))
    for start, end, wave in waves:
        if np.all(labels[end + 1 : end + round(delay + width)] == NONE):
            trace[start:end] -= (1 - kept) * wave
            times = (np.arange(len(trace)) - end - delay) / width
            trace += sign * min(height, size) * np.exp(-0.5 * times**2)
