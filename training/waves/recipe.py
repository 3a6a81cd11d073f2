"""Optimising a delineating network, and writing it."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import torch
from torch import nn

from qrsnet.stages.waves import WAVE_RATE
from training.export import export
from training.job import Job
from training.loop import fit, warm_cosine

from .fast import accelerated
from .loss import missing_p_loss, partial_label_loss
from .windows import Windows


def optimise(
    network: nn.Module,
    optimizer: torch.optim.Optimizer,
    windows: Windows,
    job: Job,
    steps: int,
    checkpoint_name: str,
    schedule: Callable[[float], float] = warm_cosine,
) -> None:
    def batch_loss(rng: np.random.Generator) -> torch.Tensor:
        inputs, labels = windows.batch(rng)
        probabilities = network(inputs)
        return partial_label_loss(probabilities, labels) + missing_p_loss(probabilities, labels)

    with accelerated(network):
        fit(
            network,
            optimizer,
            batch_loss,
            steps=steps,
            seed=job.seed,
            checkpoint=job.checkpoints / checkpoint_name,
            schedule=schedule,
        )


def write_model(
    network: nn.Module,
    method: str,
    probe_length: int,
    records: Sequence[Path],
    job: Job,
    **parameters: float,
) -> None:
    probe = torch.randn(1, 1, probe_length, generator=torch.Generator().manual_seed(job.seed))
    export(
        job.output,
        {"main": network},
        probes={"main": probe},
        task="delineate",
        method=method,
        rate=WAVE_RATE,
        parameters=parameters,
        records=[f"{record.parent.name}/{record.name}" for record in records],
        job=job,
        half=True,
    )
