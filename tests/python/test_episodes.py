"""Episodes of rhythm, and the agreement of the analysis's parts."""

import csv
import json
import subprocess

import numpy as np
import pytest
from arrhythmia import draw

import qrsnet

FS = 250
REST = "N" * 25


def kinds(analysis):
    return list(analysis.episodes["kind"])


def inside(rows, episode):
    return rows[(rows["sample"] >= episode["start"]) & (rows["sample"] < episode["end"])]


def with_run(label, count, interval):
    intervals = [0.85] * 25 + [interval] * count + [1.1] + [0.85] * 24
    return draw(REST + label * count + REST, FS, intervals)


def fibrillation(seconds, fs=FS):
    """Waves of about 5 Hz, whose size and pace wander."""
    rng, t = np.random.default_rng(0), np.arange(seconds * fs) / fs
    pace, size = (
        np.interp(t, np.arange(0, seconds + 1, 0.25), rng.uniform(*r, 4 * seconds + 4))
        for r in ((3.5, 6.5), (0.2, 0.8))
    )
    angle = 2 * np.pi * np.cumsum(pace) / fs
    return size * (np.sin(angle) + 0.2 * np.sin(2 * angle + 1)) + rng.normal(0, 0.006, len(t))


@pytest.mark.parametrize(("label", "kind"), [("V", "vt"), ("S", "svt")])
@pytest.mark.parametrize("count", [3, 8])
def test_a_run(label, kind, count):
    signal, beats = with_run(label, count, 0.45)
    analysis = qrsnet.analyze(signal, FS)
    (episode,) = analysis.episodes
    assert (episode["kind"], episode["beats"]) == (kind, count)
    assert (episode["start"], episode["end"]) == pytest.approx(
        beats[[25, 24 + count]], abs=0.4 * FS
    )
    assert episode["heart_rate"] == pytest.approx(60 / 0.45, rel=0.02)
    summary = analysis.summary
    assert (summary[f"{kind}_runs"], summary[f"longest_{kind}_beats"]) == (1, count)
    assert (summary[f"longest_{kind}_s"], summary["couplets"]) == (episode["seconds"], 0)


@pytest.mark.parametrize(("count", "interval", "couplets"), [(2, 0.5, 1), (4, 0.68, 0)])
def test_too_few_or_too_slow_is_no_run(count, interval, couplets):
    analysis = qrsnet.analyze(with_run("V", count, interval)[0], FS)
    assert (analysis.summary["ventricular_beats"], kinds(analysis)) == (count, [])
    assert analysis.summary["couplets"] == couplets


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [("NV" * 2, []), ("NV" * 3, ["bigeminy"]), ("NNV" * 2, []), ("NNV" * 5, ["trigeminy"])],
)
def test_patterns(pattern, expected):
    labels = REST + pattern + REST
    signal, beats = draw(labels, FS)
    analysis = qrsnet.analyze(signal, FS)
    assert kinds(analysis) == expected
    for episode in analysis.episodes:
        bounds = beats[[labels.index("V"), labels.rindex("V")]]
        assert (episode["start"], episode["end"]) == pytest.approx(bounds, abs=4)


@pytest.mark.parametrize(
    ("interval", "seconds", "options", "expected"),
    [
        (1.35, 45, {}, ["bradycardia"]),
        (1.35, 20, {}, []),
        (1.35, 45, {"bradycardia": 40}, []),
        (0.5, 45, {}, ["tachycardia"]),
        (0.5, 20, {}, []),
        (0.5, 45, {"tachycardia": 130}, []),
    ],
)
def test_a_sustained_rate(interval, seconds, options, expected):
    ramp = list(np.geomspace(0.85, interval, 12))
    intervals = [0.85] * 10 + ramp + [interval] * round(seconds / interval) + ramp[::-1]
    analysis = qrsnet.analyze(draw("N" * len(intervals), FS, intervals)[0], FS, **options)
    assert kinds(analysis) == expected
    for episode in analysis.episodes:
        assert seconds < episode["seconds"] < seconds + 8
        assert episode["heart_rate"] == pytest.approx(60 / interval, rel=0.03)


@pytest.mark.parametrize("seconds", [3.5, 4.5, 25])
def test_an_asystole_between_beats_is_a_pause_too(seconds):
    signal, beats = draw(REST * 2, FS, [0.85] * 25 + [seconds] + [0.85] * 24)
    analysis = qrsnet.analyze(signal, FS)
    assert analysis.pauses["seconds"] == pytest.approx([seconds], abs=0.02)
    assert kinds(analysis) == ["asystole"] * (seconds > 4)
    assert len(analysis.unusable) == len(analysis.untrusted) == 0
    for episode in analysis.episodes:
        assert (episode["start"], episode["end"]) == pytest.approx(beats[24:26], abs=2)


@pytest.mark.parametrize(
    ("ending", "expected"), [(0.006, ["asystole"]), (0, []), (np.nan, []), (1, [])]
)
def test_an_asystole_at_the_end_needs_a_quiet_connected_lead(ending, expected):
    signal = np.append(
        draw(REST, FS)[0], ending * np.random.default_rng(0).standard_normal(12 * FS)
    )
    analysis = qrsnet.analyze(signal, FS)
    assert (kinds(analysis), len(analysis.pauses)) == (expected, 0)
    assert list(analysis.episodes["end"]) == [len(signal)] * len(expected)


