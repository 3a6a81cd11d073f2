"""Trains and scores a published detector under a protocol, over any WFDB folders.

python -m bench.protocols k-fold FOLDER [--folds 5]
python -m bench.protocols leave-one-out FOLDER
python -m bench.protocols cross-database FOLDER FOLDER [FOLDER ...]
"""

import argparse
import csv
import hashlib
import importlib
import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import numpy as np

from bench.common import print_table
from qrsnet import Model, Score, detect, evaluate
from training.data.records import Record
from training.job import Job
from training.published import protocols
from training.published.lead import read_mlii
from training.published.protocols import Trial
from training.published.segments import SegmentScore

BEAT_COLUMNS = ("beats", "FN", "FP", "Se", "+P", "F1")

_read = cache(read_mlii)


def score_beats(model: Model, records: Iterable[Record], window: float = 0.15) -> Score:
    total = Score()
    for record in records:
        found, excluded = detect(record.ecg, record.fs, model), record.unscored_spans()
        total += evaluate(record.beats, found, record.fs, window=window, excluded=excluded)
    return total


def beat_cells(score: Score) -> list[object]:
    shares = (score.sensitivity, score.positive_predictivity, score.f1)
    return [score.tp + score.fn, score.fn, score.fp, *(f"{100 * share:.2f}" for share in shares)]


@dataclass(frozen=True)
class Runner:
    """Keeps each trial's model under `work`, so that a stopped run goes on where it was."""

    method: str
    work: Path
    steps: int | None = None
    seed: int = 0
    annotator: str | None = None
    start_from: Path | None = None
    options: Mapping[str, object] = field(default_factory=dict)  # for the recipe's train_on

    def model_file(self, trial: Trial) -> Path:
        recipe = importlib.import_module(f"training.{self.method}")
        steps = self.steps or recipe.STEPS
        start = self.start_from.read_bytes() if self.start_from else b""
        terms = [[str(path.resolve()) for path in trial.train], steps, self.seed, self.annotator]
        key = hashlib.sha256(repr([*terms, self.options]).encode() + start).hexdigest()[:12]
        folder = self.work / f"{self.method}-{key}"
        job = Job(folder / "model.h5", folder, None, None, self.start_from, steps, self.seed)
        if not job.output.exists():
            recipe.train_on(self._records(trial.train), job, **self.options)
        return job.output

    def _records(self, paths: Sequence[Path]) -> list[Record]:
        return [_read(path, self.annotator) for path in paths]

    def _results(self, trials: Iterable[Trial]) -> Iterator[tuple[str, str, SegmentScore, Score]]:
        for trial in trials:
            model = Model(self.model_file(trial))
            for name, paths in trial.tests.items():
                records, segments = self._records(paths), SegmentScore()
                if self.method == "habib":
                    from training.habib import score_segments

                    segments = sum((score_segments(model, each) for each in records), segments)
                yield trial.name, name, segments, score_beats(model, records)

    def report(self, trials: Iterable[Trial], *, pooled: bool) -> None:
        """Prints a row for each test set. `pooled` adds the gross figures and the mean."""
        names = list(SegmentScore().figures()) if self.method == "habib" else []

        def cells(segments: SegmentScore, beats: Score) -> list[object]:
            return [*(f"{segments.figures()[name]:.2f}" for name in names), *beat_cells(beats)]

        def rows() -> Iterator[list[object]]:
            done = []
            for trained, tested, segments, beats in self._results(trials):
                done.append((segments, beats))
                yield [*([] if pooled else [trained]), tested, *cells(segments, beats)]
            if pooled:
                parts, scores = zip(*done, strict=True)
                yield ["pooled", *cells(sum(parts, SegmentScore()), sum(scores, Score()))]
                if names:
                    figures = np.array([list(part.figures().values()) for part in parts]).T
                    means = [f"{np.nanmean(row):.2f} ± {np.nanstd(row):.2f}" for row in figures]
                    yield ["mean ± SD", *means, *[""] * len(BEAT_COLUMNS)]

        leading = ["tested on"] if pooled else ["trained on", "tested on"]
        print_table([*leading, *names, *BEAT_COLUMNS], rows())


def _trials(arguments: argparse.Namespace) -> list[Trial]:
    subjects = {}
    if arguments.subjects:
        subjects = dict(row[:2] for row in csv.reader(arguments.subjects) if row)
    folders = [folder.resolve() for folder in arguments.folders]
    databases = {f.name: protocols.annotated_records(f, arguments.annotator) for f in folders}
    if len(databases) < len(folders):
        raise ValueError("the folders must have different names")
    if arguments.protocol == "cross-database":
        return protocols.cross_database(databases, subjects)
    records = [record for database in databases.values() for record in database]
    folds = arguments.folds if arguments.protocol == "k-fold" else None
    return protocols.k_fold(records, folds, arguments.seed, subjects)


def main(words: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("protocol", choices=["k-fold", "leave-one-out", "cross-database"])
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--method", choices=["habib", "jia", "sarlija"], default="habib")
    parser.add_argument("--folds", type=int, default=5)
    parser.add_argument("--annotator", default="atr")
    parser.add_argument("--subjects", type=argparse.FileType(), help="CSV: folder/record,subject")
    parser.add_argument("--steps", type=int, help="for each model; by default the recipe's")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--work", type=Path, default=Path("build/protocols"), help="keeps models")
    arguments = parser.parse_args(words)
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    runner = Runner(
        arguments.method, arguments.work, arguments.steps, arguments.seed, arguments.annotator
    )
    try:
        runner.report(_trials(arguments), pooled=arguments.protocol != "cross-database")
    except (OSError, ValueError) as error:
        raise SystemExit(error) from None


if __name__ == "__main__":
    main()
