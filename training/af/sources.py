"""Records and beat series whose rhythm is known."""

import csv
import os
import zlib
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import qrsnet
from qrsnet import _annotations
from qrsnet._native import Handle, copy_array

from ..data.records import N, S, V, read_record
from ..data.splits import built_in_training, data_folder

OTHER, AF, UNKNOWN = 0, 1, -1
Labels = NDArray[np.int64]

_AF_NOTES = ("(AFIB", "(AFL")
_UNKNOWN_NOTES = ("(NOISE", "(VF", "(VFL", "(VFIB")
# vitaldb's multifocal atrial tachycardia is left out: its P waves are all that tells it from AF.
_SURGICAL = {"AFIB/AFL": AF} | dict.fromkeys(
    ("N", "SR-mPVC-BT", "SR-mPAC-BT", "SND", "SVTA", "VT", "AVB"), OTHER
)
# svdb names no rhythms, and is mostly free of AF. These are model-labelled: a network that had seen
# no long record called them AF for over five minutes on end, where few beats are marked S.
# Each rhythm holds from the second given.
_UNNAMED = {
    "svdb/804": {0: AF},
    "svdb/845": {0: OTHER, 390: UNKNOWN, 420: AF, 800: UNKNOWN, 830: OTHER},
    "svdb/867": {0: UNKNOWN},  # flutter, or another atrial tachycardia
}


@dataclass(frozen=True)
class Rhythms:
    """`labels[i]` holds from sample `starts[i]` on. The first start is 0."""

    starts: NDArray[np.int64]
    labels: Labels

    @classmethod
    def throughout(cls, label: int) -> "Rhythms":
        return cls(np.array([0]), np.array([label]))

    @classmethod
    def noted(cls, annotations: qrsnet.Annotations, fs: float) -> "Rhythms":
        changes = np.char.startswith(annotations.note, "(")
        notes = annotations.note[changes]
        labels = np.where(np.isin(notes, _UNKNOWN_NOTES), UNKNOWN, np.isin(notes, _AF_NOTES))
        starts = np.round(annotations.sample[changes] * fs / (annotations.fs or fs))
        first = labels[0] if len(labels) else OTHER
        return cls(np.r_[0, starts].astype(np.int64), np.r_[first, labels])

    def at(self, samples: NDArray[np.int64]) -> Labels:
        return self.labels[np.searchsorted(self.starts, samples, "right") - 1]


@dataclass(frozen=True)
class RhythmRecord:
    name: str  # as database/record
    patient: str
    leads: NDArray[np.float32]  # (time, leads)
    fs: float
    rhythms: Rhythms
    ordinary: bool = False  # known to be plain sinus rhythm


@dataclass(frozen=True)
class Series:
    """Beats without a signal. Each has the interval before it, in seconds."""

    name: str
    intervals: NDArray[np.float64]
    classes: Labels  # N, S or V
    labels: Labels


def is_set_aside(patient: str) -> bool:
    """A fifth of the training patients, on whom the recipe's choices were made."""
    return zlib.crc32(patient.encode()) % 5 == 0


def _strip(path: Path, label: int, ordinary: bool, patient: str | None = None) -> RhythmRecord:
    record, rhythms = read_record(path, None), Rhythms.throughout(label)
    leads = record.leads.astype(np.float32)
    return RhythmRecord(record.name, patient or record.name, leads, record.fs, rhythms, ordinary)


def annotated(path: Path, annotator: str = "atr") -> RhythmRecord:
    """A record is free of AF unless its rhythm notes say otherwise."""
    record = _strip(path, OTHER, ordinary=False)
    return replace(
        record, rhythms=Rhythms.noted(qrsnet.read_annotations(path, annotator), record.fs)
    )


