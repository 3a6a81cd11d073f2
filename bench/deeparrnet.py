"""DeepArrNet's own experiments.

python -m bench.deeparrnet fold [--model FILE]   on its held-out tenth of MIT-BIH's beats
python -m bench.deeparrnet two-class             trains on PTB-XL's infarctions and normals
"""

import argparse
import ast
import logging
import tempfile
from pathlib import Path

import numpy as np

import qrsnet
from qrsnet.stages.segment import scale_min_max
from training import deeparrnet
from training.data.labels import with_labels
from training.deeparrnet.beats import Beats, labelled_beats
from training.deeparrnet_ptb import diagnosed_beats
from training.job import Job

from .classification import print_confusion
from .common import print_table

_DEALT_BEATS = 109_368  # into folds, when the shipped model was trained
_TWO_CLASS_STEPS = 600


def _confusion(model: str | Path, held: Beats) -> qrsnet.Confusion:
    scores = qrsnet.Model(model).predict(scale_min_max(held.rows)[..., None])
    confusion = qrsnet.Confusion()
    np.add.at(confusion.matrix, (held.classes, scores.argmax(axis=1)), 1)
    return confusion


def fold(model: str | None) -> None:
    beats = Beats.of(map(labelled_beats, deeparrnet.mit_bih()))
    if model is None and len(beats.rows) != _DEALT_BEATS:
        raise SystemExit(f"{len(beats.rows)} beats give other folds than the shipped model's")
    held = beats.where(beats.folds() == 0)
    confusion = _confusion(model or "deeparrnet", held)
    print_confusion(f"{len(held.rows)} of {len(beats.rows)} beats", confusion)
    mean = np.mean([confusion[label].sensitivity for label in "NSVFQ"])
    print(f"\nMean sensitivity: {100 * mean:.2f}")


def _diagnoses(part: str) -> dict[Path, int]:
    """1 for a record with any statement of infarction, and else 0 for a normal one."""
    found = {}
    for path, row in with_labels("ptbxl", part):
        codes = ast.literal_eval(row["scp_codes"])
        infarction = any(code.endswith("MI") for code in codes)
        if infarction or "NORM" in codes:
            found[path] = int(infarction)
    return found


def _two_class_row(title: str, records: list[Path], taught: Beats, held: Beats) -> list[object]:
    with tempfile.TemporaryDirectory() as folder:
        job = Job(Path(folder) / "model.h5", Path(folder))
        deeparrnet.train_on(job, taught, 2, records, _TWO_CLASS_STEPS)
        (tn, fp), (fn, tp) = _confusion(job.output, held).matrix[:2, :2]
    shares = (tp + tn) / len(held.rows), tp / (tp + fn), tn / (tn + fp)
    return [title, tp + fn, tn + fp, *(f"{100 * share:.1f}" for share in shares)]


def two_class() -> None:
    records = _diagnoses("train")
    beats, unseen = diagnosed_beats(records), diagnosed_beats(_diagnoses("test"))
    held = beats.folds() == 0
    trials = [("beats", beats.where(~held), beats.where(held)), ("patients", beats, unseen)]
    rows = (
        _two_class_row(title, list(records), taught, tested) for title, taught, tested in trials
    )
    print_table(["divided by", "infarction beats", "normal beats", "accuracy", "Se", "Sp"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("table", choices=["fold", "two-class"])
    parser.add_argument("--model", help="a model file (default: the shipped one)")
    arguments = parser.parse_args()
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    if arguments.table == "fold":
        fold(arguments.model)
    else:
        two_class()


if __name__ == "__main__":
    main()
