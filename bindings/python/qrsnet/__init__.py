"""Finds, delineates and classifies heartbeats in an ECG. Not a certified medical device."""

from ._analyze import Analysis, analyze
from ._annotations import Annotations, read_annotations, write_annotations
from ._classify import Classification, classify, classify_details
from ._cohort import FileResult, analyze_files
from ._confusion import ClassScore, Confusion, aami_classes, evaluate_classes
from ._custom import attach
from ._delineate import delineate
from ._detect import Detection, detect, detect_details
from ._ec57 import Ec57, Ec57Score, evaluate_ec57
from ._evaluate import Score, evaluate, match
from ._evaluate_waves import SampleScore, evaluate_wave_samples, evaluate_waves
from ._model import Model, builtin_models, instruction_sets
from ._native import VERSION
from ._recording import Channel, Recording, RecordingWarning, read
from ._result_file import load_analysis, save_analysis
from ._simulate import simulate
from ._spool import Spool
from ._stream import Stream
from ._variability import Variability, variability

__version__ = VERSION

__all__ = [
    "Analysis",
    "Annotations",
    "Channel",
    "ClassScore",
    "Classification",
    "Confusion",
    "Detection",
    "Ec57",
    "Ec57Score",
    "FileResult",
    "Model",
    "Recording",
    "RecordingWarning",
    "SampleScore",
    "Score",
    "Spool",
    "Stream",
    "Variability",
    "aami_classes",
    "analyze",
    "analyze_files",
    "attach",
    "builtin_models",
    "classify",
    "classify_details",
    "delineate",
    "detect",
    "detect_details",
    "evaluate",
    "evaluate_classes",
    "evaluate_ec57",
    "evaluate_wave_samples",
    "evaluate_waves",
    "instruction_sets",
    "load_analysis",
    "match",
    "read",
    "read_annotations",
    "save_analysis",
    "simulate",
    "variability",
    "write_annotations",
]
