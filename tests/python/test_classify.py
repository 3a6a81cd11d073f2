import re

import numpy as np
import pytest
from arrhythmia import draw

import qrsnet
from qrsnet.stages.features import CONTEXT_NAMES, FULL_CONTEXT_SIZE, beat_features

MIXED = "NNNNNNVNNNNNSNNNNNNNVNVNVNNNNNNSNNNNNNNN"


def labels_of(*arguments, **options):
    return "".join(qrsnet.classify(*arguments, **options)["label"])


@pytest.mark.parametrize("fs", [100, 128, 250, 360, 499.5, 2000])
def test_finds_and_labels_ectopic_beats_at_any_rate(fs):
    signal, beats = draw(MIXED, fs)
    table = qrsnet.classify(signal, fs)
    assert table.dtype.names == ("sample", "label", "probability")
    assert "".join(table["label"]) == MIXED
    assert np.abs(table["sample"] - beats).max() < 0.05 * fs


@pytest.mark.parametrize(("gain", "offset"), [(-1, 0), (1e-60, 0), (1e60, 0), (200, 1e6)])
def test_unit_and_polarity_do_not_matter(gain, offset):
    signal, beats = draw(MIXED, 360)
    plain = qrsnet.classify_details(signal, 360, beats).probabilities
    changed = qrsnet.classify_details(gain * signal + offset, 360, beats).probabilities
    np.testing.assert_allclose(changed, plain, atol=1e-3)


def test_marks_may_lie_beside_the_peak():
    signal, beats = draw(MIXED, 360)
    assert labels_of(signal, 360, beats + np.resize([12, -12, 0], len(beats))) == MIXED


@pytest.mark.parametrize("labels", ["N", "NN", "NNNN", "NNNVNN", "NNNNSNNN", "NVNVNVNVNVN"])
def test_short_strips(labels):
    signal, beats = draw(labels, 250)
    assert labels_of(signal, 250, beats) == labels


def test_irregular_beats_without_p_waves_are_not_s():
    intervals = 0.75 * np.exp(np.random.default_rng(1).normal(0, 0.22, 200))
    signal, beats = draw("N" * 200, 250, intervals)
    time = np.arange(len(signal)) / 250
    for beat in beats:
        signal -= 0.14 * np.exp(-0.5 * ((time - beat / 250 + 0.16) / 0.022) ** 2)
    signal += 0.03 * np.sin(2 * np.pi * 6 * time + 3 * np.sin(1.7 * time))
    assert labels_of(signal, 250, beats).count("N") >= 196


def runs_of(*parts):
    """Labels and intervals, from (label, beats, seconds or a ramp of them) for each part."""
    labels = "".join(label * count for label, count, *_ in parts)
    intervals = np.concatenate([np.geomspace(ends[0], ends[-1], n) for _, n, *ends in parts])
    return labels, intervals * np.random.default_rng(2).normal(1, 0.008, len(labels))


def column(name, labels, intervals):
    signal, beats = draw(labels, 125, intervals)
    return beat_features(signal, 125, beats, FULL_CONTEXT_SIZE)[1][:, CONTEXT_NAMES.index(name)]


@pytest.mark.parametrize("ramp", [12, 40, 200])
def test_exercise_is_not_ectopy(ramp):
    labels, intervals = runs_of(
        ("N", 150, 0.9),
        ("N", ramp, 0.9, 0.42),
        ("N", 65, 0.42),
        ("N", ramp, 0.42, 0.8),
        ("N", 99, 0.8),
    )
    assert not column("sudden_onset", labels, intervals).any()
    signal, beats = draw(labels, 250, intervals)
    assert labels_of(signal, 250, beats) == labels


@pytest.mark.parametrize("period", [4, 6.5, 10])
def test_sinus_arrhythmia_is_not_ectopy(period):
    intervals = 0.95 * np.exp(0.18 * np.sin(2 * np.pi * np.arange(120) / period))
    signal, beats = draw("N" * 120, 250, intervals)
    assert labels_of(signal, 250, beats) == "N" * 120


