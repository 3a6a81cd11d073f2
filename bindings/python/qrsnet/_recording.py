"""Recordings, read from WFDB, EDF, BDF, WAV, HL7 aECG, MATLAB and text files."""

import ctypes
import operator
import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from ctypes import POINTER, c_char_p, c_double, c_int32, c_int64, c_size_t, c_void_p
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._native import Handle, HandleOut, ProgressFunction, Struct, array_of, checked, function
from ._progress import reporting
from ._spool import Spool

# In a larger file, the other channels are read only when they are asked for.
_EAGER_SAMPLES = 1 << 24


class _Options(Struct):
    c_name = "qrsnet_recording_options"
    _fields_ = (
        ("struct_size", c_size_t),
        ("rate", c_double),
        ("progress", ProgressFunction),
        ("progress_context", c_void_p),
        ("decimal_mark", c_int32),
        ("reserved", c_int32),
    )


class _Channel(Struct):
    c_name = "qrsnet_channel"
    _fields_ = (
        ("struct_size", c_size_t),
        ("name", c_char_p),
        ("unit", c_char_p),
        ("fault", c_char_p),
        ("rate", c_double),
        ("length", c_int64),
        ("is_ecg", c_int32),
        ("reserved", c_int32),
    )


_open = checked("qrsnet_recording_open", c_char_p, POINTER(_Options), HandleOut)
_free = function("qrsnet_recording_free", None, c_void_p)
_format = function("qrsnet_recording_format", c_char_p, c_void_p)
_channel_count = function("qrsnet_recording_channel_count", c_size_t, c_void_p)
_channel = checked("qrsnet_recording_channel", c_void_p, c_size_t, POINTER(_Channel))
_find = checked("qrsnet_recording_find_channel", c_void_p, c_char_p, POINTER(c_size_t))
_read = checked(
    "qrsnet_recording_read",
    *(c_void_p, POINTER(c_size_t), c_size_t, c_int64, c_size_t, array_of(np.float64)),
)
_spool = checked(
    "qrsnet_recording_spool",
    *(c_void_p, POINTER(c_size_t), c_size_t, ProgressFunction, c_void_p, HandleOut),
)
_warning_count = function("qrsnet_recording_warning_count", c_size_t, c_void_p)
_warning = function("qrsnet_recording_warning", c_char_p, c_void_p, c_size_t)


class RecordingWarning(UserWarning):
    """A fault that reading passed over, such as a signal file that ends early."""


@dataclass(frozen=True)
class Channel:
    """What a file says about one of its channels."""

    index: int
    name: str
    unit: str
    fs: float
    length: int
    is_ecg: bool


@dataclass(frozen=True)
class _Source:
    path: str
    fs: float | None
    decimal: str | None

    @contextmanager
    def opened(self) -> Iterator[Handle]:
        if self.fs is not None and not self.fs > 0:
            raise ValueError(f"the rate is {self.fs} Hz: it must be above 0")
        if "\0" in self.path:
            raise ValueError("the path holds a NUL character")
        handle = Handle()
        try:
            with reporting(None) as callback:
                mark = ord(self.decimal or "\0")
                options = _Options(rate=self.fs or 0, progress=callback, decimal_mark=mark)
                _open(os.fsencode(self.path), options, handle)
            yield handle
        finally:
            _free(handle)


def _describe(handle: Handle, index: int) -> Channel:
    info = _Channel()
    _channel(handle, index, info)
    name, unit = info.name.decode(errors="replace"), info.unit.decode(errors="replace")
    return Channel(index, name, unit, info.rate, info.length, bool(info.is_ecg))


def _index_of(handle: Handle, channel: int | str | None) -> int:
    if channel is None or isinstance(channel, str):
        index = c_size_t()
        _find(handle, None if channel is None else channel.encode(), index)
        return index.value
    if operator.index(channel) < 0:
        raise ValueError(f"there is no channel {channel}: channels count from 0")
    return _describe(handle, operator.index(channel)).index


def _samples(handle: Handle, channel: Channel) -> NDArray[np.float64]:
    samples = np.empty(channel.length)
    _read(handle, ctypes.byref(c_size_t(channel.index)), 1, 0, len(samples), samples)
    return samples


def _leads_beside(chosen: Channel, channels: Sequence[Channel]) -> list[int]:
    return [c.index for c in channels if c == chosen or (c.is_ecg and c.fs == chosen.fs)]


