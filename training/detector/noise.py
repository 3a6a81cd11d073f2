"""Noise for training: the recorded kinds, reshaped at random, and invented ones."""

import json
from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from scipy import ndimage, signal

import qrsnet

from ..job import data_folder
from .corpus import RATE, Samples, resample

_BANK_LENGTH = 2**14


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(low * (high / low) ** rng.random())


def stretched(samples: Samples, start: float, speed: float, length: int) -> Samples:
    """`length` values from `start` on, `speed` samples apart."""
    positions = start + speed * np.arange(length)
    below = np.minimum(positions.astype(np.intp), len(samples) - 2)
    lower = samples[below]
    return lower + (samples[below + 1] - lower) * np.minimum(positions - below, 1).astype("f4")


def unit(noise: np.ndarray) -> Samples:
    """Scaled as the noise stress test measures it: about each second's own mean."""
    seconds = noise[: len(noise) // RATE * RATE].reshape(-1, RATE)
    return (noise / (np.sqrt(seconds.var(axis=1).mean()) + 1e-12)).astype(np.float32)


def recorded(name: str) -> list[Samples]:
    """Both channels of one of the noise stress test's recordings."""
    recording = qrsnet.read(data_folder() / "nstdb" / name, channel=0)
    return [unit(resample(recording[channel], recording.fs)) for channel in (0, 1)]


def electrode_motion() -> tuple[list[Samples], list[Samples]]:
    """The minutes that the stress test leaves out, two at a time: to train on, and set aside."""
    minutes = json.loads((data_folder() / "splits.json").read_text())["nstdb"]["em_train_minutes"]
    channels = recorded("em")
    starts = [minute for start, end in minutes for minute in np.arange(start, end - 1.5, 1.5)]
    pieces = [em[int(at * 60 * RATE) :][: 120 * RATE] for at in starts for em in channels]
    return pieces[:-2], pieces[-2:]


def _band(rng: Generator, low: float, high: float, drive: np.ndarray) -> np.ndarray:
    frequencies = np.fft.rfftfreq(len(drive), 1 / RATE)
    ratio = frequencies / low
    response = 1j * ratio / (1 + 1j * ratio) / (1 + 1j * frequencies / high) ** rng.integers(1, 4)
    return np.fft.irfft(np.fft.rfft(drive) * response)


def _invent_steady(rng: Generator) -> Samples:
    """Gaussian noise, from white to a narrow band, as from amplifiers and muscles."""
    noise = rng.standard_normal(_BANK_LENGTH)
    if rng.random() < 0.75:
        low = log_uniform(rng, 0.05, 40)
        noise = _band(rng, low, max(3, low * log_uniform(rng, 1, 100)), noise)
    return unit(noise)


def _invent_bursts(rng: Generator) -> Samples:
    """Noise that comes and goes, as from a muscle at work."""
    swell = ndimage.gaussian_filter1d(rng.standard_normal(_BANK_LENGTH // 8), rng.uniform(1, 20))
    return unit(_invent_steady(rng) * np.repeat(np.exp(swell / swell.std() * rng.random()), 8))


def _invent_jolts(rng: Generator) -> Samples:
    """Steps, pops and spikes, as from a moving electrode."""
    drive = np.zeros(_BANK_LENGTH)
    count = int(log_uniform(rng, 0.2, 8) * _BANK_LENGTH / RATE)
    drive[rng.integers(_BANK_LENGTH, size=count)] = rng.laplace(size=count)
    decay = np.exp(-1 / (RATE * log_uniform(rng, 0.003, 1)))
    jolts = signal.lfilter([1], [1, -decay], drive)
    return unit(_band(rng, log_uniform(rng, 0.05, 2), log_uniform(rng, 5, 200), jolts))


def _invent_tremor(rng: Generator) -> Samples:
    """Noise that rings, as from a shaking hand, a swinging cable or a sharp filter."""
    peak = signal.iirpeak(log_uniform(rng, 2.5, 25), log_uniform(rng, 1, 8), RATE)
    drive = _invent_jolts(rng) if rng.random() < 0.4 else _invent_bursts(rng)
    return unit(signal.lfilter(*peak, drive))


class Noises:
    """Draws noise of about unit size."""

    def __init__(self, seed: int, with_recorded: bool, lifted: Sequence[Samples] = ()) -> None:
        rng = np.random.default_rng(seed)
        self._banks = {
            "steady": [_invent_steady(rng) for _ in range(300)],
            "bursts": [_invent_bursts(rng) for _ in range(300)],
            "jolts": [_invent_jolts(rng) for _ in range(500)],
            "tremor": [_invent_tremor(rng) for _ in range(300)],
        }
        if lifted:
            self._banks["lifted"] = [unit(piece) for piece in lifted]
        if with_recorded:
            self._banks.update(em=electrode_motion()[0], ma=recorded("ma"), bw=recorded("bw"))

    def draw(self, rng: Generator, kind: str, length: int) -> Samples:
        """Invented kinds stand in for the recorded em, ma, bw and lifted, if need be."""
        if kind not in self._banks:
            kind = "bursts" if kind == "ma" else "jolts"
        if kind not in ("em", "ma", "bw", "lifted"):
            return self._piece(rng, kind, length, 1)
        noise = self._piece(rng, kind, length, log_uniform(rng, 0.7, 1.4))
        if rng.random() < 0.4:
            angle = rng.uniform(0, np.pi / 2)
            other = self._piece(rng, kind, length, log_uniform(rng, 0.7, 1.4))
            noise = noise * np.float32(np.cos(angle)) + other * np.float32(np.sin(angle))
        if rng.random() < 0.3:  # tilts the spectrum
            noise[1:] += np.diff(noise) * np.float32(rng.uniform(-3, 3))
        return noise

    def _piece(self, rng: Generator, kind: str, length: int, speed: float) -> Samples:
        bank = self._banks[kind]
        source = bank[rng.integers(len(bank))]
        start = int(rng.integers(len(source) - int(length * speed) - 1))
        piece = (
            source[start : start + length]
            if speed == 1
            else stretched(source, start, speed, length)
        )
        direction = -1 if rng.random() < 0.2 else 1
        return piece[::direction] * np.float32(rng.choice((-1, 1)))
