"""Leads without wave marks, whose beats and rhythms say where a P wave must or cannot be."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import qrsnet
from training.data.records import Record, read_record

from . import marks
from .leads import ANY, HOLDS_P, QRS, Labels, P, WaveLead, around
from .marks import Samples

_SINUS_RHYTHMS = ("(N", "(B", "(T", "(SBR")
_SURE = 0.9  # the detector's confidence in every beat of a handheld record


def beat_labels(beats: Samples, length: int, rate: float) -> Labels:
    """What beat marks alone say: QRS at each, and none far from all."""
    labels = np.full(length, ANY, np.uint8)
    labels[beats[0] : beats[-1]] &= ANY ^ QRS
    for beat in beats:
        around(labels, beat, 0.12 * rate, 0.14 * rate)[:] |= QRS
    for beat in beats:
        around(labels, beat, 0.012 * rate, 0.02 * rate)[:] = QRS
    return labels


def _expect_p_waves(labels: Labels, beats: Samples, sinus: Samples, rate: float) -> None:
    """Before each of the `sinus` beats that is not early: an early one's P may hide in a T wave."""
    intervals = np.diff(beats)
    usual = max(0.85 * np.median(intervals), 0.45 * rate)
    for beat, interval in zip(beats[1:], intervals, strict=True):
        if interval > usual and beat in sinus:
            reach = min(round(0.36 * rate), interval // 2)
            labels[beat - reach : beat - round(0.05 * rate)] |= HOLDS_P


def _leads(record: Record, labels: Labels, anchors: Samples) -> list[WaveLead]:
    rows = np.ascontiguousarray(record.leads.T, np.float32)
    return [WaveLead(row, record.fs, labels, anchors, rows, has_waves=False) for row in rows]


def _in_rhythm(path: Path, length: int, names: tuple[str, ...]) -> NDArray[np.bool_]:
    """The rhythm is normal until a mark says otherwise."""
    samples, symbols, notes = marks.read_marks(path, "atr")
    inside = np.full(length, "(N" in names)
    for index in np.flatnonzero(symbols == "+"):
        inside[samples[index] :] = notes[index] in names
    return inside


def arrhythmia(path: Path, expect_p: bool = False) -> list[WaveLead]:
    """A record with beat and rhythm marks, and perhaps P marks. Windows favour beats without P."""
    record = read_record(path)
    beats, rate = np.unique(record.beats), record.fs
    labels = beat_labels(beats, len(record.leads), rate)
    no_p = _in_rhythm(path, len(labels), ("(AFIB",))
    ventricular = record.beats[record.symbols == "V"]
    previous = beats[np.maximum(np.searchsorted(beats, ventricular) - 1, 0)]
    for beat in ventricular[ventricular - previous < 0.75 * np.median(np.diff(beats))]:
        no_p[max(0, beat - round(0.25 * rate)) : beat] = True
    labels[no_p] &= ANY ^ P
    if path.with_suffix(".pwave").exists():
        for peak in marks.read_marks(path, "pwave")[0]:
            top = around(labels, peak, 0.012 * rate, 0.012 * rate)
            top[top == ANY ^ QRS] = P
    if expect_p:
        normal = record.beats[np.isin(record.symbols, list("NLR"))]
        sinus = normal[_in_rhythm(path, len(labels), _SINUS_RHYTHMS)[normal]]
        _expect_p_waves(labels, beats, sinus, rate)
    labels[~record.scored] = ANY
    usual = beats[~no_p[beats]]
    anchors = np.concatenate([usual[::4], beats[no_p[beats]], ventricular, ventricular])
    return _leads(record, labels, anchors)


def handheld(path: Path, fibrillates: bool) -> list[WaveLead]:
    """A record in one rhythm, with model-labelled beats. No lead if the detector is unsure."""
    record = read_record(path, None)
    found = qrsnet.detect_details(record.ecg, record.fs)
    if len(found.samples) < 8 or found.confidence.min() < _SURE:
        return []
    labels = beat_labels(found.samples, len(record.leads), record.fs)
    if fibrillates:
        labels &= ANY ^ P
    else:
        _expect_p_waves(labels, found.samples, found.samples, record.fs)
    return _leads(record, labels, found.samples)


def often_without_p(lead: WaveLead) -> bool:
    """Whether a fifth of a lead's windows are cut around a beat that is known to have no P."""
    before = lead.labels[np.maximum(lead.anchors - round(0.16 * lead.rate), 0)]
    return bool(np.mean(before & P == 0) > 0.2)
