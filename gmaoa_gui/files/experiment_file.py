"""A whole experiment in one file, for a colleague or for safe keeping."""

from pathlib import Path

from gmaoa_gui.errors import FileError
from gmaoa_gui.experiment.document import from_text, to_text
from gmaoa_gui.experiment.model import Experiment
from gmaoa_gui.files.atomic import write_file
from gmaoa_gui.files.reading import source

EXTENSION = ".gmaoa"


def read_experiment(path: Path | str) -> Experiment:
    try:
        return from_text(source.load(Path(path)))
    except FileError as error:
        raise FileError(f"Cannot read {path}. {error}") from error


def write_experiment(experiment: Experiment, path: Path | str) -> list[str]:
    """Return notes on any earlier file that was kept."""
    return write_file(path, f"{to_text(experiment)}\n".encode(), keep=True)
