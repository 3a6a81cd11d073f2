"""The network that finds ventricular fibrillation and tachycardia. See doc/models/vf.md."""

from pathlib import Path

import numpy as np
import torch
from torch import nn

import qrsnet
from qrsnet.stages import conditioner

from ..channels_last import keep_channels_last
from ..data.noise import FOR_BUILT_IN, noise_record
from ..detector.noise import Noises
from ..export import IN_INTEGERS, export, load_weights
from ..job import Job
from ..loop import fit
from ..muon import Muon
from . import corpus
from .batches import BATCH, Pool, Sources
from .labels import Label
from .network import Network

_STEPS = 3200
_USES = 4  # of each window
_MOST_WINDOWS = 200_000  # 2 GB
_LEARNING_RATE = 5e-3
_FINE_TUNING_RATE = 5e-4
_LABEL_ERROR = 1e-3  # bounds what a wrong label can cost
# The card explains them, and names the records that they were chosen on.
_PARAMETERS = {
    "vf_onset_level": 0.7,
    "vf_onset_price": 5.0,
    "vf_offset_level": 0.04,
    "vf_offset_price": 4.0,
    "vt_onset_level": 1.2,
    "vt_onset_price": 0.8,
    "vt_offset_level": 0.5,
    "vt_offset_price": 2.0,
}


def _shipped(network: Network) -> nn.Module:
    return nn.Sequential(network, nn.Softmax(dim=1))


def learn(pool: Pool, job: Job) -> Network:
    torch.manual_seed(job.seed)
    network = Network()
    if job.start_from is not None:
        load_weights(_shipped(network), job.start_from)
    keep_channels_last(network)

    def batch_loss(rng: np.random.Generator) -> torch.Tensor:
        rows, agreement = pool.batch(rng)
        likelihood = (network(rows).softmax(dim=1) * agreement).sum(dim=1)
        return -(likelihood + _LABEL_ERROR).log().mean()

    rate = _LEARNING_RATE if job.start_from is None else _FINE_TUNING_RATE
    optimizer = Muon(network.parameters(), lr=rate, weight_decay=0.1)
    checkpoint = job.checkpoints / "vf.pt"
    steps = job.steps or _STEPS
    fit(network, optimizer, batch_loss, steps=steps, seed=job.seed, checkpoint=checkpoint)
    return network


def write_model(network: Network, records: list[Path], job: Job) -> None:
    ecg, _ = qrsnet.simulate(8, conditioner.RATE, noise=0.1)
    export(
        job.output,
        {"main": _shipped(network)},
        probes={"main": torch.from_numpy(conditioner.condition(ecg, conditioner.RATE).T[None])},
        task="vf",
        method="builtin",
        rate=conditioner.RATE,
        parameters={**_PARAMETERS, **IN_INTEGERS},
        records=records,
        job=job,
        half=True,
    )


def _read_user_records(job: Job) -> list[corpus.Record]:
    annotator = job.annotator or "atr"
    paths = [path for path in job.user_records() if Path(f"{path}.{annotator}").exists()]
    if not paths:
        raise ValueError(f"no record in {job.records} has a .{annotator} file")
    return [corpus.read_annotated(path, annotator, Label.BEATS_OR_NOISE) for path in paths]


def train(job: Job) -> None:
    databases = corpus.read_public() if job.records is None else {"user": _read_user_records(job)}
    paths = [record.path for records in databases.values() for record in records]
    noises = Noises(job.seed)
    if job.records is None:
        noises.add_recorded()
        paths += map(noise_record, FOR_BUILT_IN)
    count = min(BATCH + (job.steps or _STEPS) * BATCH // _USES, _MOST_WINDOWS)
    pool = Pool(Sources(databases, noises), count, np.random.default_rng(job.seed))
    write_model(learn(pool, job), paths, job)
