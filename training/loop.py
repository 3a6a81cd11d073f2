"""The seeded, resumable optimisation loop that the recipes share."""

import logging
import math
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import torch

log = logging.getLogger("training")

_CHECKPOINT_SECONDS = 30


def warm_cosine(fraction: float) -> float:
    """The learning rate's factor: up over the first 3% of a run, then a cosine down to 1%."""
    return min(1.0, 0.02 + fraction / 0.03) * (0.505 + 0.495 * math.cos(math.pi * fraction))


def hold_then_fall(fraction: float) -> float:
    """Up over the first 1% of a run, level until 30%, then straight down to 1%."""
    return min(0.02 + fraction / 0.01, 1.0, 0.01 + (1 - fraction) / 0.7)


def fit(
    network: torch.nn.Module,
    optimizer: torch.optim.Optimizer,
    batch_loss: Callable[[np.random.Generator], torch.Tensor],
    **settings: Any,
) -> None:
    """As `fit_steps`, for batches that do not depend on the step's number."""
    fit_steps(network, optimizer, lambda _, rng: batch_loss(rng), **settings)


def fit_steps(
    network: torch.nn.Module,
    optimizer: torch.optim.Optimizer,
    step_loss: Callable[[int, np.random.Generator], torch.Tensor],
    *,
    steps: int,
    seed: int,
    checkpoint: Path,
    schedule: Callable[[float], float] = warm_cosine,
    max_norm: float = 1.0,
) -> None:
    """Trains on one core, and leaves `network` in evaluation mode.

    Each step draws from a generator seeded by the step's number, so a resumed run ends with the
    weights of an unbroken one. Seed torch before building the network.
    """
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    peak_rates = [group["lr"] for group in optimizer.param_groups]
    done = _resume(network, optimizer, checkpoint)
    network.train()
    losses: list[float] = []
    saved_at = time.monotonic()
    for step in range(done, steps):
        for group, peak in zip(optimizer.param_groups, peak_rates, strict=True):
            group["lr"] = peak * schedule(step / steps)
        rng = np.random.default_rng([seed, step])
        torch.default_generator.manual_seed(int(rng.integers(2**62)))
        optimizer.zero_grad(set_to_none=True)
        loss = step_loss(step, rng)
        loss.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), max_norm, error_if_nonfinite=True)
        optimizer.step()
        losses.append(loss.item())
        if time.monotonic() - saved_at > _CHECKPOINT_SECONDS or step + 1 == steps:
            _save(network, optimizer, step + 1, checkpoint)
            log.info(
                "step %d of %d: loss %.5f, %.0f s of processor time",
                *(step + 1, steps, np.mean(losses), time.process_time()),
            )
            losses, saved_at = [], time.monotonic()
    network.eval()
    torch.set_flush_denormal(False)


def _resume(network: torch.nn.Module, optimizer: torch.optim.Optimizer, checkpoint: Path) -> int:
    if not checkpoint.exists():
        return 0
    state = torch.load(checkpoint)
    network.load_state_dict(state["network"])
    optimizer.load_state_dict(state["optimizer"])
    log.info("resuming %s after step %d", checkpoint, state["step"])
    return state["step"]


def _save(
    network: torch.nn.Module, optimizer: torch.optim.Optimizer, step: int, checkpoint: Path
) -> None:
    checkpoint.parent.mkdir(parents=True, exist_ok=True)
    partial = checkpoint.with_suffix(".partial")
    state = {"network": network.state_dict(), "optimizer": optimizer.state_dict(), "step": step}
    torch.save(state, partial)
    partial.replace(checkpoint)
