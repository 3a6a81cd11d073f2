import numpy as np
import pytest
from arrhythmia import draw

import qrsnet
from qrsnet.stages.filter import butterworth, filter_zero_phase
from qrsnet.stages.locate import locate_blocks
from qrsnet.stages.segment import augment_beats, cut_beats, scale_min_max, wavelet_denoise


@pytest.mark.filterwarnings("ignore:Level value")
@pytest.mark.parametrize("length", [2, 7, 100, 4097])
def test_denoising_agrees_with_pywavelets(length):
    pywt = pytest.importorskip("pywt")
    signal = np.random.default_rng(length).normal(size=length).cumsum()
    parts = pywt.wavedec(signal, "db4", level=6)
    threshold = np.median(np.abs(parts[-1])) / 0.6745 * np.sqrt(2 * np.log(length))
    parts[0] *= 0
    parts[-2:] = [pywt.threshold(part, threshold, "soft") for part in parts[-2:]]
    wanted = pywt.waverec(parts, "db4")[:length]
    np.testing.assert_allclose(wavelet_denoise(signal, 6, 2), wanted, atol=1e-9)


def test_beats_are_cut_at_the_midpoints_then_padded_or_cropped():
    assert cut_beats(np.arange(30.0), [1, 5, 9, 28], 8).tolist() == [
        [0, 0, 0, 0, 1, 2, 3, 3],
        [3, 3, 3, 4, 5, 6, 7, 7],
        [7, 7, 7, 8, 9, 10, 11, 12],
        [24, 25, 26, 27, 28, 29, 29, 29],
    ]


def test_the_26_augmentations_differ_and_do_what_they_say():
    time = np.arange(200) - 100
    rows = np.tile(np.exp(-0.5 * (time / 12) ** 2), (27, 1))
    changed = augment_beats(rows, np.arange(27), 1)
    assert len(np.unique(changed, axis=0)) == 27
    np.testing.assert_allclose(changed[0], rows[0], atol=1e-7)
    assert changed[[1, 2]].max(axis=1) == pytest.approx([1.3, 0.7])
    assert changed[[3, 6]].sum(axis=1) / rows[0].sum() == pytest.approx([1.1, 0.9], rel=1e-3)
    assert changed[[9, 18]].argmax(axis=1).tolist() == [94, 106]


def test_min_max_scaling():
    assert scale_min_max([[2, 4, 3], [5, 5, 5]]).tolist() == [[0, 1, 0.5], [0, 0, 0]]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: wavelet_denoise([1, np.nan]), "finite|NaN|nan"),
        (lambda: wavelet_denoise([1, 2], 2, 3), "noisy"),
        (lambda: cut_beats(np.zeros(9), [9]), "peak 0"),
        (lambda: augment_beats([[1, 2]], 27, 0), "variants"),
        (lambda: augment_beats([[1, 2]], 1, 2), "strength 2"),
        (lambda: scale_min_max([[1, np.inf]]), "value 1 of row 0"),
    ],
)
def test_bad_arguments_are_named(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_the_method_is_its_public_stages_in_a_row():
    signal, beats = draw("NNNNVNNNNSNNN", 360)
    clean = wavelet_denoise(signal)
    peaks = locate_blocks(filter_zero_phase(butterworth(3, 8, 20, 360), clean), 360)
    wanted = qrsnet.Model("deeparrnet").predict(scale_min_max(cut_beats(clean, peaks))[:, :, None])
    result = qrsnet.classify_details(signal, 360, model="deeparrnet")
    assert result.beats["sample"].tolist() == peaks.tolist()
    assert qrsnet.evaluate(beats, peaks, 360).f1 == 1
    np.testing.assert_allclose(result.probabilities, wanted, atol=1e-4)


def test_peaks_are_on_the_callers_time_base():
    signal, beats = draw("N" * 12, 1000)
    found = qrsnet.classify(signal, 1000, model="deeparrnet")["sample"]
    assert np.abs(found - beats).max() <= 10


def test_its_size_is_within_a_tenth_of_the_papers():
    assert qrsnet.Model("deeparrnet").weight_count() == pytest.approx(238_629, rel=0.1)


def test_it_tells_the_classes_of_a_record_from_its_protocol(data):
    """It has seen nine tenths of these beats, so this checks the stages and not the learning."""
    record, reference = (
        qrsnet.read(data / "mitdb/223"),
        qrsnet.read_annotations(data / "mitdb/223", "atr"),
    )
    beats = qrsnet.classify(record.ecg, record.fs, model="deeparrnet")
    confusion = qrsnet.evaluate_classes(reference, beats)
    assert min(confusion[label].f1 for label in "NSV") > 0.9
