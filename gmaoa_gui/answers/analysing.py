"""Analysing an experiment's results, from a filled-in sheet or as the window holds them."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from gmaoa_gui.answers.evaluation import evaluate
from gmaoa_gui.answers.exporting import protect, protect_catalog
from gmaoa_gui.catalog.entries import Entry
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment.analysis.layout import Layout
from gmaoa_gui.experiment.analysis.results import is_number, is_numeric
from gmaoa_gui.experiment.analysis.settings import parse_goal
from gmaoa_gui.experiment.analysis.study import Study, data_table, layout_of, outcomes_of
from gmaoa_gui.experiment.labels import number_of, unguard_formula
from gmaoa_gui.experiment.model import Experiment, Response
from gmaoa_gui.experiment.terms import listed, parse_names
from gmaoa_gui.files.atomic import write_file
from gmaoa_gui.files.reading.reader import read_runs
from gmaoa_gui.files.reading.roles import STANDARD_ORDER, Role, columns_named, plain_name
from gmaoa_gui.files.reading.runs import RunKind, Runs
from gmaoa_gui.files.reading.sheet import Found
from gmaoa_gui.files.reading.table import Column
from gmaoa_gui.files.report.page import report

# One goal for every response, or one for each by its name.
Goals = str | float | Mapping[str, str | float] | None

_RUN_ORDER = re.compile(r"runorder|runno")


def analyse_file(
    path: Path | str,
    columns: Sequence[str | int] | None = None,
    *,
    responses: Sequence[str | int] = (),
    hard_to_change: str | Iterable[str] = (),
    goal: Goals = None,
    catalog: Catalog | None = None,
    **where: str | None,
) -> Study:
    """Analyse a sheet. With a `catalog`, the study also says what is known of its design.

    `where` is `sheet`, `cell_range` and `encoding`. A goal is "largest", "smallest" or a number.
    """
    responses = [responses] if isinstance(responses, str) else list(dict.fromkeys(responses))
    runs = read_runs(path, columns, responses=responses, **where)
    if not responses and not columns and (score := _score_in_last_column(runs)):
        runs = read_runs(path, responses=[score.place], **where)
        doubt = (
            f"{score.name} has few values, but no other column holds results, so it was taken as "
            "the response. If it is a factor, the sheet has no results yet."
        )
        runs = replace(runs, doubts=(*runs.doubts, doubt))
    study = analyse_runs(runs, Path(path).name, responses, hard_to_change, goal)
    if catalog is None:
        return study
    found = Found(runs.design, tuple(factor.name for factor in runs.factors), runs.factors)
    [verdict] = evaluate(catalog, [found], study.title)
    return replace(study, evidence=(_identity(verdict.entry), *filter(None, verdict.sentences)))


def analyse_runs(
    runs: Runs,
    title: str,
    responses: Sequence[str | int] = (),
    hard_to_change: str | Iterable[str] = (),
    goal: Goals = None,
) -> Study:
    table = runs.table
    rows, is_ordered, remarks = _order_of_work(runs)
    blocks, plots = runs.groups(Role.BLOCK), runs.groups(Role.WHOLE_PLOT)
    side = "column" if table.is_transposed else "line"
    layout, plot_notes = Layout.of(
        runs.factors,
        runs.levels[rows],
        blocks=blocks and [blocks[i] for i in rows],
        plots=plots and [plots[i] for i in rows],
        places=[f"{side} {table.lines[i]}" for i in rows],
    ).with_hard_factors(parse_names(hard_to_change, runs.factors), is_ordered)
    chosen, column_notes = _response_columns(runs, responses)
    names = [unguard_formula(column.name) for column in chosen]
    goals = _goals(goal, names)
    done, skipped = outcomes_of(
        layout,
        [
            Response(name, tuple(column.cells[i] for i in rows), own)
            for name, column, own in zip(names, chosen, goals, strict=True)
        ],
    )
    if responses and skipped:
        raise RequestError(" ".join(skipped))
    cells = zip(map(str, table.lines), *(column.cells for column in table.columns), strict=True)
    return Study(
        title,
        layout,
        done,
        data_table([side.capitalize(), *(column.name for column in table.columns)], list(cells)),
        doubts=(*runs.doubts, *plot_notes, *skipped),
        remarks=(*_reading_notes(runs), *column_notes, *remarks),
    )


def analyse_experiment(experiment: Experiment, entry: Entry | None = None) -> Study:
    """`entry` is the experiment's design, with its evidence."""
    layout, notes = layout_of(experiment)
    done, skipped = outcomes_of(layout, experiment.responses)
    header, rows = experiment.table()
    counted = [str(i + 1) for i in range(len(rows))]
    kept = [
        j for j, name in enumerate(header) if name != "RunOrder" or [r[j] for r in rows] != counted
    ]
    numbered = [(run, *(row[j] for j in kept)) for run, row in zip(counted, rows, strict=True)]
    return Study(
        experiment.name,
        layout,
        done,
        data_table(["Run", *(header[j] for j in kept)], numbered),
        (_identity(entry), entry.evidence) if entry else (),
        (*notes, *skipped),
        experiment.sheet.notes if experiment.sheet else (),
    )


