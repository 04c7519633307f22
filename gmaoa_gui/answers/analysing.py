"""Analysing an experiment's results, from a filled-in sheet or as the window holds them."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from gmaoa_gui._notes import sentences
from gmaoa_gui.answers import _asking
from gmaoa_gui.answers._asking import Asked
from gmaoa_gui.answers._sources import (
    GivenRuns,
    Planned,
    plan_given,
    protect_sources,
    table_of_runs,
    title_of,
)
from gmaoa_gui.answers.evaluation import evaluate
from gmaoa_gui.answers.exporting import protect_catalog
from gmaoa_gui.catalog.entries import Entry
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment._run_table import RunKind, RunTable, is_run_order
from gmaoa_gui.experiment.analysis._real_levels import surface_of
from gmaoa_gui.experiment.analysis.results import is_number, is_numeric
from gmaoa_gui.experiment.analysis.study import Study, data_table, outcomes_of, table_layout
from gmaoa_gui.experiment.model import Experiment, Response
from gmaoa_gui.experiment.terms import listed, parse_names, parse_terms
from gmaoa_gui.files.atomic import write_file
from gmaoa_gui.files.limits import check_analysable
from gmaoa_gui.files.reading._account import Account
from gmaoa_gui.files.reading._stated import Stated
from gmaoa_gui.files.reading.contents import Where
from gmaoa_gui.files.reading.roles import Role, columns_named
from gmaoa_gui.files.reading.sheet import Found
from gmaoa_gui.files.reading.table import Column
from gmaoa_gui.files.report.page import report

Goals = _asking.Goals


def analyse_file(
    path: GivenRuns,
    columns: Sequence[str | int] | None = None,
    *,
    responses: Sequence[str | int] = (),
    hard_to_change: str | Iterable[str] = (),
    goal: Goals = None,
    catalog: Catalog | None = None,
    experiment: Planned | None = None,
    factors: Path | str | None = None,
    interactions: str | Iterable[str] = (),
    asked: Asked | None = None,
    block: str | int | None = None,
    whole_plot: str | int | None = None,
    categorical: str | Sequence[str | int] = (),
    **where: str | None,
) -> Study:
    """Analyse a table of runs. With a `catalog`, the study also says what is known of its design.

    The plan is the `experiment`, the set-up file `factors`, or the one that the runs carry.
    `where` is `sheet`, `cell_range` and `encoding`. A goal is "largest", "smallest" or a number,
    which limits may follow, as in "largest:120:170". `asked` has the other choices of the analysis.
    """
    responses = [responses] if isinstance(responses, str) else list(dict.fromkeys(responses))
    plan, stated = plan_given(experiment, factors), Stated(block, whole_plot, categorical)
    read = partial(table_of_runs, path, plan=plan, where=Where(**where), stated=stated)
    asked, doubts = asked or Asked(), []
    named = list(dict.fromkeys([*asked.results(responses), *asked.serving]))
    try:
        table = read(columns, named)
    except RequestError:
        # A name such as y may stand for the columns y1, y2 and y3.
        table = read(columns, asked.serving)
        if not asked.groups(table, responses, goal)[0].keys() & set(named):
            raise
    if not (named or columns or table.plan) and (score := _score_in_last_column(table)):
        table = read(None, [score.place])
        doubts.append(
            f"{score.name} has few values, but no other column holds results, so it was taken as "
            "the response. If it is a factor, the sheet has no results yet."
        )
    study = analyse_table(
        table, title_of(path), responses, hard_to_change, goal, interactions, asked
    )
    study = replace(study, doubts=(*doubts, *study.doubts))
    if catalog is None:
        return study
    found = Found(table.array, tuple(factor.name for factor in table.factors), table.factors)
    [verdict] = evaluate(catalog, [replace(found, surface=surface_of(table))], study.title)
    return replace(study, evidence=(_identity(verdict.entry), *filter(None, verdict.sentences)))


def analyse_experiment(experiment: Experiment, entry: Entry | None = None) -> Study:
    """`entry` is the experiment's design, with its evidence."""
    study = analyse_table(experiment.run_table(), experiment.name)
    return replace(study, evidence=(_identity(entry), entry.evidence) if entry else ())


def analyse_table(
    table: RunTable,
    title: str,
    responses: Sequence[str | int] = (),
    hard_to_change: str | Iterable[str] = (),
    goal: Goals = None,
    interactions: str | Iterable[str] = (),
    asked: Asked | None = None,
) -> Study:
    """The hard factors and the `interactions` add to the plan's, and a `goal` overrules it."""
    check_analysable(len(table.rows), [len(factor.labels) for factor in table.factors])
    rows, order = table.order_of_work()
    layout = table_layout(table, parse_terms(interactions, table.factors))
    hard = tuple(dict.fromkeys((*table.hard, *parse_names(hard_to_change, table.factors))))
    is_ordered = not table.origin or bool(order and is_run_order(order))
    layout = replace(layout.take(rows), order=np.arange(len(rows)))
    layout, plot_notes = layout.with_hard_factors(hard, is_ordered)
    asked = asked or Asked()
    groups, guesses = asked.groups(table, responses, goal)
    groups = {
        name: own
        for name, own in groups.items()
        if not responses or name in responses or name in asked.repeats
    }
    wanted = [name for name in responses if name not in groups]
    wanted += [name for own in groups.values() for name in own] if responses else []
    chosen, column_notes = _response_columns(table, list(dict.fromkeys(wanted)))
    others = [Response(c.name, tuple(c.cells[i] for i in rows)) for c in table.columns]
    done, skipped = outcomes_of(layout, asked.responses(table, rows, chosen, groups, goal), others)
    if responses and skipped:
        raise RequestError(" ".join(skipped))
    serving = [table.columns[j] for j in columns_named(table, list(dict.fromkeys(asked.serving)))]
    account, remarks = str(Account.of(table, chosen, serving)), list(table.notes)
    if table.origin:
        remarks = [account, *remarks, *column_notes, *_order_notes(table, rows, order)]
    numbers = Column(0, table.side.capitalize(), tuple(map(str, table.lines)))
    shown = [c for c in table.columns if table.origin or c is not order or c.cells != numbers.cells]
    cells = list(zip(*(column.cells for column in (numbers, *shown)), strict=True))
    return Study(
        title,
        layout,
        done,
        data_table([column.name for column in (numbers, *shown)], cells),
        doubts=(*table.doubts, *plot_notes, *sentences(guesses), *skipped),
        remarks=tuple(remarks),
        account=account,
    )


