"""The P wave, QRS complex and T wave of each beat."""

from ctypes import c_size_t, c_void_p
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._annotations import as_beats
from ._detect import detect
from ._model import Model, handle_of
from ._native import Handle, HandleOut, array_of, checked
from ._progress import Progress, reporting
from ._signal import SignalPointer
from ._spool import SignalLike, view_any
from ._waves import Lead, Options, OptionsPointer, free, lead_option, waves_table
from .stages._series import count

_delineate = checked(
    "qrsnet_delineate",
    *(c_void_p, SignalPointer, array_of(np.int64), c_size_t, OptionsPointer, HandleOut),
)


def delineate(
    signal: SignalLike,
    fs: float,
    beats: ArrayLike | None = None,
    model: str | PathLike[str] | Model | None = None,
    *,
    lead: Lead = 0,
    time_scale: float = 1.0,
    threads: int = 1,
    progress: Progress | None = None,
) -> NDArray[Any]:
    """Finds the waves of each beat, as a structured array with a row a beat.

    `sample`, `p_on`, `p_peak`, `p_off`, `qrs_on`, `qrs_off`, `t_on`, `t_peak` and `t_off` are
    sample indices, or -1 where the wave is absent. `rr`, `pr`, `qrs`, `qt`, `qtc_bazett` and
    `qtc_fridericia` are seconds, or NaN.

    `signal` is shaped (n,) or (n, leads), of which `lead` is delineated. With "all", each wave
    runs from its earliest onset to its latest end over the clean leads. `beats` are rising sample
    indices; by default the built-in detector finds them, in all leads. `model` is None for the
    built-in delineator, a name such as "dens", a path or a Model. `time_scale` is how many times
    faster than a human's the heart's waves are. `progress` is called with the share that is done.
    """
    source, handle, waves = view_any(signal, fs), handle_of(model), Handle()
    options = Options(
        lead=lead_option(lead), time_scale=time_scale, threads=count(threads, "threads")
    )
    if beats is None:
        beats = detect(source.owner, fs, time_scale=time_scale, threads=threads)
    positions = as_beats(beats, "beats")
    with reporting(progress) as options.progress:
        _delineate(handle, source, positions, len(positions), options, waves)
        waves.freed_by(free)
    return waves_table(waves)