def _describe_all(handle: Handle) -> tuple[Channel, ...]:
    return tuple(_describe(handle, index) for index in range(_channel_count(handle)))


def _notes(handle: Handle) -> tuple[str, ...]:
    indices = range(_warning_count(handle))
    return tuple(_warning(handle, index).decode(errors="replace") for index in indices)


@dataclass(frozen=True, eq=False)
class Recording:
    """A file's channels, in physical units, with NaN for invalid samples and gaps in time.

    `recording["V5"]` and `recording[1]` give any channel's samples.
    """

    format: str
    channel: Channel
    """The chosen lead."""
    channels: tuple[Channel, ...]
    warnings: tuple[str, ...]
    _source: _Source = field(repr=False)
    _loaded: dict[int, NDArray[np.float64]] = field(repr=False)

    @property
    def ecg(self) -> NDArray[np.float64]:
        """The chosen lead's samples."""
        return self[self.channel.index]

    @property
    def fs(self) -> float:
        """The chosen lead's rate, in Hz."""
        return self.channel.fs

    def __getitem__(self, channel: int | str) -> NDArray[np.float64]:
        named = [c.index for c in self.channels if channel in (c.index, c.name)]
        if len(named) == 1 and named[0] in self._loaded:
            return self._loaded[named[0]]
        with self._source.opened() as handle:
            index = _index_of(handle, channel)
            return self._loaded.setdefault(index, _samples(handle, self.channels[index]))

    def __iter__(self) -> Iterator[NDArray[np.float64]]:
        return (self[channel.index] for channel in self.channels)

    def leads(self, channels: Sequence[int | str] | None = None) -> NDArray[np.float64]:
        """Channels side by side, shaped (n, leads): by default, every ECG lead at `fs`."""
        if channels is None:
            channels = _leads_beside(self.channel, self.channels)
        columns = [self[channel] for channel in channels]
        rates = {
            self.channels[index].fs
            for index, loaded in self._loaded.items()
            if any(loaded is column for column in columns)
        }
        if len(rates) != 1:
            raise ValueError(f"the channels must have one rate, not {sorted(rates)}")
        table = np.full((max(map(len, columns)), len(columns)), np.nan)
        for place, column in enumerate(columns):
            table[: len(column), place] = column
        return table


def read(
    path: "str | os.PathLike[Any]",
    fs: float | None = None,
    channel: int | str | None = None,
    *,
    decimal: str | None = None,
) -> Recording:
    """Reads a WFDB record, or an EDF, BDF, WAV, HL7 aECG, MATLAB, BIDS or text file.

    A record may be named without its extension, and text and aECG may be compressed with gzip.
    `fs` is needed where the file has no rate, and overrules one that it has. `channel` is an index
    or a name; by default it is the first ECG lead. `decimal` is "." or ",", for the rare text
    file that could be read both ways. Faults that were passed over give a RecordingWarning.
    """
    source = _Source(str(Path(os.fsdecode(path)).absolute()), fs, decimal)
    with source.opened() as handle:
        channels = _describe_all(handle)
        chosen = channels[_index_of(handle, channel)]
        loaded = {chosen.index: _samples(handle, chosen)}
        if sum(other.length for other in channels) <= _EAGER_SAMPLES:
            for other in set(channels) - {chosen}:
                with suppress(ValueError, OSError):  # raised again for whoever asks for it
                    loaded[other.index] = _samples(handle, other)
        notes = _notes(handle)
        recording = Recording(_format(handle).decode(), chosen, channels, notes, source, loaded)
    for note in notes:
        warnings.warn(f"{os.fsdecode(path)}: {note}", RecordingWarning, stacklevel=2)
    return recording


def read_spooled(
    path: Path, fs: float | None, channel: int | str | None, all_leads: bool
) -> tuple[Spool, int, tuple[str, ...]]:
    """The chosen lead or all, the number of the file's ECG leads, and the reader's warnings."""
    with _Source(str(path), fs, None).opened() as handle:
        channels = _describe_all(handle)
        chosen, spool = channels[_index_of(handle, channel)], Handle()
        leads = _leads_beside(chosen, channels)
        wanted = leads if all_leads else [chosen.index]
        with reporting(None) as callback:
            _spool(handle, (c_size_t * len(wanted))(*wanted), len(wanted), callback, None, spool)
            owner = Spool._owning(spool)
        return owner, sum(channels[index].is_ecg for index in leads), _notes(handle)
