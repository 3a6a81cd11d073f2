"""The tables of doc/published-detectors.md: python -m bench.papers [TABLE ...]"""

import argparse
import ctypes
import io
import logging
from collections.abc import Callable, Iterator
from ctypes import c_char_p, c_float, c_int, c_void_p
from pathlib import Path

import h5py
import numpy as np

from bench.common import best_time, print_table, processor
from bench.protocols import BEAT_COLUMNS, Runner, beat_cells, score_beats
from qrsnet import Model, Score, detect, evaluate
from training.data.splits import data_folder, split
from training.published.lead import read_mlii
from training.published.protocols import Trial, annotated_records, cross_database, k_fold

MODELS = Path(__file__).parents[1] / "models"
TELE_STEPS, MITDB_STEPS = 600, 3000  # of jia
LEAVE_ONE_OUT_STEPS = 1500  # of habib


def with_every_window(name: str) -> Model:
    """A shipped model that scores every sample, as its paper does."""
    image = io.BytesIO((MODELS / f"{name}.h5").read_bytes())
    with h5py.File(image, "r+") as file:
        file["parameters"].attrs["hop"] = 1.0
    return Model(image.getvalue())


def _print_groups(
    title: str, name: str | Path, groups: dict[str, list[Path]], window: float
) -> None:
    def rows() -> Iterator[list[object]]:
        model, total = Model(name), Score()
        for group, paths in groups.items():
            score = score_beats(model, map(read_mlii, paths), window)
            total += score
            yield [group, *beat_cells(score)]
        yield ["all", *beat_cells(total)]

    print_table([title, *BEAT_COLUMNS], rows())


def sarlija(_work: Path) -> None:
    groups = {path.name: [path] for path in split("mitdb", "test")}
    _print_groups("record", "sarlija", groups, 0.075)


def _print_stress_test(model: Path) -> None:
    endings = {str(snr): f"e{snr:02}".replace("-", "_") for snr in (24, 18, 12, 6, 0, -6)}
    groups = {
        snr: [path for path in split("nstdb", "test") if path.name.endswith(ending)]
        for snr, ending in endings.items()
    }
    _print_groups("SNR, dB", model, groups, 0.15)


def _jia_for_stress_test(work: Path, **options: object) -> Path:
    from training.jia import stress_training

    return Runner("jia", work, options=options).model_file(Trial("", stress_training(), {}))


def _print_jia_on_tele(work: Path, start_from: Path, **options: object) -> None:
    paths = [path.with_suffix(".dat") for path in split("teledb", "test")]
    runner = Runner("jia", work, TELE_STEPS, start_from=start_from, options=options)
    runner.report(k_fold(paths, 5), pooled=True)


def _print_jia_on_mitdb(work: Path, **options: object) -> None:
    """From fresh weights: the shipped ones have seen half of the records."""
    trials = k_fold(annotated_records(data_folder() / "mitdb"), 5)
    Runner("jia", work, MITDB_STEPS, options=options).report(trials, pooled=True)


def jia(_work: Path) -> None:
    _print_stress_test(MODELS / "jia.h5")


def jia_other_noise(work: Path) -> None:
    _print_stress_test(_jia_for_stress_test(work, noise="other"))


def jia_tele(work: Path) -> None:
    _print_jia_on_tele(work, MODELS / "jia.h5")


def jia_mitdb(work: Path) -> None:
    _print_jia_on_mitdb(work)


def jia_no_attention(work: Path) -> None:
    """The paper's table 6: NSTDB, TELE and MIT-BIH."""
    model = _jia_for_stress_test(work, noise="em", attends=False)
    _print_stress_test(model)
    _print_jia_on_tele(work, model, attends=False)
    _print_jia_on_mitdb(work, attends=False)


def _print_habib(work: Path, database: str, folds: int | None, steps: int | None = None) -> None:
    trials = k_fold(annotated_records(data_folder() / database), folds)
    Runner("habib", work, steps).report(trials, pooled=True)


def habib(work: Path) -> None:
    _print_habib(work, "mitdb", 5)


def habib_qtdb(work: Path) -> None:
    _print_habib(work, "qtdb", 5)


def habib_leave_one_out(work: Path) -> None:
    _print_habib(work, "mitdb", None, LEAVE_ONE_OUT_STEPS)


