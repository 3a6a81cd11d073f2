"""The built-in detectors beside their peers on the test records: accuracy, and time on one thread.

Usage: python -m bench.detection [DETECTOR...]
"""

import sys
import time
import warnings
from collections.abc import Iterator

import numpy as np

import qrsnet
from training.data.records import Record, read_record
from training.data.splits import split

from .common import print_table, processor
from .detectors import DETECTORS

# A name: its database, its part of the split, and its leads. The peers run on the first four.
_SETS = {
    "DS2": ("mitdb", "test", [0]),
    "DS2, second lead": ("mitdb", "test", [1]),
    "NSTDB": ("nstdb", "test", [0]),
    "TELE": ("teledb", "test", [0]),
}
_OURS = ("qrsnet", "live")
_OWN_SETS = {
    "DS2, both leads": ("mitdb", "test", [0, 1]),
    "NSTDB, both leads": ("nstdb", "test", [0, 1]),
    "mitdb, paced": ("mitdb", "test_paced", [0]),
    "svdb": ("svdb", "test", [0]),
    "cudb": ("cudb", "test", [0]),
}


def _run(name: str, loaded: list[Record], leads: list[int]) -> list[object]:
    """A row of figures. A record on which a peer raises counts as one without detections."""
    detector = DETECTORS[name]
    detector(qrsnet.simulate(20, 360)[0], 360)  # imports and loading are not timed
    scores, seconds, failures = [], 0.0, 0
    for record in loaded:
        signal = np.ascontiguousarray(record.leads[:, leads if len(leads) > 1 else leads[0]])
        start = time.perf_counter()
        try:
            beats = detector(signal, record.fs)
        except (ValueError, IndexError):
            if name in _OURS:
                raise
            beats, failures = np.empty(0, np.int64), failures + 1
        seconds += time.perf_counter() - start
        excluded = record.unscored_spans()
        scores.append(qrsnet.evaluate(record.beats, np.sort(beats), record.fs, excluded=excluded))
    gross = sum(scores[1:], scores[0])
    hours = sum(len(record.leads) / record.fs for record in loaded) / 3600
    shares = gross.sensitivity, gross.positive_predictivity, gross.f1
    return [
        name + (f" (raised on {failures})" if failures else ""),
        *(gross.fn, gross.fp),
        *(f"{100 * share:.3f}" for share in shares),
        f"{1000 * np.nanmedian([score.timing_sd for score in scores]):.1f}",
        f"{1000 * seconds / hours:.0f}",
    ]


def _rows(names: list[str]) -> Iterator[list[object]]:
    for title, (database, part, leads) in (_SETS | _OWN_SETS).items():
        loaded = [read_record(path) for path in split(database, part)]
        for name in names:
            if title in _SETS or name in _OURS:
                yield [title, *_run(name, loaded, leads)]


def main() -> None:
    warnings.simplefilter("ignore")
    print(processor())
    header = "records", "detector", "missed", "false", "Se", "+P", "F1", "SD, ms", "ms an hour"
    print_table(header, _rows(sys.argv[1:] or list(DETECTORS)))


if __name__ == "__main__":
    main()
