"""The published detectors, by name."""

import io
from functools import cache

import h5py
import numpy as np
import pytest

from qrsnet import Model, detect, detect_details, evaluate, read, read_annotations, simulate
from qrsnet.stages.baseline import remove_baseline
from qrsnet.stages.filter import butterworth, filter_zero_phase
from qrsnet.stages.locate import locate_blocks, locate_clusters, locate_regions, locate_segments
from qrsnet.stages.normalize import normalize_locally, normalized_slopes, standardize
from qrsnet.stages.packets import wavelet_packets
from qrsnet.stages.windows import cut_windows, median_filter

each_method = pytest.mark.parametrize("name", ["elgendi", "habib", "jia", "sarlija"])
shipped = cache(Model)


def altered(source, name, **parameters):
    image = io.BytesIO((source / "models" / f"{name}.h5").read_bytes())
    with h5py.File(image, "r+") as file:
        file["parameters"].attrs.update({key: float(value) for key, value in parameters.items()})
    return Model(image.getvalue())


@pytest.mark.parametrize(
    ("name", "record", "window", "least_f1"),
    [
        ("elgendi", "mitdb/213", 0.15, 0.99),
        ("habib", "mitdb/233", 0.15, 0.98),
        ("jia", "nstdb/119e06", 0.15, 0.94),
        ("sarlija", "mitdb/200", 0.075, 0.99),
    ],
)
def test_three_minutes_of_an_unseen_record(data, name, record, window, least_f1):
    start, end = 4 * 21600, 7 * 21600
    patient = "mitdb/" + record.split("/")[1][:3]  # nstdb/119e06 is made from mitdb/119
    seen = shipped(name).provenance.get("records", "").split()
    assert patient not in seen and (name == "elgendi" or "mitdb/203" in seen)
    beats = read_annotations(data / record, "atr").beats
    found = start + detect(read(data / record).ecg[start:end], 360, shipped(name))
    score = evaluate(beats[(beats >= start) & (beats < end)], found, 360, window=window)
    assert score.f1 >= least_f1


@each_method
@pytest.mark.parametrize(("fs", "gain", "offset"), [(128, 1e-200, 0), (977.3, -1e6, 1e12)])
def test_rate_unit_and_polarity_do_not_matter(name, fs, gain, offset):
    ecg, beats = simulate(6, fs)
    found = detect(gain * ecg + offset, fs, shipped(name))
    assert evaluate(beats, found, fs, window=0.04).f1 == 1


@each_method
def test_gaps_and_flat_spans_are_listed_and_hold_no_beat(name):
    ecg, beats = simulate(12, 250)
    gap, flat = (beats[1] + 110, beats[3] + 110), (beats[6] + 110, beats[9] + 110)
    ecg[slice(*gap)], ecg[slice(*flat)], ecg[beats[5]] = np.nan, ecg[flat[0]], np.inf
    result = detect_details(ecg, 250, shipped(name))
    assert result.unusable.tolist() == [(*gap, "missing"), (*flat, "flat")]
    assert evaluate(np.delete(beats, [2, 3, 7, 8, 9]), result.samples, 250).f1 == 1
    assert ((result.confidence > 0) & (result.confidence <= 1)).all()


@each_method
def test_signals_without_beats_are_no_error(name):
    for signal in ([], [1.0], np.arange(20), np.full(900, np.nan), np.full(400, 0.1)):
        assert len(detect(signal, 360, shipped(name))) == 0


def test_what_a_method_cannot_take_is_named(source):
    with pytest.raises(ValueError, match="'habib' works on one lead, and the signal has 2"):
        detect(np.ones((900, 2)), 360, "habib")
    with pytest.raises(ValueError, match="rate is 30 Hz"):
        detect(np.ones(900), 30, "elgendi")
    ecg = simulate(2, 250)[0]
    with pytest.raises(ValueError, match="'main' does not fit"):
        detect(ecg, 250, altered(source, "jia", levels=4))
    with pytest.raises(ValueError, match="whole number"):
        detect(ecg, 250, altered(source, "jia", hop=1.5))


def test_threads_do_not_change_the_result():
    ecg = simulate(36, 250, noise=0.2)[0]
    one, two = (detect_details(ecg, 250, shipped("jia"), threads=count) for count in (1, 2))
    np.testing.assert_array_equal(one.samples, two.samples)
    np.testing.assert_array_equal(one.confidence, two.confidence)


def elgendi_by_stages(ecg, _):
    return locate_blocks(filter_zero_phase(butterworth(3, 8, 20, 360), ecg), 360)


def habib_by_stages(ecg, model):
    slopes = normalized_slopes(ecg, 720)
    scores = model.predict(cut_windows(slopes, 217, step=109, before=54))[:, 1]
    return locate_segments(slopes, 360, scores)


def jia_by_stages(ecg, model):
    scores = model.predict(cut_windows(standardize(wavelet_packets(ecg)), 512, before=255))[:, 1]
    return locate_regions(median_filter(scores, 2), 250)


def sarlija_by_stages(ecg, model):
    """Runs the whole network on each window, where the library shares the convolutions."""
    normalized = normalize_locally(remove_baseline(ecg, 360), 90)
    return locate_clusters(model.predict(cut_windows(normalized, 145, before=36))[:, 1], 360)


@each_method
def test_a_method_is_its_public_stages(source, name):
    fs = shipped(name).rate or 360
    ecg = simulate(8, fs, noise=0.08)[0]
    expected = globals()[f"{name}_by_stages"](ecg, shipped(name))
    assert len(expected) >= 8
    np.testing.assert_array_equal(detect(ecg, fs, altered(source, name, hop=1)), expected)
    np.testing.assert_allclose(detect(ecg, fs, shipped(name)), expected, atol=1)
