"""A recording that is gathered in blocks, and need not fit in memory."""

import sys
from ctypes import c_double, c_size_t, c_void_p
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._native import Handle, HandleOut, checked, function
from ._signal import Signal, SignalPointer, view
from .stages._series import count

_create = checked("qrsnet_spool_create", c_double, c_size_t, HandleOut)
_free = function("qrsnet_spool_free", None, c_void_p)
_push = checked("qrsnet_spool_push", c_void_p, SignalPointer)
_skip = checked("qrsnet_spool_skip", c_void_p, c_size_t)
_signal = checked("qrsnet_spool_signal", c_void_p, SignalPointer)


class Spool:
    """Takes a recording in blocks of any size. Pass it as the signal to `analyze`, `detect`,
    `classify` or `delineate`: each gives exactly what it gives for one array.

    Beyond 8 MB the samples go to a private temporary file, which is gone with the spool.
    """

    def __init__(self, fs: float, leads: int = 1) -> None:
        self._handle = Handle()
        _create(float(fs), count(leads, "leads"), self._handle)
        self._handle.freed_by(_free)

    @classmethod
    def _owning(cls, handle: Handle) -> "Spool":
        spool = cls.__new__(cls)
        spool._handle = handle.freed_by(_free)
        return spool

    def push(self, block: ArrayLike) -> None:
        """Appends a copy of the next samples, (n,) or (n, leads)."""
        _push(self._handle, view(np.asarray(block)[None] if np.isscalar(block) else block, 0))

    def skip(self, samples: int) -> None:
        """Appends that many missing samples, which cost neither time nor room."""
        _skip(self._handle, count(samples, "samples", sys.maxsize))

    def _view(self) -> Signal:
        signal = Signal()
        _signal(self._handle, signal)
        signal.owner = self
        return signal

    @property
    def fs(self) -> float:
        """The rate, in Hz."""
        return float(self._view().rate)

    def __len__(self) -> int:
        return int(self._view().length)

    def __array__(self, *_: Any, **__: Any) -> Any:
        raise TypeError("this needs the samples in an array, and not in a Spool")

    def __reduce__(self) -> Any:
        raise TypeError("a Spool holds a temporary file, and cannot be pickled or copied")


SignalLike: TypeAlias = ArrayLike | Spool


def view_any(signal: SignalLike, fs: float) -> Signal:
    """As `view`, for a spool too."""
    if not isinstance(signal, Spool):
        return view(signal, fs)
    if fs != signal.fs:
        raise ValueError(f"the rate is {fs} Hz, but the spool's is {signal.fs} Hz")
    return signal._view()
