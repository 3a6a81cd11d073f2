"""The built-in delineator: a small U-Net that labels one lead at 125 rows a second."""

from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import torch
from torch import nn

from qrsnet.stages.waves import WAVE_CLASSES, delineator_input
from training.data.labels import with_labels
from training.data.splits import built_in_training
from training.export import IN_INTEGERS, load_weights
from training.job import Job
from training.muon import Muon
from training.waves import holter, leads
from training.waves.recipe import optimise, write_model
from training.waves.windows import Windows, noise_records, recorded_noise

STEPS = 42000
LAST_STAGE = 7  # the last seventh of the steps
BATCH = 16
WINDOW = 1280  # samples
WITHOUT_P = 0.16
RESHAPED = 0.6
U_WAVES = 0.15
WIDTHS = (32, 32, 48)  # channels at 31.25, 15.6 and 7.8 rows a second
HANDHELD = 500  # records of each rhythm
QTDB_SLACK = 0.008  # seconds; its marks serve two leads at once, so fit neither exactly


class Residual(nn.Module):
    def __init__(self, width: int, dilation: int = 1) -> None:
        super().__init__()
        self.convolution = nn.Conv1d(width, width, 3, padding=dilation, dilation=dilation)

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        return x + torch.relu(self.convolution(x))


def _shorten(inputs: int, outputs: int, kernel: int, stride: int) -> nn.Module:
    strided = nn.Conv1d(inputs, outputs, kernel, stride, padding=(kernel - stride) // 2)
    return nn.Sequential(strided, nn.ReLU(inplace=True), Residual(outputs))


def _merge(width: int) -> nn.Module:
    return nn.Sequential(nn.Conv1d(width, width, 3, padding=1), nn.ReLU(inplace=True))


class Delineator(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        levels = list(pairwise(WIDTHS))
        self.stem = _shorten(1, WIDTHS[0], 24, 8)
        self.down = nn.ModuleList(_shorten(fine, coarse, 4, 2) for fine, coarse in levels)
        self.context = nn.Sequential(*(Residual(WIDTHS[-1], dilation) for dilation in (2, 4, 8)))
        self.up = nn.ModuleList(nn.ConvTranspose1d(coarse, fine, 2, 2) for fine, coarse in levels)
        self.merge = nn.ModuleList(_merge(fine) for fine, _ in levels)
        self.last = Residual(WIDTHS[0])
        self.head = nn.ConvTranspose1d(WIDTHS[0], len(WAVE_CLASSES), 4, 4)

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        skips = [self.stem(x)]
        for down in self.down:
            skips.append(down(skips[-1]))
        x = self.context(skips.pop())
        for level in reversed(range(len(skips))):
            x = self.merge[level](self.up[level](x) + skips[level])
        return torch.softmax(self.head(self.last(x)), dim=1)


def public_sources() -> tuple[leads.Sources, list[Path]]:
    """The leads with their shares, and the records that they come from."""
    ludb, qtdb, mitdb, svdb = map(built_in_training, ("ludb", "qtdb", "mitdb", "svdb"))
    labelled = list(with_labels("cinc2017", "train"))
    sinus, fibrillating = (
        [path for path, row in labelled if row["label"] == label][:HANDHELD] for label in "NA"
    )
    mit = [lead for record in mitdb for lead in holter.arrhythmia(record, expect_p=True)]
    sources: leads.Sources = [
        (11, [lead for record in ludb for lead in leads.by_lead(record)]),
        (5, [lead for record in qtdb for lead in leads.qtdb(record, QTDB_SLACK)]),
        (1, mit),
        (0.7, [lead for lead in mit if holter.often_without_p(lead)]),
        (1, [lead for record in svdb for lead in holter.arrhythmia(record, expect_p=True)]),
        (0.4, [lead for record in sinus for lead in holter.handheld(record, False)]),
        (0.9, [lead for record in fibrillating for lead in holter.handheld(record, True)]),
    ]
    return sources, ludb + qtdb + mitdb + svdb + sinus + fibrillating + noise_records()


def train(job: Job) -> None:
    if job.records:
        records = job.user_records()
        sources: leads.Sources = [(1, leads.users_own(job))]
    else:
        sources, records = public_sources()
    noises = [] if job.records else recorded_noise()
    windows = Windows(
        sources, noises, delineator_input, WINDOW, BATCH, WITHOUT_P, RESHAPED, u_waves=U_WAVES
    )
    torch.manual_seed(job.seed)
    network = Delineator()
    if job.start_from:
        load_weights(network, job.start_from)
    optimizer = Muon(network.parameters(), lr=5e-4 if job.start_from else 4e-3, weight_decay=0.1)
    steps = STEPS if job.steps is None else job.steps
    last_steps = steps // LAST_STAGE
    optimise(network, optimizer, windows, job, steps - last_steps, "delineator.pt")
    # Ending on windows that are nearly as recorded sharpens the boundaries.
    windows = replace(windows, reshaped=0, long_qt=0.1, calm=0.75, without_p=0.24)
    optimizer = Muon(network.parameters(), lr=5e-4, weight_decay=0.1)
    later = replace(job, seed=job.seed + 1)
    optimise(network, optimizer, windows, later, last_steps, "delineator-last.pt")
    write_model(network, "builtin2", WINDOW, records, job, **IN_INTEGERS)
