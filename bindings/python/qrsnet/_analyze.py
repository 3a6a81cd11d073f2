"""The whole analysis of a recording in one call."""

from ctypes import POINTER, c_char_p, c_double, c_int, c_int64, c_size_t, c_void_p
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _beats, _plot, _waves
from ._classify import CLASSIFIED, classes_table
from ._detect import ModelLike
from ._model import handle_of
from ._native import Handle, HandleOut, ProgressFunction, Struct, checked, copy_array, function
from ._progress import Progress, reporting
from ._signal import SignalPointer
from ._spool import SignalLike, view_any
from .stages._series import count

BEATS = np.dtype(
    [
        *CLASSIFIED.descr,
        ("confidence", np.float32),
        *(column for column in _waves.WAVES.descr if column[0] != "sample"),
        ("trusted", np.bool_),
    ]
)
PAUSES = np.dtype([("start", np.int64), ("end", np.int64), ("seconds", np.float64)])
UNTRUSTED = np.dtype([("start", np.int64), ("end", np.int64)])
EPISODES = np.dtype(
    [
        *UNTRUSTED.descr,
        ("kind", "U16"),
        ("seconds", np.float64),
        ("beats", np.int64),
        ("heart_rate", np.float64),
    ]
)
NOT_ASSESSED = (
    "Trust and rhythm were not assessed in this analysis, so noise may have made its findings, and "
    "its want of episodes means nothing. Analyse the signal again."
)


class _Episode(Struct):
    c_name = "qrsnet_episode"
    _fields_ = (
        ("struct_size", c_size_t),
        ("start", c_int64),
        ("end", c_int64),
        ("kind", c_int),
        ("beats", c_size_t),
        ("heart_rate", c_double),
    )


class _Options(Struct):
    c_name = "qrsnet_analyze_options"
    _fields_ = (
        ("struct_size", c_size_t),
        ("detector", c_void_p),
        ("delineator", c_void_p),
        ("classifier", c_void_p),
        ("lead", c_size_t),
        ("pause", c_double),
        ("time_scale", c_double),
        ("threads", c_size_t),
        ("progress", ProgressFunction),
        ("progress_context", c_void_p),
        ("sinus_only", c_int),
        ("bradycardia", c_double),
        ("tachycardia", c_double),
    )


_analyze = checked("qrsnet_analyze", SignalPointer, POINTER(_Options), HandleOut)
_free = function("qrsnet_analysis_free", None, c_void_p)
_beats_of = function("qrsnet_analysis_beats", c_void_p, c_void_p)
_classes_of = function("qrsnet_analysis_classes", c_void_p, c_void_p)
_waves_of = function("qrsnet_analysis_waves", c_void_p, c_void_p)
_pauses_of = function("qrsnet_analysis_pauses", c_void_p, c_void_p)
_trusted_of = function("qrsnet_analysis_trusted", c_void_p, c_void_p)
_untrusted_count = function("qrsnet_analysis_untrusted_count", c_size_t, c_void_p)
_untrusted = checked("qrsnet_analysis_untrusted", c_void_p, c_size_t, *[POINTER(c_int64)] * 2)
_episode_count = function("qrsnet_analysis_episode_count", c_size_t, c_void_p)
_episode = checked("qrsnet_analysis_episode", c_void_p, c_size_t, POINTER(_Episode))
_warning = function("qrsnet_analysis_warning", c_char_p, c_void_p, c_size_t)
_KINDS = _waves._names(function("qrsnet_episode_kind_name", c_char_p, c_int))
_figure = function("qrsnet_analysis_figure", c_double, c_void_p, c_size_t)
_FIGURES = _waves._names(function("qrsnet_figure_name", c_char_p, c_size_t))
_COUNTS = ("beats", "pauses", "intervals", "couplets", "runs")  # how a name without a unit ends


@dataclass(frozen=True, eq=False)
class Analysis:
    """Plain data, which can be pickled. Positions are sample indices."""

    fs: float
    beats: NDArray[Any]
    """A row a beat: the columns of `classify` and of `delineate`, `confidence` and `trusted`."""
    unusable: NDArray[Any]
    """A row a span: start, end (not included) and cause."""
    pauses: NDArray[Any]
    """A row a pause: the beats at its start and its end, and its length in seconds."""
    summary: dict[str, float]
    """Figures whose names end in their unit, such as "heart_rate_bpm"; NaN where unknown."""
    untrusted: NDArray[Any] = field(default_factory=lambda: np.empty(0, UNTRUSTED))
    """A row a span that was set aside, though not unusable: start and end (not included)."""
    episodes: NDArray[Any] = field(default_factory=lambda: np.empty(0, EPISODES))
    """A row an episode: start, end (not included), kind, seconds, beats and heart_rate."""
    warnings: tuple[str, ...] = (NOT_ASSESSED,)
    """Sentences that say why the result should be doubted, and what to do."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle from before a field was added gets that field's default."""
        vars(self).update(vars(Analysis(**state)))

    def plot(
        self,
        signal: ArrayLike | None = None,
        start: float = 0.0,
        seconds: float = 10.0,
        *,
        axes: Any = None,
    ) -> Any:
        """Draws a strip of the analysed signal with its classes and waves or, without a signal,
        the heart rate over time. Needs matplotlib, and returns the axes.
        """
        return _plot.plot(self, signal, start, seconds, axes)


