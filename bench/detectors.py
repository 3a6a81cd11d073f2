"""qrsnet and its peers, each as a function from an array to beats, with its own defaults."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

import qrsnet

Detector = Callable[[NDArray[Any], float], NDArray[np.int64]]


def _sleepecg(signal: NDArray[Any], fs: float) -> NDArray[np.int64]:
    import sleepecg

    return sleepecg.detect_heartbeats(signal, fs)


def _neurokit2(signal: NDArray[Any], fs: float) -> NDArray[np.int64]:
    import neurokit2

    cleaned = neurokit2.ecg_clean(signal, sampling_rate=fs)
    return neurokit2.ecg_findpeaks(cleaned, sampling_rate=fs)["ECG_R_Peaks"]


def _xqrs(signal: NDArray[Any], fs: float) -> NDArray[np.int64]:
    from wfdb import processing

    return processing.xqrs_detect(signal, fs, verbose=False)


DETECTORS: dict[str, Detector] = {
    "qrsnet": qrsnet.detect,
    "live": partial(qrsnet.detect, model="live"),
    "sleepecg": _sleepecg,
    "NeuroKit2": _neurokit2,
    "XQRS": _xqrs,
}
