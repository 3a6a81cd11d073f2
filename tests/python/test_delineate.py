import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from qrsnet import Model, delineate, detect, evaluate, read, read_annotations
from qrsnet._waves import POINTS
from qrsnet.stages.waves import wave_probabilities, waves_from_probabilities

RR = 0.83
BOTH = pytest.mark.parametrize("model", [None, "dens"])


def ecg(seconds, fs, p_height=0.15, t_height=0.3):
    """Equal beats, with P 160 ms before each and T 270 ms after it."""
    time = (np.arange(round(seconds * fs)) / fs + 0.3 - 0.5) % RR - 0.3
    bumps = (p_height, -0.16, 0.022), (1, 0, 0.011), (-0.2, 0.028, 0.009), (t_height, 0.27, 0.045)
    signal = sum(height * np.exp(-0.5 * ((time - at) / width) ** 2) for height, at, width in bumps)
    return signal, np.round(np.arange(0.5, seconds - 0.1, RR) * fs).astype(np.int64)


def rows(waves):
    return np.column_stack([waves[name] for name in POINTS])


def offsets(waves, fs):
    """Each point's seconds from its beat, which needs every wave to be present."""
    assert rows(waves).min() >= 0
    return (rows(waves) - waves["sample"][:, None]) / fs


@BOTH
@pytest.mark.parametrize("t_height", [0.3, -0.3])
def test_the_waves_lie_where_they_were_drawn(model, t_height):
    signal, beats = ecg(10, 500, t_height=t_height)
    found = offsets(delineate(signal, 500, beats[:-1], model), 500)
    assert np.abs(found - [-0.21, -0.16, -0.11, -0.035, 0, 0.05, 0.17, 0.27, 0.37]).max() < 0.04
    assert np.abs(found[:, [1, 7]] - [-0.16, 0.27]).max() <= 0.006


def test_the_rows_are_the_detectors_beats_by_default():
    signal, beats = ecg(10, 360)
    waves = delineate(signal, 360)
    assert len(waves) == len(beats)
    assert_array_equal(waves["sample"], detect(signal, 360))


@pytest.mark.parametrize("fs", [128, 250, 360, 1024.5, 8000])
def test_the_rate_does_not_matter(fs):
    def found(rate):
        signal, beats = ecg(10, rate)
        return offsets(delineate(signal, rate, beats[:-1]), rate)

    assert_allclose(found(fs), found(500), atol=0.004 + 1 / fs)


@BOTH
def test_unit_offset_polarity_and_layout_do_not_matter(model):
    signal, beats = ecg(5, 360)
    expected = rows(delineate(signal, 360, beats, model))
    leads = np.column_stack([np.zeros_like(signal), 1e4 - 1e-3 * signal])
    assert_array_equal(rows(delineate(leads, 360, beats, model, lead=1)), expected)


def test_a_time_scale_moves_no_point_and_keeps_true_seconds():
    signal, beats = ecg(10, 500)
    human, mouse = delineate(signal, 500, beats), delineate(signal, 3000, beats, time_scale=6)
    assert_array_equal(rows(mouse), rows(human))
    assert_allclose(mouse["qt"], human["qt"] / 6)


def test_no_wave_changes_at_the_edge_of_a_piece():
    signal, beats = ecg(250, 500)
    shares = []
    waves = delineate(signal, 500, beats, progress=shares.append)
    assert len(shares) > 3
    assert shares == sorted(shares)
    assert shares[-1] == 1
    assert np.ptp(offsets(waves[3:-3], 500), axis=0).max() <= 0.0121
    assert_array_equal(rows(delineate(signal, 500, beats, threads=3)), rows(waves))


def test_dens_neither_cuts_nor_doubles_a_wave_at_the_edge_of_a_chunk():
    signal, beats = ecg(40, 250)
    assert np.ptp(offsets(delineate(signal, 250, beats, "dens")[1:-1], 250), axis=0).max() <= 0.0161
    score = evaluate(beats, detect(signal, 250, "dens"), 250, window=0.01)
    assert (score.fn, score.fp) == (0, 0)


