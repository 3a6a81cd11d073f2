"""No finding is made by noise: trust, pauses, hum, edges and warnings."""

import json
import subprocess

import numpy as np
import pytest
from arrhythmia import draw

import qrsnet
from bench.rhythm import reference_rmssd
from training.data.records import read_record

FS = 250


@pytest.fixture(scope="module")
def sinus():
    return draw("N" * 80, FS)


def motion(length, seed=0):
    """Swings of a QRS complex's size and speed, at random."""
    slope = np.convolve(np.random.default_rng(seed).standard_normal(length) ** 3, np.hanning(12))
    swings = np.convolve(slope, 0.97 ** np.arange(200))[:length]
    return swings / swings.std()


def hum(length, hertz, fs=FS):
    """A little off its frequency, swelling and fading, with two harmonics."""
    t = np.arange(length) / fs
    angle = 2 * np.pi * (hertz + 0.07) * t
    wave = np.sin(angle + 1) + 0.1 * np.sin(2 * angle) + 0.25 * np.sin(3 * angle + 2)
    return wave * (1 + 0.2 * np.sin(t))


def covered(spans, start, end):
    """The share of the samples from `start` to `end` that lie in the spans."""
    return np.sum(spans["end"].clip(start, end) - spans["start"].clip(start, end)) / (end - start)


def without(signal, start, end):
    """With the waves from `start` to `end` replaced by a quiet baseline."""
    quiet = np.random.default_rng(1).normal(0, 0.006, end - start)
    return np.concatenate([signal[:start], quiet, signal[end:]])


@pytest.mark.parametrize("detector", [None, "elgendi", "habib"])
def test_clean_signal_is_trusted_whichever_detector_reads_it(sinus, detector):
    analysis = qrsnet.analyze(sinus[0], FS, detector=detector)
    assert len(analysis.beats) == 80
    assert analysis.beats["trusted"].all()
    assert (len(analysis.untrusted), analysis.warnings) == (0, ())


@pytest.mark.parametrize("detector", [None, "elgendi"])
@pytest.mark.parametrize("seed", range(3))
def test_a_burst_of_motion_makes_no_finding(sinus, seed, detector):
    signal = sinus[0].copy()
    signal[20 * FS : 40 * FS] += 1.5 * motion(20 * FS, seed)
    analysis = qrsnet.analyze(signal, FS, detector=detector)
    beats, summary = analysis.beats, analysis.summary
    assert (len(analysis.pauses), len(analysis.episodes), summary["ventricular_beats"]) == (0, 0, 0)
    assert summary["rmssd_ms"] == pytest.approx(17, abs=4)
    assert sum(covered(s, 20 * FS, 40 * FS) for s in (analysis.untrusted, analysis.unusable)) > 0.9
    assert beats["trusted"][(beats["sample"] < 15 * FS) | (beats["sample"] > 45 * FS)].all()

    set_aside = beats[~beats["trusted"]]
    assert set(set_aside["label"]) <= {"Q"}
    assert np.isnan(set_aside["rr"]).all()
    assert summary["untrusted_beats"] == len(set_aside)
    assert (
        summary["untrusted_s"]
        == np.sum(analysis.untrusted["end"] - analysis.untrusted["start"]) / FS
    )


def test_motion_alone_is_no_heart():
    analysis = qrsnet.analyze(motion(120 * FS), FS)
    assert not analysis.beats["trusted"].any()
    assert (len(analysis.pauses), len(analysis.episodes)) == (0, 0)
    assert analysis.summary["unusable_s"] > 60
    assert "100% of the signal is unusable or not trusted" in analysis.warnings[0]


def test_a_missed_beat_leaves_no_nn_interval(sinus):
    signal, beats = sinus
    analysis = qrsnet.analyze(without(signal, beats[40] - 70, beats[40] + 120), FS)
    assert analysis.summary["longest_rr_s"] == pytest.approx(1.7, abs=0.05)
    assert analysis.summary["nn_intervals"] == 77
    assert analysis.summary["rmssd_ms"] == pytest.approx(17, abs=3)


