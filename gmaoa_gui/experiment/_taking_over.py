"""Starting an experiment from a table of runs that was read from a file."""

from collections.abc import Sequence
from dataclasses import replace

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.experiment._cells import Column
from gmaoa_gui.experiment._choices import Choices
from gmaoa_gui.experiment._run_table import Cells, Role, RunKind, RunTable
from gmaoa_gui.experiment.analysis.results import is_numeric, read_results
from gmaoa_gui.experiment.model import Experiment, Plan, Response

_GROUPS = {"Block": Role.BLOCK, "WholePlot": Role.WHOLE_PLOT}
_BOOKKEEPING = (Role.ORDER, Role.BLOCK, Role.WHOLE_PLOT, Role.MARKER, Role.PATTERN)


def taken_over(table: RunTable, name: str) -> Experiment:
    """Keep a table's order, blocks, whole plots and results, and what its plan asked for.

    `name` is that of the file.
    """
    plan = table.plan if table.plan and table.plan.run_factors == table.factors else None
    planned = plan.run_table() if plan and plan.sheet else None
    rows = table.order_of_work()[0] if planned else sorted(table.order_of_work()[0])
    columns, levels = _columns(table, rows, planned), table.levels()[rows]
    notes = [*table.doubts, f"These runs were read from {name}."]
    if left := len(table.rows) - len(rows):
        notes.append(f"Hold-out runs, and axial ones without amounts, were left out: {left}.")
    sheet = RunTable(tuple(columns), tuple(zip(*columns.values(), strict=True)), tuple(notes))
    experiment = replace(plan or Experiment(name, table.factors), is_chosen=True, is_issued=True)
    done = len(planned.rows) if planned else 0
    if (
        planned
        and levels[:done].tolist() == planned.levels().tolist()
        and (levels[done:] >= 0).all()
    ):
        added = planned.added + len(rows) - done
        sheet = replace(sheet, notes=(*planned.notes, *notes), added=added)
    else:
        plots = sheet.whole_plots
        held = (f.name for f in table.factors if plots and _is_held(columns[f.heading], plots))
        is_design = [table.kinds[i] is RunKind.DESIGN for i in rows]
        experiment = replace(
            experiment,
            hard_to_change=experiment.hard_to_change or tuple(held),
            design=Design(levels[is_design], experiment.run_levels),
            source=f"Read from {name}.",
            plan=Plan(seed=None),
            groups=None,
        )
    known = {response.name: response for response in plan.responses} if plan else {}
    responses = [
        known.get(column.name, Response(column.name)).with_results(_cells(column, rows))
        for column in table.having(Role.RESPONSE) + table.having(Role.UNSURE)
    ]
    experiment.check_factors()
    return replace(experiment, sheet=sheet).with_responses(responses or Experiment().responses)


def with_repeats_found(experiment: Experiment) -> Experiment:
    """Join columns such as y1, y2 and y3 into one response, as the analysis of a file does."""
    # It brings in scipy, which the window's start can do without.
    from gmaoa_gui.experiment.analysis._repeats import recognised

    free = [own for own in experiment.responses if is_numeric(own.values)]
    values = [read_results(own.name, own.values, own.values)[0] for own in free]
    found = recognised([own.name for own in free], values)
    taken = experiment.table()[0]
    joined = [
        Response(n, choices=Choices(repeats=own)) for n, own in found.items() if n not in taken
    ]
    return experiment.with_responses([*experiment.responses, *joined])


def _columns(table: RunTable, rows: list[int], planned: RunTable | None) -> dict[str, Cells]:
    """Return the columns but the results, with every level spelt as its label."""
    kept = table.having(*_BOOKKEEPING) if planned else table.having(Role.ORDER)
    columns = {column.name: _cells(column, rows) for column in kept}
    for heading, role in () if planned else _GROUPS.items():
        if groups := table.numbered(role):
            columns[heading] = tuple(str(groups[i] + 1) for i in rows)
    for factor, column, levels in zip(
        table.factors, table.factor_columns, table.levels().T, strict=True
    ):
        pairs = zip(levels[rows], _cells(column, rows), strict=True)
        columns[factor.heading] = tuple(factor.labels[n] if n >= 0 else cell for n, cell in pairs)
    order = planned.header if planned else ()
    return {name: columns[name] for name in (*order, *columns) if name in columns}


def _cells(column: Column, rows: Sequence[int]) -> Cells:
    return tuple(column.cells[i] for i in rows)


def _is_held(settings: Sequence[str], plots: Sequence[str]) -> bool:
    return len(set(zip(plots, settings, strict=True))) == len(set(plots))
