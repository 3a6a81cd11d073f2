"""A few steps of the training command on a folder of the user's, then a detection."""

import subprocess
import sys

import numpy as np
import pytest

import qrsnet

FS = 250


@pytest.fixture(scope="module")
def records(tmp_path_factory):
    folder = tmp_path_factory.mktemp("records")
    for seed in range(2):
        ecg, beats = qrsnet.simulate(60, FS, seed=seed)
        np.round(200 * ecg).astype("<i2").tofile(folder / f"r{seed}.dat")
        header = f"r{seed} 1 {FS} {len(ecg)}\nr{seed}.dat 16 200/mV 16 0 0 0 0 ECG\n"
        (folder / f"r{seed}.hea").write_text(header)
        qrsnet.write_annotations(folder / f"r{seed}.atr", beats, fs=FS)
    return folder


def train(source, *arguments, method="detector"):
    command = [sys.executable, "-m", "training", method, *arguments]
    return subprocess.run(command, cwd=source, capture_output=True, text=True)


@pytest.mark.parametrize("method", ["detector", "live"])
def test_a_fine_tuned_detector_detects(source, records, tmp_path, method):
    path = tmp_path / "tuned.h5"
    done = train(
        source, "--records", records, "--fine-tune", "--steps", "3", "-o", path, method=method
    )
    assert done.returncode == 0, done.stderr
    ecg, beats = qrsnet.simulate(30, FS, seed=9)
    tuned, shipped = (qrsnet.detect_details(ecg, FS, model) for model in (path, method))
    np.testing.assert_allclose(tuned.samples, beats, atol=1)
    assert tuned.confidence.tolist() != shipped.confidence.tolist()
    assert "--steps 3" in qrsnet.Model(path).provenance["command"]


def test_a_folder_without_annotations_is_refused(source, records, tmp_path):
    done = train(source, "--records", records, "--annotator", "qrs", "-o", tmp_path / "no.h5")
    assert (done.returncode, "has beats in a .qrs file" in done.stderr) == (1, True)


def test_a_resumed_run_ends_as_an_unbroken_one(tmp_path):
    import torch

    from training.loop import fit
    from training.muon import Muon

    def run(checkpoint, stop_at=None):
        torch.manual_seed(0)
        network = torch.nn.Linear(8, 8)

        def loss(rng):
            return network(torch.from_numpy(rng.random((4, 8), "f4"))).square().sum()

        optimizer = Muon(network.parameters(), 0.01)
        options = {"seed": 0, "checkpoint": checkpoint, "schedule": lambda _: 1}
        fit(network, optimizer, loss, steps=stop_at or 6, **options)
        return network.weight

    halfway = run(tmp_path / "broken.pt", stop_at=3)
    whole = run(tmp_path / "whole.pt")
    assert not torch.equal(halfway, whole)
    assert torch.equal(run(tmp_path / "broken.pt"), whole)
