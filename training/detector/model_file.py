"""Writes the detector's networks, with its thresholds."""

from collections.abc import Iterable
from pathlib import Path

import torch

import qrsnet
from qrsnet.stages import conditioner

from ..export import IN_INTEGERS, export
from ..job import Job
from . import corpus

# Chosen with set_aside.py.
_THRESHOLDS = {
    "beat_logit": 0.0,
    "rhythm_gain": 1.1,
    "noise_logit": 2.0,
    "doubt_low": -2.2,
    "doubt_high": 2.0,
}
_GLANCE_THRESHOLDS = {"glance_low": -3.0, "glance_high": 2.5}


def write_model(job: Job, networks: torch.nn.ModuleDict, records: Iterable[Path]) -> None:
    ecg, _ = qrsnet.simulate(8, corpus.RATE, noise=0.1)
    probe = torch.from_numpy(conditioner.condition(ecg, corpus.RATE).T[None])
    glance = _GLANCE_THRESHOLDS if "glance" in networks else {}
    export(
        job.output,
        dict(networks),
        probes=dict.fromkeys(networks, probe),
        task="detect",
        method="cascade",
        rate=conditioner.RATE,
        parameters={**_THRESHOLDS, **glance, **IN_INTEGERS},
        records=records,
        job=job,
        half=True,
    )
