"""Random, disturbed training windows, through the library's own preprocessing."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray

from qrsnet.stages.filter import resample
from qrsnet.stages.waves import WAVE_RATE
from training.data.noise import FOR_BUILT_IN, NOISE_RATE, noise_record, read_noise

from .atria import Trace, as_fibrillation, erase_p_waves, move_p_waves
from .leads import ANY, Labels, Sources, WaveLead
from .reshape import add_u_waves, prolong_qt, reshape

_CONTEXT = 300  # samples beside a window, for the filters and the scale


def noise_records() -> list[Path]:
    """Where `recorded_noise` comes from."""
    return [noise_record(name) for name in FOR_BUILT_IN]


def recorded_noise() -> list[Trace]:
    """NSTDB's baseline wander and muscle noise."""
    noises = []
    for name in FOR_BUILT_IN:
        noises += list(resample(read_noise(name).T, NOISE_RATE, WAVE_RATE).T)
    return [(noise - noise.mean()) / noise.std() for noise in noises]


@dataclass(frozen=True)
class Windows:
    sources: Sources
    noises: Sequence[Trace]
    network_input: Callable[[Trace], NDArray[np.float32]]
    length: int
    batch_size: int
    without_p: float = 0  # the share of windows that lose some or all of their P waves
    reshaped: float = 0  # the share of windows whose waves change in length and height
    long_qt: float = 0  # the share of windows whose QT intervals are prolonged
    u_waves: float = 0  # the share of windows that get U waves
    calm: float = 0  # the share of windows that get no noise

    def batch(self, rng: np.random.Generator) -> tuple[torch.Tensor, torch.Tensor]:
        """Inputs shaped (batch, 1, length), and labels shaped (batch, length)."""
        size = self.batch_size
        bounds = np.cumsum([share for share, _ in self.sources])
        chosen = np.searchsorted(bounds, (np.arange(size) + rng.random()) / size * bounds[-1])
        pools = [self.sources[index][1] for index in chosen]
        drawn = [self._window(rng, pool[rng.integers(len(pool))]) for pool in pools]
        inputs, labels = (torch.from_numpy(np.stack(part)) for part in zip(*drawn, strict=True))
        return inputs[:, None], labels.long()

    def _window(
        self, rng: np.random.Generator, lead: WaveLead
    ) -> tuple[NDArray[np.float32], Labels]:
        trace, labels = _cut(rng, lead, self.length + 2 * _CONTEXT)
        if self.reshaped and rng.random() < self.reshaped:
            trace, labels = reshape(rng, trace, labels)
        if self.long_qt and lead.has_waves and rng.random() < self.long_qt:
            trace, labels = prolong_qt(rng, trace, labels)
        if self.u_waves and lead.has_waves and rng.random() < self.u_waves:
            add_u_waves(rng, trace, labels)
        if self.without_p and lead.has_waves and rng.random() < self.without_p:
            if rng.random() < 0.3:
                erase_p_waves(rng, trace, labels, share=0.3)
            else:
                trace, labels = as_fibrillation(rng, trace, labels)
        elif self.without_p and lead.has_waves and rng.random() < 0.3:
            trace, labels = move_p_waves(rng, trace, labels)
        if not (self.calm and rng.random() < self.calm):
            trace = self._disturb(rng, trace)
        if rng.random() < 0.15:  # a gap, or an end of the record
            start = rng.integers(len(trace))
            trace[start : start + rng.integers(10, len(trace) // 2)] = np.nan
        labels[np.isnan(trace)] = ANY
        inputs = self.network_input(trace) * (1 if rng.random() < 0.5 else -1)
        return inputs[_CONTEXT:-_CONTEXT], labels[_CONTEXT:-_CONTEXT]

    def _disturb(self, rng: np.random.Generator, trace: Trace) -> Trace:
        present = trace[np.isfinite(trace)]
        if len(present) == 0:
            return trace
        size, time = present.std(), np.arange(len(trace)) / WAVE_RATE

        def tone(low_hz: float, high_hz: float) -> Trace:
            phase = 2 * np.pi * (rng.uniform(low_hz, high_hz) * time + rng.random())
            return np.sin(phase.astype(np.float32))

        trace = (trace - present.mean()) * (1 + rng.uniform(0, 0.25) * tone(0.1, 0.5))
        if rng.random() < 0.4:
            trace += size * rng.exponential(0.5) * tone(0.05, 0.5)
        if self.noises and rng.random() < 0.35:
            noise = self.noises[rng.integers(len(self.noises))]
            start = rng.integers(len(noise) - len(trace))
            trace += size * rng.exponential(0.25) * noise[start : start + len(trace)]
        if rng.random() < 0.25:
            trace += size * rng.exponential(0.06) * rng.standard_normal(len(trace))
        if rng.random() < 0.15:
            trace += size * rng.exponential(0.2) * tone(48, 62)
        return trace


def _cut(rng: np.random.Generator, lead: WaveLead, length: int) -> tuple[Trace, Labels]:
    """A window at a changed pace, perhaps with some of another lead in it."""
    rate = lead.rate * round(rng.triangular(38, 50, 65)) / 50  # round ratios resample fastest
    step = rate / WAVE_RATE
    span = int(np.ceil(length * step))
    start = int(lead.anchors[rng.integers(len(lead.anchors))] - span * rng.uniform(0.3, 0.7))
    spill = round(_CONTEXT * step)
    start = max(-spill, min(start, len(lead.samples) + spill - span))
    inside = slice(max(start, 0), start + span)
    samples: NDArray[np.floating] = lead.samples[inside]
    if rng.random() < 0.4:
        other = lead.siblings[rng.integers(len(lead.siblings)), inside]
        samples = samples + other * rng.uniform(-0.4, 0.4) * samples.std() / (other.std() + 1e-9)
    if rng.random() < 0.1:  # a Holter recorder's bandwidth
        samples, rate = resample(samples, rate, WAVE_RATE / 2), WAVE_RATE / 2
    skipped = round((inside.start - start) / step)
    resampled = resample(samples, rate, WAVE_RATE)[: length - skipped]
    places = inside.start + np.arange(len(resampled)) * step + rng.random()
    trace, labels = np.full(length, np.nan), np.full(length, ANY, np.uint8)
    trace[skipped : skipped + len(resampled)] = resampled
    labels[skipped : skipped + len(resampled)] = lead.labels.take(places.astype(int), mode="clip")
    return trace, labels
