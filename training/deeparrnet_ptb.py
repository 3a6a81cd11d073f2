"""DeepArrNet with two classes, on a folder of the PTB Diagnostic ECG Database.

Each beat of a healthy control is N, and each beat of a myocardial infarction is A. As in the
paper, a tenth of the beats is held out, whoever's they are; its accuracy is logged.
"""

import logging
from pathlib import Path

import numpy as np

from qrsnet._model import Model
from qrsnet.stages.segment import scale_min_max

from .data.records import read_record
from .deeparrnet import STEPS, train_on
from .deeparrnet.beats import Beats, find_beats
from .job import Job

_REASONS = ("reason for admission: healthy control", "reason for admission: myocardial infarction")


def diagnosed_records(folder: Path) -> dict[Path, int]:
    """The class of each record in the folder or below it that has one of the two diagnoses."""
    found = {
        header.with_suffix(""): number
        for header in sorted(folder.rglob("*.hea"))
        for number, reason in enumerate(_REASONS)
        if reason in header.read_text(errors="replace").lower()
    }
    for number, reason in enumerate(_REASONS):
        if number not in found.values():
            raise FileNotFoundError(f"no header in {folder} says '{reason}'")
    return found


def diagnosed_beats(records: dict[Path, int]) -> Beats:
    """Every beat has its record's class."""
    cut = ((find_beats(read_record(path, None))[1], number) for path, number in records.items())
    return Beats.of((rows, np.full(len(rows), number)) for rows, number in cut)


def train(job: Job) -> None:
    if job.records is None or job.annotator:
        raise ValueError("deeparrnet_ptb needs a folder of PTB records, and takes no annotator")
    records = diagnosed_records(job.records)
    beats = diagnosed_beats(records)
    train_on(job, beats.where(beats.folds() != 0), len(_REASONS), list(records), STEPS)
    held = beats.where(beats.folds() == 0)
    labels = Model(job.output).predict(scale_min_max(held.rows)[:, :, None]).argmax(axis=1)
    accuracy = 100 * np.mean(labels == held.classes)
    logging.getLogger("training").info("accuracy %.2f on %d held-out beats", accuracy, len(labels))
