"""The built-in classifier. doc/models/classifier.md describes its data."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from torch import nn

from qrsnet import Model
from qrsnet.stages.features import CONTEXT_SIZE, FULL_CONTEXT_SIZE, SHAPE_CHANNELS, SHAPE_LENGTH

from ..data.noise import FOR_BUILT_IN
from ..data.records import read_record
from ..export import IN_INTEGERS, export, load_weights
from ..job import Job
from ..loop import fit
from ..muon import Muon
from .mix import Mix
from .network import MARGIN, SHAPE_SUMMARY, Classifier
from .noise import gather_noises
from .pool import Pool
from .sources import Sources, public_sources

STEPS = 5200
_BATCH = 768  # beats
_STRIPS_A_STEP = 1.6  # so each beat of the pool is drawn about four times
_MOST_STRIPS = 16_000  # 2 GB
_STRIPS_A_MOTION = 40  # strips for each minute of invented electrode motion
_HARD_SHARE = 0.3  # the second stage's steps and strips, beside the first's


@dataclass(frozen=True)
class _Stage:
    name: str
    learning_rate: float
    class_weights: tuple[float, ...]


_BROAD = _Stage("classifier", 4e-3, (1.0, 1.8, 1.2, 1.0, 1.5))
_HARD = _Stage("classifier-hard", 1.5e-3, (1.0, 1.8, 1.2, 2.0, 1.5))
_FINE_TUNING_RATE = 1e-3


def _shipped(network: Classifier) -> dict[str, nn.Module]:
    return {"main": nn.Sequential(network.rhythm, nn.Softmax(dim=1)), "shape": network.shape}


def _load(network: Classifier, path: Path) -> None:
    """A model of the method "builtin" starts with no weight on the columns that it lacks."""
    entry = network.rhythm.entry[0]
    lacking = FULL_CONTEXT_SIZE - CONTEXT_SIZE if Model(path).method == "builtin" else 0
    entry.weight = nn.Parameter(torch.empty(entry.out_channels, entry.in_channels - lacking, 1))
    for name, module in _shipped(network).items():
        load_weights(module, path, name)
    entry.weight = nn.Parameter(nn.functional.pad(entry.weight.detach(), (0, 0, 0, lacking)))


def save(network: Classifier, records: list[str], job: Job) -> None:
    export(
        job.output,
        _shipped(network),
        probes={
            "main": torch.randn(1, SHAPE_SUMMARY + FULL_CONTEXT_SIZE, 3 * MARGIN),
            "shape": torch.randn(2, SHAPE_CHANNELS, SHAPE_LENGTH),
        },
        task="classify",
        method="builtin2",
        rate=125,
        parameters={"margin": MARGIN, **IN_INTEGERS},
        records=records,
        job=job,
        half=True,
    )


def _mix(sources: Sources, count: int, with_recorded_noise: bool, seed: int) -> Mix:
    rng = np.random.default_rng(seed)
    return Mix(sources, gather_noises(1 + count // _STRIPS_A_MOTION, with_recorded_noise, rng), rng)


def _fit(network: Classifier, pool: Pool, stage: _Stage, steps: int, job: Job) -> None:
    def batch_loss(rng: np.random.Generator) -> torch.Tensor:
        batch = pool.batch(_BATCH, rng)
        logits = network(batch.shapes, batch.context, batch.runs)
        weights = torch.tensor(stage.class_weights)
        return nn.functional.cross_entropy(logits, batch.classes, weights, reduction="sum") / _BATCH

    rate = _FINE_TUNING_RATE if job.start_from else stage.learning_rate
    optimizer = Muon(network.parameters(), lr=rate, weight_decay=0.1)
    checkpoint = job.checkpoints / f"{stage.name}.pt"
    fit(network, optimizer, batch_loss, steps=steps, seed=job.seed, checkpoint=checkpoint)


def train(job: Job) -> None:
    if job.records is None:
        sources = public_sources()
    else:
        annotator = job.annotator or "atr"
        sources = Sources([read_record(path, annotator).bridged() for path in job.user_records()])
    steps = STEPS if job.steps is None else job.steps
    count = min(_MOST_STRIPS, 20 + round(_STRIPS_A_STEP * steps))
    with_recorded_noise = "QRSNET_DATA" in os.environ
    torch.manual_seed(job.seed)
    network = Classifier()
    if job.start_from:
        _load(network, job.start_from)

    pool = Pool.of(_mix(sources, count, with_recorded_noise, job.seed).strips(count))
    _fit(network, pool, _BROAD, steps, job)
    steps, count = round(_HARD_SHARE * steps), round(_HARD_SHARE * count)
    hard = Pool.of(_mix(sources, count, with_recorded_noise, job.seed + 1).hard_strips(count))
    _fit(network, pool.joined(hard).without_doubtful_vt(), _HARD, steps, job)

    noises = [f"nstdb/{name}" for name in FOR_BUILT_IN if with_recorded_noise]
    save(network, sources.names() + noises, job)
