"""The last stage of the detector's recipe alone: a new glance for a finished detector."""

from .detector.glance import add_glance
from .job import Job


def train(job: Job) -> None:
    if job.start_from is None:
        raise ValueError("the glance learns from a detector: name its file with --start-from")
    add_glance(job, job.start_from)
