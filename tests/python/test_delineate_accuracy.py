"""The built-in delineator on LUDB's test records, held near the figures in doc/delineation.md."""

import numpy as np

import qrsnet
from bench.delineation import ludb_cases, score, wave_f1
from bench.twelve_leads import errors_ms, read_case

LEAST_F1 = {"P": 97.5, "QRS": 99.7, "T": 99.3}
MOST_SD_MS = {"p_on": 12.7, "p_off": 12.7, "qrs_on": 6.8, "qrs_off": 10, "t_off": 22}
MOST_TWELVE_LEAD_SD_MS = 5, 9, 17  # PR, QRS and QT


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
    assert np.all(np.abs(np.nanmean(errors, axis=0)) <= 5)
    assert np.all(np.nanstd(errors, axis=0, ddof=1) <= MOST_TWELVE_LEAD_SD_MS)
