"""The built-in detector's recipe. The scout learns beside the main network, and from it.

A short first stage learns from the annotated records, and then marks those that have no beats.
A short last one has more ventricular runs, lest they be taken for the artefact of a walk.
Then the glance is added: see glance.py.
"""

import math
from dataclasses import replace

import numpy as np
import torch
from torch.nn import functional

import qrsnet

from ..export import load_weights
from ..job import Job
from ..loop import fit, hold_then_fall
from ..muon import Muon
from .batches import draw_batch
from .glance import add_glance
from .material import Material
from .model_file import write_model
from .networks import Main, Scout, training_logits

_STEPS = 24000
_FIRST_STAGE = 0.1  # its steps, as a share of those
_LAST_STAGE = 0.05
_RUN_SHARE = 0.2  # of its windows
_LEARNING_RATE = 4e-3
_FINE_TUNING_RATE = 4e-4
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
    finished = replace(job, output=job.checkpoints / "detector.h5")
    write_model(finished, networks, material.records)
    add_glance(job, finished.output)
