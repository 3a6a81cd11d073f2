"""Atrial fibrillation and flutter, through the stage that finds them."""

import re

import numpy as np
import pytest

import qrsnet
from qrsnet.stages.af import FEATURES, Feature, af_episodes, af_features

# (seconds from the mark, width, height)
QRST = [(-0.025, 0.008, -0.1), (0, 0.011, 1), (0.028, 0.009, -0.22), (0.22, 0.04, 0.25)]
WAVES = {
    "N": [(-0.16, 0.022, 0.12), *QRST],
    "S": [(-0.13, 0.02, -0.09), *QRST],
    "V": [(0, 0.035, -1.4), (-0.06, 0.02, 0.2), (0.27, 0.07, 0.5)],
    "f": QRST,  # in fibrillation
    "F": QRST,  # in flutter
}


def draw(*parts, fs=250):
    """The signal and beats of some (labels, intervals), one after another."""
    labels = "".join(labels for labels, _ in parts)
    marks = np.cumsum(np.concatenate([intervals for _, intervals in parts]))
    time = np.arange(round((marks[-1] + 0.5) * fs)) / fs
    signal = 0.01 * np.sin(7.1 * time + 3 * np.sin(2.3 * time)) + 0.1 * np.sin(1.3 * time)
    for mark, label in zip(marks, labels, strict=True):
        near = slice(max(0, round((mark - 0.3) * fs)), round((mark + 0.5) * fs))
        for centre, width, height in WAVES[label]:
            signal[near] += height * np.exp(-0.5 * ((time[near] - mark - centre) / width) ** 2)
    kinds = np.array([*labels]).take(np.searchsorted(marks, time), mode="clip")
    signal += (kinds == "f") * 0.03 * np.sin(40 * time + 2 * np.sin(4.3 * time))
    phase = 2 * np.pi * time / 0.21
    signal += (kinds == "F") * (0.1 * np.sin(phase) + 0.03 * np.sin(2 * phase))
    return signal, np.round(marks * fs).astype(np.int64)


def jitter(count, spread):
    return np.random.default_rng(count).lognormal(0, spread, count)


def fibrillation(count):
    return "f" * count, 0.36 + 0.35 * jitter(count, 0.45)


def sinus(count, mean=0.85, swing=0.02):
    return "N" * count, mean * jitter(count, 0.01) * np.exp(swing * np.sin(1.1 * np.arange(count)))


def ectopic(labels):
    after = {"N": 0.85, "S": 0.98, "V": 1.15}
    usual = [after[a] if b == "N" else 0.55 for a, b in zip("N" + labels, labels, strict=False)]
    return labels, usual * jitter(len(labels), 0.03)


def seconds(signal, beats, trusted=None, fs=250):
    return af_episodes(signal, fs, beats, trusted) / fs


@pytest.mark.parametrize(
    "rhythm",
    [fibrillation(13), fibrillation(2500), ("F" * 60, np.full(60, 0.84))],
    ids=["ten seconds", "half an hour", "even flutter"],
)
def test_an_episode_reaches_both_edges(rhythm):
    signal, beats = draw(rhythm)
    signal += np.random.default_rng(0).normal(0, 0.01, len(signal))  # as a recorder has
    assert af_episodes(signal, 250, beats).tolist() == [[0, len(signal)]]


OTHER_RHYTHMS = {
    "sinus": sinus(12),
    "sinus arrhythmia": sinus(80, 0.9, 0.2),
    "exercise": ("N" * 200, np.geomspace(0.8, 0.34, 200) * jitter(200, 0.005)),
    "atrial bigeminy": ectopic("NS" * 40),
    "ventricular bigeminy": ectopic("NV" * 40),
    "scattered ectopy": ectopic("".join(np.random.default_rng(0).choice([*"NNNNSSV"], 120))),
    "pacing": ("V" * 60, np.full(60, 0.857)),
}


@pytest.mark.parametrize("name", OTHER_RHYTHMS)
def test_other_rhythms_are_not_af(name):
    assert len(seconds(*draw(OTHER_RHYTHMS[name]))) == 0


def test_false_and_missed_beats_are_not_af():
    signal, beats = draw(sinus(200))
    rng = np.random.default_rng(0)
    false = rng.choice(beats[:-1], 30, replace=False) + rng.integers(60, 150, 30)
    assert len(seconds(signal, np.union1d(beats[rng.random(200) > 0.1], false))) == 0


def test_a_paroxysm_is_placed_within_three_seconds():
    signal, beats = draw(sinus(1000), fibrillation(45), sinus(50))
    assert seconds(signal, beats) == pytest.approx(beats[None, [999, 1044]] / 250, abs=3)


def test_a_brief_paroxysm_is_found_only_near_other_af():
    brief = sinus(40), fibrillation(17), sinus(40)
    assert len(seconds(*draw(*brief))) == 0
    assert len(seconds(*draw(fibrillation(300), *brief))) == 2
    assert len(seconds(*draw(fibrillation(300), sinus(500), *brief))) == 1


