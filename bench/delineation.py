"""Scores and times the delineators beside NeuroKit2's wavelet method, as Markdown tables.

QRSNET_DATA names the folder of the public databases. doc/delineation.md explains the measures.
"""

import argparse
import time
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bench.common import print_table, processor
from qrsnet import (
    Model,
    Score,
    delineate,
    detect,
    evaluate,
    evaluate_wave_samples,
    evaluate_waves,
)
from qrsnet.stages.waves import WAVE_CLASSES, wave_probabilities
from training.data.records import read_record
from training.data.splits import split
from training.masks import runs
from training.waves import leads, marks

Signal = NDArray[np.float64]
Method = Callable[[Signal, float, NDArray[np.int64]], Any]

WAVES = {
    "P": ("p_on", "p_peak", "p_off"),
    "QRS": ("qrs_on", "sample", "qrs_off"),
    "T": ("t_on", "t_peak", "t_off"),
}
NEUROKIT_NAMES = {
    "p_on": "P_Onsets",
    "p_peak": "P_Peaks",
    "p_off": "P_Offsets",
    "qrs_on": "R_Onsets",
    "qrs_off": "R_Offsets",
    "t_on": "T_Onsets",
    "t_peak": "T_Peaks",
    "t_off": "T_Offsets",
}
CONTEXT_SECONDS = 5  # delineated to either side of an annotated span


@dataclass(frozen=True)
class Case:
    """A lead's marked waves, and where and which of them are scored."""

    signal: Signal
    fs: float
    waves: marks.Waves
    spans: NDArray[np.int64]  # rows of (first, last) marks
    points: tuple[str, ...]  # those that the annotators marked on every wave

    def reference(self) -> dict[str, NDArray[np.int64]]:
        rows = self.waves.p, self.waves.qrs, self.waves.t
        return {
            point: wave[:, column]
            for names, wave in zip(WAVES.values(), rows, strict=True)
            for column, point in enumerate(names)
            if point in self.points
        }

    def near_spans(self, samples: NDArray[np.int64]) -> NDArray[np.bool_]:
        reach = CONTEXT_SECONDS * self.fs
        after, before = (samples[:, None] - self.spans[:, side] for side in (0, 1))
        return np.any((after > -reach) & (before < reach), axis=1)


def ludb_cases(paths: Iterable[Path]) -> Iterator[Case]:
    for path in paths:
        record = read_record(path, None)
        for lead, name in zip(record.leads.T, record.lead_names, strict=True):
            waves = marks.read_waves(path, name)
            yield Case(lead, record.fs, waves, waves.spans(), sum(WAVES.values(), ()))


def qtdb_cases(paths: Iterable[Path]) -> Iterator[Case]:
    """The first lead. Few T waves have their onset marked, so that point is not scored."""
    points = tuple(point for point in sum(WAVES.values(), ()) if point != "t_on")
    for path in paths:
        record, waves = read_record(path, None), marks.read_waves(path, "q1c")
        yield Case(record.ecg, record.fs, waves, marks.qtdb_spans(path, waves), points)


def neurokit(signal: Signal, fs: float, beats: NDArray[np.int64]) -> dict[str, NDArray[np.int64]]:
    """Its documented use: clean, then delineate. A lead on which it raises has no waves."""
    import neurokit2

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            cleaned = neurokit2.ecg_clean(signal, fs)
            _, found = neurokit2.ecg_delineate(cleaned, beats, int(fs), method="dwt")
        except (ValueError, IndexError):
            found = defaultdict(list)
    columns = {ours: np.array(found[f"ECG_{its}"], float) for ours, its in NEUROKIT_NAMES.items()}
    return {"sample": beats} | {n: np.sort(c[c >= 0]).astype(np.int64) for n, c in columns.items()}


def method_named(name: str) -> Method:
    return neurokit if name == "neurokit2" else partial(delineate, model=Model(name))


def score(method: Method, cases: Iterable[Case], detector: str | None = None) -> dict[str, Score]:
    """On the beats of `detector`."""
    totals: dict[str, Score] = defaultdict(Score)
    for case in cases:
        near = runs(case.near_spans(np.arange(len(case.signal))))
        beats = [first + detect(case.signal[first:end], case.fs, detector) for first, end in near]
        found = method(case.signal, case.fs, np.concatenate(beats))
        spans = case.spans + np.array([0, 1])
        for point, part in evaluate_waves(case.reference(), found, case.fs, spans=spans).items():
            totals[point] += part
    return totals


def wave_f1(scores: dict[str, Score], wave: str) -> float:
    """In percent, over the wave's points together."""
    return 100 * sum((scores[point] for point in WAVES[wave] if point in scores), Score()).f1


