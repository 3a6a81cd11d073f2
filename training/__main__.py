"""Trains or fine-tunes a shipped method, and writes a model file."""

import argparse
import importlib
import logging
import sys
import tempfile
from pathlib import Path

from .job import Job

_MODELS = Path(__file__).parents[1] / "models"
_RECIPES = (
    *("detector", "glance", "live", "delineator", "classifier", "af", "vf"),
    *("sarlija", "habib", "jia", "elgendi", "dens", "deeparrnet"),
    *("deeparrnet_ds1", "deeparrnet_plain", "deeparrnet_ptb"),  # other protocols of that paper
)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m training", description=__doc__)
    add = parser.add_argument
    add("method", choices=_RECIPES)
    add("-o", "--output", type=Path, required=True, help="the model file to write")
    add("--records", type=Path, help="your WFDB folder (default: the databases in QRSNET_DATA)")
    add("--annotator", help="the extension of your annotation files (default: the method's own)")
    add("--fine-tune", action="store_true", help="start from the shipped model")
    add("--start-from", type=Path, metavar="MODEL", help="start from this model file")
    add("--steps", type=int, help="batches to train on (default: as for the shipped model)")
    add("--seed", type=int, default=0)
    add("--checkpoints", type=Path, help="a folder to keep the run in, and to resume it from")
    return parser


def _command(arguments: argparse.Namespace) -> str:
    """The command for the model file, with names in place of the trainer's paths."""
    words = ["python -m training", arguments.method]
    for option in ("records", "annotator", "start_from", "steps", "seed"):
        if value := getattr(arguments, option):
            words += ["--" + option.replace("_", "-"), Path(str(value)).name]
    return " ".join(words)


def main() -> None:
    parser = _parser()
    arguments = parser.parse_args()
    if arguments.steps is not None and arguments.steps < 1:
        parser.error("--steps must be at least 1")
    if arguments.fine_tune and arguments.start_from is None:
        arguments.start_from = _MODELS / f"{arguments.method}.h5"
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    recipe = importlib.import_module(f".{arguments.method}", __package__)
    with tempfile.TemporaryDirectory() as scratch:
        job = Job(
            output=arguments.output,
            checkpoints=arguments.checkpoints or Path(scratch),
            records=arguments.records,
            annotator=arguments.annotator,
            start_from=arguments.start_from,
            steps=arguments.steps,
            seed=arguments.seed,
            command=_command(arguments),
        )
        try:
            recipe.train(job)
        except (OSError, ValueError) as error:
            sys.exit(f"training: {error}")


if __name__ == "__main__":
    main()