def test_untrusted_beats_give_no_evidence_and_split_only_if_many():
    signal, beats = draw(fibrillation(200))
    time = beats / 250
    assert len(seconds(signal, beats, np.zeros(200))) == 0
    assert len(seconds(signal, beats, np.abs(time - 70) > 5)) == 1
    (_, end), (start, _) = seconds(signal, beats, np.abs(time - 70) > 15)
    assert (end, start) == pytest.approx((55, 85), abs=1.5)
    assert seconds(signal, beats, time > 10)[0, 0] == 0
    assert seconds(signal, beats, time > 30)[0, 0] == pytest.approx(30, abs=1.5)


def test_an_episode_stops_short_of_a_far_edge():
    signal, beats = draw(fibrillation(50))
    assert af_episodes(np.r_[signal, np.zeros(2500)], 250, beats).tolist() == [[0, beats[-1] + 1]]


@pytest.mark.parametrize("count", range(1, 5))
def test_a_few_beats_show_no_rhythm(count):
    assert len(seconds(*draw(fibrillation(count)))) == 0


def test_p_waves_in_any_lead_outweigh_the_intervals():
    signal, beats = draw(("N" * 60, 0.3 + fibrillation(60)[1]))
    missing, flat = np.full_like(signal, np.nan), np.zeros_like(signal)
    assert len(seconds(missing, beats)) == 1
    assert len(seconds(np.column_stack([missing, flat, signal]), beats)) == 0


@pytest.mark.parametrize(("gain", "offset"), [(-1, 0), (1e-200, 0), (1e200, 0), (1000, 1e7)])
def test_features_depend_on_no_unit_or_polarity(gain, offset):
    signal, beats = draw(fibrillation(20), ectopic("NNSNV" * 4))
    wanted = af_features(signal, 250, beats)
    assert af_features(gain * signal + offset, 250, beats) == pytest.approx(wanted, abs=2e-3)


@pytest.mark.parametrize("fs", [128, 1000])
def test_features_depend_little_on_the_rate(fs):
    (ours, our_beats), (usual, beats) = (draw(fibrillation(40), fs=rate) for rate in (fs, 360))
    assert np.abs(af_features(ours, fs, our_beats) - af_features(usual, 360, beats)).mean() < 0.06


def test_a_gap_hides_only_its_beat():
    signal, beats = draw(sinus(20))
    signal[beats[5] - 40] = np.inf
    signal[beats[9] - 50 : beats[9] - 20] = np.nan
    rows = af_features(signal, 250, beats)
    assert np.isfinite(rows).all()
    assert np.flatnonzero(rows[:, Feature.SHOWN] == 0).tolist() == [9]
    assert np.flatnonzero(rows[:, Feature.TIMED] == 0).tolist() == [0]


def test_the_features_have_the_names_of_the_header(source):
    header = (source / "include/qrsnet/af_stages.h").read_text()
    assert re.findall(r"^    QRSNET_AF_(\w+)", header, re.M) == [*Feature.__members__, "FEATURES"]
    assert qrsnet.Model("af").input_shapes() == [(None, FEATURES)]


def test_wrong_arguments_are_named():
    signal, beats = draw(sinus(10))
    with pytest.raises(ValueError, match="does not find AF"):
        af_episodes(signal, 250, beats, model="classifier")
    with pytest.raises(ValueError, match="a flag for each of 10 beats"):
        af_episodes(signal, 250, beats, [True])
    with pytest.raises(ValueError, match="of one lead"):
        af_features(np.column_stack([signal, signal]), 250, beats)


@pytest.mark.parametrize(
    ("record", "share"),
    [("mitdb/221", 1), ("mitdb/232", 0), ("mitdb/233", 0), ("mitdb/107", 0), ("nstdb/118e06", 0)],
)
def test_real_records(data, record, share):
    recording = qrsnet.read(data / record, channel=0)
    found = qrsnet.detect_details(recording.ecg, recording.fs)
    marked = np.diff(af_episodes(recording.ecg, recording.fs, found)).sum()
    assert marked / len(recording.ecg) == pytest.approx(share, abs=0.05)


def test_fine_tuning_starts_from_the_shipped_model(source, tmp_path, monkeypatch):
    pytest.importorskip("torch")
    from training import af
    from training.job import Job

    monkeypatch.delenv("QRSNET_DATA", raising=False)
    signal, beats = draw(sinus(60), fibrillation(60))
    np.round(1000 * signal).astype("<i2").tofile(tmp_path / "a.dat")
    (tmp_path / "a.hea").write_text(f"a 1 250 {len(signal)}\na.dat 16 1000 16 0\n")
    qrsnet.write_annotations(tmp_path / "a.atr", [0, beats[59]], symbol="+", note=["(N", "(AFIB"])
    shipped = source / "models/af.h5"
    af.train(Job(tmp_path / "m.h5", tmp_path, tmp_path, start_from=shipped, steps=2))
    rows = af_features(signal, 250, beats)[None]
    before, after = (qrsnet.Model(model).predict(rows) for model in (shipped, tmp_path / "m.h5"))
    assert 0 < np.abs(after - before).mean() < 1
    assert len(af_episodes(signal, 250, beats, model=tmp_path / "m.h5")) == 1
