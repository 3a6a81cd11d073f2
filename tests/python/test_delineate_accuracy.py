"""The built-in delineator on LUDB's test records, held near the figures in doc/delineation.md."""

import qrsnet
from bench.delineation import ludb_cases, score, wave_f1

LEAST_F1 = {"P": 97.5, "QRS": 99.7, "T": 99.3}
MOST_SD_MS = {"p_on": 12.7, "p_off": 12.7, "qrs_on": 6.8, "qrs_off": 10, "t_off": 22}


def test_ludb(data, splits):
    cases = ludb_cases(data / "ludb" / name for name in splits["ludb"]["test"])
    scores = score(qrsnet.delineate, cases)
    for wave, least in LEAST_F1.items():
        assert wave_f1(scores, wave) >= least, wave
    for point, most in MOST_SD_MS.items():
        assert 1000 * scores[point].timing_sd <= most, point