def write_report(
    study: Study,
    path: Path | str,
    catalog: Catalog | None = None,
    source: Path | str | None = None,
    pdf: Callable[[Study], bytes] | None = None,
) -> list[str]:
    """Write HTML, or PDF through the function `pdf`, and return notes.

    Neither the `catalog` nor the `source` of the results is ever written over.
    """
    path = check_report_name(path)
    if source is not None:
        protect([path], Path(source), "the sheet with your results")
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


def _order_of_work(runs: Runs) -> tuple[list[int], bool, list[str]]:
    """Return the rows to analyse in the order of work, whether that is certain, and notes."""
    rows = [i for i, kind in enumerate(runs.kinds) if kind in (RunKind.DESIGN, RunKind.CENTRE)]
    notes = []
    if others := [str(runs.table.lines[i]) for i in range(len(runs.kinds)) if i not in set(rows)]:
        notes.append(f"Axial and holdout runs are not analysed: line {listed(others)}.")
    orders = [
        column
        for column in runs.columns(Role.ORDER)
        if not STANDARD_ORDER.fullmatch(plain_name(column))
        and "std" not in plain_name(column)
        and all(is_number(column.cells[i]) for i in rows)
    ]
    named = [column for column in orders if _RUN_ORDER.fullmatch(plain_name(column))]
    if order := next(iter(named or orders), None):
        rows.sort(key=lambda i: number_of(order.cells[i]) or 0)
    if not named:
        taken = f"column {order.name}" if order else "the order of the rows"
        notes.append(f"There is no RunOrder column, so {taken} is taken as the order of work.")
    return rows, bool(named), notes


def _score_in_last_column(runs: Runs) -> Column | None:
    """Small whole numbers can pass for a factor's levels, but those would recur evenly."""
    last, roles = runs.table.columns[-1], set(runs.roles)
    if runs.roles[-1] not in (Role.FACTOR, Role.WHOLE_PLOT) or {Role.RESPONSE, Role.UNSURE} & roles:
        return None
    counts = Counter(last.values[i] for i in runs.rows(RunKind.DESIGN)).values()
    is_uneven = len(counts) > 2 and (min(counts) == 1 or max(counts) > min(counts) + 1)
    return last if is_uneven and len(runs.factors) > 1 and is_numeric(last.cells) else None


def _response_columns(runs: Runs, wanted: Sequence[str | int]) -> tuple[list[Column], list[str]]:
    columns = runs.table.columns
    if wanted:
        return [columns[j] for j in sorted(columns_named(runs.table, wanted))], []
    own = runs.columns(Role.RESPONSE)
    chosen = [column for column in own if is_numeric(column.cells)]
    others = [_without_numbers(runs, column) for column in own if column not in chosen]
    # A column of few values may be a score. With only two it is as likely to be a machine.
    unsure = [column for column in runs.columns(Role.UNSURE) if is_numeric(column.cells)]
    guessed = [column for column in unsure if len(set(column.values)) > 2]
    if not chosen and not guessed:
        guessed = unsure or [c for c in runs.columns(Role.IGNORED) if is_numeric(c.cells)]
    chosen = sorted(chosen + guessed, key=columns.index)
    if not chosen:
        raise RequestError(
            "No column holds results. "
            + f"Not numbers: {listed(others)}. " * bool(others)
            + f"Taken as factors: {listed([factor.name for factor in runs.factors], 40)}. "
            "Fill in a column of numbers, or name the one that holds them as the response."
        )
    notes = {"Not analysed": others, "Taken as results": [column.name for column in guessed]}
    return chosen, [f"{lead}: {listed(names)}." for lead, names in notes.items() if names]


def _without_numbers(runs: Runs, column: Column) -> str:
    cells = zip(column.cells, runs.table.lines, strict=True)
    faults = (f"{c[:40]!r} in line {line}" for c, line in cells if c and not is_number(c))
    return f"{column.name} ({next(faults, 'empty')})"


def _goals(goal: Goals, names: Sequence[str]) -> list[str]:
    if not isinstance(goal, Mapping):
        return ["" if goal is None else str(parse_goal(goal))] * len(names)
    goals = _goals(goal.get(""), names)
    for name, own in goal.items():
        try:
            for place in parse_names([name], names):
                goals[place] = str(parse_goal(own))
        except RequestError as error:
            raise RequestError(str(error).replace("factor", "response")) from error
    return goals


def _reading_notes(runs: Runs) -> list[str]:
    """What judging a design sets aside, the analysis uses."""
    used = (Role.RESPONSE, Role.BLOCK, Role.WHOLE_PLOT, Role.ORDER, Role.MARKER)
    untrue = tuple(f"Set aside ({role})" for role in used)
    notes = [f"Factors: {listed([factor.name for factor in runs.factors], 40)}."]
    for role, name in ((Role.BLOCK, "Blocks"), (Role.WHOLE_PLOT, "Whole plots")):
        if runs.groups(role):
            notes.append(f"{name} are from {listed([c.name for c in runs.columns(role)])}.")
    return notes + [note for note in runs.notes if not note.startswith(untrue)]
