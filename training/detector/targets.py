"""What a detector should say of a window, at the frames whose centres are given in samples."""

import numpy as np

from .corpus import RATE
from .hearts import Window

_STRESS = 8


def offsets_at(window: Window, centres: np.ndarray) -> np.ndarray:
    """Seconds from each centre on to the nearest beat."""
    beats = np.concatenate([[-np.inf], np.sort(window.beats), [np.inf]])
    after = np.searchsorted(beats, centres)
    ahead, behind = beats[after] - centres, centres - beats[after - 1]
    return np.where(ahead < behind, ahead, -behind) / RATE


def scores_at(window: Window, centres: np.ndarray, reach_s: float = 0.044) -> np.ndarray:
    """(frames, 2), NaN where unknown. A beat is `reach_s` either way, with edges one frame wide."""
    at = np.clip(centres.astype(np.intp), 0, len(window.samples) - 1)
    beat = np.clip(0.5 + (reach_s - np.abs(offsets_at(window, centres))) * 32, 0, 1)
    past_end = centres - len(window.samples)
    beat[window.unknown[at] | (past_end > RATE / 4)] = np.nan
    return np.stack([beat, np.where(past_end > 0, np.nan, window.noise[at])], 1).astype("f4")


def weights_at(window: Window, centres: np.ndarray) -> np.ndarray:
    weights = np.ones((len(centres), 1), np.float32)
    if window.stress is not None:
        first, end = np.searchsorted(centres, (window.stress.start, window.stress.stop))
        weights[first:end] = np.where(
            window.noise[centres[first:end].astype(int), None] == 1, _STRESS, 1
        )
    return weights
