"""Writes PyTorch modules as a model file (doc/model-format.md), and reads their weights back."""

import copy
import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TypeAlias

import h5py
import numpy as np
import torch
from torch import nn

import qrsnet

from .job import Job
from .tracing import trace
from .tracing.weights import places

FORMAT_VERSION = 1
TOLERANCE = 1e-4
IN_INTEGERS = {"int16": 1.0}  # a parameter: the built-in methods may round their products
_LARGE = 1024  # numbers in a tensor that is worth halving and compressing

Probe: TypeAlias = torch.Tensor | tuple[torch.Tensor, ...]


def export(
    path: str | os.PathLike[str],
    networks: Mapping[str, nn.Module],
    *,
    probes: Mapping[str, Probe] | None = None,
    task: str | None = None,
    method: str | None = None,
    rate: float = 0,
    parameters: Mapping[str, float] | None = None,
    records: Iterable[str | os.PathLike[str]] = (),
    job: Job | None = None,
    half: bool = False,
) -> None:
    """Writes `path`, once the library has been seen to match PyTorch on every probe.

    Modules take and return (batch, channels, time) or (batch, features); the file's networks have
    channels last. With `half`, large tensors are rounded to float16 before the probes are run.
    """
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(path.name + ".partial")
    try:
        with h5py.File(partial, "w", libver=("v108", "v108")) as file:
            file.attrs.update(qrsnet_format=FORMAT_VERSION, rate=float(rate))
            file.attrs.update(task=task or "", method=method or "")
            numbers = {name: float(value) for name, value in (parameters or {}).items()}
            file.create_group("parameters").attrs.update(numbers)
            file.create_group("provenance").attrs.update(_provenance(records, job))
            writer = _Writer(half)
            for name, module in networks.items():
                writer.network(file.create_group(f"networks/{name}"), module, (probes or {})[name])
        error = qrsnet.Model(partial).verify()
        if not error <= TOLERANCE:
            raise ValueError(f"the library differs from PyTorch by {error:.2g} on the probes")
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def load_weights(module: nn.Module, path: str | os.PathLike[str], network: str = "main") -> None:
    """Sets the weights of `module` from a file that was exported from one of the same design."""
    with h5py.File(path, "r") as file, torch.no_grad():
        stored = file[f"networks/{network}/weights"]
        unread = {name for name in stored if "#" not in name and ":" not in name}
        for name, layer in module.named_modules():
            for place in places(name, layer):
                if place.layer not in stored:  # the forward pass does not use it
                    continue
                values = torch.from_numpy(stored[place.layer][place.role][()].astype(np.float32))
                if values.shape != place.to_file(place.tensor).shape:
                    raise ValueError(f"{path}: the {place.role} of {place.layer} has another shape")
                place.tensor.copy_(place.from_file(values).reshape(place.tensor.shape))
                unread.discard(place.layer)
        if unread := {name for name in unread if not name.startswith("_tensor_constant")}:
            raise ValueError(f"{path} is of another design: it has {', '.join(sorted(unread))}")


def _provenance(records: Iterable[str | os.PathLike[str]], job: Job | None) -> dict[str, str]:
    """A record is kept as folder/name: the rest of its path is the trainer's own business."""
    names = dict.fromkeys("/".join(Path(record).parts[-2:]) for record in records)
    notes = {"records": " ".join(names), "trainer": f"PyTorch {torch.__version__.split('+')[0]}"}
    if job is not None:
        notes |= {"seed": str(job.seed), "command": job.command}
    return {name: text for name, text in notes.items() if text}


def _channels_last(tensor: torch.Tensor) -> torch.Tensor:
    return tensor.transpose(1, 2) if tensor.ndim == 3 else tensor


class _Writer:
    def __init__(self, half: bool) -> None:
        self.half = half
        self.written: dict[tuple[object, ...], h5py.Dataset] = {}

    def network(self, group: h5py.Group, original: nn.Module, probe: Probe) -> None:
        module = copy.deepcopy(original).float().eval()
        if type(module).__module__.startswith("torch.nn") and not isinstance(module, nn.Sequential):
            raise TypeError("put a single layer inside nn.Sequential")
        for tensor in module.parameters():
            if self.half and tensor.numel() >= _LARGE:
                tensor.data = tensor.data.half().float()
        inputs = tuple(x.float() for x in ((probe,) if isinstance(probe, torch.Tensor) else probe))
        graph = trace(module, inputs)
        group.attrs["graph"] = json.dumps({"layers": graph.layers, "outputs": graph.outputs})
        weights = group.create_group("weights")
        for layer, tensors in graph.tensors.items():
            for role, tensor in tensors.items():
                self.tensor(weights, f"{layer}/{role}", tensor)
        with torch.no_grad():
            results = module(*(x.clone() for x in inputs))
        outputs = [results] if isinstance(results, torch.Tensor) else results
        for kind, batches in (("input", inputs), ("output", outputs)):
            for index, tensor in enumerate(batches):
                self.tensor(group, f"probe/{kind}_{index}", _channels_last(tensor))

    def tensor(self, group: h5py.Group, name: str, tensor: torch.Tensor) -> None:
        """A large tensor is stored once, whoever shares it, and as float16 if that is exact."""
        values = np.ascontiguousarray(tensor.detach().numpy(), np.float32)
        if values.size < _LARGE:
            group.create_dataset(name, data=values, track_times=False)
            return
        key = (values.shape, values.tobytes())
        if key in self.written:
            group[name] = self.written[key]
            return
        if torch.equal(tensor.half().float(), tensor):
            values = values.astype(np.float16)
        self.written[key] = group.create_dataset(
            name,
            data=values,
            chunks=values.shape,
            compression="gzip",
            shuffle=True,
            fletcher32=True,
            track_times=False,
        )