def write_report(
    study: Study,
    path: Path | str,
    catalog: Catalog | None = None,
    source: GivenRuns | None = None,
    pdf: Callable[[Study], bytes] | None = None,
) -> list[str]:
    """Write HTML, or PDF through the function `pdf`, and return notes.

    Neither the `catalog` nor the `source` of the results is ever written over.
    """
    path = check_report_name(path)
    protect_sources([path], source)
    if catalog is not None:
        protect_catalog(catalog, [path])
    if path.suffix.lower() != ".pdf":
        return write_file(path, report(study).encode(), keep=True)
    if pdf is None:
        raise RequestError("PDF needs Qt: pass pdf=gmaoa_gui.ui.results.pdf.pdf_of, or write HTML.")
    return write_file(path, pdf(study), keep=True)


def check_report_name(path: Path | str) -> Path:
    if Path(path).suffix.lower() not in (".html", ".htm", ".pdf"):
        raise RequestError(f"A report's name ends in .html or .pdf, unlike {str(path)!r}.")
    return Path(path)


def _identity(entry: Entry) -> str:
    pattern = ", ".join(f"A{j} = {a}" for j, a in enumerate(entry.word_length_pattern[:5], 1))
    return (
        f"Design {entry.id} has {entry.design.runs} runs and the status {entry.status}: {pattern}."
    )


def _order_notes(table: RunTable, rows: Sequence[int], order: Column | None) -> list[str]:
    notes = []
    if others := sorted(set(range(len(table.rows))) - set(rows)):
        lines = listed([str(table.lines[i]) for i in others])
        notes.append(f"Not analysed (holdout, off-centre, or axial without amounts): line {lines}.")
    if not (order and is_run_order(order)):
        taken = f"column {order.name}" if order else "the order of the rows"
        notes.append(f"There is no RunOrder column, so {taken} is taken as the order of work.")
    return notes


def _score_in_last_column(runs: RunTable) -> Column | None:
    """Small whole numbers can pass for a factor's levels, but those would recur evenly."""
    last, roles = runs.columns[-1], set(runs.roles)
    if runs.roles[-1] not in (Role.FACTOR, Role.WHOLE_PLOT) or {Role.RESPONSE, Role.UNSURE} & roles:
        return None
    counts = Counter(last.values[i] for i in runs.runs(RunKind.DESIGN)).values()
    is_uneven = len(counts) > 2 and (min(counts) == 1 or max(counts) > min(counts) + 1)
    return last if is_uneven and len(runs.factors) > 1 and is_numeric(last.cells) else None


def _response_columns(
    runs: RunTable, wanted: Sequence[str | int]
) -> tuple[list[Column], list[str]]:
    columns = runs.columns
    if wanted:
        named = [columns[j] for j in sorted(columns_named(runs, wanted))]
        if both := [column.name for column in named if column in runs.factor_columns]:
            raise RequestError(f"{both[0]} is a factor, not a result.")
        return named, []
    own = runs.having(Role.RESPONSE)
    if not runs.origin:
        return own, []
    chosen = [column for column in own if is_numeric(column.cells)]
    others = [_without_numbers(runs, column) for column in own if column not in chosen]
    # A column of few values may be a score. With only two it is as likely to be a machine.
    unsure = [column for column in runs.having(Role.UNSURE) if is_numeric(column.cells)]
    guessed = [column for column in unsure if len(set(column.values)) > 2]
    if not chosen and not guessed:
        guessed = unsure or [c for c in runs.having(Role.IGNORED) if is_numeric(c.cells)]
    chosen = sorted(chosen + guessed, key=columns.index)
    if not chosen:
        faults = f"Not numbers: {listed(others)}. " if others else ""
        if runs.plan:
            raise RequestError(f"No column holds results. {faults}Fill in a column of numbers.")
        raise RequestError(
            f"No column holds results. {faults}"
            f"Taken as factors: {listed([factor.name for factor in runs.factors], 40)}. "
            "Fill in a column of numbers, or name the one that holds them as the response."
        )
    notes = {"Not analysed": others, "Taken as results": [column.name for column in guessed]}
    return chosen, [f"{lead}: {listed(names)}." for lead, names in notes.items() if names]


def _without_numbers(runs: RunTable, column: Column) -> str:
    cells = zip(column.cells, runs.lines, strict=True)
    faults = (f"{c[:40]!r} in line {line}" for c, line in cells if c and not is_number(c))
    return f"{column.name} ({next(faults, 'empty')})"
