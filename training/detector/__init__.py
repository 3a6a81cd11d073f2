"""The built-in detector's recipe. The scout learns beside the main network, and from it.

A short first stage learns from the annotated records, and then marks those that have no beats.
A short last one has more ventricular runs, lest they be taken for the artefact of a walk.
"""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import torch
from torch.nn import functional

import qrsnet
from qrsnet.stages import conditioner

from ..export import IN_INTEGERS, export, load_weights
from ..job import Job
from ..loop import fit, hold_then_fall
from ..muon import Muon
from . import corpus
from .batches import draw_batch
from .material import Material
from .networks import Main, Scout, training_logits

_STEPS = 24000
_FIRST_STAGE = 0.1  # its steps, as a share of those
_LAST_STAGE = 0.05
_RUN_SHARE = 0.2  # of its windows
_LEARNING_RATE = 4e-3
_FINE_TUNING_RATE = 4e-4
# Chosen with set_aside.py.
_THRESHOLDS = {
    "beat_logit": 0.0,
    "rhythm_gain": 1.1,
    "noise_logit": 2.0,
    "doubt_low": -2.2,
    "doubt_high": 2.0,
}
_HEAD_WEIGHTS = torch.tensor([1.0, 0.25])  # beat, noise


def _loss(logits: torch.Tensor, targets: torch.Tensor, weights: torch.Tensor) -> torch.Tensor:
    return functional.binary_cross_entropy_with_logits(logits, targets, weights)


def train(job: Job) -> None:
    material = Material(job)
    torch.manual_seed(job.seed)
    networks = torch.nn.ModuleDict({"main": Main(), "scout": Scout()})
    if job.start_from is not None:
        for name, network in networks.items():
            load_weights(network, job.start_from, name)

    def batch_loss(rng: np.random.Generator) -> torch.Tensor:
        rows, targets, weights = draw_batch(rng, material)
        weights = weights * ~targets.isnan() * _HEAD_WEIGHTS
        targets = targets.nan_to_num()
        main = training_logits(networks["main"], rows)
        scout = training_logits(networks["scout"], rows)
        taught = (targets + main.detach().sigmoid()) / 2
        return _loss(main, targets, weights) + _loss(scout, taught, weights)

    def run_stage(name: str, steps: int, seed: int, rate: float) -> None:
        optimizer = Muon(networks.parameters(), lr=rate)
        checkpoint = job.checkpoints / f"{name}.pt"
        fit(
            networks,
            optimizer,
            batch_loss,
            steps=steps,
            seed=seed,
            checkpoint=checkpoint,
            schedule=hold_then_fall,
        )

    steps = job.steps or _STEPS
    rate = _LEARNING_RATE if job.start_from is None else _FINE_TUNING_RATE
    if job.records is None:
        first_steps = math.ceil(steps * _FIRST_STAGE)
        run_stage("labeller", first_steps, job.seed + 1, rate)
        labeller = replace(job, output=job.checkpoints / "labeller.h5")
        write_model(labeller, networks, material.records)
        material.add_unmarked(qrsnet.Model(labeller.output))
    run_stage("detector", steps, job.seed, rate)
    material.run_share = _RUN_SHARE
    run_stage("runs", math.ceil(steps * _LAST_STAGE), job.seed + 2, _FINE_TUNING_RATE)
    write_model(job, networks, material.records)


def write_model(job: Job, networks: torch.nn.ModuleDict, records: list[Path]) -> None:
    ecg, _ = qrsnet.simulate(8, corpus.RATE, noise=0.1)
    probe = torch.from_numpy(conditioner.condition(ecg, corpus.RATE).T[None])
    export(
        job.output,
        dict(networks),
        probes=dict.fromkeys(networks, probe),
        task="detect",
        method="cascade",
        rate=conditioner.RATE,
        parameters={**_THRESHOLDS, **IN_INTEGERS},
        records=records,
        job=job,
        half=True,
    )
