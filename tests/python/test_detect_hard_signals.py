"""One test for each kind of signal that breaks detectors, on simulated and on real ECG."""

from functools import partial

import numpy as np
import pytest
from scipy.signal import resample_poly

import qrsnet

FS = 360


@pytest.fixture(params=["simulated", "recorded"])
def ecg(request):
    """Three clean minutes and their beats."""
    if request.param == "simulated":
        return qrsnet.simulate(180, FS)
    record = request.getfixturevalue("data") / "mitdb/115"
    beats = qrsnet.read_annotations(record, "atr").beats
    end = (beats[190] + beats[191]) // 2
    return qrsnet.read(record).ecg[:end].copy(), beats[beats < end]


@pytest.fixture(params=["detector", "live"])
def model(request):
    return request.param


@pytest.fixture
def detect(model):
    return partial(checked_detection, model)


def checked_detection(model, signal, fs=FS, **options):
    found = qrsnet.detect_details(signal, fs, model, **options)
    beats = found.samples
    assert np.all(np.diff(beats) > 0)
    assert np.all((beats >= 0) & (beats < len(signal)))
    edges = [edge for span in found.unusable for edge in (span["start"], span["end"])]
    assert edges == sorted(edges)
    assert all(0 <= edge <= len(signal) for edge in edges)
    assert not np.any(np.searchsorted(edges, beats, side="right") % 2), "a beat in a span"
    return found


def assert_beats(found, beats, fs=FS, ignoring=(0, 0), within=0.012):
    def outside(samples):
        return samples[(samples < ignoring[0] * fs) | (samples >= ignoring[1] * fs)]

    np.testing.assert_allclose(outside(found.samples), outside(beats), rtol=0, atol=within * fs)


def spans(found):
    return [tuple(span) for span in found.unusable.tolist()]


@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf, 1e308])
def test_one_missing_sample_loses_no_beat(detect, ecg, value):
    signal, beats = ecg
    places = [0, beats[10], beats[20] + 1, beats[30] + 100, len(signal) - 1]
    signal[places] = value
    found = detect(signal)
    assert_beats(found, beats)
    assert spans(found) == [(place, place + 1, "missing") for place in places]


@pytest.mark.parametrize("seconds", [0.5, 3, 70])
def test_every_beat_outside_a_long_gap(detect, ecg, seconds):
    signal, beats = ecg
    start = beats[30] + 30
    end = beats[np.searchsorted(beats, start + seconds * FS)] - 30
    signal[start:end] = np.nan
    signal[end:] += 50
    found = detect(signal)
    assert_beats(found, beats[(beats < start) | (beats >= end)])
    assert spans(found) == [(start, end, "missing")]


def test_a_flat_first_minute(detect, ecg):
    signal, beats = ecg
    signal[: 60 * FS] = 0
    found = detect(signal)
    assert_beats(found, beats[beats >= 60 * FS])
    assert spans(found) == [(0, 60 * FS, "flat")]


@pytest.mark.parametrize("size", [5, 100, 1000])
def test_a_violently_noisy_first_minute(detect, ecg, size):
    signal, beats = ecg
    signal[: 60 * FS] += size * np.random.default_rng(size).standard_normal(60 * FS)
    found = detect(signal)
    assert_beats(found, beats[beats >= 60 * FS], ignoring=(60, 60.5))
    ((start, end, cause),) = spans(found)
    assert (start, cause) == (0, "noise")
    assert end == pytest.approx(60 * FS, abs=FS / 2)


@pytest.mark.parametrize("rail", [5.0, -5.0])
def test_saturation(detect, ecg, rail):
    signal, beats = ecg
    start, end = beats[40] + 120, beats[44] - 100
    signal[start:end] = rail
    found = detect(signal)
    assert_beats(found, beats[(beats < start) | (beats >= end)])
    assert spans(found) == [(start, end, "saturated")]


