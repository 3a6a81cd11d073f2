"""PR, QRS and QT across the twelve leads of LUDB, against the cardiologists', as a Markdown table.

QRSNET_DATA names the folder of the public databases. doc/delineation.md explains the measure.
"""

import argparse
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from bench.common import print_table
from qrsnet import delineate
from training.data.records import read_record
from training.data.splits import split
from training.waves import marks

Floats = NDArray[np.float64]

INTERVALS = ("pr", "qrs", "qt")
FEWEST_LEADS = 6  # that must mark a point
SAME_BEAT = 0.15  # seconds


@dataclass(frozen=True)
class Case:
    signals: Floats  # shaped (n, 12)
    fs: float
    reference: Floats  # the median of each of INTERVALS, in seconds; NaN if no beat has it
    span: tuple[float, float]  # the samples that the marked beats lie between


def _marks_by_beat(waves: marks.Waves, beats: Floats, fs: float) -> Floats:
    """One lead's rows of (P onset, QRS onset, QRS end, T end), with NaN for what is unmarked."""
    rows = np.full((len(beats), 4), np.nan)
    peaks = np.concatenate([[-np.inf], waves.qrs[:, 1], [np.inf]])
    for index, (onset, peak, end) in enumerate(waves.qrs):
        p = waves.p[(waves.p[:, 1] > peaks[index]) & (waves.p[:, 1] < peak), 0]
        t = waves.t[(waves.t[:, 1] > peak) & (waves.t[:, 1] < peaks[index + 2]), 2]
        row = p[-1] if len(p) else np.nan, onset, end, t[0] if len(t) else np.nan
        rows[np.abs(beats - peak) < SAME_BEAT * fs] = row
    return np.where(rows == marks.ABSENT, np.nan, rows)


def _second_least(points: Floats) -> Floats:
    """Of each column, which has a row a lead."""
    enough = np.isfinite(points).sum(axis=0) >= FEWEST_LEADS
    return np.where(enough, np.sort(points, axis=0)[1], np.nan)


def _medians(columns: Iterable[Floats]) -> Floats:
    return np.array([np.nanmedian(c) if np.isfinite(c).any() else np.nan for c in columns])


def read_case(path: Path) -> Case:
    record = read_record(path, None)
    leads = [marks.read_waves(path, name) for name in record.lead_names]
    peaks = np.sort(np.concatenate([waves.qrs[:, 1] for waves in leads]))
    groups = np.split(peaks, np.flatnonzero(np.diff(peaks) > SAME_BEAT * record.fs) + 1)
    beats = np.array([np.median(group) for group in groups if len(group) >= FEWEST_LEADS])
    points = np.stack([_marks_by_beat(waves, beats, record.fs) for waves in leads])
    p_on, qrs_on = (_second_least(points[..., column]) for column in (0, 1))
    qrs_off, t_off = (-_second_least(-points[..., column]) for column in (2, 3))
    reference = _medians([qrs_on - p_on, qrs_off - qrs_on, t_off - qrs_on]) / record.fs
    reach = SAME_BEAT * record.fs
    return Case(record.leads, record.fs, reference, (beats[0] - reach, beats[-1] + reach))


def error_ms(case: Case, waves: NDArray[Any]) -> Floats:
    """Our median of each of INTERVALS, over the marked span, less the reference's."""
    marked = waves[(waves["sample"] > case.span[0]) & (waves["sample"] < case.span[1])]
    return 1000 * (_medians(marked[name] for name in INTERVALS) - case.reference)


def errors_ms(cases: Sequence[Case], lead: int | Literal["all"]) -> Floats:
    """A row a record."""
    return np.array([error_ms(c, delineate(c.signals, c.fs, lead=lead)) for c in cases])


def main() -> None:
    def cell(errors: Floats) -> str:
        known = errors[np.isfinite(errors)]
        return f"{known.mean():+.1f} ± {known.std(ddof=1):.1f} ({len(known)})"

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["train", "test"])
    cases = [read_case(path) for path in split("ludb", parser.parse_args().part)]
    rows = [
        ["lead II", *map(cell, errors_ms(cases, 1).T)],
        ["all", *map(cell, errors_ms(cases, "all").T)],
    ]
    print_table(["", *(name.upper() for name in INTERVALS)], rows)


if __name__ == "__main__":
    main()
