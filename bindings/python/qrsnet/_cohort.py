"""The analysis of many files, on any executor, resumably."""

import hashlib
import inspect
import json
import os
import pickle
import sys
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import BrokenExecutor, Executor, Future, as_completed
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from ._analyze import Analysis, analyze
from ._model import Model
from ._native import VERSION
from ._recording import read_spooled
from ._result_file import load_with_origin, save_analysis

_STANDARD_LEADS = 12
_ONE_LEAD_READ = (
    "One of the file's {} leads was read, so QRS and QT are shorter than a cardiograph's. "
    'Set lead to "all" to measure across the leads.'
)


@dataclass(frozen=True, eq=False)
class FileResult:
    """One file's analysis, or why it has none."""

    path: Path
    analysis: Analysis | None = None
    error: str | None = None
    saved_as: Path | None = None
    """Its file in the output folder, if there is one."""

    @property
    def beats(self) -> NDArray[Any] | None:
        return self.analysis.beats if self.analysis else None

    @property
    def unusable(self) -> NDArray[Any] | None:
        return self.analysis.unusable if self.analysis else None

    @property
    def summary(self) -> dict[str, float] | None:
        return self.analysis.summary if self.analysis else None

    @property
    def warnings(self) -> tuple[str, ...]:
        """The reader's, and then the analysis's own."""
        return self.analysis.warnings if self.analysis else ()


@dataclass(frozen=True)
class _Task:
    path: Path  # absolute, since a worker may have another working folder
    fs: float | None
    channel: int | str | None
    options: dict[str, Any]

    def run(self) -> Analysis:
        reads_all = self.options.get("lead") == "all"
        spool, leads, warnings = read_spooled(self.path, self.fs, self.channel, reads_all)
        analysis = analyze(spool, spool.fs, **self.options)
        warnings += analysis.warnings
        if leads >= _STANDARD_LEADS and not reads_all:
            warnings += (_ONE_LEAD_READ.format(leads),)
        return replace(analysis, warnings=warnings)

    def file_name(self) -> str:
        """Records of one name in different folders get different files."""
        return f"{self.path.name[:60]}-{hashlib.sha256(bytes(self.path)).hexdigest()[:12]}.npz"

    def origin(self) -> str:
        """All that a saved result depends on. If any of it has changed, the result is stale."""
        record = self.path.with_suffix("") if self.path.suffix in (".hea", ".dat") else self.path
        files = [_stamp(path) for path in (self.path, f"{record}.hea", f"{record}.dat")]
        options = {name: _describe(value) for name, value in self.options.items()}
        options.pop("threads", None)
        return json.dumps(
            [VERSION, files, self.fs, self.channel, options], sort_keys=True, default=str
        )


def _stamp(path: str | os.PathLike[str]) -> tuple[int, int] | None:
    with suppress(OSError, ValueError):
        status = Path(path).stat()
        return status.st_size, status.st_mtime_ns
    return None


def _describe(option: Any) -> object:
    if isinstance(option, Model):
        option = pickle.dumps(option)
    if isinstance(option, bytes):
        return hashlib.sha256(option).hexdigest()
    return [str(option), _stamp(option)] if isinstance(option, str | os.PathLike) else option


def _outcome(work: Callable[[], Analysis]) -> Analysis | str:
    try:
        return work()
    except Exception as error:  # a bad file or a lost worker must not stop the others
        return f"{type(error).__name__}: {error}"


def _run_all(
    tasks: dict[int, _Task], executor: Executor | None
) -> Generator[tuple[int, Analysis | str], None, None]:
    """Each task's outcome, as it ends."""
    if executor is None:
        yield from ((index, _outcome(task.run)) for index, task in tasks.items())
        return
    futures: dict[Future[Analysis], int] = {}
    try:
        for index, task in tasks.items():
            try:
                futures[executor.submit(task.run)] = index
            except BrokenExecutor as error:
                yield index, f"{type(error).__name__}: {error}"
        for future in as_completed(futures):
            yield futures[future], _outcome(future.result)
    finally:
        for future in futures:
            future.cancel()


def _saved(task: _Task, folder: Path, origin: str) -> Analysis | None:
    with suppress(FileNotFoundError, ValueError):
        analysis, saved_origin = load_with_origin(folder / task.file_name())
        return analysis if saved_origin == origin else None
    return None


def _show_progress(done: int, total: int) -> None:
    end = "\n" if done == total else ""
    print(f"\rqrsnet: {done} of {total} files", end=end, file=sys.stderr, flush=True)


def analyze_files(
    paths: Iterable[str | os.PathLike[str]],
    executor: Executor | None = None,
    *,
    output: str | os.PathLike[str] | None = None,
    progress: bool | Callable[[int, int], object] | None = None,
    fs: float | None = None,
    channel: int | str | None = None,
    **options: Any,
) -> list[FileResult]:
    """Reads and analyses each file, and returns their results in the order of `paths`.

    A file that fails gets its `error`, and the rest go on. `executor` is any concurrent.futures
    executor, such as Dask's `client.get_executor()`; without one the work is done here.
    Each result is saved in the folder `output` as it comes, and a later call takes from there
    those whose file and options have not changed. `progress` is True, False, or a function of
    (files done, files in all); by default it is shown on a terminal. `fs` and `channel` go to
    `read`, and other options to `analyze`. With `lead="all"`, every ECG lead is read.
    """
    if isinstance(paths, str | bytes | os.PathLike):
        raise TypeError("paths must be a list of files, not one path")
    inspect.signature(analyze).bind(None, None, **options)  # a misspelt option fails here, once
    if progress is None:
        progress = sys.stderr is not None and sys.stderr.isatty()
    report = _show_progress if progress is True else progress
    results = [FileResult(Path(path)) for path in paths]
    tasks = {
        i: _Task(result.path.absolute(), fs, channel, options) for i, result in enumerate(results)
    }
    folder = None if output is None else Path(output)
    origins: dict[int, str] = {}
    if folder is not None:
        folder.mkdir(parents=True, exist_ok=True)
        for index, task in list(tasks.items()):
            origins[index] = task.origin()
            if analysis := _saved(task, folder, origins[index]):
                results[index] = FileResult(
                    results[index].path, analysis, None, folder / task.file_name()
                )
                del tasks[index]

    done = len(results) - len(tasks)
    if report:
        report(done, len(results))
    with closing(_run_all(tasks, executor)) as outcomes:
        for index, outcome in outcomes:
            if isinstance(outcome, str):
                results[index] = replace(results[index], error=outcome)
            else:
                saved_as = None if folder is None else folder / tasks[index].file_name()
                if saved_as is not None:
                    save_analysis(saved_as, outcome, origins[index])
                results[index] = replace(results[index], analysis=outcome, saved_as=saved_as)
            done += 1
            if report:
                report(done, len(results))
    return results
