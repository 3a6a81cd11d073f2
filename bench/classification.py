"""How well beats are classified.

python -m bench.classification accuracy [--model NAME_OR_FILE] [--sets ds2 svdb paced]
python -m bench.classification rhythms    edges of strips, sustained VT, alarms and noise
"""

import argparse
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import qrsnet
from training.data.labels import with_labels
from training.data.splits import split

from .common import print_table

_SETS = {"ds2": ("mitdb", "test"), "svdb": ("svdb", "test"), "paced": ("mitdb", "test_paced")}
_CLASSES = "NSVFQ"


def _percent(share: float) -> str:
    return "" if math.isnan(share) else f"{100 * share:.1f}"


def _class_rows(confusion: qrsnet.Confusion) -> Iterator[list[object]]:
    counts = {**dict(zip(_CLASSES, confusion.matrix.tolist(), strict=False)), "A": [""] * 6}
    for label, row in counts.items():
        score = confusion[label]
        shares = score.sensitivity, score.positive_predictivity, score.specificity, score.f1
        yield ["not N" if label == "A" else label, *row, *map(_percent, shares)]
    yield ["extra", *confusion.matrix[-1, :-1], *[""] * 5]


def print_confusion(title: str, confusion: qrsnet.Confusion) -> None:
    print(f"\n{title}: accuracy {100 * confusion.accuracy:.2f}")
    print_table(["reference", *_CLASSES, "missed", "Se", "+P", "Sp", "F1"], _class_rows(confusion))


def _in_rhythm(
    notes: qrsnet.Annotations, samples: NDArray[np.int64], *names: str
) -> NDArray[np.bool_]:
    """Whether the reference has one of the rhythms at each sample."""
    changes = np.char.startswith(notes.note, "(")
    named = np.concatenate([[False], np.isin(notes.note[changes], names)])
    return named[np.searchsorted(notes.sample[changes], samples, side="right")]


def _score(
    path: Path, model: str | None, all_leads: bool
) -> tuple[qrsnet.Confusion, qrsnet.Confusion]:
    """As classified, and with S counted as N wherever the reference has fibrillation or flutter."""
    record, reference = qrsnet.read(path, channel=0), qrsnet.read_annotations(path, "atr")
    beats = qrsnet.classify(record.leads() if all_leads else record.ecg, record.fs, model=model)
    plain = qrsnet.evaluate_classes(reference, beats, record.fs)
    in_af = _in_rhythm(reference, beats["sample"], "(AFIB", "(AFL")
    beats["label"][in_af & (beats["label"] == "S")] = "N"
    return plain, qrsnet.evaluate_classes(reference, beats, record.fs)


def _f1_of_s(each: dict[str, qrsnet.Confusion]) -> str:
    """Record 232 holds three quarters of DS2's S beats."""
    total = sum(each.values(), qrsnet.Confusion())
    others = sum((c for record, c in each.items() if record != "232"), qrsnet.Confusion())
    without = f", and {_percent(others['S'].f1)} without 232" if "232" in each else ""
    return _percent(total["S"].f1) + without


def accuracy(arguments: argparse.Namespace) -> None:
    """End to end, on the method's own detections."""
    for name in arguments.sets:
        both = {
            p.name: _score(p, arguments.model, arguments.all_leads) for p in split(*_SETS[name])
        }
        each, given_af = ({record: pair[k] for record, pair in both.items()} for k in (0, 1))
        print_confusion(name, sum(each.values(), qrsnet.Confusion()))
        if name != "paced":
            print(f"F1 for S: {_f1_of_s(each)}. Given the reference's AF: {_f1_of_s(given_af)}")
        if arguments.by_record:
            print_table(
                ["record", "S: TP, FN, FP", "V: TP, FN, FP"],
                (
                    [record, *((c[k].tp, c[k].fn, c[k].fp) for k in "SV")]
                    for record, c in each.items()
                ),
            )


def _classified(path: Path, model: str | None, channel: int = 0) -> NDArray[Any]:
    record = qrsnet.read(path, channel=channel)
    return qrsnet.classify(record.ecg, record.fs, model=model)


def _runs_of_v(beats: NDArray[Any]) -> int:
    return len(re.findall("V{3,}", "".join(beats["label"])))


def _edges(model: str | None, part: str) -> list[object]:
    strips = [
        _classified(path, model, channel=1)["label"]
        for path, row in with_labels("ptbxl", part)
        if "'SR'" in row["scp_codes"] and not row["extra_beats"]
    ]
    ectopic = sum(not {labels[0], labels[-1]} <= {"N", "Q"} for labels in strips)
    return ["PTB-XL's sinus strips with an ectopic label at an edge", ectopic, len(strips)]


def _sustained(model: str | None, part: str) -> list[object]:
    labels = ""
    for path in split("vfdb", part):
        beats, notes = _classified(path, model), qrsnet.read_annotations(path, "atr")
        labels += "".join(beats["label"][_in_rhythm(notes, beats["sample"], "(VT")])
    return ["beats of vfdb's VT that are V", labels.count("V"), len(labels)]


def _alarms(model: str | None, part: str, true: bool) -> list[object]:
    found = []
    for path, row in with_labels("alarms", part):
        if row["alarm"] == "Ventricular_Tachycardia" and int(row["true"]) == true:
            record = qrsnet.read(path, channel=0)
            leads = record.leads()
            beats = qrsnet.classify(leads, record.fs, model=model)
            found.append(_runs_of_v(beats[beats["sample"] > len(leads) - 16 * record.fs]) > 0)
    kind = "true" if true else "false"
    return [f"{kind} VT alarms with three V in a row in the last 16 s", sum(found), len(found)]


def _in_noise(model: str | None, decibels: str) -> list[object]:
    paths = [path for path in split("nstdb", "test") if path.name.endswith(decibels)]
    runs = sum(_runs_of_v(_classified(path, model)) for path in paths)
    return [f"false runs of V in NSTDB at {int(decibels)} dB", runs, ""]


def rhythms(arguments: argparse.Namespace) -> None:
    """Where no beat has a class in the reference, but the rhythm tells what it must be."""
    model, part = arguments.model, arguments.part
    rows = [_edges(model, part), _sustained(model, part)]
    rows += [_alarms(model, part, true) for true in (True, False)]
    if part == "test":
        rows += [_in_noise(model, decibels) for decibels in ("18", "12", "06")]
    print_table(["", "count", "of"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    jobs = {"accuracy": accuracy, "rhythms": rhythms}
    parser.add_argument("job", choices=jobs)
    parser.add_argument("--model", help="a name or a file (default: the built-in one)")
    parser.add_argument("--sets", nargs="+", choices=_SETS, default=list(_SETS))
    parser.add_argument("--part", choices=("test", "train"), default="test", help="for rhythms")
    parser.add_argument("--all-leads", action="store_true", help="let the leads vote")
    parser.add_argument("--by-record", action="store_true")
    arguments = parser.parse_args()
    jobs[arguments.job](arguments)


if __name__ == "__main__":
    main()
