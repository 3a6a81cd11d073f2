"""The live detector's preprocessing."""

import math
from ctypes import c_size_t, c_void_p

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._native import checked
from .._signal import SignalPointer, view

RATE = 32
CHANNELS = 22
LAG = 0.16  # row n is judged for a beat at n / RATE - LAG seconds

_rows = checked("qrsnet_live_rows", SignalPointer, c_size_t, c_void_p, c_size_t)


def live_rows(
    signal: ArrayLike, fs: float, *, lead: int = 0, rows: int | None = None
) -> NDArray[np.float32]:
    """One lead as the live detector's network takes it: (rows, 22) at 32 Hz.

    `rows` covers the signal by default. Past the signal's end, samples count as missing.
    """
    samples = view(signal, fs)
    if rows is None:
        rows = math.ceil((samples.length / samples.rate + LAG) * RATE) if samples.rate > 0 else 0
    result = np.empty((rows, CHANNELS), np.float32)
    _rows(samples, lead, result.ctypes.data, rows)
    return result
