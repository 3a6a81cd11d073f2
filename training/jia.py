"""Jia, Li, Wu, Chen and Pu (2020): wavelet packets and a network with time attention."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray
from torch import nn
from torch.nn import functional

from qrsnet.stages.filter import resample
from qrsnet.stages.noise import noise_gain
from qrsnet.stages.packets import wavelet_packets

from .data.noise import FOR_BUILT_IN, NOISE_RATE, read_noise
from .data.records import Record
from .data.splits import data_folder, splits
from .detector import corpus
from .detector.noise import invent_motion, unit
from .export import export, load_weights
from .job import Job
from .loop import fit
from .muon import Muon
from .published.lead import read_mlii

RATE = 250
BEFORE, WIDTH = 255, 512
CHANNELS = (8, 8, 8, 16, 16, 32, 32)
POOLED = 64  # input samples for each row that the last unit gives
POSITIVE_RADIUS = 15  # 60 ms
STRETCHED_RATES = (RATE, 210, 230, 275, 300)  # taken for 250 Hz, they change the waves' speed
STEPS = 12000
_BATCH = 128
_ATTENTION_RATE = 0.03
PARAMETERS = {
    "levels": 3,
    "window_before": BEFORE,
    "hop": 8,
    "median_radius": 2,
    "threshold": 0.5,
    "search_threshold": 0.3,
    "search_after_s": 1.2,
    "min_width_s": 0.03,
    "refractory_s": 0.2,
}


class Network(nn.Module):
    """Figure 5, as it is shipped: `attention` holds the result of equation 2."""

    def __init__(self) -> None:
        super().__init__()
        self.register_buffer("attention", torch.ones(1, 1, WIDTH))
        self.units = nn.Sequential(*(_unit(before, after) for before, after in pairwise(CHANNELS)))
        self.dense = nn.Linear(WIDTH // POOLED * CHANNELS[-1], 2)

    def forward(self, windows: torch.Tensor) -> torch.Tensor:
        features = self.units(windows * self.attention)
        return torch.softmax(self.dense(torch.flatten(features, 1)), 1)


def _unit(before: int, after: int) -> nn.Sequential:
    convolution = nn.Conv1d(before, after, 12, padding=6)
    return nn.Sequential(convolution, nn.BatchNorm1d(after), nn.ReLU(), nn.MaxPool1d(2))


class Learner(nn.Module):
    """The same weights, arranged for training."""

    def __init__(self, network: Network) -> None:
        super().__init__()
        self.network = network
        gates = torch.logit(network.attention.flatten() / 2, 1e-4)
        averaging = _average_of_three(torch.eye(WIDTH)[:, None])[:, 0]
        self.variables = nn.Parameter((torch.linalg.pinv(averaging) @ gates).view(1, 1, WIDTH))

    def attention(self) -> torch.Tensor:
        return 2 * torch.sigmoid(_average_of_three(self.variables))

    def forward(self, windows: torch.Tensor) -> torch.Tensor:
        """Logits for (batch, time, bands)."""
        x = windows * self.attention().transpose(1, 2)
        x = x[:, None].permute(0, 3, 1, 2)  # PyTorch is faster on channels-last images
        for convolution, norm, _, _ in self.network.units:
            x = functional.conv2d(x, convolution.weight[:, :, None], convolution.bias, 1, (0, 6))
            x = functional.batch_norm(
                x, norm.running_mean, norm.running_var, norm.weight, norm.bias, True, 0.02
            )
            x = functional.max_pool2d(x, (1, 2)).relu()
        return self.network.dense(x.flatten(1))


def _average_of_three(values: torch.Tensor) -> torch.Tensor:
    return functional.avg_pool1d(values, 3, 1, 1)


class Windows:
    """Draws windows of bands, as if each came from a standardised record with noise mixed in."""

    _MARGIN = 12  # the reach of the wavelet filters

    def __init__(self, records: list[Record], noises: Sequence[NDArray[np.float64]]) -> None:
        signals, labels, variances, gains, owners = [], [], [], [], []
        self.noises = [
            resample(noise - noise.mean(), NOISE_RATE, rate)
            for noise in noises
            for rate in STRETCHED_RATES
        ]
        all_noise = np.concatenate(self.noises[:: len(STRETCHED_RATES)] or [np.zeros(1)])
        self.noise_variance = wavelet_packets(all_noise).var(axis=0, dtype=np.float64)
        for index, record in enumerate(records):
            versions = [record.centred().at_rate(rate) for rate in STRETCHED_RATES]
            plain = versions[0]
            variances.append(wavelet_packets(plain.ecg).var(axis=0, dtype=np.float64))
            gains.append(noise_gain(plain.ecg, RATE, plain.beats, all_noise, 0) if noises else 0)
            for version in versions:
                label = np.where(version.scored, version.distances() <= POSITIVE_RADIUS, -1)
                signals.append(np.pad(version.ecg.astype(np.float32), 2 * WIDTH))
                labels.append(np.pad(label.astype(np.int8), 2 * WIDTH, constant_values=-1))
                owners.append(np.full(len(signals[-1]), index, np.int32))
        self.signal, self.labels = np.concatenate(signals), np.concatenate(labels)
        self.owner = np.concatenate(owners)
        self.centres = np.flatnonzero(self.labels >= 0)
        self.variances, self.gains = np.array(variances), np.array(gains)

    def _noise(self, rng: np.random.Generator, length: int) -> NDArray[np.float64]:
        noise = self.noises[rng.integers(len(self.noises))]
        start = rng.integers(len(noise) - length)
        return noise[start : start + length] * (1 if rng.random() < 0.5 else -1)

    def _centres(self, rng: np.random.Generator, count: int) -> NDArray[np.int64]:
        """Half lie anywhere, and half where the signal is steep: in beats, or what is like one."""
        candidates = self.centres[rng.integers(len(self.centres), size=(count, 1))]
        nearby = candidates + rng.integers(-WIDTH // 2, WIDTH // 2, (count, 4))
        steepness = np.ptp(self.signal[nearby[..., None] + np.arange(-20, 21, 2)], axis=2)
        steepest = nearby[np.arange(count), (steepness * (self.labels[nearby] >= 0)).argmax(axis=1)]
        return np.where(rng.random(count) < 0.5, candidates[:, 0], steepest)

    def draw(self, rng: np.random.Generator, count: int) -> tuple[torch.Tensor, torch.Tensor]:
        """(count, WIDTH, 8) bands, and the label of each window's middle: -1 where it has none."""
        centres = self._centres(rng, count)
        starts, owners = centres - BEFORE, self.owner[centres]
        cut = self.signal[starts[:, None] + np.arange(-self._MARGIN, WIDTH + self._MARGIN)]
        cut = cut * rng.choice([1.0, -1.0], (count, 1), p=[0.85, 0.15])
        gain = self.gains[owners] * 10 ** (-rng.triangular(-10, -5, 20, count) / 20)
        for row in np.flatnonzero((rng.random(count) < 0.88) & (gain > 0)):
            cut[row] += gain[row] * self._noise(rng, cut.shape[1])
        noisy_share = rng.uniform(0.2, 1, count)
        variance = self.variances[owners] + (noisy_share * gain**2)[:, None] * self.noise_variance
        scale = np.exp(rng.normal(0, 0.2, (count, 1))) / np.sqrt(variance + 1e-30)
        bands = wavelet_packets(cut.ravel()).reshape(count, -1, CHANNELS[0])
        bands = bands[:, self._MARGIN : -self._MARGIN] * scale[:, None].astype(np.float32)
        return torch.from_numpy(bands), torch.from_numpy(self.labels[centres]).long()


