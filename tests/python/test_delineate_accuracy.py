"""The delineators on the test records, held near the figures in doc/delineation.md."""

import numpy as np
import pytest

import qrsnet
from bench.delineation import ludb_cases, method_named, qtdb_cases, score, wave_f1
from bench.twelve_leads import errors_ms, read_case
from training.data.records import read_record

LEAST_F1 = {"P": 98.8, "QRS": 99.7, "T": 99.5}
MOST_SD_MS = {"p_on": 12, "p_off": 11.8, "qrs_on": 7.1, "qrs_off": 10.2, "t_off": 22.2}
MOST_TWELVE_LEAD_SD_MS = 5, 8.8, 14.5  # PR, QRS and QT


def test_ludb(data, splits):
    cases = ludb_cases(data / "ludb" / name for name in splits["ludb"]["test"])
    scores = score(qrsnet.delineate, cases)
    for wave, least in LEAST_F1.items():
        assert wave_f1(scores, wave) >= least, wave
    for point, most in MOST_SD_MS.items():
        assert 1000 * scores[point].timing_sd <= most, point


def test_intervals_across_twelve_leads(data, splits):
    errors = errors_ms([read_case(data / "ludb" / name) for name in splits["ludb"]["test"]], "all")
    assert list(np.isfinite(errors).sum(axis=0)) == [24, 28, 28]
    assert np.all(np.abs(np.nanmean(errors, axis=0)) <= (5, 5, 5.3))
    assert np.all(np.nanstd(errors, axis=0, ddof=1) <= MOST_TWELVE_LEAD_SD_MS)


@pytest.mark.parametrize(
    ("name", "least", "most"), [("200", 0.84, 1), ("210", 0, 0.03), ("221", 0, 0.03)]
)
def test_the_share_of_normal_beats_with_a_p_wave(data, name, least, most):
    record = read_record(data / "mitdb" / name)
    has_p = qrsnet.delineate(record.ecg, record.fs, record.beats)["p_peak"] >= 0
    assert least <= has_p[record.symbols == "N"].mean() <= most


def test_qtdb(data, splits):
    scores = score(qrsnet.delineate, qtdb_cases(data / "qtdb" / n for n in splits["qtdb"]["test"]))
    assert min(wave_f1(scores, wave) for wave in LEAST_F1) > 97.6


def test_dens_finds_the_beats_and_waves_of_an_unseen_record(data, splits):
    cases = qtdb_cases([data / "qtdb" / splits["qtdb"]["test"][0]])
    scores = score(method_named("dens"), cases, detector="dens")
    assert min(wave_f1(scores, wave) for wave in LEAST_F1) > 95