def standstill(*bumps):
    """Sinus rhythm and 10 s without it, with bumps of (seconds into those, width, height)."""
    t = np.arange(10 * FS) / FS
    rest = np.random.default_rng(0).normal(0, 0.006, len(t))
    for centre, width, height in bumps:
        rest += height * np.exp(-0.5 * ((t - centre) / width) ** 2)
    return np.append(draw(REST, FS)[0], rest)


@pytest.mark.parametrize(
    ("bumps", "seconds"),
    [
        ([(0.6, 0.03, 0.5), (1.1, 0.05, -0.7)], 8.8),
        ([(at, 0.002, 1.5) for at in np.arange(0.4, 10, 0.8)], 10.7),
        ([(0.3, 0.02, 8)], None),
    ],
    ids=["odd last beats", "pacing without capture", "a jolt"],
)
def test_an_asystole_need_not_follow_its_trusted_beat_at_once(bumps, seconds):
    episodes = qrsnet.analyze(standstill(*bumps), FS).episodes
    found = episodes[episodes["kind"] == "asystole"]["seconds"]
    assert list(found) == pytest.approx([seconds] if seconds else [], abs=0.5)


@pytest.fixture(scope="module")
def arrest():
    before = draw(REST, FS)[0]
    return np.concatenate([before, fibrillation(30), before]), len(before)


def test_inside_vf_there_is_no_pause_and_no_normal_beat(arrest):
    signal, onset = arrest
    analysis = qrsnet.analyze(signal, FS)
    (episode,) = analysis.episodes
    assert episode["kind"] == "vf"
    assert (episode["start"], episode["end"]) == pytest.approx((onset, onset + 30 * FS), abs=FS)
    assert analysis.summary["vf_s"] == episode["seconds"]
    assert not inside(analysis.beats, episode)["trusted"].any()
    assert len(analysis.pauses) == 0
    assert analysis.summary["unusable_s"] < 1


def test_the_program_writes_episodes_as_a_table_json_and_annotations(program, arrest, tmp_path):
    signal = np.concatenate([arrest[0], draw(REST + "NV" * 4 + REST, FS)[0]])
    np.savetxt(tmp_path / "ecg.txt", signal)
    wanted = qrsnet.analyze(signal, FS).episodes
    assert list(wanted["kind"]) == ["vf", "bigeminy"]

    def run(*options):
        command = [program, "analyze", "--rate", str(FS), "ecg.txt", *options]
        return subprocess.run(
            command, cwd=tmp_path, capture_output=True, text=True, check=True
        ).stdout

    for rows in (json.loads(run())["episodes"], csv.DictReader(run("-t", "episodes").splitlines())):
        found = [(int(row["start"]), int(row["end"]), row["kind"]) for row in rows]
        assert found == wanted[["start", "end", "kind"]].tolist()
    run("-o", "ecg.ann")
    marks = qrsnet.read_annotations(tmp_path / "ecg.ann")
    assert np.all(np.diff(marks.sample) >= 0)
    assert list(marks.note[marks.symbol == "+"]) == ["(VF", "(N", "(B", "(N"]
    assert list(marks.sample[marks.symbol == "+"]) == list(
        np.ravel(wanted[["start", "end"]].tolist())
    )
    assert marks.excluded.tolist() == [[wanted[0]["start"], wanted[0]["end"]]]


def test_inside_af_there_is_no_s_beat_and_no_p_wave(data):
    signal = qrsnet.read(data / "mitdb/219").ecg[: 15 * 60 * 360]
    analysis = qrsnet.analyze(signal, 360)
    beats = np.concatenate(
        [inside(analysis.beats, e) for e in analysis.episodes if e["kind"] == "af"]
    )
    assert len(beats) > 900
    assert "S" not in beats["label"]
    assert np.all(beats["p_peak"] == -1)
    assert np.isnan(beats["pr"]).all()
    assert analysis.summary["af_burden_percent"] > 85
    assert "sinus_only" in analysis.warnings[0]

    trusted = analysis.beats["trusted"]
    assert list(qrsnet.classify(signal, 360)["label"][trusted]) == list(
        analysis.beats["label"][trusted]
    )
    sinus = qrsnet.analyze(signal, 360, sinus_only=True)
    assert sinus.summary["nn_intervals"] <= len(analysis.beats) - len(beats)
    assert sinus.warnings == ()


def test_rates_that_cross_are_refused():
    with pytest.raises(ValueError, match="bradycardia is under 120"):
        qrsnet.analyze(np.zeros(FS), FS, bradycardia=120)


def test_a_saved_analysis_keeps_its_trust_and_episodes(arrest, tmp_path):
    analysis = qrsnet.analyze(np.append(arrest[0], np.full(100 * FS, np.nan)), FS)
    qrsnet.save_analysis(tmp_path / "saved.npz", analysis)
    loaded = qrsnet.load_analysis(tmp_path / "saved.npz")
    for table in ("beats", "episodes", "untrusted"):
        assert getattr(loaded, table).tobytes() == getattr(analysis, table).tobytes()
    assert loaded.warnings == analysis.warnings != ()