def _table(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def _labelled(database: str) -> list[tuple[Path, dict[str, str]]]:
    rows = {row["record"]: row for row in _table(data_folder() / database / "labels.csv")}
    return [(path, rows[path.name]) for path in built_in_training(database)]


def handheld() -> list[RhythmRecord]:
    return [
        _strip(path, AF if row["label"] == "A" else OTHER, row["label"] == "N")
        for path, row in _labelled("cinc2017")
    ]


def resting() -> list[RhythmRecord]:
    """Strips of twelve leads. Those of LUDB that are paced in AF are left out."""
    records = []
    for path, row in _labelled("ptbxl"):
        codes = row["scp_codes"]
        label = AF if "'AFIB'" in codes or "'AFLT'" in codes else OTHER
        ordinary = "'SR'" in codes and not row["extra_beats"]
        records.append(_strip(path, label, ordinary, row["patient"]))
    for path in built_in_training("ludb"):
        diagnoses = path.with_suffix(".hea").read_text()
        label = AF if "Rhythm: Atrial f" in diagnoses else OTHER
        if label == OTHER or "pacing" not in diagnoses:
            ordinary = "Rhythm: Sinus" in diagnoses and "extrasystole" not in diagnoses
            records.append(_strip(path, label, ordinary))
    return records


def _with_unnamed_af(record: RhythmRecord) -> RhythmRecord:
    if record.name not in _UNNAMED:
        return record
    seconds, labels = np.array(list(_UNNAMED[record.name].items())).T
    return replace(record, rhythms=Rhythms(seconds * round(record.fs), labels))


def ambulatory() -> list[RhythmRecord]:
    paths = built_in_training("mitdb") + built_in_training("svdb")
    return [_with_unnamed_af(annotated(path)) for path in paths]


def _series(path: Path, times: NDArray[np.float64], classes: Labels, labels: Labels) -> Series:
    intervals = np.diff(times, prepend=-np.inf)
    labels = np.where((intervals > 0.22) & (intervals < 4), labels, UNKNOWN)
    return Series(f"{path.parent.name}/{path.name}", intervals, classes, labels)


def _surgical(path: Path) -> Series:
    rows = [row for row in _table(path.with_suffix(".csv")) if row["beat_type"]]
    kinds = {"S": S, "V": V}
    labels = [
        UNKNOWN
        if row["bad_signal_quality"] == "True"
        else _SURGICAL.get(row["rhythm_label"], UNKNOWN)
        for row in rows
    ]
    return _series(
        path,
        np.array([float(row["time_second"]) for row in rows]),
        np.array([kinds.get(row["beat_type"], N) for row in rows], np.int64),
        np.array(labels, np.int64),
    )


def _read_beats(path: str) -> tuple[NDArray[np.int64], NDArray[np.bytes_], float]:
    """Positions, symbols and rate. read_annotations() would take a minute over these millions."""
    handle = Handle()
    _annotations._load(os.fsencode(path), handle)
    count = _annotations._beat_count(handle.freed_by(_annotations._free))
    beats = copy_array(_annotations._beat_samples(handle), count, np.int64)
    return (
        beats,
        copy_array(_annotations._beat_symbols(handle), count, "S1"),
        _annotations._rate(handle),
    )


def _day_long(path: Path, annotator: str) -> Series:
    beats, symbols, fs = _read_beats(f"{path}.{annotator}")
    rhythms = Rhythms.throughout(OTHER)
    if path.with_suffix(".atr").exists():
        rhythms = Rhythms.noted(qrsnet.read_annotations(path, "atr"), fs)
    codes = symbols.view(np.uint8)
    classes = np.select([np.isin(codes, [*b"AaJS"]), np.isin(codes, [*b"VEF"])], [S, V], N)
    return _series(path, beats / fs, classes, rhythms.at(beats))


def beat_series() -> dict[str, list[Series]]:
    found = {"vitaldb": [_surgical(path) for path in built_in_training("vitaldb")]}
    for database, annotator in (("afdb", "qrs"), ("nsr2db", "ecg"), ("chf2db", "ecg")):
        found[database] = [_day_long(path, annotator) for path in built_in_training(database)]
    return found
