"""The recipes of the two delineators."""

from types import SimpleNamespace

import numpy as np
import pytest
import torch
import wfdb
from numpy.testing import assert_allclose, assert_array_equal

from qrsnet import Model, write_annotations
from training import delineator, dens
from training.job import Job
from training.waves import atria, holter, leads, marks, reshape
from training.waves.fast import accelerated
from training.waves.loss import missing_p_loss, partial_label_loss

BEATS = np.arange(150, 2400, 200)


@pytest.fixture
def record(tmp_path):
    """Ten seconds at 250 Hz. The sixth beat has no marks, and no T wave has an onset."""
    signal = np.zeros(2500)
    for offset, height, width in ((-40, 0.15, 25), (0, 1, 15), (70, 0.3, 55)):
        spikes = np.isin(np.arange(2500), BEATS + offset)
        signal += height * np.convolve(spikes, np.hanning(width), "same")
    wfdb.wrsamp("own", 250, ["mV"], ["II"], signal[:, None], fmt=["16"], write_dir=str(tmp_path))
    samples = np.delete(BEATS, 5)[:, None] + [-52, -40, -28, -7, 0, 7, 70, 97]
    write_annotations(tmp_path / "own.wav", samples.ravel(), symbol=list("(p)(N)t)") * len(samples))
    return tmp_path / "own"


def test_labels_claim_no_more_than_the_marks(record):
    waves = marks.read_waves(record, "wav")
    assert_array_equal(waves.t[0], [-1, 220, 247])
    spans = waves.spans([BEATS[5]])
    assert_array_equal(spans, [[98, 1047], [1298, 2447]])
    labels = leads.wave_labels(waves, spans, 2500, 250)
    (own,) = leads.users_own(Job(record, record, record.parent, "wav"))
    assert_array_equal(own.labels, labels)
    expected = [leads.ANY, leads.P, leads.NONE, leads.QRS, leads.NONE | leads.T, leads.T, leads.ANY]
    assert list(labels[[50, 110, 130, 150, 180, 230, 1150]]) == expected


@pytest.mark.parametrize("seed", range(8))
def test_moved_p_waves_keep_their_labels(record, seed):
    (lead,) = leads.users_own(Job(record, record, record.parent, "wav"))
    labels = np.where(lead.labels == leads.NONE | leads.T, leads.T, lead.labels)[100:1040]
    trace = lead.samples[100:1040].astype(float)
    moved, marked = atria.move_p_waves(np.random.default_rng(seed), trace.copy(), labels)
    for wave in (leads.P, leads.QRS, leads.T):
        assert_allclose(moved[marked == wave], trace[labels == wave] - trace[0], atol=0.01)
    assert np.sum(marked == leads.NONE) != np.sum(labels == leads.NONE)
    assert_array_equal(np.isnan(moved), marked == leads.ANY)


@pytest.mark.parametrize("change", [reshape.reshape, reshape.prolong_qt])
def test_a_reshaped_beat_keeps_its_labels(record, change):
    (lead,) = leads.users_own(Job(record, record, record.parent, "wav"))
    trace, labels = lead.samples[100:1040].astype(float), lead.labels[100:1040]
    changed, marked = change(np.random.default_rng(0), trace, labels)
    assert not np.array_equal(marked, labels)
    assert np.abs(changed[marked == leads.NONE]).max() < 0.01
    assert np.all(marked[changed > 0.6 * changed.max()] == leads.QRS)


def test_u_waves_lie_after_the_t_waves_and_change_no_label():
    labels = np.full(600, leads.NONE, np.uint8)
    labels[100:150] = labels[400:450] = leads.T
    labels[455:480] = leads.P  # leaves no room after the second
    trace, before = np.zeros(600), labels.copy()
    trace[100:150] = trace[400:450] = np.hanning(50)
    reshape.add_u_waves(np.random.default_rng(0), trace, labels)
    assert np.abs(trace[160:200]).max() > 0.01 and np.abs(trace[450:]).max() < 1e-6
    assert_array_equal(labels, before)


