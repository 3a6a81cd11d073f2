"""The built-in detectors on the test records."""

import numpy as np
import pytest

import qrsnet


def score(path, leads, model):
    recording = qrsnet.read(path, channel=0)
    reference = qrsnet.read_annotations(path, None if path.parent.name == "teledb" else "atr")
    beats = qrsnet.detect(recording.leads(leads), recording.fs, model)
    return qrsnet.evaluate(reference, beats, recording.fs)


@pytest.mark.parametrize(
    ("model", "database", "leads", "least_f1"),
    [
        ("detector", "mitdb", [0], 99.97),
        ("detector", "mitdb", [1], 99.3),
        ("detector", "mitdb", [0, 1], 99.93),
        ("detector", "nstdb", [0], 96.0),
        ("detector", "nstdb", [0, 1], 96.9),
        ("detector", "teledb", [0], 97.3),
        ("live", "mitdb", [0], 99.9),
        ("live", "mitdb", [1], 98.7),
        ("live", "nstdb", [0], 95.5),
        ("live", "teledb", [0], 96.9),
    ],
)
def test_f1(data, splits, model, database, leads, least_f1):
    gross = sum(score(data / database / name, leads, model) for name in splits[database]["test"])
    assert 100 * gross.f1 >= least_f1


@pytest.mark.parametrize("name", ["100", "103", "123", "234"])
@pytest.mark.parametrize("model", ["detector", "live"])
def test_marks_on_clean_records_are_steady(data, model, name):
    assert score(data / "mitdb" / name, [0], model).timing_sd <= 0.002


def test_confidence_is_lower_for_false_beats(data):
    found = qrsnet.detect_details(qrsnet.read(data / "nstdb/119e00").ecg, 360)
    pairs = qrsnet.match(qrsnet.read_annotations(data / "nstdb/119e00.atr"), found.samples)
    false = pairs[pairs[:, 0] < 0, 1]
    assert np.median(found.confidence[false]) < 0.8 < np.median(found.confidence)