@pytest.mark.parametrize("delays_ms", [(0, 0, 0, 0, 0, 30), (0, 10, 20, 30, 20, 10)])
def test_a_pr_interval_that_changes_from_beat_to_beat_is_followed(delays_ms):
    signal, beats = ecg(20, 500, p_height=0)
    drawn = np.resize(delays_ms, len(beats))
    for peak in beats - 80 - drawn / 2:
        signal += 0.15 * np.exp(-0.5 * ((np.arange(len(signal)) - peak) / 11) ** 2)
    errors = (1000 * delineate(signal, 500, beats)["pr"] - drawn)[1:-1]
    assert np.abs(errors - np.median(errors)).max() <= 6


def test_like_beats_steady_each_others_boundaries():
    signal, beats = ecg(60, 250)
    signal += np.random.default_rng(0).normal(0, 0.02, len(signal))
    alone = waves_from_probabilities(wave_probabilities(signal, 250), signal, 250, beats)
    steadied = delineate(signal, 250, beats)
    for interval in ("pr", "qt"):
        assert np.nanstd(steadied[interval]) < 0.85 * np.nanstd(alone[interval])
        assert abs(np.nanmean(steadied[interval] - alone[interval])) < 0.002


def test_no_p_is_invented():
    signal, beats = ecg(10, 360, p_height=0)
    waves = delineate(signal + np.random.default_rng(0).normal(0, 0.005, len(signal)), 360, beats)
    assert np.all(waves["p_peak"] == -1)
    assert np.all(waves["qrs_on"] >= 0)


@BOTH
@pytest.mark.parametrize("after_beat", [0.1, 0.2, 0.28, 0.33])
def test_a_t_past_the_end_is_absent(model, after_beat):
    signal, beats = ecg(4, 360)
    last = delineate(signal[: beats[3] + round(after_beat * 360)], 360, beats[:4], model)[-1]
    assert last["qrs_off"] > last["sample"]
    assert last["t_on"] == last["t_peak"] == last["t_off"] == -1


def test_a_gap_costs_only_the_waves_in_it():
    signal, beats = ecg(10, 360)
    whole = delineate(signal, 360, beats)
    signal[beats[4] + 80 : beats[5] + 20] = np.nan
    signal[::97] = np.inf
    holed = delineate(signal, 360, beats)
    absent = rows(whole) == -1
    absent[4, 6:] = absent[5, :4] = absent[5, 5:] = True
    assert_array_equal(rows(holed) == -1, absent)
    assert np.abs(rows(holed) - rows(whole))[~absent].max() <= 4
    assert list(np.flatnonzero(np.isnan(holed["rr"]))) == [0, 5, 6]
    missing = np.isnan(wave_probabilities(signal, 360)).any(axis=1)
    assert missing[np.isnan(signal)].all()
    assert missing.sum() <= np.isnan(signal).sum() + 4


@BOTH
@pytest.mark.parametrize("level", [0, -7.5, np.nan])
@pytest.mark.parametrize("length", [1, 2, 700])
def test_a_dead_lead_has_no_waves(model, level, length):
    (row,) = rows(delineate(np.full(length, level), 360, [length // 2], model))
    assert list(row) == [-1] * 4 + [length // 2] + [-1] * 4


def test_an_empty_signal_gives_an_empty_table():
    assert delineate([], 360).shape == (0,)


def test_what_progress_raises_ends_the_call():
    with pytest.raises(ZeroDivisionError):
        delineate(ecg(5, 360)[0], 360, [180], progress=lambda share: 1 / 0)


def test_a_model_for_another_task_is_refused():
    with pytest.raises(ValueError, match="task is 'detect'"):
        delineate(np.zeros(100), 360, [5], Model("detector"))


def five_minutes(data, record):
    recording, marks = (
        read(data / "mitdb" / record),
        read_annotations(data / "mitdb" / record, "atr"),
    )
    kept = marks.beats < 300 * recording.fs
    return delineate(recording.ecg, recording.fs, marks.beats[kept]), marks.beat_symbols[kept]


def test_atrial_fibrillation_has_no_p(data):
    waves, _ = five_minutes(data, "221")
    assert np.mean(waves["p_peak"] >= 0) < 0.1
    assert np.mean(waves["t_peak"] >= 0) > 0.9


def test_a_premature_ventricular_beat_has_no_p_and_is_wide(data):
    waves, symbols = five_minutes(data, "233")
    normal, ventricular = waves[symbols == "N"], waves[symbols == "V"]
    assert np.mean(normal["p_peak"] >= 0) > 0.9
    assert np.mean(ventricular["p_peak"] >= 0) < 0.1
    assert np.nanmedian(ventricular["qrs"]) > max(0.12, np.nanmedian(normal["qrs"]))
