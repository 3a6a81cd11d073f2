"""The time of `detect` and of `analyze`, beside that of sleepecg's detection.

Usage: python -m bench.speed. With QRSNET_ISA=avx2 it shows a processor without AVX-512.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

import qrsnet
from qrsnet.stages.filter import resample
from training.data.records import read_record
from training.data.splits import split

from .common import best_time, print_table, processor
from .detectors import DETECTORS

_FS = 360.0
_ROUNDS = 10


def _ms_an_hour(
    methods: list[Callable[..., object]], signals: list[NDArray[Any]], fs: float
) -> list[float]:
    """The methods take turns, so that a busy spell of the machine falls on all alike."""
    seconds = [
        [[best_time(partial(method, s, fs), 1) for s in signals] for method in methods]
        for _ in range(_ROUNDS)
    ]
    hours = sum(map(len, signals)) / fs / 3600
    return list(1000 * np.min(seconds, axis=0).sum(axis=1) / hours)


def _compare(
    methods: dict[str, Callable[..., object]], signals: list[NDArray[Any]], fs: float
) -> Iterator[list[str]]:
    *ours, theirs = _ms_an_hour([*methods.values(), DETECTORS["sleepecg"]], signals, fs)
    for title, own in zip(methods, ours, strict=True):
        yield [title, f"{own:.1f}", f"{theirs:.1f}", f"{own / theirs:.2f}"]


def _rows(ds2: list[NDArray[Any]]) -> Iterator[list[str]]:
    noisy = [read_record(path, None).one_lead().ecg for path in split("nstdb", "test")]
    strips = [strip for signal in ds2 for strip in np.split(signal[: int(600 * _FS)], 60)]
    detect = qrsnet.detect
    yield from _compare({"`detect`, DS2": detect, "`analyze`, DS2": qrsnet.analyze}, ds2, _FS)
    for fs in (128, 1000):
        resampled = [resample(signal, _FS, fs) for signal in ds2]
        yield from _compare({f"`detect`, DS2 at {fs} Hz": detect}, resampled, fs)
    yield from _compare({"`detect`, DS2 in 10 s strips": detect}, strips, _FS)
    yield from _compare({"`detect`, NSTDB": detect}, noisy, _FS)


def main() -> None:
    # Freeing a large array makes glibc keep its memory, which spares sleepecg many page faults.
    np.empty(30 << 20, np.uint8)
    print(processor())
    ds2 = [read_record(path, None).one_lead().ecg for path in split("mitdb", "test")]
    print_table(("task", "qrsnet, ms an hour", "sleepecg", "ratio"), _rows(ds2))
    threaded = partial(qrsnet.analyze, threads=2)
    one, two = _ms_an_hour([qrsnet.analyze, threaded], [np.concatenate(ds2)], _FS)
    print(f"\n`analyze`, DS2 as one lead: {one:.1f} on one thread and {two:.1f} on two")
    print(f"That is {one / two:.2f} times as fast.")


if __name__ == "__main__":
    main()
