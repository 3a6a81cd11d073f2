"""The glance learns from a finished detector's main network, and learns where it cannot follow it.

Its second score rises there, as it does in noise, and either hands the signal on to the scout.
"""

from pathlib import Path

import numpy as np
import torch
from torch.nn import functional

import qrsnet
from qrsnet.stages import conditioner

from ..export import load_weights
from ..job import Job
from ..loop import fit, hold_then_fall
from ..muon import Muon
from .corpus import RATE
from .material import WINDOW_S, Material
from .model_file import write_model
from .networks import ROWS_A_FRAME, Glance, Main, Scout, training_logits

_STEPS = 20000
_WINDOWS_A_STEP = 2  # new ones: each is seen many times
_LEARNING_RATE = 6e-3
_UNDAMAGED = 0.4
_RUN_SHARE = 0.05
_BATCH, _FRAMES = 32, 320
_UNSURE_LOGIT = 1.5
_HANDED_ON = 0.2  # the weight of beats where the scout will take over
_DOUBT_WEIGHT = 0.25


def _lessons(
    material: Material, detector: qrsnet.Model, count: int, seed: int
) -> tuple[torch.Tensor, torch.Tensor]:
    """Rows, and the main network's logits for them, in half precision."""
    rng, length = np.random.default_rng(seed), WINDOW_S * conditioner.RATE
    rows = np.empty((count, length, conditioner.CHANNELS), np.float16)
    logits = np.empty((count, length // ROWS_A_FRAME, 2), np.float16)
    for index in range(count):
        window = material.draw_window(rng, damaged=rng.random() >= _UNDAMAGED)
        rows[index] = own = conditioner.condition(window.samples, RATE, rows=length)
        logits[index] = detector.predict(own[None])[0]
    return torch.from_numpy(rows), torch.from_numpy(logits)


def _highest_within(values: torch.Tensor, frames: int) -> torch.Tensor:
    return functional.max_pool1d(values[:, None], 2 * frames + 1, 1, frames)[:, 0]


def _loss(own: torch.Tensor, taught: torch.Tensor) -> torch.Tensor:
    beat, own_beat = taught[..., 0], own[..., 0].detach()
    peak, own_peak = _highest_within(beat, 3), _highest_within(own_beat, 3)
    wrong = ((own_beat > 0) & (peak < 0)) | ((beat > 0) & (own_peak < 0))
    unsure = (beat == peak) & (beat.abs() < _UNSURE_LOGIT)
    doubt = torch.maximum(_highest_within((wrong | unsure).float(), 2), taught[..., 1].sigmoid())
    weights = 1 - (1 - _HANDED_ON) * _highest_within(doubt, 32)
    entropy = functional.binary_cross_entropy_with_logits
    beat_loss = entropy(own[..., 0], beat.sigmoid(), weights)
    return beat_loss + _DOUBT_WEIGHT * entropy(own[..., 1], doubt)


def add_glance(job: Job, finished: Path) -> None:
    """Writes the scout and the main network of `finished`, with a glance.

    That starts from the glance of `job.start_from`, if it has one.
    """
    detector, material = qrsnet.Model(finished), Material(job)
    if job.records is None:
        material.add_unmarked(detector)
    material.run_share = _RUN_SHARE
    steps = job.steps or _STEPS
    rows, logits = _lessons(material, detector, min(steps, _STEPS) * _WINDOWS_A_STEP, job.seed)
    torch.manual_seed(job.seed)
    networks = torch.nn.ModuleDict({"glance": Glance(), "scout": Scout(), "main": Main()})
    for name in ("scout", "main"):
        load_weights(networks[name], finished, name)
    glance, rate = networks["glance"], _LEARNING_RATE
    if job.start_from is not None and "glance" in qrsnet.Model(job.start_from).networks:
        load_weights(glance, job.start_from, "glance")
        rate /= 10

    def batch_loss(rng: np.random.Generator) -> torch.Tensor:
        chosen = torch.from_numpy(rng.integers(len(rows), size=_BATCH))
        start = int(rng.integers(logits.shape[1] - _FRAMES))
        signs = torch.from_numpy(rng.choice(np.array([-1, 1], np.float32), (_BATCH, 1, 1)))
        inputs = rows[chosen, start * ROWS_A_FRAME : (start + _FRAMES) * ROWS_A_FRAME].float()
        taught = logits[chosen, start : start + _FRAMES].float()
        return _loss(training_logits(glance, signs * inputs), taught)

    fit(
        glance,
        Muon(glance.parameters(), lr=rate, weight_decay=0.02),
        batch_loss,
        steps=steps,
        seed=job.seed,
        checkpoint=job.checkpoints / "glance.pt",
        schedule=hold_then_fall,
    )
    write_model(job, networks, material.records)