@pytest.mark.parametrize(("label", "cycle"), [("S", 0.4), ("V", 0.33), ("V", 0.5)])
@pytest.mark.parametrize(("before", "after"), [(40, 40), (40, 0), (0, 40)])
def test_a_long_run_does_not_become_the_normal(label, cycle, before, after):
    labels, intervals = runs_of(("N", before, 0.85), (label, 900, cycle), ("N", after, 0.85))
    signal, beats = draw(labels, 250, intervals)
    found = labels_of(signal, 250, beats)
    run = found[before : before + 900]
    assert set(run) <= {label, "N"}
    assert run.count(label) >= 890
    assert found.count("N") >= before + after - 1


def test_a_sudden_tachycardia_is_marked_from_end_to_end():
    labels, intervals = runs_of(("N", 30, 0.8), ("S", 400, 0.4), ("N", 30, 0.8))
    for name in ("sudden_onset", "sudden_offset"):
        assert np.flatnonzero(column(name, labels, intervals)).tolist() == list(range(30, 430))


def test_neither_a_gap_nor_bigeminy_is_a_sudden_onset():
    for lead_in in ([0.9] * 20 + [30], [0.35, 0.75] * 10):
        intervals = lead_in + [0.55] * 40
        assert not column("sudden_onset", "N" * len(intervals), intervals).any()


@pytest.mark.parametrize("kept", [0.01, 0.03, 0.07, 0.11, 0.15, 0.25])
def test_a_beat_at_an_edge_is_not_ectopic(kept):
    signal, beats = draw("N" * 12, 500)
    start, end = beats[0] - round(kept * 500), beats[-1] + round(kept * 500)
    assert labels_of(signal[start:end], 500, beats - start) == "N" * 12


def test_a_ventricular_beat_is_judged_once_its_qrs_is_whole():
    signal, beats = draw("NNNNNNNV", 250)
    assert labels_of(signal[: beats[-1] + 10], 250, beats)[-1] == "N"
    assert labels_of(signal[: beats[-1] + 60], 250, beats)[-1] == "V"


def test_fewer_columns_are_the_first_of_all():
    signal, beats = draw(MIXED, 250)
    full = beat_features(signal, 250, beats, FULL_CONTEXT_SIZE)[1]
    assert np.array_equal(beat_features(signal, 250, beats)[1], full[:, :48])
    with pytest.raises(ValueError, match="1 to 60 columns"):
        beat_features(signal, 250, beats, 61)


def test_hidden_beats_are_unclassified_and_spoil_no_others():
    signal, beats = draw(MIXED, 360)
    signal[beats[15] - 100 : beats[15] + 100] = np.nan
    signal[beats[35] - 100 : beats[35] + 100] = 0.0
    signal[::97] = np.nan
    result = qrsnet.classify_details(signal, 360, beats)
    assert "".join(result.beats["label"]) == MIXED[:15] + "Q" + MIXED[16:35] + "Q" + MIXED[36:]
    assert not result.beats["probability"][[15, 35]].any()
    np.testing.assert_allclose(np.delete(result.probabilities.sum(axis=1), [15, 35]), 1, rtol=1e-5)


def test_no_interval_is_measured_across_a_gap():
    signal, beats = draw("N" * 20, 250)
    kept, start, end = np.delete(beats, 10), beats[10] - 50, beats[10] + 50
    spans = np.array([(start, end, "noise")], qrsnet.detect_details(signal, 250).unusable.dtype)
    by_span = beat_features(signal, 250, qrsnet.Detection(kept, np.ones(19), spans))[1]
    signal[start:end] = np.nan
    by_samples = beat_features(signal, 250, kept)[1]
    for context in (by_span, by_samples):
        assert np.flatnonzero(context[:, CONTEXT_NAMES.index("pre_rr_known")] == 0).tolist() == [
            0,
            10,
        ]


def test_the_context_has_the_names_of_the_header(source):
    header = (source / "include/qrsnet/features.h").read_text()
    names = re.findall(r"^ +QRSNET_FEATURE_(\w+)", header, re.MULTILINE)
    assert tuple(name.lower() for name in names) == CONTEXT_NAMES


