"""Finding beats as the samples arrive."""

import ctypes
import sys
import threading
from ctypes import POINTER, c_double, c_size_t, c_void_p
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _beats
from ._detect import DetectOptions, ModelLike
from ._model import handle_of
from ._native import Handle, HandleOut, checked, function
from ._signal import SignalPointer, view
from .stages._series import count


class Listener(ctypes.Structure):
    c_name = "qrsnet_listener"
    _fields_ = (
        ("struct_size", c_size_t),
        ("context", c_void_p),
        ("beat", c_void_p),
        ("unusable", c_void_p),
    )


_listener_init = function("qrsnet_listener_init", None, POINTER(Listener), c_size_t, c_void_p)
_create = checked(
    "qrsnet_stream_create", c_void_p, c_double, c_size_t, POINTER(DetectOptions), HandleOut
)
_free = function("qrsnet_stream_free", None, c_void_p)
_push = checked("qrsnet_stream_push", c_void_p, SignalPointer, POINTER(Listener))
_skip = checked("qrsnet_stream_skip", c_void_p, c_size_t, POINTER(Listener))
_flush = checked("qrsnet_stream_flush", c_void_p, POINTER(Listener))
_reset = function("qrsnet_stream_reset", None, c_void_p)
_delay = function("qrsnet_stream_delay", c_double, c_void_p)


class Stream:
    """Takes a recording in blocks of any size, and gives exactly the beats of `detect`.

    Beats are sample indices from the stream's start. The arguments are those of `detect`.
    """

    def __init__(
        self,
        fs: float,
        leads: int = 1,
        model: ModelLike = None,
        *,
        time_scale: float = 1.0,
        threads: int = 1,
    ) -> None:
        self._model = handle_of(model)
        self._lock = threading.Lock()  # calls release the GIL
        self._handle = Handle()
        options = DetectOptions(time_scale=time_scale, threads=threads)
        _create(self._model, float(fs), leads, options, self._handle)
        self._handle.freed_by(_free)
        self._new = _beats.create()
        self._listener = Listener()
        _listener_init(self._listener, ctypes.sizeof(Listener), self._new)

    def push(self, block: ArrayLike) -> NDArray[np.int64]:
        """Takes the next samples, (n,) or (n, leads). Returns the beats that are newly certain."""
        samples = view(np.asarray(block)[None] if np.isscalar(block) else block, 0)
        with self._lock:
            _beats.clear(self._new)
            _push(self._handle, samples, self._listener)
            return _beats.samples(self._new)

    def skip(self, samples: int) -> NDArray[np.int64]:
        """As `push` for that many missing samples, of which at most three minutes' cost time."""
        with self._lock:
            _beats.clear(self._new)
            _skip(self._handle, count(samples, "samples", sys.maxsize), self._listener)
            return _beats.samples(self._new)

    def flush(self) -> NDArray[np.int64]:
        """Ends the recording and returns its last beats. Call `reset` before the next push."""
        with self._lock:
            _beats.clear(self._new)
            _flush(self._handle, self._listener)
            return _beats.samples(self._new)

    def reset(self) -> None:
        """Forgets everything pushed: the next sample is number 0 of a new recording."""
        with self._lock:
            _beats.clear(self._new)
            _reset(self._handle)

    @property
    def confidence(self) -> NDArray[np.float32]:
        """That of each beat that the latest push or flush returned."""
        with self._lock:
            return _beats.confidences(self._new)

    @property
    def unusable(self) -> NDArray[Any]:
        """The unusable spans that the latest push or flush found to be over."""
        with self._lock:
            return _beats.unusable(self._new)

    @property
    def delay(self) -> float:
        """The most seconds of signal that are pushed after a beat before it is returned."""
        return _delay(self._handle)

    def __reduce__(self) -> Any:
        raise TypeError("a Stream holds a running detection, and cannot be pickled or copied")