def test_clipped_peaks_are_beats_and_no_saturation(detect, ecg):
    signal, beats = ecg
    found = detect(np.minimum(signal, np.median(signal[beats]) - 0.4))
    assert_beats(found, beats, within=0.03)
    assert spans(found) == []


@pytest.mark.parametrize("fs", [128, 250, 360, 1000])
@pytest.mark.parametrize("seconds", [5, 300])
@pytest.mark.parametrize("kind", ["white", "flicker", "rare flicker"])
def test_noise_alone_has_no_beats(detect, kind, seconds, fs):
    rng = np.random.default_rng(fs)
    length = seconds * fs
    share = 0.5 if kind == "flicker" else 0.01
    signal = rng.standard_normal(length) if kind == "white" else 1024 + (rng.random(length) < share)
    found = detect(signal, fs)
    assert len(found.samples) == 0
    assert sum(end - start for start, end, _ in spans(found)) > 0.9 * length


@pytest.mark.parametrize("level", [0, 1024, -3.7])
def test_all_flat(detect, level):
    found = detect(np.full(30 * FS, level))
    assert (len(found.samples), spans(found)) == (0, [(0, 30 * FS, "flat")])


@pytest.mark.parametrize("length", [0, 1, 2, 30])
def test_hardly_any_samples(detect, length):
    assert len(detect(np.arange(length) % 2).samples) == 0


@pytest.mark.parametrize(
    ("gain", "offset"), [(-1, 0), (1e-3, 0), (200, 8e6), (-4e4, 2e9), (1e-30, 0), (1e30, 0)]
)
def test_unit_offset_and_polarity_change_nothing(detect, ecg, gain, offset):
    signal, _ = ecg
    np.testing.assert_array_equal(detect(signal * gain + offset).samples, detect(signal).samples)