def test_a_pause_must_be_quiet(sinus):
    signal, beats = sinus
    start, end = beats[40] + 120, beats[44] - 70
    signal = without(signal, start, end)
    assert len(qrsnet.analyze(signal, FS).pauses) == 1
    signal[start:end] += np.random.default_rng(0).normal(0, 0.6, end - start)
    analysis = qrsnet.analyze(signal, FS)
    assert len(analysis.pauses) == 0
    assert covered(analysis.unusable, start, end) + covered(analysis.untrusted, start, end) > 0.9


def test_a_few_lost_samples_cost_no_interval(sinus):
    signal = sinus[0].copy()
    signal[(sinus[1][:, None] + np.arange(120, 128))[:-1]] = np.nan
    summary = qrsnet.analyze(signal, FS).summary
    assert (summary["nn_intervals"], summary["untrusted_s"]) == (79, 0)


@pytest.mark.parametrize("fs", [128, 130, 250, 1000])
@pytest.mark.parametrize("hertz", [50, 60])
@pytest.mark.parametrize("size", [0.3, 5])
def test_hum_neither_hides_a_beat_nor_moves_its_mark(fs, hertz, size):
    labels = "N" * 20 + "V" + "N" * 9
    signal, beats = draw(labels, fs)
    analysis = qrsnet.analyze(signal + size * hum(len(signal), hertz, fs), fs)
    np.testing.assert_allclose(analysis.beats["sample"], beats, atol=1 + 0.004 * fs)
    assert "".join(analysis.beats["label"]) == labels
    assert analysis.summary["qrs_ms"] == pytest.approx(
        qrsnet.analyze(signal, fs).summary["qrs_ms"], abs=12
    )


@pytest.mark.parametrize("size", [0.5, 20])
@pytest.mark.parametrize("hertz", [50, 60])
def test_hum_alone_is_unusable(sinus, size, hertz):
    signal, beats = sinus
    start, end = beats[30] + 120, beats[42] - 70
    signal = without(signal, start, end)
    signal[start:end] += size * hum(end - start, hertz)
    analysis = qrsnet.analyze(signal, FS)
    assert (len(analysis.pauses), len(analysis.episodes)) == (0, 0)
    assert covered(analysis.unusable, start, end) > 0.95
    assert covered(qrsnet.detect_details(signal, FS).unusable, start, end) > 0.75


@pytest.mark.parametrize("name", ["hum_burst.csv", "hum_lead_off.csv", "hum_on_ecg.csv"])
def test_hum_from_the_field(field, name):
    expected = json.loads((field / "expected.json").read_text())[name]
    recording = qrsnet.read(field / name)
    analysis = qrsnet.analyze(recording.ecg, recording.fs)
    np.testing.assert_allclose(analysis.beats["sample"] / FS, expected["beat_times_s"], atol=0.006)
    assert (len(analysis.pauses), len(analysis.episodes)) == (0, 0)
    for start, end in expected.get("no_signal_s", []):
        assert covered(analysis.unusable, start * FS, end * FS) > 0.95
    if "rmssd_ms" in expected:
        assert analysis.summary["rmssd_ms"] == pytest.approx(expected["rmssd_ms"], abs=2)


@pytest.mark.parametrize("before_s", np.arange(0.015, 0.16, 0.012))
def test_a_beat_that_is_cut_off_is_not_marked_on_its_p_wave(data, before_s):
    signal = qrsnet.read(data / "mitdb/122").ecg[: 60 * 360]
    beats = qrsnet.detect(signal, 360)
    for last in range(15, 80, 8):
        start, end = beats[last - 12] - 100, beats[last] - round(before_s * 360)
        found = qrsnet.detect(signal[start:end], 360) + start
        assert np.abs(found[:, None] - beats).min(axis=1).max() < 0.03 * 360


