from pathlib import Path

from gmaoa_gui.answers.exporting import write_plan
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.experiment.model import Experiment


def export_experiment(catalog: Catalog, experiment: Experiment, path: Path, kind: str) -> list[str]:
    return write_plan(catalog, experiment, path, kind)
