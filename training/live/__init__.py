"""The live detector's recipe. It learns from the built-in detector's windows.

That detector marks the records that have no beats. The network is too small to learn a window by
heart, so each one serves several times. A short last stage has more ventricular runs.
"""

import math
from functools import lru_cache
from pathlib import Path

import numpy as np
import torch
from torch.nn import functional

import qrsnet
from qrsnet.stages import live

from ..detector.corpus import RATE
from ..detector.material import WINDOW_S, Material
from ..detector.networks import training_logits
from ..detector.targets import offsets_at, scores_at, weights_at
from ..export import export, load_weights
from ..job import Job
from ..loop import fit_steps, hold_then_fall
from ..muon import Muon
from .network import Live

_STEPS = 26000
_LAST_STAGE = 0.1  # its steps, as a share of those
_RUN_SHARE = 0.15  # of its windows
_WINDOWS = 16  # a batch
_POOL_STEPS = 2600  # after these, new windows are drawn
_USES = 8  # of each window
_LEARNING_RATE = 6e-3
_FINE_TUNING_RATE = 6e-4
_WEIGHT_DECAY = 0.02
# Chosen with training.detector.set_aside.
_THRESHOLDS = {"beat_logit": -0.2, "rhythm_gain": 1.1, "noise_logit": 3.0}
_HEAD_WEIGHTS = torch.tensor([1.0, 0.2, 0.1])  # beat, noise, offset
_REACH_S = 0.053  # of a beat: both rows at which it may be decided lie well within
_NEAR = 2.5  # rows from a beat, within which the offset is learnt

_ROWS = WINDOW_S * live.RATE
_SHAPE_CHANNELS = 16  # these change their sign with the lead's
_CENTRES = (np.arange(_ROWS) / live.RATE - live.LAG) * RATE


def _draw_example(rng: np.random.Generator, material: Material) -> np.ndarray:
    """For each row: its features, three targets, and their weights."""
    window = material.draw_window(rng)
    offsets = offsets_at(window, _CENTRES) * live.RATE
    scores = scores_at(window, _CENTRES, _REACH_S)
    is_near = (np.abs(offsets) < _NEAR) & ~np.isnan(scores[:, 0])
    targets = np.column_stack([scores, np.where(is_near, offsets, np.nan)])
    weights = weights_at(window, _CENTRES) * ~np.isnan(targets)
    rows = live.live_rows(window.samples, RATE, rows=_ROWS)
    return np.hstack([rows, np.nan_to_num(targets), weights]).astype(np.float32)


def _loss(network: Live, examples: torch.Tensor) -> torch.Tensor:
    rows, targets, weights = examples.split([live.CHANNELS, 3, 3], dim=2)
    said = training_logits(network, rows)
    scores = functional.binary_cross_entropy_with_logits(
        said[..., :2], targets[..., :2], reduction="none"
    )
    offsets = functional.smooth_l1_loss(said[..., 2:], targets[..., 2:], reduction="none", beta=0.3)
    return (torch.cat([scores, offsets], dim=2) * weights * _HEAD_WEIGHTS).mean()


def _run_stage(
    network: Live, material: Material, checkpoint: Path, steps: int, seed: int, rate: float
) -> None:
    pool_size = max(min(steps, _POOL_STEPS) // _USES, 1) * _WINDOWS

    @lru_cache(maxsize=1)
    def pool(number: int) -> torch.Tensor:
        rng = np.random.default_rng([seed, number, 1])
        return torch.from_numpy(np.stack([_draw_example(rng, material) for _ in range(pool_size)]))

    def step_loss(step: int, rng: np.random.Generator) -> torch.Tensor:
        examples = pool(step // _POOL_STEPS)[rng.integers(pool_size, size=_WINDOWS)]
        examples[: _WINDOWS // 2, :, :_SHAPE_CHANNELS] *= -1
        return _loss(network, examples)

    optimizer = Muon(network.parameters(), lr=rate, weight_decay=_WEIGHT_DECAY)
    fit_steps(
        network,
        optimizer,
        step_loss,
        steps=steps,
        seed=seed,
        checkpoint=checkpoint,
        schedule=hold_then_fall,
    )


def train(job: Job) -> None:
    material = Material(job)
    if job.records is None:
        material.add_unmarked(qrsnet.Model("detector"))
    torch.manual_seed(job.seed)
    network = Live()
    if job.start_from is not None:
        load_weights(network, job.start_from)
    steps = job.steps or _STEPS
    rate = _LEARNING_RATE if job.start_from is None else _FINE_TUNING_RATE
    _run_stage(network, material, job.checkpoints / "live.pt", steps, job.seed, rate)
    material.run_share = _RUN_SHARE
    last_steps = math.ceil(steps * _LAST_STAGE)
    _run_stage(
        network, material, job.checkpoints / "runs.pt", last_steps, job.seed + 1, _FINE_TUNING_RATE
    )
    write_model(job, network, material.records)


def write_model(job: Job, network: Live, records: list[Path]) -> None:
    ecg, _ = qrsnet.simulate(4, RATE, noise=0.1)
    export(
        job.output,
        {"main": network},
        probes={"main": torch.from_numpy(live.live_rows(ecg, RATE, rows=40).T[None])},
        task="detect",
        method="live",
        rate=live.RATE,
        parameters=_THRESHOLDS,
        records=records,
        job=job,
        half=True,
    )