def _beats_table(analysis: Handle) -> NDArray[Any]:
    classes = classes_table(_classes_of(analysis))
    table = np.empty(len(classes), BEATS)
    table[list(classes.dtype.names or ())] = classes
    table["confidence"] = _beats.confidences(_beats_of(analysis))
    table["trusted"] = copy_array(_trusted_of(analysis), len(table), np.bool_)
    # A column at a time: a second whole table would be a third of a long recording's memory.
    for names, column in ((_waves.POINTS, _waves._points), (_waves.INTERVALS, _waves._intervals)):
        for index, name in enumerate(names):
            table[name] = copy_array(column(_waves_of(analysis), index), len(table), BEATS[name])
    return table


def _untrusted_table(analysis: Handle) -> NDArray[Any]:
    table: NDArray[Any] = np.empty(_untrusted_count(analysis), UNTRUSTED)
    start, end = c_int64(), c_int64()
    for index in range(len(table)):
        _untrusted(analysis, index, start, end)
        table[index] = start.value, end.value
    return table


def _episodes_table(analysis: Handle, fs: float) -> NDArray[Any]:
    table: NDArray[Any] = np.empty(_episode_count(analysis), EPISODES)
    row = _Episode()
    for index in range(len(table)):
        _episode(analysis, index, row)
        seconds = (row.end - row.start) / fs
        table[index] = row.start, row.end, _KINDS[row.kind], seconds, row.beats, row.heart_rate
    return table


def _result(analysis: Handle, fs: float) -> Analysis:
    summary = {
        name: (int if name.endswith(_COUNTS) else float)(_figure(analysis, index))
        for index, name in enumerate(_FIGURES)
    }
    beats = _beats_table(analysis)
    rows = copy_array(_pauses_of(analysis), int(summary["pauses"]), np.intp)
    pauses: NDArray[Any] = np.empty(len(rows), PAUSES)
    pauses["start"], pauses["end"] = beats["sample"][rows - 1], beats["sample"][rows]
    pauses["seconds"] = (pauses["end"] - pauses["start"]) / fs
    return Analysis(
        fs,
        beats,
        _beats.unusable(_beats_of(analysis)),
        pauses,
        summary,
        _untrusted_table(analysis),
        _episodes_table(analysis, fs),
        tuple(_waves._names(partial(_warning, analysis))),
    )


def analyze(
    signal: SignalLike,
    fs: float,
    *,
    detector: ModelLike = None,
    delineator: ModelLike = None,
    classifier: ModelLike = None,
    lead: _waves.Lead = 0,
    pause: float = 2.0,
    time_scale: float = 1.0,
    threads: int = 1,
    progress: Progress | None = None,
    sinus_only: bool = False,
    bradycardia: float = 50.0,
    tachycardia: float = 100.0,
) -> Analysis:
    """Detects, classifies and delineates the beats of `signal`, names its rhythms, and sums it up.

    Beats and classes come from all the leads of an (n, leads) signal, and waves from `lead`: an
    index, or "all" to measure across the leads, as a cardiograph does. An interval of at least
    `pause` seconds is a pause. `sinus_only` keeps atrial fibrillation out of the variability.
    `bradycardia` and `tachycardia` are rates a minute. Each model is None for the built-in one, or
    a name, a path or a Model. The other arguments are those of `detect`.
    """
    samples = view_any(signal, fs)
    models = [handle_of(model) for model in (detector, delineator, classifier)]
    options = _Options(
        lead=_waves.lead_option(lead),
        pause=pause,
        time_scale=time_scale,
        threads=count(threads, "threads"),
        sinus_only=bool(sinus_only),
        bradycardia=bradycardia,
        tachycardia=tachycardia,
    )
    options.detector, options.delineator, options.classifier = models
    analysis = Handle()
    with reporting(progress) as options.progress:
        _analyze(samples, options, analysis)
        analysis.freed_by(_free)
    return _result(analysis, samples.rate)
