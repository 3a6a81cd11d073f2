"""The arrays that the whole-signal stages take."""

import operator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from .._native import array_of

Doubles = array_of(np.float64)
Floats = array_of(np.float32)
Indices = array_of(np.int64)


def series(values: ArrayLike, name: str = "signal", dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """`values` as a contiguous one-dimensional array. Masked values become NaN."""
    if isinstance(values, np.ma.MaskedArray):
        values = np.ma.filled(values.astype(np.float64), np.nan)
    array = np.asarray(values)
    if array.ndim != 1:
        raise ValueError(f"{name} must have shape (n,), not {array.shape}")
    return array.astype(dtype, order="C", casting="same_kind" if array.size else "unsafe")


def count(value: int, name: str, most: int = 2**31 - 1) -> int:
    """Refuses what ctypes would silently wrap around."""
    if not 0 <= operator.index(value) <= most:
        raise ValueError(f"{name} is {value}: it must be 0 to {most}")
    return value
