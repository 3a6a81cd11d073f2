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


def _row(
    title: str, signals: list[NDArray[Any]], fs: float, ours: Callable[..., object] = qrsnet.detect
) -> list[str]:
    hours = sum(map(len, signals)) / fs / 3600

    def time_of(method: Callable[..., object]) -> float:
        return 1000 * best_time(lambda: [method(signal, fs) for signal in signals], 5) / hours

    own, theirs = time_of(ours), time_of(DETECTORS["sleepecg"])
    return [title, f"{own:.1f}", f"{theirs:.1f}", f"{own / theirs:.2f}"]


def _rows() -> Iterator[list[str]]:
    ds2 = [read_record(path, None).one_lead().ecg for path in split("mitdb", "test")]
    noisy = [read_record(path, None).one_lead().ecg for path in split("nstdb", "test")]
    strips = [strip for signal in ds2 for strip in np.split(signal[: int(600 * _FS)], 60)]
    yield _row("`detect`, DS2", ds2, _FS)
    for fs in (128, 1000):
        yield _row(f"`detect`, DS2 at {fs} Hz", [resample(s, _FS, fs) for s in ds2], fs)
    yield _row("`detect`, DS2 in 10 s strips", strips, _FS)
    yield _row("`detect`, NSTDB", noisy, _FS)
    yield _row("`analyze`, DS2", ds2, _FS, qrsnet.analyze)
    joined = [np.concatenate(ds2)]
    for threads in (1, 2):
        title = f"`analyze`, DS2 as one lead, `threads={threads}`"
        yield _row(title, joined, _FS, partial(qrsnet.analyze, threads=threads))


def main() -> None:
    print(processor())
    print_table(("task", "qrsnet, ms an hour", "sleepecg", "ratio"), _rows())


if __name__ == "__main__":
    main()