def learn(network: Network, windows: Windows, job: Job, attends: bool) -> None:
    """The attention learns from the start: on a network that is already trained, it stays flat."""
    learner = Learner(network)

    def loss(rng: np.random.Generator) -> torch.Tensor:
        bands, labels = windows.draw(rng, _BATCH)
        return functional.cross_entropy(learner(bands), labels, ignore_index=-1)

    optimizer = Muon(network.parameters(), 1e-3 if job.start_from else 4e-3)
    optimizer.add_param_group({"params": [learner.variables], "lr": _ATTENTION_RATE * attends})
    checkpoint = job.checkpoints / "jia.pt"
    fit(learner, optimizer, loss, steps=job.steps or STEPS, seed=job.seed, checkpoint=checkpoint)
    network.attention.copy_(learner.attention().detach())


def unused_noise() -> list[NDArray[np.float64]]:
    """The stretches of electrode motion, on both channels, that are in no record of NSTDB."""
    minutes, minute = splits()["nstdb"]["em_train_minutes"], 60 * NOISE_RATE
    return [noise[a * minute : b * minute] for noise in read_noise("em") for a, b in minutes]


def other_noise() -> list[NDArray[np.float64]]:
    """Wander, muscle noise and invented electrode motion, which the stress test does not have."""
    rng = np.random.default_rng(0)
    recorded = [unit(noise.astype(np.float32)) for n in FOR_BUILT_IN for noise in read_noise(n)]
    invented = [invent_motion(rng)[: 60 * corpus.RATE] for _ in range(60)]
    pieces = [piece for noise in recorded for piece in np.array_split(noise, 5)]
    return [
        *(piece.astype(np.float64) for piece in pieces),
        *(resample(motion, corpus.RATE, NOISE_RATE) for motion in invented),
    ]


_NOISES: dict[str | None, tuple[Callable[[], list[NDArray[np.float64]]], Sequence[str]]] = {
    None: (list, ()),
    "em": (unused_noise, ("em",)),
    "other": (other_noise, FOR_BUILT_IN),
}


def train_on(
    records: list[Record], job: Job, noise: str | None = None, attends: bool = True
) -> None:
    """`noise` is "em", as in the paper, or "other". Table 6 is without `attends`."""
    read_noises, noise_names = _NOISES[noise]
    torch.manual_seed(job.seed)
    network = Network()
    if job.start_from:
        load_weights(network, job.start_from)
    learn(network, Windows(records, read_noises()), job, attends)
    export(
        job.output,
        {"main": network.eval()},
        probes={"main": torch.randn(2, CHANNELS[0], WIDTH)},
        task="detect",
        method="jia",
        rate=RATE,
        parameters=PARAMETERS,
        records=[record.name for record in records] + [f"nstdb/{name}" for name in noise_names],
        job=job,
    )


def stress_training() -> list[Path]:
    """The records on which the paper trains for NSTDB."""
    return sorted(path.with_suffix("") for path in (data_folder() / "mitdb").glob("2??.hea"))


def train(job: Job) -> None:
    """On the user's records as they are, or by the paper's protocol for NSTDB."""
    if job.records:
        train_on([read_mlii(path, job.annotator) for path in job.user_records()], job)
    else:
        train_on([read_mlii(path, job.annotator) for path in stress_training()], job, "em")
