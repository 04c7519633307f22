"""Reading results, with the notes as text."""

from collections.abc import Sequence

from gmaoa_gui.arrays._model import Matrix
from gmaoa_gui.experiment.analysis.results import read_results


def numbers_of(name: str, cells: Sequence[str], places: Sequence[str]) -> tuple[Matrix, list[str]]:
    values, notes = read_results(name, cells, places)
    return values, list(map(str, notes))
