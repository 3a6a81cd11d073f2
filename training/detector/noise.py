"""Noise for training: the recorded kinds, reshaped at random, and invented ones."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from scipy import ndimage, signal

from ..data.noise import NOISE_RATE, read_noise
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
    return [unit(resample(channel, NOISE_RATE)) for channel in read_noise(name)]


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


def _swing_times(rng: Generator) -> np.ndarray:
    """Seconds at which an electrode slips: singly, in bursts, or in step with a limb."""
    seconds = _BANK_LENGTH / RATE
    if rng.random() < 0.15:
        period = log_uniform(rng, 0.25, 1)
        return np.cumsum(period * np.exp(rng.normal(0, 0.3, int(seconds / period))))
    starts = rng.uniform(0, seconds, int(log_uniform(rng, 0.4, 4) * seconds))
    followers = rng.geometric(rng.uniform(0.3, 0.9), len(starts))
    spacing = log_uniform(rng, 0.08, 0.35)
    delays = [np.cumsum(rng.gamma(3, spacing / 3, count)) for count in followers]
    return np.repeat(starts, followers) + np.concatenate(delays)


def _invent_swings(rng: Generator) -> np.ndarray:
    """The slope of swings as wide as a QRS complex or a T wave. Some come straight back."""
    slope = np.zeros(_BANK_LENGTH + 2 * RATE)
    t = np.arange(-RATE // 2, RATE) / RATE
    usual_width, returning = log_uniform(rng, 0.01, 0.05), rng.random()
    spread, growth = rng.uniform(0.3, 0.8), rng.uniform(0, 0.8)

    def pulse(centre: float, width: float) -> np.ndarray:
        sides = np.where(t < centre, width, width * log_uniform(rng, 0.7, 2))
        shape = np.exp(-0.5 * np.abs((t - centre) / sides) ** rng.uniform(1.2, 2.2))
        return shape / shape.sum()

    for start in (_swing_times(rng) * RATE).astype(int) % _BANK_LENGTH:
        width = min(usual_width * np.exp(rng.normal(0, 0.5)), 0.12)
        swing = pulse(0, width)
        if rng.random() < returning:
            back = width * log_uniform(rng, 0.7, 2.5)
            swing -= pulse((width + back) * log_uniform(rng, 0.7, 3), back) * rng.uniform(0.5, 1.4)
        size = np.exp(rng.normal(0, spread)) * (width / usual_width) ** growth
        slope[start : start + len(t)] += swing * size * rng.choice((-1, 1))
    return slope[RATE // 2 :][:_BANK_LENGTH]


def _invent_slips(rng: Generator) -> np.ndarray:
    """The slope of a contact that sticks and slips: mostly small, and now and then steep."""
    width = log_uniform(rng, 0.01, 0.06) * RATE
    slope = ndimage.gaussian_filter1d(rng.standard_normal(_BANK_LENGTH), width)
    swell = ndimage.gaussian_filter1d(rng.standard_normal(_BANK_LENGTH), width * rng.uniform(1, 8))
    slope *= np.abs(slope / slope.std()) ** rng.uniform(0, 1.2)
    return slope * np.exp(swell / swell.std() * rng.uniform(0.2, 0.8))


def invent_motion(rng: Generator) -> Samples:
    """Electrode motion: swings that the skin's potential recovers from, on a restless baseline."""
    slope = _invent_swings(rng) if rng.random() < 0.65 else _invent_slips(rng)
    recovery = np.exp(-1 / (RATE * log_uniform(rng, 0.08, 1.5)))
    motion = unit(signal.lfilter([1], [1, -recovery], slope))
    restless = _band(rng, 0.3, log_uniform(rng, 1, 8), rng.standard_normal(_BANK_LENGTH))
    motion += unit(restless) * log_uniform(rng, 0.05, 0.8)
    return unit(motion + _invent_bursts(rng) * log_uniform(rng, 0.004, 0.08))


def _hurried(wander: Samples, factor: int) -> Samples:
    """Recorded baseline wander, played so fast that its swings fall in the band of the QRS."""
    fast = signal.resample_poly(wander, 1, factor, padtype="line")
    return unit(signal.sosfilt(signal.butter(1, 0.3, "highpass", fs=RATE, output="sos"), fast))


def in_step(rng: Generator, motion: Samples) -> Samples:
    """The liveliest moment of `motion`, again at each stride, but less alike than beats are."""
    period = log_uniform(rng, 0.45, 1.5) * RATE
    slope = ndimage.gaussian_filter1d(np.gradient(motion), log_uniform(rng, 0.004, 0.016) * RATE)
    size = int(period * rng.uniform(0.5, 1.3))
    starts = rng.integers(len(slope) - size, size=(rng.choice((1, 1, 2)), 4))  # feet, candidates
    candidates = slope[starts[..., None] + np.arange(size)] * signal.windows.tukey(size, 0.4)
    feet = [foot[np.abs(foot).max(axis=1).argmax()] for foot in candidates]

    count = int(len(motion) / period * 1.5) + 4
    pace = rng.normal(0, log_uniform(rng, 0.02, 0.15), count) + rng.normal(0, 0.01, count).cumsum()
    places = (period * np.exp(pace)).cumsum().astype(int)
    warp, swell = rng.uniform(0.1, 0.28), rng.uniform(0.22, 0.6)
    times, knots = np.arange(2 * size), np.linspace(0, 2 * size, 9)
    strides = np.zeros(len(motion) + 4 * size + int(2 * period))
    for stride, place in enumerate(places[places < len(strides) - 2 * size]):
        speed = np.exp(rng.normal(0, warp))
        gain = np.interp(times, knots, np.exp(rng.normal(0, swell, len(knots))))
        foot = np.interp((times - size) * speed + size / 2, times[:size], feet[stride % len(feet)])
        strides[place : place + 2 * size] += foot * gain
    recovery = np.exp(-1 / (RATE * log_uniform(rng, 0.1, 0.8)))
    strides = signal.lfilter([1], [1, -recovery], strides)[-2 * size - len(motion) : -2 * size]
    return unit(unit(strides) + motion * log_uniform(rng, 0.25, 0.8))


class Noises:
    """Draws noise of about unit size."""

    def __init__(self, seed: int) -> None:
        rng = np.random.default_rng(seed)
        self._banks = {
            "steady": [_invent_steady(rng) for _ in range(300)],
            "bursts": [_invent_bursts(rng) for _ in range(300)],
            "jolts": [_invent_jolts(rng) for _ in range(500)],
            "tremor": [_invent_tremor(rng) for _ in range(300)],
            "motion": [invent_motion(rng) for _ in range(600)],
        }

    def add_recorded(self) -> None:
        wander = recorded("bw")
        hurried = [_hurried(channel, factor) for channel in wander for factor in (4, 6, 9, 13)]
        self._banks.update(ma=recorded("ma"), bw=wander, hurried=hurried)

    def add(self, kind: str, pieces: Sequence[Samples]) -> None:
        if pieces:
            self._banks[kind] = [unit(piece) for piece in pieces]

    def draw(self, rng: Generator, kind: str, length: int) -> Samples:
        """Invented kinds stand in for recorded ones that are not at hand."""
        if kind == "strides":
            source = str(rng.choice(("motion", "motion", "hurried", "lifted", "episodes")))
            return in_step(rng, self.draw(rng, source, max(length, 4 * RATE)))[:length]
        if kind not in self._banks:
            kind = "bursts" if kind == "ma" else "motion"
        if kind in ("steady", "bursts", "jolts", "tremor"):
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
