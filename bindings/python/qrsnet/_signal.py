"""Arrays as the library's view of a signal, copied only when their type demands it."""

import ctypes
import sys
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._native import Struct

_SAMPLE_TYPES = {np.dtype(name): code for code, name in enumerate(["f8", "f4", "i2", "i4"])}


class Signal(Struct):
    c_name = "qrsnet_signal"
    _fields_ = (
        ("struct_size", ctypes.c_size_t),
        ("samples", ctypes.c_void_p),
        ("length", ctypes.c_size_t),
        ("leads", ctypes.c_size_t),
        ("rate", ctypes.c_double),
        ("time_stride", ctypes.c_ssize_t),
        ("lead_stride", ctypes.c_ssize_t),
        ("type", ctypes.c_int),
        ("reserved", ctypes.c_int32),
        ("start", ctypes.c_int64),
    )


SignalPointer = ctypes.POINTER(Signal)


def _as_samples(signal: ArrayLike) -> NDArray[Any]:
    if isinstance(signal, np.ma.MaskedArray):
        signal = np.ma.filled(signal.astype(np.float64), np.nan)
    samples = np.asarray(signal)
    if samples.dtype.kind not in "fiubO":
        raise TypeError(f"the signal must hold real numbers, not {samples.dtype}")
    if samples.ndim not in (1, 2):
        raise ValueError(f"the signal must have shape (n,) or (n, leads), not {samples.shape}")
    if samples.dtype.kind == "O" and (pandas := sys.modules.get("pandas")):
        samples = np.where(pandas.isna(samples), np.nan, samples)  # pandas.NA has no float
    if samples.ndim == 2 and 0 in samples.strides:  # the library reads a stride of 0 as "default"
        samples = samples.copy()
    if samples.dtype not in _SAMPLE_TYPES or not samples.flags.aligned or samples.strides == (0,):
        samples = samples.astype(np.float64, order="C")
    return samples


def view(signal: ArrayLike, fs: float) -> Signal:
    """A view of `signal`, shaped (n,) or (n, leads), which it keeps alive."""
    samples = _as_samples(signal)
    several = samples.ndim == 2
    result = Signal(
        samples=samples.ctypes.data,
        length=len(samples),
        leads=samples.shape[1] if several else 1,
        rate=float(fs),
        time_stride=samples.strides[0] // samples.itemsize,
        lead_stride=samples.strides[1] // samples.itemsize if several else 1,
        type=_SAMPLE_TYPES[samples.dtype],
    )
    result.owner = samples
    return result
