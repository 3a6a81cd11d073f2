"""Recordings in pieces, long gaps, and threads on one lead: none of them changes a result."""

import json
import os
import pickle
import subprocess

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import qrsnet

FS = 250
MINUTE = 60 * FS
DAY = 24 * 60 * MINUTE


def spooled(signal, fs=FS, blocks=7):
    spool = qrsnet.Spool(fs, 1 if signal.ndim == 1 else signal.shape[1])
    for block in np.array_split(signal, blocks):
        spool.push(block)
    return spool


def assert_same(ours, theirs):
    for table in ("beats", "unusable", "untrusted", "episodes", "pauses"):
        for column in getattr(theirs, table).dtype.names:
            assert_array_equal(getattr(ours, table)[column], getattr(theirs, table)[column])
    np.testing.assert_equal(ours.summary, theirs.summary)
    assert ours.warnings == theirs.warnings


@pytest.fixture(scope="module")
def troubled():
    """Two leads with hum, a gap in one and a long one in both."""
    ecg, _ = qrsnet.simulate(420, FS)
    leads = np.column_stack([ecg, np.roll(ecg, 2) + np.sin(np.arange(len(ecg)) * 0.4 * np.pi)])
    leads[5000:9000, 0] = leads[MINUTE + 77 : 5 * MINUTE + 1234] = np.nan
    return leads


def test_every_task_gives_what_it_gives_for_an_array(troubled):
    spool = spooled(troubled)
    assert (len(spool), spool.fs) == (len(troubled), FS)
    whole = qrsnet.analyze(troubled, FS, lead="all")
    assert whole.beats["trusted"].sum() > 150
    assert_same(qrsnet.analyze(spool, FS, lead="all"), whole)
    for task in (qrsnet.detect, qrsnet.classify, qrsnet.delineate):
        assert task(spool, FS).tobytes() == task(troubled, FS).tobytes()


@pytest.mark.parametrize(("task", "model"), [("detect", "elgendi"), ("classify", "deeparrnet")])
def test_a_published_method_reads_a_spool(task, model):
    ecg, run = qrsnet.simulate(20, FS)[0], getattr(qrsnet, task)
    assert_array_equal(run(spooled(ecg), FS, model=model), run(ecg, FS, model=model))


def test_neither_the_file_nor_threads_change_a_real_record(data):
    """Dithered samples take eight bytes each, so most of these go to the file."""
    records = ("mitdb/201", "mitdb/207", "mitdb/223")
    ecg = np.concatenate([qrsnet.read(data / name).ecg for name in records])
    ecg += np.random.default_rng(0).normal(0, 1e-4, len(ecg))
    whole = qrsnet.analyze(ecg, 360)
    assert {"af", "vf", "vt"} <= set(whole.episodes["kind"])
    assert_same(qrsnet.analyze(spooled(ecg, 360), 360, threads=3), whole)


@pytest.mark.parametrize("model", [None, "live"])
def test_a_stream_skips_as_if_it_were_given_missing_samples(model):
    ecg, _ = qrsnet.simulate(25, FS)
    gaps = [3 * MINUTE + 17, 40, 5 * MINUTE]
    signal = np.concatenate([part for gap in gaps for part in (ecg, np.full(gap, np.nan))])
    whole = qrsnet.detect_details(signal, FS, model)
    missing = whole.unusable[whole.unusable["cause"] == "missing"]
    edges = np.flatnonzero(np.diff(np.isnan(signal), append=False)) + 1
    assert_array_equal(missing[["start", "end"]].tolist(), edges.reshape(-1, 2))
    assert len(whole.samples) > 80
    assert np.isfinite(signal[whole.samples]).all()

    stream, beats, spans = qrsnet.Stream(FS, model=model), [], []
    for gap in gaps:
        for step in (lambda: stream.push(ecg), lambda gap=gap: stream.skip(gap)):
            beats += step().tolist()
            spans += stream.unusable.tolist()
    assert beats + stream.flush().tolist() == whole.samples.tolist()
    assert spans + stream.unusable.tolist() == whole.unusable.tolist()


def test_a_gap_of_years_only_moves_what_follows():
    ecg, _ = qrsnet.simulate(40, FS)
    analyses = []
    for gap in (4 * MINUTE, 4 * MINUTE + 1000 * DAY):
        spool = spooled(ecg)
        spool.skip(gap)
        spool.push(ecg)
        analyses.append(qrsnet.analyze(spool, FS))
    near, far = analyses
    later = near.beats["sample"] > MINUTE
    assert min(later.sum(), (~later).sum()) > 40
    assert_array_equal(far.beats["sample"], near.beats["sample"] + later * 1000 * DAY)
    assert_array_equal(far.beats[["label", "trusted"]], near.beats[["label", "trusted"]])
    assert_allclose(far.beats["qt"], near.beats["qt"], atol=0.009)
    assert far.summary["unusable_s"] == pytest.approx(near.summary["unusable_s"] + 1000 * 86400)


@pytest.fixture
def jumping_clock(tmp_path):
    ecg, beats = qrsnet.simulate(20, FS)
    times = np.arange(len(ecg)) / FS + 99 * 86400 * (np.arange(len(ecg)) >= len(ecg) // 2)
    path = tmp_path / "jump.csv"
    np.savetxt(path, np.column_stack([times, ecg]), "%.3f", ",", header="time,ecg", comments="")
    return path, beats


def assert_found(found, truth):
    """Stamps so large are rounded, which leaves the gap's length in doubt by a second."""
    shifts = np.asarray(found) - truth
    assert_allclose(shifts, 99 * DAY * (truth > 10 * FS), atol=FS)
    assert np.ptp(shifts[truth < 10 * FS]) <= 2 >= np.ptp(shifts[truth > 10 * FS])


@pytest.mark.parametrize("command", ["detect", "classify", "delineate", "analyze"])
def test_the_program_passes_over_a_gap_of_months(program, jumping_clock, command):
    path, truth = jumping_clock
    words = [program, command, path, "--table", "beats", "--format", "json"]
    tables = json.loads(subprocess.run(words, capture_output=True, check=True).stdout)
    assert_found([row["sample"] for row in tables["beats"]], truth)


def test_so_do_a_report_and_a_cohort(program, jumping_clock):
    path, truth = jumping_clock
    page = subprocess.run([program, "report", path], capture_output=True, check=True).stdout
    assert b'class="trace"' in page
    assert len(page) < 1e6
    (result,) = qrsnet.analyze_files([path])
    assert_found(result.beats["sample"], truth)


def test_a_spool_that_lost_samples_gives_no_result(tmp_path, monkeypatch):
    monkeypatch.setitem(os.environ, "TMPDIR", str(tmp_path / "absent"))
    spool = qrsnet.Spool(FS)
    with pytest.raises(OSError, match="temporary file, in TMPDIR"):
        spool.push(np.random.default_rng(0).normal(size=1_500_000))
    with pytest.raises(OSError, match="temporary file"):
        qrsnet.analyze(spool, FS)


def test_misuse_is_named():
    spool = spooled(np.zeros(100))
    with pytest.raises(ValueError, match="the spool's is 250"):
        qrsnet.analyze(spool, 360)
    with pytest.raises(ValueError, match="2 leads"):
        spool.push(np.zeros((5, 2)))
    with pytest.raises(ValueError, match="samples"):
        spool.skip(-1)
    for misuse in (spool.push, pickle.dumps, qrsnet.Stream(FS).push):
        with pytest.raises(TypeError, match="Spool"):
            misuse(spool)