@pytest.mark.parametrize("offset_s", np.arange(0, 0.85, 0.05))
def test_no_beat_at_a_strips_edge_is_ectopic(sinus, offset_s):
    start = sinus[1][10] + round(offset_s * FS)
    labels = qrsnet.analyze(sinus[0][start : start + 10 * FS], FS).beats["label"]
    assert set(labels) <= {"N", "Q"}


@pytest.mark.parametrize(("name", "time_scale"), [("Mouse_24", 6), ("Rabbit_02_part_2", 3)])
def test_a_small_animal_is_told_of_the_time_scale(data, name, time_scale):
    recording = qrsnet.read(data / "physiozoo" / name)
    signal = recording.ecg[: round(60 * recording.fs)]
    assert "time_scale" in qrsnet.analyze(signal, recording.fs).warnings[0]
    scaled = qrsnet.analyze(signal, recording.fs, time_scale=time_scale)
    reference = qrsnet.read_annotations(data / "physiozoo" / name, "qrs").beats
    assert scaled.beats["trusted"].sum() == pytest.approx(np.sum(reference < len(signal)), rel=0.02)
    assert not any("time_scale" in warning for warning in scaled.warnings)


@pytest.mark.parametrize(("factor", "words"), [(0.5, "too low"), (2, "too high"), (6, "too fast")])
def test_a_wrong_rate_is_suspected(sinus, factor, words):
    assert words in qrsnet.analyze(sinus[0], factor * FS).warnings[0]


def test_the_program_prints_the_warnings(program, sinus, tmp_path):
    np.savetxt(tmp_path / "ecg.txt", sinus[0], "%.4f")
    command = [program, "analyze", "-q", "--rate", str(2 * FS), tmp_path / "ecg.txt"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    (warning,) = json.loads(done.stdout)["warnings"]
    assert "probably too high" in warning["warning"]
    assert f"warning: {warning['warning']}" in done.stderr


def test_the_plot_shades_what_was_not_trusted(sinus):
    signal = sinus[0].copy()
    signal[20 * FS : 40 * FS] += 0.5 * motion(20 * FS)
    analysis = qrsnet.analyze(signal, FS)
    assert len(analysis.untrusted) > 0
    assert len(analysis.plot().patches) == len(analysis.untrusted) + len(analysis.unusable)


def test_false_beats_do_not_make_the_true_ones_look_ectopic(data):
    summary = qrsnet.analyze(qrsnet.read(data / "nstdb/118e00").ecg, 360).summary
    assert summary["ventricular_beats"] < 40  # it has 16
    assert (summary["vt_runs"], summary["pauses"]) == (0, 0)


def test_clean_beats_are_trusted_up_to_the_edge_of_noise(sinus):
    signal, beats = sinus
    onset = beats[40] + FS // 2
    noisy = np.append(signal[:onset], signal[onset:] + 0.7 * motion(len(signal) - onset))
    found = qrsnet.analyze(noisy, FS).beats
    assert found["trusted"][:40].all() and found["trusted"][45:].mean() < 0.1


def test_the_noise_stress_test_has_no_pause_and_no_dangerous_rhythm(data, splits):
    for name in splits["nstdb"]["test"]:
        record = read_record(data / "nstdb" / name).one_lead()
        summary = qrsnet.analyze(record.ecg, 360).summary
        assert 0.85 < summary["rmssd_ms"] / reference_rmssd(record) < 1.15, name
        assert [summary[key] for key in ("pauses", "af_s", "vf_s")] == [0, 0, 0], name
        assert summary["vt_runs"] == 0, name


@pytest.mark.parametrize("name", ["bw", "em", "ma"])
@pytest.mark.parametrize("channel", [0, 1])
def test_recorded_noise_alone_makes_no_finding(data, name, channel):
    analysis = qrsnet.analyze(qrsnet.read(data / "nstdb" / name, channel=channel).ecg, 360)
    assert (len(analysis.pauses), len(analysis.episodes)) == (0, 0)
    assert any("unusable or not trusted" in warning for warning in analysis.warnings)
    assert analysis.beats["trusted"].sum() <= (15 if name == "em" else 0)  # its strides can pass
