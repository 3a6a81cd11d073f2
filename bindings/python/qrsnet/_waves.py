"""The library's table of waves as a numpy array, and the options of the calls that make it."""

from collections.abc import Callable
from ctypes import POINTER, c_char_p, c_double, c_int, c_size_t, c_void_p
from itertools import count, takewhile
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ._native import ProgressFunction, Struct, copy_array, function
from .stages import _series

Lead = int | Literal["all"]
_ALL_LEADS = c_size_t(-1).value


class Options(Struct):
    c_name = "qrsnet_delineate_options"
    _fields_ = (
        ("struct_size", c_size_t),
        ("lead", c_size_t),
        ("time_scale", c_double),
        ("threads", c_size_t),
        ("progress", ProgressFunction),
        ("progress_context", c_void_p),
    )


OptionsPointer = POINTER(Options)

free = function("qrsnet_waves_free", None, c_void_p)
_count = function("qrsnet_waves_count", c_size_t, c_void_p)
_points = function("qrsnet_waves_points", c_void_p, c_void_p, c_int)
_intervals = function("qrsnet_waves_intervals", c_void_p, c_void_p, c_int)


def lead_option(lead: Lead) -> int:
    if not isinstance(lead, str):
        return _series.count(lead, "lead")
    if lead != "all":
        raise ValueError(f'lead is {lead!r}: it must be the index of a lead, or "all"')
    return _ALL_LEADS


def _names(name_of: Callable[[int], bytes]) -> tuple[str, ...]:
    return tuple(name.decode() for name in takewhile(bool, map(name_of, count())))


POINTS = _names(function("qrsnet_point_name", c_char_p, c_int))
INTERVALS = _names(function("qrsnet_interval_name", c_char_p, c_int))
WAVES = np.dtype(
    [("sample", np.int64)]
    + [(name, np.int64) for name in POINTS if name != "sample"]
    + [(name, np.float64) for name in INTERVALS]
)


def waves_table(waves: c_void_p) -> NDArray[Any]:
    table = np.empty(_count(waves), WAVES)
    for names, column in ((POINTS, _points), (INTERVALS, _intervals)):
        for index, name in enumerate(names):
            table[name] = copy_array(column(waves, index), len(table), WAVES[name])
    return table
