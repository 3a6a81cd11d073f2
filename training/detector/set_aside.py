"""Scores a detector on the records and noise that training leaves out, to choose thresholds on.

Usage: python -m training.detector.set_aside [MODEL]
"""

import sys
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

import qrsnet

from ..data.splits import data_folder
from . import artefacts, corpus, noise, unmarked

_MINUTES = 10
_MOTION_SEED = 2**31
_CLEAN_MINUTES, _NOISY_MINUTES = 1, 4


@dataclass(frozen=True)
class Case:
    group: str
    name: str
    signal: NDArray[np.float64]  # (n, leads)
    fs: float
    beats: NDArray[np.int64]
    excluded: NDArray[np.int64]

    def score(self, detected: NDArray[np.int64]) -> qrsnet.Score:
        return qrsnet.evaluate(self.beats, detected, self.fs, excluded=self.excluded)


def _as_recorded(database: str, name: str) -> Case:
    record = data_folder() / database / name
    recording = qrsnet.read(record, channel=0)
    annotations = qrsnet.read_annotations(record, "atr")
    signal = recording.leads(range(len(recording.channels)))[: int(_MINUTES * 60 * recording.fs)]
    beats = annotations.beats[annotations.beats < len(signal)]
    return Case(database, name, signal, recording.fs, beats, annotations.excluded)


def stressed(database: str, name: str, group: str, noises: list[corpus.Samples], db: int) -> Case:
    """The record, clean and then under a noise for each lead, at the stress test's ratio."""
    leads = corpus.read_leads(data_folder() / database / name)
    onset = _CLEAN_MINUTES * 60 * corpus.RATE
    length = onset + _NOISY_MINUTES * 60 * corpus.RATE
    clean = np.stack([lead.samples[:length] for lead in leads], axis=1)
    added = np.stack([np.resize(np.append(n, n[::-1]), length) for n in noises], axis=1)
    added = np.where(np.arange(length)[:, None] < onset, 0, added - added[onset])
    beats = np.round(leads[0].beats[leads[0].beats < length]).astype(np.int64)
    noisy = clean + added * 10 ** (-db / 20) / 8**0.5
    return Case(f"{group}, {db} dB", name, noisy, corpus.RATE, beats, np.empty((0, 2), np.int64))


def _lifted() -> list[corpus.Samples]:
    paths = [
        data_folder() / db / n for db in ("mitdb", "svdb", "icu") for n in corpus.SET_ASIDE[db]
    ]
    return [noise.unit(piece) for piece in artefacts.lift(map(corpus.read_leads, paths))]


def _episodes() -> list[corpus.Samples]:
    detector = qrsnet.Model("detector")
    records = [
        record.leads
        for database in unmarked.SHARES
        for record in unmarked.read_database(database, detector, set_aside=True)
        if record.is_plain
    ]
    return [noise.unit(piece) for piece in artefacts.lift_episodes(records)]


def unseen_noises() -> dict[str, list[corpus.Samples]]:
    """Pieces of noise that no training run draws."""
    rng = np.random.default_rng(_MOTION_SEED)
    motion = [noise.invent_motion(rng)[: artefacts.LENGTH // 4] for _ in range(60)]
    strides = [noise.in_step(rng, noise.invent_motion(rng)[: artefacts.LENGTH]) for _ in range(30)]
    return {"motion": motion, "strides": strides, "artefact": _lifted(), "episodes": _episodes()}


def joined(rng: np.random.Generator, pieces: list[corpus.Samples]) -> corpus.Samples:
    """In a random order, and with no step between them."""
    slopes = np.concatenate([np.diff(pieces[index]) for index in rng.permutation(len(pieces))])
    return lfilter([1], [1, -0.995], slopes).astype(np.float32)


def cases() -> list[Case]:
    noises = unseen_noises()
    rng = np.random.default_rng(0)
    found = [_as_recorded(db, name) for db, names in corpus.SET_ASIDE.items() for name in names]
    for database in ("mitdb", "svdb"):
        for name in corpus.SET_ASIDE[database]:
            for group, pieces in noises.items():
                each_lead = [joined(rng, pieces) for _ in range(2)]
                found += [stressed(database, name, group, each_lead, db) for db in (6, 0)]
    return found


def main() -> None:
    model = qrsnet.Model(sys.argv[1] if len(sys.argv) > 1 else "detector")
    scores: dict[tuple[str, str], list[qrsnet.Score]] = {}
    for case in cases():
        for leads in ("alone", "together"):
            for signal in case.signal.T if leads == "alone" else [case.signal]:
                score = case.score(qrsnet.detect(signal, case.fs, model))
                scores.setdefault((case.group, leads), []).append(score)
    print("| records | leads | missed | false | F1 |\n|---|---|---|---|---|")
    for (group, leads), (first, *rest) in scores.items():
        gross = sum(rest, first)
        print(f"| {group} | {leads} | {gross.fn} | {gross.fp} | {100 * gross.f1:.2f} |")


if __name__ == "__main__":
    main()