@pytest.mark.parametrize("gain", [10, 0.1])
def test_the_gain_changes_tenfold(detect, ecg, gain):
    signal, beats = ecg
    signal[(beats[80] + beats[81]) // 2 :] *= gain
    assert_beats(detect(signal), beats)


@pytest.mark.parametrize("fs", [100, 128, 130.06, 250, 513.625, 1000, 8000])
def test_any_rate(detect, ecg, fs):
    signal, beats = ecg
    times = np.arange(int(len(signal) * fs / FS)) / fs
    fine = resample_poly(signal, 8, 1, padtype="line")
    resampled = np.interp(times, np.arange(len(fine)) / (8 * FS), fine)
    assert_beats(detect(resampled, fs), beats * fs / FS, fs)


def test_no_drift_over_a_day(detect):
    fs = 130.06
    signal, beats = qrsnet.simulate(24 * 3600, fs)
    assert_beats(detect(signal, fs), beats, fs, within=1.01 / fs)


@pytest.mark.parametrize("height", [1.2, 2, -1.5])
@pytest.mark.parametrize("heart_rate", [50, 80, 120])
def test_t_waves_taller_than_r(detect, height, heart_rate):
    signal, beats = qrsnet.simulate(60, FS, heart_rate=heart_rate, t_height=height)
    assert_beats(detect(signal), beats)


@pytest.mark.parametrize("leads_s", [[0.2], [0.05], [0.2, 0.05]])
@pytest.mark.parametrize("height", [3, -3])
def test_pacing_spikes(detect, ecg, leads_s, height):
    signal, beats = ecg
    for lead in leads_s:
        signal[beats[1:] - int(lead * FS)] += height
    assert_beats(detect(signal), beats)


@pytest.mark.parametrize("name", ["1354", "2277", "2469", "41173"])
def test_recorded_pacing(detect, model, data, name):
    recording = qrsnet.read(data / "icu" / name)
    reference = qrsnet.read_annotations(data / "icu" / name, "atr")
    found = detect(recording.ecg, recording.fs)
    least = 0.975 if (model, name) == ("detector", "1354") else 0.98  # see the card
    assert qrsnet.evaluate(reference, found.samples, window=0.1).f1 > least


@pytest.mark.parametrize("heart_rate", [30, 45, 100, 150, 200, 250])
def test_slow_and_fast_hearts(detect, heart_rate):
    signal, beats = qrsnet.simulate(120, FS, heart_rate=heart_rate)
    assert_beats(detect(signal), beats)


def test_a_pause_is_kept_as_one(detect, ecg):
    signal, beats = ecg
    at = beats[50] + int(0.65 * (beats[51] - beats[50]))
    quiet = signal[at] + 0.01 * np.random.default_rng(0).standard_normal(5 * FS)
    found = detect(np.concatenate([signal[:at], quiet, signal[at:]]))
    assert_beats(found, beats + (beats > at) * len(quiet))
    assert spans(found) == []


def test_a_mouse(detect):
    signal, beats = qrsnet.simulate(120, 2000 / 6, heart_rate=100)
    assert np.median(np.diff(beats)) == pytest.approx(2000 * 60 / 600, rel=0.02)
    assert_beats(detect(signal, 2000, time_scale=6), beats, 2000, within=0.002)


@pytest.mark.parametrize("beat", range(10, 100, 10))
def test_a_short_strip_with_a_beat_at_its_edge(detect, ecg, beat):
    signal, beats = ecg
    length, margin = int(2.4 * FS), int(0.08 * FS)
    for start in (beats[beat] - margin, beats[beat] + margin - length):
        found = detect(signal[start : start + length]).samples + start
        inside = beats[(beats >= start + margin) & (beats <= start + length - margin)]
        assert qrsnet.evaluate(inside, found, FS, window=0.012).fn == 0
        assert qrsnet.evaluate(beats, found, FS, window=0.05).fp == 0


@pytest.mark.parametrize("seed", range(40))
def test_anything_gives_ordered_beats_in_range(detect, seed):
    rng = np.random.default_rng(seed)
    fs = float(40 * 100 ** rng.random())
    signal = qrsnet.simulate(rng.uniform(0, 40), fs, heart_rate=rng.uniform(20, 300))[0]
    signal = np.stack([signal] * rng.integers(1, 4), axis=1)
    for _ in range(rng.integers(12)):
        piece = signal[rng.integers(len(signal) + 1) :][: int(fs * 5 * rng.random() ** 3)]
        scale = 10.0 ** rng.integers(-300, 300)
        choices = [np.nan, scale, scale * rng.standard_cauchy(piece.shape), 0]
        piece[:] = choices[rng.integers(4)]
    found = detect(signal, fs)
    assert np.all((found.confidence > 0) & (found.confidence <= 1))


@pytest.mark.parametrize("dead_first", [False, True])
@pytest.mark.parametrize("kind", ["flat", "missing", "flicker", "white"])
def test_a_dead_lead_does_no_harm(detect, ecg, kind, dead_first):
    signal, beats = ecg
    rng = np.random.default_rng(0)
    dead = {
        "flat": np.zeros(len(signal)),
        "missing": np.full(len(signal), np.nan),
        "flicker": rng.integers(2, size=len(signal)),
        "white": 10 * rng.standard_normal(len(signal)),
    }[kind]
    found = detect(np.stack([dead, dead, signal] if dead_first else [signal, dead], axis=1))
    assert_beats(found, beats)
    assert spans(found) == []


@pytest.mark.parametrize("size", [0, 0.005, 5])
def test_leads_take_turns(detect, ecg, size):
    signal, beats = ecg
    leads = np.stack([signal, -signal], axis=1)
    rng = np.random.default_rng(0)
    for turn, start in enumerate(range(10 * FS, len(signal) - 20 * FS, 20 * FS)):
        leads[start : start + 17 * FS, turn % 2] = size * rng.standard_normal(17 * FS)
    found = detect(leads)
    assert_beats(found, beats)
    assert spans(found) == []
