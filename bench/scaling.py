"""The program's time and peak memory on long records, and on one that is mostly a gap.

Usage: python -m bench.scaling [PROGRAM]. It needs GNU time, and 2 GB of temporary space.
"""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from training.data.records import read_record
from training.data.splits import split

from .common import print_table, processor

_FS = 360
_DAY = 24 * 3600 * _FS


def _write_record(folder: Path, day: NDArray[np.int16], days: float) -> Path:
    length = round(days * _DAY)
    with (folder / "long.dat").open("wb") as file:
        for start in range(0, length, _DAY):
            day[: length - start].tofile(file)
    header = f"long 1 {_FS} {length}\nlong.dat 16 200/mV 16 0 0 0 0 ECG\n"
    (folder / "long.hea").write_text(header)
    return folder / "long"


def _write_gap(folder: Path, ecg: NDArray[np.float64]) -> Path:
    """Two minutes of text, whose clock jumps by 99 days between them."""
    rows = np.arange(120 * _FS)
    seconds = rows / _FS + 99 * 86400 * (rows >= 60 * _FS)
    path = folder / "gap.csv"
    np.savetxt(path, np.c_[seconds, ecg[rows]], "%.6f", ",", header="time_s,ecg", comments="")
    return path


def _measure(*command: str | Path) -> list[str]:
    """Seconds, and peak megabytes."""
    timed = ["time", "--format", "%e %M", *command]
    done = subprocess.run(timed, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True)
    seconds, kilobytes = done.stderr.splitlines()[-1].split()
    return [f"{float(seconds):.2f}", f"{int(kilobytes) * 1.024 / 1000:.0f}"]


def _rows(program: str, folder: Path) -> Iterator[list[object]]:
    def cells(record: Path) -> list[str]:
        return [*_measure(program, "detect", record), *_measure(program, "analyze", record)]

    ds2 = np.concatenate([read_record(path, None).ecg for path in split("mitdb", "test")])
    noise = np.random.default_rng(0).standard_normal(_DAY)
    for title, millivolts, lengths in (
        ("DS2, repeated", ds2, (2.5, 14)),
        ("white noise", noise, (2.5,)),
    ):
        day = np.resize(np.round(200 * millivolts).astype("<i2"), _DAY)
        for days in lengths:
            yield [title, days, *cells(_write_record(folder, day, days))]
    yield ["two minutes of text around a gap", 99, *cells(_write_gap(folder, ds2))]


def main() -> None:
    print(processor())
    with tempfile.TemporaryDirectory() as folder:
        rows = _rows(sys.argv[1] if len(sys.argv) > 1 else "build/qrsnet", Path(folder))
        print_table(("signal", "days", "`detect`, s", "MB", "`analyze`, s", "MB"), rows)


if __name__ == "__main__":
    main()
