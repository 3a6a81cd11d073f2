"""Finding the beats of a whole signal."""

import os
from ctypes import POINTER, c_double, c_size_t, c_void_p
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _beats
from ._model import Model, handle_of
from ._native import Handle, HandleOut, ProgressFunction, Struct, checked
from ._progress import Progress, reporting
from ._signal import SignalPointer
from ._spool import SignalLike, view_any

ModelLike = str | os.PathLike[str] | Model | None


class DetectOptions(Struct):
    c_name = "qrsnet_detect_options"
    _fields_ = (
        ("struct_size", c_size_t),
        ("time_scale", c_double),
        ("threads", c_size_t),
        ("progress", ProgressFunction),
        ("progress_context", c_void_p),
    )


_detect = checked("qrsnet_detect", c_void_p, SignalPointer, POINTER(DetectOptions), HandleOut)

# The built-in detector is through this many samples before Ctrl-C could be missed.
_INSTANT_SAMPLES = 100_000


@dataclass(frozen=True, eq=False)
class Detection:
    """Beats, how sure each one is, and where none could be looked for."""

    samples: NDArray[np.int64]
    """Each beat's sample index, strictly rising."""
    confidence: NDArray[np.float32]
    """From 0 to 1."""
    unusable: NDArray[Any]
    """A row a span: start, end (not included) and cause: missing, flat, saturated or noise."""


def detection_of(beats: Handle) -> Detection:
    return Detection(_beats.samples(beats), _beats.confidences(beats), _beats.unusable(beats))


def _run(
    signal: SignalLike,
    fs: float,
    model: ModelLike,
    options: DetectOptions,
    progress: Progress | None,
) -> Handle:
    samples = view_any(signal, fs)
    beats = Handle()
    if model is None and progress is None and samples.length * samples.leads < _INSTANT_SAMPLES:
        _detect(None, samples, options, beats)
        return beats.freed_by(_beats.free)
    handle = handle_of(model)
    with reporting(progress) as options.progress:
        _detect(handle, samples, options, beats)
        return beats.freed_by(_beats.free)


def detect(
    signal: SignalLike,
    fs: float,
    model: ModelLike = None,
    *,
    time_scale: float = 1.0,
    threads: int = 1,
    progress: Progress | None = None,
) -> NDArray[np.int64]:
    """The sample index of each heartbeat, rising.

    `signal` is (n,), (n, leads) or a Spool, in any unit and polarity, with NaN for missing samples;
    `fs` is its rate in Hz. `model` is None for the built-in detector, or a name, a path or a Model.
    `time_scale` says how many times faster than a human's the waves are: about 6 for a mouse.
    `threads` never changes the result. `progress` is called with the share done.
    """
    options = DetectOptions(time_scale=time_scale, threads=threads)
    return _beats.samples(_run(signal, fs, model, options, progress))


def detect_details(
    signal: SignalLike,
    fs: float,
    model: ModelLike = None,
    *,
    time_scale: float = 1.0,
    threads: int = 1,
    progress: Progress | None = None,
) -> Detection:
    """As `detect`, with each beat's confidence and the unusable spans."""
    options = DetectOptions(time_scale=time_scale, threads=threads)
    return detection_of(_run(signal, fs, model, options, progress))