def habib_cross(work: Path) -> None:
    """qtdb comes last, so it is the one that loses the records that it shares."""
    names = ("mitdb", "svdb", "qtdb")
    databases = {name: annotated_records(data_folder() / name) for name in names}
    Runner("habib", work, 500).report(cross_database(databases), pooled=False)


def ds2(_work: Path) -> None:
    tested = [read_mlii(path) for path in split("mitdb", "test")]
    rows = ([name, *beat_cells(score_beats(Model(name), tested))] for name in ("habib", "elgendi"))
    print_table(["model", *BEAT_COLUMNS], rows)


def hop(_work: Path) -> None:
    """The shipped hop against every window, on noisy stretches."""

    def row(name: str, path: str, start: int, end: int) -> list[object]:
        ecg = read_mlii(data_folder() / path).ecg[start * 21600 : end * 21600]
        exact, shipped = detect(ecg, 360, with_every_window(name)), detect(ecg, 360, name)
        score = evaluate(exact, shipped, 360)
        moved = score.tp - len(np.intersect1d(exact, shipped))
        return [name, f"{path}, minutes {start} to {end}", len(exact), score.fn, score.fp, moved]

    cases = [("sarlija", "mitdb/105", 19, 24), ("jia", "nstdb/119e00", 4, 12)]
    header = ["model", "signal", "beats with `hop` 1", "lost", "added", "moved"]
    print_table(header, (row(*case) for case in cases))


def _dense_layers_alone(windows: int) -> tuple[str, float]:
    """OpenBLAS's core, and its time for sarlija's dense products on one thread."""
    blas = ctypes.CDLL("libopenblas.so.0")
    blas.openblas_set_num_threads(1)
    blas.openblas_get_corename.restype = c_char_p
    matrix = (c_void_p, c_int)
    blas.cblas_sgemm.argtypes = (*[c_int] * 6, c_float, *matrix, *matrix, c_float, *matrix)
    batch, row_major, untransposed = 1080, 101, 111
    shapes = [(2112, 1024), (1024, 512), (512, 2)]
    layers = [[np.ones(s, "f4") for s in ((batch, k), (k, n), (batch, n))] for k, n in shapes]

    def multiply() -> None:
        for (k, n), arrays in [*zip(shapes, layers, strict=True)] * (windows // batch):
            x, w, y = (array.ctypes.data for array in arrays)
            layout = (row_major, untransposed, untransposed)
            blas.cblas_sgemm(*layout, batch, n, k, 1, x, k, w, n, 0, y, n)

    return blas.openblas_get_corename().decode(), best_time(multiply)


def speed(_work: Path) -> None:
    ecg = read_mlii(data_folder() / "mitdb/100").ecg[: 60 * 360]
    core, alone = _dense_layers_alone(len(ecg))

    def row(label: str, model: Model) -> list[str]:
        seconds = best_time(lambda: detect(ecg, 360, model))
        share = f"{seconds / alone:.2f}" if model.method == "sarlija" else ""
        return [label, f"{seconds:.3g}", share]

    rows = [[f"OpenBLAS ({core}): the dense layers of `sarlija`", f"{alone:.3g}", "1"]]
    rows += [row(f"`{name}`, `hop` 1", with_every_window(name)) for name in ("sarlija", "jia")]
    rows += [row(f"`{name}`", Model(name)) for name in ("sarlija", "jia", "habib", "elgendi")]
    print_table([f"one thread of {processor()}", "s a minute of ECG", "against OpenBLAS"], rows)


TABLES: dict[str, Callable[[Path], None]] = {
    table.__name__.replace("_", "-"): table
    for table in (
        *(sarlija, habib, habib_qtdb, habib_leave_one_out, habib_cross),
        *(jia, jia_other_noise, jia_tele, jia_mitdb, jia_no_attention, ds2, hop, speed),
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"of {', '.join(TABLES)}; by default all")
    parser.add_argument("--work", type=Path, default=Path("build/protocols"), help="keeps models")
    arguments = parser.parse_args()
    if unknown := set(arguments.tables) - set(TABLES):
        parser.error(f"no such table: {', '.join(sorted(unknown))}")
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    for name in arguments.tables or TABLES:
        print(f"\n## {name}")
        TABLES[name](arguments.work)


if __name__ == "__main__":
    main()
