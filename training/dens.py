"""DENS-ECG (Peimankar and Puthusserypady, 2021): three convolutions, two bidirectional LSTMs."""

import copy
import itertools
import logging
import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import torch
from torch import nn

from qrsnet.stages.waves import WAVE_CLASSES, dens_input
from training.data.splits import split
from training.export import load_weights
from training.job import Job
from training.muon import Muon
from training.waves import holter, leads
from training.waves.fast import accelerated
from training.waves.loss import partial_label_loss
from training.waves.recipe import optimise, write_model
from training.waves.windows import Windows, noise_records, recorded_noise

STEPS = 1000  # on a user's records
EPOCH = 160  # batches: about as many samples as the cardiologists marked
PATIENCE = 3  # epochs
RATE, DECAY = 4e-3, 0.8  # the latter an epoch
VALIDATION_BATCHES = 24
BATCH = 16
WINDOW = 400  # samples
CHUNK = 1000


class Dens(nn.Module):
    def __init__(self, units: int = 125) -> None:
        super().__init__()
        self.features = nn.Sequential()
        for inputs, outputs in ((1, 32), (32, 64), (64, 128)):
            self.features.extend([nn.Conv1d(inputs, outputs, 3, padding=1), nn.ReLU()])
        self.first = nn.LSTM(128, 2 * units, batch_first=True, bidirectional=True)
        self.second = nn.LSTM(4 * units, units, batch_first=True, bidirectional=True)
        self.dropout = nn.Dropout(0.2)
        self.head = nn.Linear(2 * units, len(WAVE_CLASSES))
        for layer in (self.first, self.second):
            for _, _, bias, second_bias in layer.all_weights:
                second_bias.requires_grad_(False).zero_()  # the paper's LSTM has one bias a gate
                _remember_longer(bias.detach())

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        x, _ = self.first(self.features(x).transpose(1, 2))
        x, _ = self.second(x)
        return torch.softmax(self.head(self.dropout(x)).transpose(1, 2), dim=1)


def _remember_longer(bias: torch.Tensor) -> None:
    """Spreads the units' memories over 2 to 100 samples (Tallec and Ollivier, 2018)."""
    entry, keep, _, _ = bias.chunk(4)
    keep.uniform_(0, 4.6)
    entry.copy_(-keep)


def public_sources(records: Sequence[Path]) -> leads.Sources:
    """The cardiologists' waves and, for the ectopic beats that they skipped, the beat marks."""
    with_beats = [record for record in records if record.with_suffix(".atr").exists()]
    return [
        (3, [lead for record in records for lead in leads.qtdb(record, slack=0)]),
        (1, [lead for record in with_beats for lead in holter.arrhythmia(record)]),
    ]


def train_until_no_gain(network: Dens, windows: Windows, validation: Windows, job: Job) -> None:
    """Leaves `network` with the weights of the epoch whose validation loss was lowest."""
    rng = np.random.default_rng(job.seed)
    batches = [validation.batch(rng) for _ in range(VALIDATION_BATCHES)]
    optimizer = Muon(network.parameters(), RATE)
    lowest, best_epoch, best = math.inf, 0, network.state_dict()
    for epoch in itertools.count(1):
        optimizer.param_groups[0]["lr"] = RATE * DECAY ** (epoch - 1)
        seeded = replace(job, seed=1000 * job.seed + epoch)
        optimise(network, optimizer, windows, seeded, EPOCH, f"dens-{epoch}.pt", lambda _: 1)
        with torch.no_grad(), accelerated(network):
            loss = float(np.mean([partial_label_loss(network(x), y) for x, y in batches]))
        logging.getLogger("training").info("epoch %d: validation loss %.4f", epoch, loss)
        if loss < lowest:
            lowest, best_epoch, best = loss, epoch, copy.deepcopy(network.state_dict())
        elif epoch - best_epoch == PATIENCE:
            break
    network.load_state_dict(best)


def train(job: Job) -> None:
    """A run of a given length, or on a user's records, is not validated."""
    torch.manual_seed(job.seed)
    network = Dens()
    if job.start_from:
        load_weights(network, job.start_from)
    if job.records:
        records, validating = job.user_records(), []
        windows = Windows([(1, leads.users_own(job))], [], dens_input, WINDOW, BATCH)
    else:
        validating = split("qtdb", "train")[::5]
        records = [record for record in split("qtdb", "train") if record not in validating]
        windows = Windows(public_sources(records), recorded_noise(), dens_input, WINDOW, BATCH)
        records += validating + noise_records()
    if validating and job.steps is None:
        marked = [lead for record in validating for lead in leads.qtdb(record, slack=0)]
        validation = replace(windows, sources=[(1, marked)], calm=1)
        train_until_no_gain(network, windows, validation, job)
    else:
        optimizer = Muon(network.parameters(), 1e-4 if job.start_from else RATE)
        optimise(network, optimizer, windows, job, job.steps or STEPS, "dens.pt")
    write_model(network, "dens", CHUNK, records, job)