def report_points(methods: list[str], cases: list[Case]) -> None:
    def cell(s: Score) -> str:
        shares = f"{100 * s.sensitivity:.1f} / {100 * s.positive_predictivity:.1f}"
        return f"{shares}, {1000 * s.timing_mean:+.1f} ± {1000 * s.timing_sd:.1f}"

    # dens finds its own beats, as in its paper.
    results = [score(method_named(n), cases, n if n == "dens" else None) for n in methods]
    rows = [[f"F1 {w}", *(f"{wave_f1(r, w):.2f}" for r in results)] for w in WAVES]
    rows += [[f"`{point}`", *(cell(r[point]) for r in results)] for point in cases[0].points]
    print_table(["", *methods], rows)


def report_samples(name: str, cases: list[Case]) -> None:
    class_of_label = np.full(leads.ANY + 1, -1)
    class_of_label[[leads.NONE, leads.P, leads.QRS, leads.T]] = range(len(WAVE_CLASSES))
    model, labels, probabilities = Model(name), [], []
    for case in cases:
        allowed = leads.wave_labels(case.waves, case.spans, len(case.signal), case.fs)
        near = case.near_spans(np.arange(len(case.signal)))
        for start, end in runs(near):
            labels.append(class_of_label[allowed[start:end]])
            probabilities.append(wave_probabilities(case.signal[start:end], case.fs, model))
    result = evaluate_wave_samples(np.concatenate(labels), np.concatenate(probabilities))
    shares = 100 * result.confusion / result.confusion.sum(axis=1, keepdims=True)
    rows = [
        [f"true {wave}", *(f"{share:.1f}" for share in row), f"{area:.4f}"]
        for wave, row, area in zip(WAVE_CLASSES, shares, result.roc_areas, strict=True)
    ]
    print_table([name, *WAVE_CLASSES, "ROC area"], rows)
    print(f"\nROC area: micro {result.micro_roc_area:.4f}, macro {result.roc_areas.mean():.4f}")


def report_ds2() -> None:
    model, total = Model("dens"), Score()
    for record in map(read_record, split("mitdb", "test")):
        found = detect(record.ecg, record.fs, model)
        total += evaluate(record.beats, found, record.fs, excluded=record.unscored_spans())
    shares = total.sensitivity, total.positive_predictivity, total.f1
    row = [str(total.tp), str(total.fn), str(total.fp), *(f"{100 * s:.2f}" for s in shares)]
    print_table(["TP", "FN", "FP", "Se", "+P", "F1"], [row])


def report_absent_p() -> None:
    """Records 210 and 221 are in atrial fibrillation; 200 and 233 have many ventricular beats."""
    rows = []
    for path in split("mitdb", "test"):
        if path.name in ("200", "210", "221", "233"):
            record = read_record(path)
            has_p = delineate(record.ecg, record.fs, record.beats)["p_peak"] >= 0
            shares = (has_p[record.symbols == symbol].mean() for symbol in "NV")
            rows.append([path.name, *(f"{100 * share:.1f}" for share in shares)])
    print_table(["record", "% of N beats with a P", "% of V beats with a P"], rows)


def report_speed(methods: list[str]) -> None:
    """On the first ten minutes of a record at 360 Hz, with the beats given; the best of three."""
    record = read_record(split("mitdb", "test")[0])
    lead, fs = record.ecg[: round(600 * record.fs)].copy(), record.fs
    beats, seconds = detect(lead, fs), []
    for method in map(method_named, methods):
        times: list[float] = []
        while len(times) < 3 and sum(times) < 10:
            start = time.process_time()
            method(lead, fs, beats)
            times.append(time.process_time() - start)
        seconds.append(6 * min(times))
    rows = [[m, f"{s:.2f}", f"{s / seconds[0]:.0f}"] for m, s in zip(methods, seconds, strict=True)]
    print_table(["method", "seconds an hour of ECG", f"times {methods[0]}'s"], rows)
    print(f"\nOne core of: {processor()}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=["ludb", "qtdb", "samples", "absent", "ds2", "speed"])
    parser.add_argument(
        "--methods",
        nargs="+",
        default=["delineator", "dens", "neurokit2"],
        help="built-in models, model files or neurokit2",
    )
    arguments = parser.parse_args()
    if arguments.table == "ludb":
        report_points(arguments.methods, list(ludb_cases(split("ludb", "test"))))
    elif arguments.table == "qtdb":
        report_points(arguments.methods, list(qtdb_cases(split("qtdb", "test"))))
    elif arguments.table == "samples":
        for name in arguments.methods:
            if name != "neurokit2":
                report_samples(name, list(qtdb_cases(split("qtdb", "test"))))
    elif arguments.table == "absent":
        report_absent_p()
    elif arguments.table == "ds2":
        report_ds2()
    else:
        report_speed(arguments.methods)


if __name__ == "__main__":
    main()
