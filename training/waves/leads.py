"""Leads to train on. A sample's label is the set of classes that its annotations allow."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from training.data.records import Record, read_record
from training.job import Job

from . import marks
from .marks import ABSENT, Samples, Waves

NONE, P, QRS, T = 1, 2, 4, 8  # a bit for each of the network's outputs
ANY = NONE | P | QRS | T
HOLDS_P = 16  # marks a stretch that has a P wave somewhere in it

Labels = NDArray[np.uint8]


@dataclass(frozen=True)
class WaveLead:
    """A lead with the waves that each of its samples may belong to."""

    samples: NDArray[np.float32]
    rate: float
    labels: Labels
    anchors: Samples  # labelled places, around which windows are cut
    siblings: NDArray[np.float32]  # all of the record's leads, shaped (leads, n)
    has_waves: bool = True  # False if the labels come from beat marks


Sources = list[tuple[float, list[WaveLead]]]  # leads, with their share of the windows


def around(labels: Labels, centre: int, before: float, after: float) -> Labels:
    return labels[max(0, round(centre - before)) : round(centre + after) + 1]


def wave_labels(waves: Waves, spans: Samples, length: int, rate: float, slack: float = 0) -> Labels:
    """Labels inside `spans`. Within `slack` seconds of a boundary, either side's class will do."""
    labels = np.full(length, ANY, np.uint8)
    for first, last in spans:
        labels[first : last + 1] = NONE
    for bit, rows, reach in ((P, waves.p, 0.1), (T, waves.t, 0.25), (QRS, waves.qrs, 0.1)):
        for onset, peak, end in rows:
            unsure = around(labels, peak, *(reach * rate * (np.array([onset, end]) == ABSENT)))
            unsure[unsure == NONE] |= bit
            # An unmarked side reaches at least a fifth of the way.
            onset = max(0, round(peak - reach * rate / 5)) if onset == ABSENT else onset
            end = round(peak + reach * rate / 5) if end == ABSENT else end
            labels[onset : end + 1] = bit
    if len(waves.t) == 0:  # such records mark only the QRS complexes
        labels[labels == NONE] |= P | T
    for _ in range(round(slack * rate)):
        labels = labels | np.roll(labels, 1) | np.roll(labels, -1)
    return labels


def _leads(record: Record, labels: list[Labels]) -> list[WaveLead]:
    rows = np.ascontiguousarray(record.leads.T, np.float32)
    return [
        WaveLead(row, record.fs, own, np.flatnonzero(own != ANY)[::16].copy(), rows)
        for row, own in zip(rows, labels, strict=True)
        if (own != ANY).any()
    ]


def _labels(record: Record, waves: Waves, spans: Samples, slack: float = 0) -> Labels:
    return wave_labels(waves, spans, len(record.leads), record.fs, slack)


def by_lead(path: Path) -> list[WaveLead]:
    """A record with an annotation file named after each lead, as in LUDB."""
    record = read_record(path, None)
    annotated = [marks.read_waves(path, name) for name in record.lead_names]
    return _leads(record, [_labels(record, waves, waves.spans()) for waves in annotated])


def qtdb(path: Path, slack: float) -> list[WaveLead]:
    record, waves = read_record(path, None), marks.read_waves(path, "q1c")
    labels = _labels(record, waves, marks.qtdb_spans(path, waves), slack)
    return _leads(record, [labels] * len(record.lead_names))


def users_own(job: Job) -> list[WaveLead]:
    """Each record has `job.annotator` for all of its leads, or else a file named after each.

    Beyond 1.75 usual intervals between marked beats, the beats between are taken to be unmarked.
    """
    leads = []
    for path in job.user_records():
        if job.annotator is None:
            leads += by_lead(path)
            continue
        record, waves = read_record(path, None), marks.read_waves(path, job.annotator)
        beats = waves.qrs[:, 1]
        intervals = np.diff(beats)
        skipped = (beats[:-1] + intervals // 2)[intervals > 1.75 * np.median(intervals)]
        labels = _labels(record, waves, waves.spans(skipped))
        leads += _leads(record, [labels] * len(record.lead_names))
    if not leads:
        raise ValueError(f"no record in {job.records} has wave annotations")
    return leads
