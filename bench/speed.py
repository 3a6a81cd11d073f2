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


def _compare(
    methods: dict[str, Callable[..., object]], signals: list[NDArray[Any]], fs: float
) -> Iterator[list[str]]:
    """The methods take turns, so that a busy spell of the machine falls on all alike."""
    contenders = [*methods.values(), DETECTORS["sleepecg"]]
    seconds = [
        [[best_time(partial(method, s, fs), 1) for s in signals] for method in contenders]
        for _ in range(_ROUNDS)
    ]
    hours = sum(map(len, signals)) / fs / 3600
    *ours, theirs = 1000 * np.min(seconds, axis=0).sum(axis=1) / hours
    for title, own in zip(methods, ours, strict=True):
        yield [title, f"{own:.1f}", f"{theirs:.1f}", f"{own / theirs:.2f}"]


def _rows() -> Iterator[list[str]]:
    ds2 = [read_record(path, None).one_lead().ecg for path in split("mitdb", "test")]
    noisy = [read_record(path, None).one_lead().ecg for path in split("nstdb", "test")]
    strips = [strip for signal in ds2 for strip in np.split(signal[: int(600 * _FS)], 60)]
    detect, analyze = qrsnet.detect, qrsnet.analyze
    yield from _compare({"`detect`, DS2": detect, "`analyze`, DS2": analyze}, ds2, _FS)
    for fs in (128, 1000):
        resampled = [resample(signal, _FS, fs) for signal in ds2]
        yield from _compare({f"`detect`, DS2 at {fs} Hz": detect}, resampled, fs)
    yield from _compare({"`detect`, DS2 in 10 s strips": detect}, strips, _FS)
    yield from _compare({"`detect`, NSTDB": detect}, noisy, _FS)
    title = "`analyze`, DS2 as one lead, `threads={}`"
    yield from _compare(
        {title.format(count): partial(analyze, threads=count) for count in (1, 2)},
        [np.concatenate(ds2)],
        _FS,
    )


def main() -> None:
    print(processor())
    print_table(("task", "qrsnet, ms an hour", "sleepecg", "ratio"), _rows())


if __name__ == "__main__":
    main()
