"""DeepArrNet (Mahmud et al., 2020), on nine tenths of MIT-BIH's beats as in the paper."""

from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray
from torch import nn

from qrsnet._confusion import CLASSES
from qrsnet.stages.segment import AUGMENTATIONS, augment_beats, scale_min_max

from ..data.splits import split
from ..export import export, load_weights
from ..job import Job
from ..loop import fit
from ..muon import Muon
from .beats import LEVELS, NOISY_LEVELS, RATE, Beats, labelled_beats
from .network import WIDTH, deeparrnet

STEPS = 12000
_BATCH = 64
_UNCHANGED_SHARE = 0.3
_FAR = 0.8  # a distance between beats of every fourth sample, beyond which all are alike


def mit_bih() -> list[Path]:
    return sorted(path for part in ("train", "test", "test_paced") for path in split("mitdb", part))


def _chances(beats: Beats) -> NDArray[np.float64]:
    """Every class is drawn equally often, as in the paper. Within one, a short run has little time
    for easy beats: those far nearer to their class than to another.
    """
    chances = np.empty(len(beats.rows))
    coarse = torch.from_numpy(scale_min_max(beats.rows)[:, ::4].copy())
    for source in np.unique(beats.sources):
        everything = np.flatnonzero(beats.sources == source)
        for members in np.array_split(everything, len(everything) // 4000 + 1):
            distances = torch.cdist(coarse[members], coarse[members]).fill_diagonal_(_FAR)
            kin = torch.from_numpy(beats.classes[members, None] == beats.classes[members])
            own = distances.masked_fill(~kin, _FAR).amin(dim=1)
            other = distances.masked_fill(kin, _FAR).amin(dim=1).clamp(1e-6, _FAR)
            chances[members] = (own / other).clamp(max=1).numpy() ** 3 + 0.01
    chances /= np.bincount(beats.classes, chances)[beats.classes]
    return chances / chances.sum()


def train_on(
    job: Job, beats: Beats, classes: int, records: list[Path], steps: int, augments: bool = True
) -> None:
    torch.manual_seed(job.seed)
    network = deeparrnet(classes)
    shipped = nn.Sequential(network, nn.Softmax(dim=1))
    if job.start_from:
        load_weights(shipped, job.start_from)
    cumulative = np.cumsum(_chances(beats))

    def batch_loss(rng: np.random.Generator) -> torch.Tensor:
        chosen = np.searchsorted(cumulative[:-1], rng.random(_BATCH))
        variants = rng.integers(1, AUGMENTATIONS + 1, _BATCH)
        variants[rng.random(_BATCH) < (_UNCHANGED_SHARE if augments else 1)] = 0
        rows = scale_min_max(augment_beats(beats.rows[chosen], variants, rng.random((_BATCH, 3))))
        logits = network(torch.from_numpy(rows)[:, None])
        return nn.functional.cross_entropy(logits, torch.from_numpy(beats.classes[chosen]))

    fit(
        network,
        Muon(network.parameters(), lr=4e-3),
        batch_loss,
        steps=steps if job.steps is None else job.steps,
        seed=job.seed,
        checkpoint=job.checkpoints / f"{job.output.stem}.pt",
    )
    export(
        job.output,
        {"main": shipped.eval()},
        probes={"main": torch.rand(2, 1, WIDTH)},
        task="classify",
        method="deeparrnet",
        rate=RATE,
        parameters={"levels": LEVELS, "noisy_levels": NOISY_LEVELS, "width": WIDTH},
        records=[f"{path.parent.name}/{path.name}" for path in records],
        job=job,
        half=True,
    )


def train(job: Job, augments: bool = True) -> None:
    """A user's records are used whole."""
    records = job.user_records() if job.records else mit_bih()
    beats = Beats.of(labelled_beats(path, job.annotator or "atr") for path in records)
    if not job.records:
        beats = beats.where(beats.folds() != 0)
    train_on(job, beats, len(CLASSES), records, STEPS, augments)
