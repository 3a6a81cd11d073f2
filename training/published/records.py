"""An annotated lead, as the recipes and protocols take it."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from qrsnet import read, read_annotations
from qrsnet.stages.filter import bridge_gaps, resample
from training.masks import runs


@dataclass(frozen=True, eq=False)
class Record:
    name: str  # such as "mitdb/100"
    ecg: NDArray[np.float64]
    fs: float
    beats: NDArray[np.int64]
    labels: NDArray[np.str_]
    scored: NDArray[np.bool_]  # for each sample; false in flutter, masks and gaps

    def distances(self) -> NDArray[np.int64]:
        """From each sample to the nearest beat."""
        marks = np.concatenate([[-(2**40)], self.beats, [2**40]])
        places = np.arange(len(self.ecg))
        after = np.searchsorted(marks, places)
        return np.minimum(marks[after] - places, places - marks[after - 1])

    def unscored_spans(self) -> NDArray[np.int64]:
        """Rows of (start, end)."""
        return runs(~self.scored)

    def centred(self) -> "Record":
        return replace(self, ecg=self.ecg - self.ecg.mean())

    def at_rate(self, rate: float) -> "Record":
        if rate == self.fs:
            return self
        ecg = resample(self.ecg, self.fs, rate)
        beats = np.rint(self.beats * rate / self.fs).astype(np.int64).clip(max=len(ecg) - 1)
        scored = self.scored.take((np.arange(len(ecg)) * self.fs / rate).astype(int), mode="clip")
        return Record(self.name, ecg, rate, beats, self.labels, scored)


def load(path: Path, annotator: str | None = None) -> Record:
    """Lead MLII, or else the first ECG lead, of a WFDB record; or a TELE file, named *.dat."""
    recording = read(path)
    if any(channel.name == "MLII" for channel in recording.channels):
        recording = read(path, channel="MLII") if recording.channel.name != "MLII" else recording
    marks = read_annotations(path, None if path.suffix == ".dat" else annotator or "atr")
    ratio = recording.fs / (marks.fs or recording.fs)
    scored = np.isfinite(recording.ecg)
    for start, end in np.minimum(marks.excluded * ratio, len(scored)).astype(np.int64):
        scored[start:end] = False
    beats = np.rint(marks.beats * ratio).astype(np.int64)
    inside = (beats >= 0) & (beats < len(scored))
    if not inside.any():
        raise ValueError(f"{path} has no annotated beat")
    name, ecg = f"{path.parent.name}/{path.name}", bridge_gaps(recording.ecg)
    return Record(name, ecg, recording.fs, beats[inside], marks.beat_symbols[inside], scored)
