"""The records and the noise that a detector learns from, and the windows drawn from them."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.random import Generator

import qrsnet

from ..data.noise import FOR_BUILT_IN, noise_record
from ..data.splits import data_folder
from ..job import Job
from . import artefacts, corpus, hearts, unmarked
from .damage import damage
from .noise import Noises

WINDOW_S = 20

_INVENTED_SHARE = 0.1
_SHORT_SHARE = 0.08


@dataclass(frozen=True)
class Source:
    share: float
    records: list[list[corpus.Lead]]


class Material:
    """The user's records, or else the public ones that have beats."""

    def __init__(self, job: Job) -> None:
        self.sources: list[Source] = []
        self.records: list[Path] = []
        self.noises = Noises(job.seed)
        self.run_share = 0.0  # of the windows that get a further ventricular run
        if job.records is None:
            self._add_public()
        else:
            self._add_users(job)

    def _add_users(self, job: Job) -> None:
        annotator = job.annotator or "atr"
        self.records = [path for path in job.user_records() if Path(f"{path}.{annotator}").exists()]
        marked = [leads for path in self.records if (leads := corpus.read_leads(path, annotator))]
        if not marked:
            raise ValueError(f"no record in {job.records} has beats in a .{annotator} file")
        self.sources.append(Source(1, marked))

    def _add_public(self) -> None:
        """cudb gives no artefact: what lies between its marks may be tachycardia."""
        marked = {name: corpus.read_database(name) for name in corpus.SHARES}
        self.sources += [Source(share, marked[name]) for name, share in corpus.SHARES.items()]
        artefact_only = [data_folder() / "icu" / name for name in corpus.ARTEFACT_ONLY]
        noisy = [leads for name in ("mitdb", "svdb", "qtdb", "icu") for leads in marked[name]]
        self.noises.add_recorded()
        self.noises.add("lifted", artefacts.lift([*noisy, *map(corpus.read_leads, artefact_only)]))
        self.records += [path for name in corpus.SHARES for path in corpus.training_records(name)]
        self.records += [*artefact_only, *map(noise_record, FOR_BUILT_IN)]

    def add_unmarked(self, detector: qrsnet.Model) -> None:
        """Adds the public records that have no beats, as `detector` marks them."""
        plain = []
        for database, share in unmarked.SHARES.items():
            records = unmarked.read_database(database, detector)
            self.sources.append(Source(share, [record.leads for record in records]))
            plain += [record.leads for record in records if record.is_plain]
            self.records += unmarked.records(database)
        self.noises.add("episodes", artefacts.lift_episodes(plain))

    def draw_window(self, rng: Generator, damaged: bool = True) -> hearts.Window:
        """A window of at most WINDOW_S seconds."""
        length = WINDOW_S * corpus.RATE
        if rng.random() < _SHORT_SHARE:
            length = int(rng.uniform(0.25, 3.2) ** 2 * corpus.RATE)
        if rng.random() < _INVENTED_SHARE:
            window = hearts.invented(rng, length)
        else:
            shares = np.array([source.share for source in self.sources])
            records = self.sources[rng.choice(len(shares), p=shares / shares.sum())].records
            window = hearts.real(rng, records[rng.integers(len(records))], length)
        if self.run_share and rng.random() < self.run_share:
            hearts.add_ventricular_run(rng, window)
        if damaged:
            damage(rng, window, self.noises)
        return window
