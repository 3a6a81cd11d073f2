"""Giving each beat a class."""

import ctypes
from ctypes import POINTER, c_char_p, c_size_t, c_void_p
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._beat_list import beat_list
from ._detect import Detection, DetectOptions, ModelLike
from ._model import handle_of
from ._native import Handle, HandleOut, Struct, checked, copy_array, function
from ._progress import Progress, reporting
from ._signal import SignalPointer
from ._spool import SignalLike, view_any
from .stages._series import count

CLASSIFIED = np.dtype([("sample", np.int64), ("label", "U1"), ("probability", np.float32)])


class _Options(Struct):
    c_name = "qrsnet_classify_options"
    _fields_ = DetectOptions._fields_[:5]


_classify = checked(
    "qrsnet_classify", c_void_p, SignalPointer, c_void_p, POINTER(_Options), HandleOut
)
_free = function("qrsnet_classes_free", None, c_void_p)
_count = function("qrsnet_classes_count", c_size_t, c_void_p)
_samples = function("qrsnet_classes_samples", c_void_p, c_void_p)
_labels = function("qrsnet_classes_labels", c_void_p, c_void_p)
_probabilities = function("qrsnet_classes_probabilities", c_void_p, c_void_p)
_alphabet = function("qrsnet_classes_alphabet", c_char_p, c_void_p)
_distributions = function("qrsnet_classes_distributions", c_void_p, c_void_p)


@dataclass(frozen=True, eq=False)
class Classification:
    """Beats with the probability of every class."""

    beats: NDArray[Any]
    """What `classify` returns."""
    classes: str
    """The model's classes, a letter each: "NSVFQ", or "NA" for normal and abnormal."""
    probabilities: NDArray[np.float32]
    """A row a beat and a column a class. A beat that no lead shows has a row of zeros."""


def classes_table(classes: ctypes.c_void_p) -> NDArray[Any]:
    table = np.empty(_count(classes), CLASSIFIED)
    table["sample"] = copy_array(_samples(classes), len(table), np.int64)
    table["label"] = copy_array(_labels(classes), len(table), "S1")
    table["probability"] = copy_array(_probabilities(classes), len(table), np.float32)
    return table


def classify_details(
    signal: SignalLike,
    fs: float,
    beats: ArrayLike | Detection | None = None,
    model: ModelLike = None,
    *,
    time_scale: float = 1.0,
    threads: int = 1,
    progress: Progress | None = None,
) -> Classification:
    """As `classify`, with the probability of every class."""
    samples, chosen = view_any(signal, fs), handle_of(model)
    listed = None if beats is None else beat_list(beats)
    options = _Options(time_scale=time_scale, threads=count(threads, "threads"))
    classes = Handle()
    with reporting(progress) as options.progress:
        _classify(chosen, samples, listed, options, classes)
        classes.freed_by(_free)
    table, alphabet = classes_table(classes), _alphabet(classes).decode()
    values = copy_array(_distributions(classes), len(table) * len(alphabet), np.float32)
    return Classification(table, alphabet, values.reshape(len(table), len(alphabet)))


def classify(
    signal: SignalLike,
    fs: float,
    beats: ArrayLike | Detection | None = None,
    model: ModelLike = None,
    *,
    time_scale: float = 1.0,
    threads: int = 1,
    progress: Progress | None = None,
) -> NDArray[Any]:
    """A row a beat: its `sample`, its `label` (N, S, V, F or Q) and that label's `probability`.

    `beats` are all of the signal's beats as rising sample indices, or a Detection; by default they
    are detected. `model` is None for the built-in classifier, or a name, a path or a Model. The
    leads of an (n, leads) signal vote. A beat where the signal is missing or flat is Q, with a
    probability of 0. The other arguments are those of `detect`.
    """
    return classify_details(
        signal, fs, beats, model, time_scale=time_scale, threads=threads, progress=progress
    ).beats
