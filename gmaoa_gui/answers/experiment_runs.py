"""Between an experiment and a table of runs: adding runs to one, and starting one from a file."""

from collections.abc import Collection, Sequence

from gmaoa_gui.answers.augmenting import add_runs
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.experiment.augmenting import runs_to_add
from gmaoa_gui.experiment.labels import unguard_formula
from gmaoa_gui.experiment.model import Experiment, Plan, Response, Sheet
from gmaoa_gui.experiment.terms import Interactions
from gmaoa_gui.files.reading.roles import Role
from gmaoa_gui.files.reading.runs import RunKind, Runs
from gmaoa_gui.files.reading.table import Column, Table

_GROUPS = {"Block": Role.BLOCK, "WholePlot": Role.WHOLE_PLOT}
# Any other column of a sheet that is not a factor numbers the runs.
_ROLES = _GROUPS | {"Blocks": Role.BLOCK, "CenterPt": Role.MARKER, "Pattern": Role.PATTERN}


def runs_without_results(experiment: Experiment) -> list[int]:
    """Count from 0. Before any result is in, no run is taken to lack one."""
    rows = zip(*(response.values for response in experiment.responses), strict=True)
    empty = [i for i, values in enumerate(rows) if not "".join(values).strip()]
    return empty if experiment.has_results else []


def fewest_to_add(experiment: Experiment, interactions: Interactions, lost: Collection[int]) -> int:
    runs = _runs(experiment)
    done = [i for i in runs.rows(RunKind.DESIGN) if i not in lost]
    if not done:
        return 1
    blocks = runs.groups(Role.BLOCK) or [0] * len(runs.kinds)
    design = Design(runs.levels[done], experiment.levels)
    return runs_to_add(design, interactions, blocks=[blocks[i] for i in done])


def longer_sheet(
    experiment: Experiment, add: int | None, interactions: Interactions, lost: Collection[int]
) -> tuple[Sheet, tuple[str, ...]]:
    """Return the sheet with `add` more runs, or else the best foldover, and what they achieve."""
    assert experiment.sheet is not None
    old, seed = experiment.sheet, experiment.plan.seed
    seed = len(old.rows) + (seed or 0)
    new = add_runs(_runs(experiment), add, interactions, foldover=add is None, lost=lost, seed=seed)
    note = (
        f"Runs {len(old.rows) + 1} to {len(old.rows) + len(new.rows)} were added later, randomised "
        f"with the seed {seed}. What is said above is about the runs before them."
    )
    # The old cells are taken from the sheet itself, whatever a reader would make of them.
    kept = (row + own[len(row) :] for row, own in zip(old.rows, new.kept, strict=True))
    header = old.header + new.header[len(old.header) :]
    return Sheet(
        header, (*kept, *new.rows), (*old.notes, note), old.added + len(new.rows)
    ), new.notes


def experiment_from(runs: Runs, name: str) -> Experiment:
    """Take over a sheet as it stands, with its order, blocks, whole plots and results."""
    rows = sorted(runs.rows(RunKind.DESIGN) + runs.rows(RunKind.CENTRE))

    def cells(column: Column) -> tuple[str, ...]:
        return tuple(unguard_formula(column.cells[i]) for i in rows)

    columns = {column.name: cells(column) for column in runs.columns(Role.ORDER)}
    for heading, role in _GROUPS.items():
        if groups := runs.groups(role):
            columns[heading] = tuple(str(groups[i] + 1) for i in rows)
    for factor, column, levels in zip(
        runs.factors, runs.factor_columns, runs.levels.T, strict=True
    ):
        pairs = zip(levels[rows], cells(column), strict=True)
        columns[factor.heading] = tuple(factor.labels[n] if n >= 0 else cell for n, cell in pairs)
    notes = [*runs.doubts, f"These runs were read from {name}."]
    if left := len(runs.kinds) - len(rows):
        notes.append(f"Axial and hold-out runs were left out: {left}.")
    sheet = Sheet(tuple(columns), tuple(zip(*columns.values(), strict=True)), tuple(notes))
    results = runs.columns(Role.RESPONSE) + runs.columns(Role.UNSURE)
    responses = [Response(column.name, cells(column)) for column in results]
    experiment = Experiment(
        name,
        runs.factors,
        hard_to_change=tuple(
            factor.name
            for factor in runs.factors
            if sheet.whole_plots and _is_held(columns[factor.heading], sheet.whole_plots)
        ),
        design=runs.design,
        source=f"Read from {name}.",
        plan=Plan(seed=None),
        sheet=sheet,
        is_chosen=True,
        is_issued=True,
    )
    experiment.check_factors()
    return experiment.with_responses(responses or experiment.responses)


def _is_held(settings: Sequence[str], plots: Sequence[str]) -> bool:
    return len(set(zip(plots, settings, strict=True))) == len(set(plots))


def _runs(experiment: Experiment) -> Runs:
    """Nothing is guessed: the experiment knows what each of its columns is."""
    assert experiment.sheet is not None
    header, rows = experiment.sheet.header, experiment.sheet.rows
    cells = zip(header, zip(*rows, strict=True), strict=True)
    columns = {name: Column(place, name, own) for place, (name, own) in enumerate(cells, 1)}
    roles = _ROLES | {factor.heading: Role.FACTOR for factor in experiment.factors}
    settings = tuple(columns[factor.heading] for factor in experiment.factors)
    levels = experiment.sheet.levels(experiment.factors)
    return Runs(
        Table(tuple(columns.values()), tuple(range(1, len(rows) + 1)), ()),
        tuple(roles.get(name, Role.ORDER) for name in header),
        settings,
        experiment.factors,
        levels,
        tuple(RunKind.DESIGN if min(run) >= 0 else RunKind.CENTRE for run in levels),
    )
