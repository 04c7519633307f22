"""A whole experiment in one file, for a colleague or for safe keeping."""

from pathlib import Path

from gmaoa_gui.errors import FileError
from gmaoa_gui.experiment.document import from_text, to_text
from gmaoa_gui.experiment.model import Experiment
from gmaoa_gui.files._carried_plan import packed_plans, unpacked_plan
from gmaoa_gui.files.atomic import write_file
from gmaoa_gui.files.reading import source, worksheets

EXTENSION = ".gmaoa"


def read_experiment(path: Path | str) -> Experiment:
    """Read an experiment's file, or the plan that a workbook carries."""
    try:
        content = source.load(Path(path))
        if not worksheets.is_workbook(content):
            return from_text(content)
        grids = worksheets.read_worksheets(content)
        packed = [text for grid in grids for text in packed_plans(grid.rows).values()]
        if len(packed) != 1:
            raise FileError(f"This workbook carries {len(packed) or 'no'} plans.")
        return unpacked_plan(packed[0])
    except FileError as error:
        raise FileError(f"Cannot read {path}. {error}") from error


def write_experiment(experiment: Experiment, path: Path | str) -> list[str]:
    """Return notes on any earlier file that was kept."""
    return write_file(path, f"{to_text(experiment)}\n".encode(), keep=True)