def test_leads_vote_where_they_show_a_beat():
    signal, beats = draw(MIXED, 250)
    leads = np.column_stack([signal, -2 * signal, np.zeros_like(signal)])
    leads[: beats[17] + 100, 0] = np.nan
    assert labels_of(leads, 250, beats) == labels_of(np.asfortranarray(leads), 250, beats) == MIXED


def test_time_scale_slows_a_fast_heart():
    signal, _ = draw(MIXED, 250)
    assert labels_of(signal, 1500, time_scale=6) == MIXED


def weighed_by_prevalence(probabilities):
    sums = np.column_stack([np.convolve(p, np.ones(1025), "same") for p in probabilities.T])
    weighed = probabilities * np.sqrt(32 + sums / [0.75, 0.1, 0.1, 0.01, 0.04]) * [1, 1, 2, 0.5, 1]
    return weighed / weighed.sum(axis=1, keepdims=True)


def test_long_recordings_are_seamless_on_any_threads():
    labels = MIXED * 110
    signal, beats = draw(labels, 100)
    signal[beats[1900] + 20 : beats[1901] - 20] = np.nan
    one = qrsnet.classify_details(signal, 100, beats).probabilities
    assert np.array_equal(one, qrsnet.classify_details(signal, 100, beats, threads=3).probabilities)

    model = qrsnet.Model("classifier")
    shapes, context = beat_features(signal, 100, beats, FULL_CONTEXT_SIZE)
    rows = np.hstack([model.predict(shapes, network="shape"), context])
    margin = int(model.parameters["margin"])
    whole = model.predict(np.pad(rows, ((margin, margin), (0, 0)))[None])[0, margin:-margin]
    timed = context[:, CONTEXT_NAMES.index("pre_rr_known")] == 1
    np.testing.assert_allclose(one[timed], weighed_by_prevalence(whole)[timed], atol=2e-3)
    assert not one[~timed, 1].any()


@pytest.mark.parametrize("model", [None, "deeparrnet"])
def test_nothing_to_classify_is_no_error(model):
    for signal in ([], [1.0], np.full(2000, 3.0), np.full(2000, np.nan)):
        assert len(qrsnet.classify(signal, 250, model=model)) == 0
    assert labels_of(np.zeros(500), 250, [0, 1, 499], model) == "QQQ"


@pytest.mark.parametrize("model", [None, "deeparrnet"])
def test_wild_samples_give_probabilities(model):
    signal, beats = draw(MIXED, 250)
    signal[[beats[3], beats[9] + 30, beats[20] - 40]] = 1e300, -1e38, np.inf
    edges = np.concatenate([[0], beats, [len(signal) - 1]])
    assert np.isfinite(qrsnet.classify_details(signal, 250, edges, model).probabilities).all()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"beats": [5, 5]}, "must rise"),
        ({"beats": [1000]}, "1000 samples"),
        ({"beats": [0.8, 1.6]}, "whole sample"),
        ({"fs": 5}, "5 Hz"),
        ({"time_scale": 0}, "time scale"),
        ({"model": "detector"}, "not 'classify'"),
    ],
)
def test_bad_arguments_are_named(changes, words):
    with pytest.raises(ValueError, match=words):
        qrsnet.classify(**{"signal": np.zeros(1000), "fs": 250, **changes})


def test_a_patient_that_it_never_saw(data):
    record = qrsnet.read(data / "mitdb/233")
    classified = qrsnet.classify(record.ecg, record.fs)
    confusion = qrsnet.evaluate_classes(qrsnet.read_annotations(data / "mitdb/233.atr"), classified)
    assert min(confusion["N"].f1, confusion["V"].f1) > 0.95


@pytest.mark.parametrize(("name", "least"), [("mitdb/100", 0.95), ("svdb/824", 0.85)])
def test_the_s_beats_of_a_patient_that_it_never_saw(data, name, least):
    record, reference = qrsnet.read(data / name), qrsnet.read_annotations(data / name, "atr")
    assert (
        qrsnet.evaluate_classes(reference, qrsnet.classify(record.ecg, record.fs))["S"].f1 > least
    )
