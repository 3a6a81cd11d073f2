"""Delineation across the leads, in Python and in the program."""

import json
import subprocess

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import qrsnet
from qrsnet._waves import POINTS

FS = 250
ONSETS, ENDS = ("p_on", "qrs_on", "t_on"), ("p_off", "qrs_off", "t_off")
ECG, BEATS = qrsnet.simulate(12, FS, wander=0)
BEATS = BEATS[1:-1]
NOISE = np.random.default_rng(0).normal(size=len(ECG))
TWELVE = np.column_stack([np.roll(ECG, lead % 4) for lead in range(12)])


def across(*leads, **options):
    return qrsnet.delineate(np.column_stack(leads), FS, BEATS, lead="all", **options)


def assert_same(waves, expected):
    for name in expected.dtype.names:
        assert_array_equal(waves[name], expected[name], name)


@pytest.mark.parametrize("copies", [1, 2, 256])
def test_copies_of_a_lead_give_its_own_waves(copies):
    lead, beats = ECG[: BEATS[2]], BEATS[:2]
    waves = qrsnet.delineate(np.column_stack([lead] * copies), FS, beats, lead="all")
    assert np.all(waves["qt"] > 0)
    assert_same(waves, qrsnet.delineate(lead, FS, beats))


def test_a_wave_runs_from_the_earliest_onset_to_the_latest_end():
    leads = np.roll(ECG, -3), ECG, -1e3 * np.roll(ECG, 3)
    early, middle, late = (qrsnet.delineate(lead, FS, BEATS) for lead in leads)
    for names, expected in ((ONSETS, early), (("p_peak", "t_peak"), middle), (ENDS, late)):
        for name in names:
            assert_allclose(across(*leads)[name], expected[name], atol=1, err_msg=name)


def test_a_stray_lead_moves_no_boundary():
    assert_array_equal(across(ECG, ECG, np.roll(ECG, 12))["qrs_off"], across(ECG, ECG)["qrs_off"])


BAD_LEADS = {
    "flat": np.full(len(ECG), 0.3),
    "missing": np.full(len(ECG), np.nan),
    "noise": NOISE,
    "noisy": np.roll(ECG, 4) + ECG.std() * NOISE,
    "motion": np.roll(ECG, 4) + 0.1 * np.convolve(NOISE, np.hanning(25), "same"),
    "hum": np.sin(2 * np.pi * 50 * np.arange(len(ECG)) / FS),
}


@pytest.mark.parametrize("count", [1, 11])
@pytest.mark.parametrize("kind", BAD_LEADS)
def test_bad_leads_do_no_harm(kind, count):
    found, alone = across(*[BAD_LEADS[kind]] * count, ECG), across(ECG)
    for point in POINTS:  # hum in any lead is taken out of all, which can move a point by a sample
        np.testing.assert_allclose(found[point], alone[point], atol=kind == "hum", err_msg=point)


def test_a_lead_with_a_gap_does_not_vote_against_the_wave_in_it():
    whole, broken = across(ECG), ECG.copy()
    broken[whole["t_on"][3] : whole["t_off"][3]] = np.nan
    assert across(*[broken] * 5, ECG)[3] == whole[3]


def test_a_wave_needs_a_third_of_the_leads():
    without_p = ECG.copy()
    for on, off in across(ECG)[["p_on", "p_off"]]:
        without_p[on - 3 : off + 3] = np.linspace(ECG[on - 3], ECG[off + 3], off - on + 6)
    assert np.all(across(ECG, *[without_p] * 2)["p_on"] >= 0)
    assert np.all(across(ECG, *[without_p] * 3)["p_on"] == -1)


def test_an_interval_is_known_if_a_live_lead_covers_it():
    broken = ECG.copy()
    broken[BEATS[3] + 100 : BEATS[3] + 120] = np.nan
    assert np.isfinite(across(broken, ECG)["rr"][4])
    assert np.isnan(across(broken, broken, BAD_LEADS["flat"])["rr"][4])


def test_pieces_and_threads_change_nothing():
    ecg, beats = qrsnet.simulate(250, FS)
    leads = np.column_stack([np.zeros(len(ecg)), ecg])
    waves = qrsnet.delineate(leads, FS, beats, lead="all", threads=3)
    assert_same(waves, qrsnet.delineate(ecg, FS, beats))


def test_a_wrong_lead_is_named():
    for call in (qrsnet.delineate, qrsnet.analyze):
        with pytest.raises(ValueError, match=r"lead is 'II'.*\"all\""):
            call(TWELVE, FS, lead="II")


def test_analyze_warns_of_one_lead_in_twelve():
    one, every = qrsnet.analyze(TWELVE, FS), qrsnet.analyze(TWELVE, FS, lead="all")
    assert ["--lead all" in warning for warning in one.warnings] == [True]
    assert every.warnings == qrsnet.analyze(TWELVE[:, :3], FS).warnings == ()
    # The leads lie up to 12 ms apart, and each boundary may go a sample beyond the outer ones.
    assert 12 <= every.summary["qrs_ms"] - one.summary["qrs_ms"] <= 20


@pytest.fixture
def record(tmp_path):
    names = "I,II,III,aVR,aVL,aVF,V1,V2,V3,V4,V5,V6"
    np.savetxt(tmp_path / "twelve.csv", TWELVE, "%.6f", ",", header=names, comments="")
    return tmp_path / "twelve.csv"


def test_analyze_files_reads_all_leads_or_warns(record):
    (one,), (every,) = (qrsnet.analyze_files([record], fs=FS, lead=lead) for lead in (0, "all"))
    assert ['"all"' in warning for warning in one.warnings] == [True]
    assert every.warnings == ()
    assert every.summary["qrs_ms"] == qrsnet.analyze(TWELVE, FS, lead="all").summary["qrs_ms"]


def run(program, *arguments):
    command = [program, *arguments, "--rate", str(FS), "--format", "json"]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.mark.parametrize(("options", "leads"), [([], range(12)), (["-c0", "-cV2"], [0, 7])])
def test_the_program_reads_and_delineates_all_leads(program, record, options, leads):
    result = json.loads(run(program, "delineate", record, "--lead", "all", *options).stdout)
    expected = qrsnet.delineate(TWELVE[:, leads], FS, lead="all")
    assert [lead["channel"] for lead in result["leads"]] == list(leads)
    assert [beat["qrs_off"] for beat in result["beats"]] == list(expected["qrs_off"])


@pytest.mark.parametrize(("options", "count"), [([], 1), (["-a"], 1), (["--lead", "all"], 0)])
def test_the_program_warns_once_of_one_lead_in_twelve(program, record, options, count):
    done = run(program, "analyze", record, *options)
    assert done.stderr.count("--lead all") == len(json.loads(done.stdout)["warnings"]) == count


def test_the_program_refuses_another_lead(program, record):
    done = run(program, "analyze", record, "--lead", "II")
    assert (done.returncode, "--channel" in done.stderr) == (2, True)
