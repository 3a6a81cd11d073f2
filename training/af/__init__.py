"""The built-in finder of atrial fibrillation. doc/models/af.md describes its data."""

import os

import numpy as np
import torch
from torch import nn

from qrsnet.stages.af import FEATURES

from ..data.noise import FOR_BUILT_IN, noise_record, read_noise
from ..export import export, load_weights
from ..job import Job
from ..loop import fit
from ..muon import Muon
from . import pool, sources
from .network import GAP, MARGIN, Network
from .pool import Corpus
from .strips import Example
from .timings import Floats

STEPS = 2000
_PLACES = 3072  # rows in a batch
_DECISION = {"threshold": 0.8, "change_cost": 6.0}


def _noises() -> list[Floats]:
    noises = [read_noise(name).ravel() for name in FOR_BUILT_IN]
    return [(noise - noise.mean()) / noise.std() for noise in noises]


def public_corpus() -> Corpus:
    records = sources.ambulatory(), sources.handheld(), sources.resting()
    return Corpus(*records, sources.beat_series(), _noises())


def make_examples(corpus: Corpus, count: int, rng: np.random.Generator) -> list[Example]:
    """About `count` in all, or a tenth of that from a corpus of long records alone."""
    made = [
        *pool.long_examples(corpus, 1 + count // 10, rng),
        *pool.short_examples(corpus.handheld, corpus.noises, count // 2, rng),
        *pool.short_examples(corpus.resting, corpus.noises, count * 12 // 100, rng),
        *(pool.played_examples(corpus, count * 39 // 100, rng) if corpus.series else ()),
    ]
    if not (made := [one for one in made if len(one.rows) > 2]):
        raise ValueError("the records have too few beats to train on")
    return made


def train_network(examples: list[Example], job: Job) -> Network:
    torch.manual_seed(job.seed)
    network = Network()
    if job.start_from:
        load_weights(network, job.start_from)

    def batch_loss(rng: np.random.Generator) -> torch.Tensor:
        batch = pool.batch(examples, _PLACES, GAP, rng)
        odds = network.packed(torch.from_numpy(batch.rows), torch.from_numpy(batch.filled).float())
        labels = torch.from_numpy(batch.labels)
        target, known = (labels == sources.AF).float(), (labels != sources.UNKNOWN).float()
        return nn.functional.binary_cross_entropy_with_logits(odds, target, known)

    optimizer = Muon(network.parameters(), lr=1e-3 if job.start_from else 4e-3, weight_decay=0.2)
    steps, checkpoint = job.steps or STEPS, job.checkpoints / "af.pt"
    fit(network, optimizer, batch_loss, steps=steps, seed=job.seed, checkpoint=checkpoint)
    return network


def save(network: Network, corpus: Corpus, job: Job) -> None:
    export(
        job.output,
        {"main": network},
        probes={"main": torch.randn(1, FEATURES, 2 * MARGIN)},
        task="af",
        method="builtin",
        parameters={"margin": MARGIN, **_DECISION},
        records=[*corpus.names(), *(map(noise_record, FOR_BUILT_IN) if corpus.noises else ())],
        job=job,
    )


def train_on(corpus: Corpus, job: Job) -> None:
    examples = make_examples(corpus, 11 * (job.steps or STEPS), np.random.default_rng(job.seed))
    save(train_network(examples, job), corpus, job)


def train(job: Job) -> None:
    if job.records is None:
        train_on(public_corpus(), job)
    else:
        records = [sources.annotated(path, job.annotator or "atr") for path in job.user_records()]
        train_on(Corpus(records, noises=_noises() if "QRSNET_DATA" in os.environ else []), job)
