"""The part of `record` for what the second release added: models, results and experiments."""

# ruff: noqa: I001
import csv
import shutil
from dataclasses import replace
from pathlib import Path
from random import Random

from gmaoa_gui.answers.experiment_runs import experiment_from, longer_sheet
from gmaoa_gui.answers.offers import entry_of, export_experiment
from gmaoa_gui.catalog import experiments
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.experiment.bench import new_sheet
from gmaoa_gui.experiment.example import example
from gmaoa_gui.experiment.factors import Factor, default_factors
from gmaoa_gui.experiment.model import Experiment, Plan, Response
from gmaoa_gui.files.experiment_file import write_experiment
from gmaoa_gui.files.reading.reader import read_runs
from gmaoa_gui.files.setup import read_setup
from tests.promises import usage


def find_designs(run, folder):
    for setup in folder.glob("*-factors.csv"):
        shutil.copy(setup, ".")
    return {name: run(line)[1]["designs"][0]["id"] for name, line in usage.FOUND.items()}


def fill_sheets(run, folder):
    """The first and the third factor are active, and so is their interaction."""
    noise = Random(0)
    for name, line in usage.FILLED.items():
        run(f"export {line} -o {name} --response Yield")
        with Path(name).open(encoding="utf-8-sig", newline="") as file:
            header, *rows = csv.reader(file)
        first = next(j for j, heading in enumerate(header) if heading in ("A", "Heat (°C)"))
        for row in rows:
            a, c = (1 if row[j] == rows[0][j] else -1 for j in (first, first + 2))
            row[-1] = f"{50 + 6 * a + 4 * c + 3 * a * c + noise.gauss(0, 0.5):.1f}"
        with (folder / name).open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([header, *rows])


def write_experiments(ids, folder):
    """Save each in the catalog and in a file, and return what the release knew of it."""
    facts = {}
    with Catalog.open() as catalog:
        for number, (name, made) in enumerate(_experiments(catalog, ids, folder).items()):
            experiment = experiments.save(catalog, replace(made, key=f"{number:020}"))
            (folder / f"{name}.gmaoa").unlink(missing_ok=True)
            write_experiment(experiment, folder / f"{name}.gmaoa")
            facts[name] = {"fields": usage.fields_of(experiment)}
            if experiment.sheet:
                export_experiment(catalog, experiment, Path(f"{name}.csv"), "csv")
                facts[name]["written"] = Path(f"{name}.csv").read_bytes().decode()
                facts[name]["status"] = entry_of(catalog, experiment).status
    return facts


def _experiments(catalog, ids, folder):
    def planned(name, design, plan, setup=None, **choices):
        entry = catalog.get(ids[design])
        factors = read_setup(folder / setup).factors if setup else None
        experiment = Experiment(
            name,
            factors or default_factors(entry.design.levels),
            design=entry.design,
            source=entry.source.description,
            plan=plan,
            **choices,
        )
        return replace(experiment, sheet=new_sheet(experiment)).edited()

    def with_results(experiment):
        values = [f"{40 + run * 7 % 11}.50" for run in range(len(experiment.sheet.rows) - 1)]
        return experiment.with_responses(
            [Response("Yield (%)", (*values, ""), "largest"), Response("Haze", ("n/a", "0,5"), "3")]
        )

    plots = planned(
        "Whole plots, in two blocks",
        "crossed",
        Plan(3, replicates=2, blocks=2),
        "mixed-factors.csv",
        interactions=(("Heat", "Speed"),),
        hard_to_change=("Heat",),
        is_chosen=True,
    )
    pilot = with_results(planned("Pilot at 180 °C", "two", Plan(1), "two-factors.csv"))
    centred = Plan(5, center_points=1, blocks=2, layout="jmp")
    return {
        "half-typed": replace(
            example(),
            factors=(*example().factors, Factor("Humidity", "%", ("40",))),
            strength=3,
            plan=Plan(7),
        ),
        "plots": with_results(plots),
        "centred": planned("Centred", "regular", centred, interactions=(("F", "G"), ("A", "B"))),
        "cheap": planned("Cheap", "cheap", Plan(6, layout="minitab"), max_runs=8, is_issued=True),
        "folded": planned("Folded", "two", Plan(None, foldover=True), nearly_orthogonal=False),
        "extended": pilot.with_added_runs(longer_sheet(pilot, 4, ((0, 2),), ())[0]),
        "read": experiment_from(read_runs(folder / "mixed.csv"), "mixed.csv"),
    }
