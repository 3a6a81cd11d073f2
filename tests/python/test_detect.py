import os
import shutil
import signal as signals
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import qrsnet
from qrsnet.stages import conditioner, picker

FS = 360


@pytest.fixture(scope="module")
def ecg():
    return qrsnet.simulate(60, FS)


def test_marks_lie_on_the_highest_sample(ecg):
    signal, beats = ecg
    peaks = [beat - 15 + np.argmax(signal[beat - 15 : beat + 15]) for beat in beats]
    found = qrsnet.detect(signal, FS)
    assert found.dtype == np.int64
    assert found.tolist() == peaks


@pytest.mark.parametrize(
    "convert",
    [
        list,
        *(lambda x, t=t: x.astype(t) for t in ["f2", "f4", ">f8", "i2", "u2", "i4", "i8", "O"]),
        lambda x: np.repeat(x, 3)[::3],
        lambda x: x[::-1].copy()[::-1],
        lambda x: x[:, None],
        lambda x: np.asfortranarray(np.stack([x, x], axis=1)),
        lambda x: np.broadcast_to(x[:, None], (len(x), 2)),
        lambda x: np.frombuffer(b"x" + x.tobytes(), offset=1),
        lambda x: pytest.importorskip("pandas").Series(x, index=x),
        lambda x: pytest.importorskip("pandas").Series(x).astype("Int64"),
    ],
)
def test_any_container_type_and_stride(ecg, convert):
    counts = np.round(200 * ecg[0]) + 500
    np.testing.assert_array_equal(qrsnet.detect(convert(counts), FS), qrsnet.detect(counts, FS))


def test_masked_samples_are_missing(ecg):
    masked = np.ma.masked_array(ecg[0], np.arange(len(ecg[0])) < 1000)
    assert qrsnet.detect_details(masked, FS).unusable.tolist() == [(0, 1000, "missing")]


@pytest.mark.parametrize(
    ("arguments", "kind", "words"),
    [
        (([0.0], 0), ValueError, "sampling rate is 0"),
        (([0.0], np.nan), ValueError, "sampling rate is nan"),
        (([0.0], 0.004), ValueError, "works from 40"),
        ((np.zeros((2, 5000)), FS), ValueError, "swapped"),
        ((np.zeros((2, 2, 2)), FS), ValueError, "shape"),
        ((None, FS), ValueError, "shape"),
        ((["a"], FS), TypeError, "real numbers"),
        (([1j], FS), TypeError, "real numbers"),
        (([0.0], FS, "no such model"), FileNotFoundError, "no such model"),
    ],
)
def test_bad_input_names_its_cause(arguments, kind, words):
    with pytest.raises(kind, match=words):
        qrsnet.detect(*arguments)


def test_progress_rises_and_can_cancel(ecg):
    long = np.tile(ecg[0], 40)
    shares = []
    qrsnet.detect(long, FS, progress=shares.append)
    assert shares == sorted(shares)
    assert (len(shares), shares[-1]) == (4, 1)
    with pytest.raises(ZeroDivisionError):
        qrsnet.detect(long, FS, progress=lambda share: 1 / share)


def test_ctrl_c_stops_a_long_call(ecg):
    shares = []

    def interrupt(share):
        shares.append(share)
        os.kill(os.getpid(), signals.SIGINT)

    previous = signals.signal(signals.SIGINT, signals.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        qrsnet.detect(np.tile(ecg[0], 40), FS, progress=interrupt)
    assert signals.signal(signals.SIGINT, previous) is signals.default_int_handler
    assert shares == [0]


def test_python_threads_share_a_model(ecg):
    model = qrsnet.Model("detector")
    with ThreadPoolExecutor(8) as pool:
        for found in pool.map(lambda _: qrsnet.detect(ecg[0], FS, model), range(8)):
            np.testing.assert_array_equal(found, qrsnet.detect(ecg[0], FS))


def test_the_single_stages_give_the_same_beats(ecg):
    rows = conditioner.condition(ecg[0], FS)
    scores = qrsnet.Model("detector").predict(rows[None])
    np.testing.assert_array_equal(
        picker.pick(ecg[0], FS, scores).samples, qrsnet.detect(ecg[0], FS)
    )


def test_a_stream_gives_the_one_call_result(ecg):
    signal = ecg[0] + np.random.default_rng(0).normal(0, 0.2, len(ecg[0]))
    signal[5000:6000] = np.nan
    whole = qrsnet.detect_details(signal, FS)
    stream = qrsnet.Stream(FS)
    assert 0 < stream.delay <= 3
    for size in (7, 1000):
        parts = []
        for start in range(0, len(signal), size):
            parts.append((stream.push(signal[start:][:size]), stream.confidence, stream.unusable))
        parts.append((stream.flush(), stream.confidence, stream.unusable))
        beats, confidence, unusable = map(np.concatenate, zip(*parts, strict=True))
        assert beats.tolist() == whole.samples.tolist()
        assert confidence.tolist() == whole.confidence.tolist()
        assert unusable.tolist() == whole.unusable.tolist()
        with pytest.raises(ValueError, match="reset"):
            stream.push([0.0])
        stream.reset()


def test_a_stream_keeps_its_leads():
    with pytest.raises(ValueError, match="has 1 leads, and the stream has 2"):
        qrsnet.Stream(FS, leads=2).push([0.0])


def altered_detector(source, folder, change):
    path = shutil.copy(source / "models/detector.h5", folder)
    with pytest.importorskip("h5py").File(path, "r+") as file:
        change(file)
    return qrsnet.Model(path)


def test_the_glance_changes_no_beat_and_adds_no_delay(source, tmp_path):
    without = altered_detector(source, tmp_path, lambda f: f["parameters"].attrs.pop("glance_low"))
    signal, _ = qrsnet.simulate(90, FS)
    signal[30 * FS : 60 * FS] += np.random.default_rng(0).normal(0, 0.4, 30 * FS)
    own, theirs = (qrsnet.detect_details(signal, FS, model) for model in (None, without))
    assert own.samples.tolist() == theirs.samples.tolist()
    assert own.confidence.tolist() != theirs.confidence.tolist()
    assert qrsnet.Stream(FS).delay == qrsnet.Stream(FS, model=without).delay


def test_a_missing_glance_is_named(source, tmp_path):
    with pytest.raises(ValueError, match="glance"):
        model = altered_detector(source, tmp_path, lambda file: file["networks"].pop("glance"))
        qrsnet.detect(np.zeros(FS), FS, model)
