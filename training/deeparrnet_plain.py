"""DeepArrNet without its augmentations: rare classes are merely repeated (the paper's table 6)."""

from . import deeparrnet
from .job import Job


def train(job: Job) -> None:
    deeparrnet.train(job, augments=False)
