"""The live detector pushed 40 ms at a time from C: its memory, and its time beside sleepecg's.

Usage: python -m bench.live. It needs the library in build/.
"""

import subprocess
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from qrsnet.stages.filter import resample
from training.data.records import read_record
from training.data.splits import split

from .common import best_time, print_table, processor
from .detectors import DETECTORS

_ROOT = Path(__file__).parents[1]
_FS = 360
_CASES = ((360, 1), (360, 1000), (250, 1), (128, 1), (1000, 1))  # rate, streams


def _rows(program: Path) -> Iterator[list[object]]:
    starts = [
        read_record(path, None).one_lead().ecg[: 600 * _FS] for path in split("mitdb", "test")
    ]
    for fs, streams in _CASES:
        signals = [resample(start, _FS, fs) for start in starts]
        seconds = sum(map(len, signals)) / fs
        given = np.concatenate(signals).tobytes()
        size, ours = subprocess.check_output([program, str(fs), str(streams)], input=given).split()
        theirs = sum(best_time(partial(DETECTORS["sleepecg"], signal, fs)) for signal in signals)
        yield [
            *(fs, streams, f"{int(size) / 1000:.1f}"),
            *(f"{3.6e6 * time / seconds:.0f}" for time in (float(ours), theirs)),
            *(f"{float(ours) / theirs:.1f}", f"{round(seconds / float(ours), -2):,.0f}"),
        ]


def main() -> None:
    print(processor())
    with tempfile.TemporaryDirectory() as folder:
        program, build = Path(folder, "pushes"), _ROOT / "build"
        flags = ["-O2", f"-I{_ROOT}/include", f"-L{build}", f"-Wl,-rpath,{build}", "-lqrsnet"]
        subprocess.run(["cc", _ROOT / "bench/pushes.c", *flags, "-o", program], check=True)
        header = "Hz", "streams", "kB each", "ms an hour", "sleepecg", "ratio", "streams a core"
        print_table(header, _rows(program))


if __name__ == "__main__":
    main()