def test_the_loss_counts_every_allowed_class():
    probabilities = torch.tensor([[[0.1, 0.4], [0.2, 0.3], [0.3, 0.2], [0.4, 0.1]]])
    labels = torch.tensor([[leads.NONE | leads.T, leads.ANY, leads.P, leads.QRS]])
    expected = -np.log([0.5, 0.3, 0.2]).mean()
    assert partial_label_loss(probabilities, labels).item() == pytest.approx(expected, abs=1e-4)


def test_a_sinus_beat_is_known_to_have_a_p_wave_unless_it_is_early(record):
    beats = BEATS.copy()
    beats[3] -= 80
    symbols = ["V" if index == 6 else "N" for index in range(len(beats))]
    write_annotations(record.with_suffix(".atr"), beats, symbol=symbols)
    (lead,) = holter.arrhythmia(record, expect_p=True)
    assert list(np.flatnonzero(lead.labels[beats - 40] & leads.HOLDS_P == 0)) == [0, 3, 6]


@pytest.mark.parametrize(("p_rows", "chance"), [(slice(70, 80), 0.9), (slice(30, 40), 0)])
def test_only_a_p_wave_inside_its_stretch_counts(p_rows, chance):
    probabilities, labels = torch.zeros(1, 4, 128), torch.full((1, 256), leads.ANY)
    probabilities[0, 1, p_rows] = 0.9
    labels[0, 120:200] |= leads.HOLDS_P
    expected = -4 * np.log(chance + 0.01) / 80
    assert missing_p_loss(probabilities, labels).item() == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("make", [delineator.Delineator, lambda: dens.Dens(4)])
def test_the_faster_layers_give_pytorchs_gradients(make):
    torch.manual_seed(0)
    network, inputs = make().eval(), torch.randn(2, 1, 64)
    weights = [tensor for tensor in network.parameters() if tensor.requires_grad]

    def gradients():
        found = torch.autograd.grad(network(inputs)[:, 1].square().sum(), weights)
        return torch.cat([gradient.flatten() for gradient in found])

    expected = gradients()
    with accelerated(network):
        assert_allclose(gradients(), expected, rtol=1e-3, atol=1e-6)


def test_dens_has_the_papers_size():
    assert sum(p.numel() for p in dens.Dens().parameters() if p.requires_grad) == 1_416_044


def test_dens_stops_three_epochs_after_its_best_and_keeps_that(tmp_path, monkeypatch):
    network, losses = dens.Dens(2), iter([5, 3, 4, 2, 2.5, 3, 2.1, 1])
    windows = SimpleNamespace(batch=lambda _: (torch.zeros(1, 1, 8), None))
    monkeypatch.setattr(dens, "VALIDATION_BATCHES", 1)
    monkeypatch.setattr(dens, "optimise", lambda *_: network.head.bias.detach().add_(1))
    monkeypatch.setattr(dens, "partial_label_loss", lambda *_: next(losses))
    network.head.bias.detach().zero_()
    dens.train_until_no_gain(network, windows, windows, Job(tmp_path, tmp_path))
    assert network.head.bias.tolist() == [4] * 4 and list(losses) == [1]


@pytest.mark.parametrize(("recipe", "name"), [(delineator, "delineator"), (dens, "dens")])
def test_a_step_of_fine_tuning_moves_the_shipped_model_a_little(
    recipe, name, record, source, tmp_path, monkeypatch
):
    monkeypatch.setattr(recipe, "BATCH", 2)
    shipped, output = source / "models" / f"{name}.h5", tmp_path / "tuned.h5"
    recipe.train(Job(output, tmp_path / "run", record.parent, "wav", shipped, steps=2))
    inputs = np.random.default_rng(0).normal(size=(1, 256, 1))
    assert 0 < np.abs(Model(output).predict(inputs) - Model(name).predict(inputs)).mean() < 0.05


@pytest.mark.parametrize("name", ["delineator", "dens"])
def test_a_shipped_model_lists_the_noise_that_it_saw(name):
    assert {"nstdb/bw", "nstdb/ma"} <= set(Model(name).provenance["records"].split())
