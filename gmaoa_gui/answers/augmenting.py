"""Adding runs to the user's own sheet: which to add, and what they achieve."""

import re
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from gmaoa_gui.answers._sources import (
    GivenRuns,
    Planned,
    plan_given,
    protect_sources,
    table_of_runs,
    title_of,
)
from gmaoa_gui.arrays._model import Model
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.measures.efficiency import percent
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment._cells import is_text
from gmaoa_gui.experiment._curving import Curving, curving_runs, quadratic_terms, widened
from gmaoa_gui.experiment._run_table import RunKind, RunTable
from gmaoa_gui.experiment._surface_runs import beyond_spans
from gmaoa_gui.experiment._taking_over import taken_over
from gmaoa_gui.experiment.augmenting import Addition, augment, best_foldover, runs_to_add
from gmaoa_gui.experiment.model import Experiment
from gmaoa_gui.experiment.terms import (
    Interactions,
    checked_interactions,
    listed,
    parse_names,
    parse_terms,
    term_name,
)
from gmaoa_gui.files.continuing import lengthened, write_table
from gmaoa_gui.files.experiment_file import EXTENSION, write_experiment
from gmaoa_gui.files.reading._account import Account
from gmaoa_gui.files.reading._stated import Stated
from gmaoa_gui.files.reading.contents import Where
from gmaoa_gui.files.reading.roles import Role

Row = tuple[str, ...]

_MEASURED = re.compile(r"(?!#).*\d")


@dataclass(frozen=True)
class Augmented:
    """The longer `table` has a block column. Its old rows are `kept`, and the new are `rows`.

    `account` is the one of the `notes` that says what was read.
    """

    header: Row
    kept: tuple[Row, ...]
    rows: tuple[Row, ...]
    addition: Addition
    notes: tuple[str, ...]
    table: RunTable | None = field(default=None, compare=False)
    account: str = ""


def augment_file(
    path: GivenRuns,
    output: Path | str | None,
    add: int | None = None,
    interactions: str | Iterable[str] = "",
    *,
    foldover: bool = False,
    columns: Sequence[str] | None = None,
    sheet: str | None = None,
    cell_range: str | None = None,
    encoding: str | None = None,
    seed: int | None = None,
    experiment: Planned | None = None,
    factors: Path | str | None = None,
    block: str | int | None = None,
    whole_plot: str | int | None = None,
    categorical: str | Sequence[str | int] = (),
    curvature: str | Iterable[str] = "",
    beyond_range: bool = False,
    runs_in: str | None = None,
) -> Augmented:
    """Add `add` runs, or the best foldover, to a table of runs, and write it to `output`.

    The `interactions` add to those of the plan, if there is one. `curvature` names the factors for
    which a quadratic model is wanted; the number of runs may then be left to the program.
    """
    if output is not None:
        protect_sources([Path(output)], path, experiment, factors)
    where = Where(sheet, cell_range, encoding, runs_in)
    stated = Stated(block, whole_plot, categorical)
    table = table_of_runs(path, columns, (), plan_given(experiment, factors), where, stated)
    named = parse_terms(interactions, table.factors)
    pairs = checked_interactions((*named, *table.pairs), len(table.factors))
    curved = parse_names(curvature, table.factors)
    if curved and not table.plan and Path(output or "").suffix.lower() == EXTENSION:
        table = replace(table, plan=Experiment(title_of(path), table.factors))
    result = with_more_runs(
        table, add, pairs, foldover=foldover, seed=seed, curvature=curved, beyond_range=beyond_range
    )
    assert result.table is not None
    plan = result.table.plan
    longer = replace(result.table, plan=plan and _naming(plan, table, named))
    account = str(Account.of(table))
    notes = [*table.doubts, *result.notes, account, *(table.notes if table.origin else ())]
    if output is not None and Path(output).suffix.lower() == EXTENSION:
        notes += write_experiment(taken_over(longer, title_of(path)), output)
    elif output is not None:
        separator = table.origin.separator if table.origin else ""
        notes += write_table([longer.header, *longer.rows], Path(output), separator, longer.plan)
    return replace(result, notes=tuple(notes), table=longer, account=account)


def runs_without_results(experiment: Experiment) -> list[int]:
    """Count from 0. Before any result is in, no run is taken to lack one."""
    rows = zip(*(response.values for response in experiment.responses), strict=True)
    empty = [i for i, values in enumerate(rows) if not "".join(values).strip()]
    return empty if experiment.has_results else []


def fewest_to_add(experiment: Experiment, interactions: Interactions, lost: Collection[int]) -> int:
    done = _done(experiment.run_table(), lost)
    return runs_to_add(done[0], interactions, blocks=done[1]) if done else 1


def longer_sheet(
    experiment: Experiment,
    add: int | None,
    interactions: Interactions,
    lost: Collection[int],
    curvature: Sequence[int] = (),
    beyond_range: bool = False,
) -> tuple[RunTable, tuple[str, ...]]:
    """Return the sheet with `add` more runs, and what they achieve.

    Without a number they are the best foldover, or for `curvature` as many as that needs.
    """
    old = replace(experiment, responses=()).run_table()
    seed = len(old.rows) + (experiment.plan.seed or 0)
    new = with_more_runs(
        old,
        add,
        interactions,
        foldover=add is None and not (curvature or old.squares),
        lost=lost,
        seed=seed,
        curvature=curvature,
        beyond_range=beyond_range,
    )
    rows = (*new.kept, *new.rows)
    note = (
        f"Runs {len(old.rows) + 1} to {len(rows)} were added later, randomised "
        f"with the seed {seed}. What is said above is about the runs before them."
    )
    plan = new.table.plan if new.table and (curvature or old.squares) else None
    added = old.added + len(new.rows)
    return RunTable(new.header, rows, (*old.notes, note), added, plan=plan), new.notes


def with_more_runs(
    runs: RunTable,
    add: int | None = None,
    interactions: Interactions = (),
    *,
    foldover: bool = False,
    lost: Collection[int] | None = None,
    seed: int | None = None,
    curvature: Sequence[int] = (),
    beyond_range: bool = False,
) -> Augmented:
    """`lost` holds the rows, from 0, that count for nothing: by default, those with no result.

    The new runs serve a quadratic model in the factors `curvature`, or else the plan's squares.
    """
    is_curved = bool(curvature or runs.squares)
    if is_curved and foldover:
        raise RequestError("A foldover tells nothing more about curvature. Add runs instead.")
    if beyond_range and (add is not None or not curvature):
        raise RequestError(
            "Only axial runs go beyond the ranges. Name the factors whose curvature is wanted, "
            "and no number of runs."
        )
    if foldover == (add is not None) and not is_curved:
        raise RequestError("Give either a number of runs to add, as in --add 4, or --foldover.")
    lost = _without_results(runs) if lost is None else lost
    if (done := _done(runs, lost)) is None:
        raise RequestError("Every run is lost, so there is nothing to add to. Plan a new design.")
    (design, blocks), notes = done, []
    if lost:
        lines = f"{runs.side} {listed([str(runs.lines[i]) for i in sorted(lost)])}"
        notes.append(f"Runs with no result stay in the sheet, but count as lost: {lines}.")
    if is_curved:
        own = quadratic_terms(runs, curvature) if curvature else [(j, j) for j in runs.squares]
        terms = [*checked_interactions(interactions, len(runs.factors)), *own]
        curving = curving_runs(runs, terms, add, lost, beyond_range)
        plan = runs.plan if runs.plan and runs.plan.run_factors == runs.factors else None
        table = replace(curving.table, plan=widened(plan, curving) if plan else runs.plan)
        addition = Addition(curving.runs, curving.efficiency)
        return _augmented(table, addition, [*notes, *_curving_notes(curving, runs)], seed)
    rules, folded = runs.rules(), None
    if add is None:
        addition = best_foldover(design, interactions, blocks=blocks, rules=rules)
    else:
        addition = augment(design, add, interactions, blocks=blocks, rules=rules)
        # The rules may leave no foldover to compare these runs with.
        with suppress(RequestError):
            folded = best_foldover(design, interactions, blocks=blocks, rules=rules)
    count = addition.runs.runs
    if add is None:
        notes.append(f"The best foldover adds {count} runs, {_reversal(addition, runs)}.")
    elif count == 1:
        notes.append(
            "One run is added. A block of one run shows nothing but its own shift, so it helps "
            "only if conditions have not changed, and you then give it the number of the last "
            "block. If they may have changed, add at least "
            f"{max(2, runs_to_add(design, interactions, blocks=blocks))}."
        )
    else:
        notes.append(f"{count} runs are added as a new block.")
    notes.append(_achievement(design, blocks, addition, interactions, runs))
    if folded and folded.efficiency:
        notes.append(
            f"The best foldover would instead add {design.runs} runs, {_reversal(folded, runs)}, "
            f"for a D-efficiency of {percent(folded.efficiency)}."
        )
    return _augmented(runs, addition, notes, seed)


def _augmented(runs: RunTable, addition: Addition, notes: list[str], seed: int | None) -> Augmented:
    count = addition.runs.runs
    if seed is None:
        notes.append("The new runs are not randomised. Give a seed before you carry them out.")
    else:
        notes.append(f"The new runs are randomised with the seed {seed}.")
    longer = lengthened(runs, addition.runs, seed)
    kept, new = longer.rows[:-count], longer.rows[-count:]
    return Augmented(longer.header, kept, new, addition, tuple(notes), longer)


def _curving_notes(curving: Curving, old: RunTable) -> list[str]:
    factors, count = curving.table.factors, curving.runs.runs
    squared = [factors[a].name for a, b in curving.terms if a == b]
    lead = f"{count} runs are added as a new block, chosen by a search."
    if curving.is_axial:
        axial = 2 * len(squared)
        lead = f"{axial} axial runs and {count - axial} centre runs are added as a new block."
    effects = listed(["the main effects", *(term_name(term, factors) for term in curving.terms)])
    notes = [
        lead,
        f"Old and new runs together separate {effects} from each other and from the blocks. The "
        f"standard error of a prediction will typically be {curving.variance**0.5:.2g} times the "
        "noise.",
    ]
    if held := [factors[j].name for j in curving.held]:
        notes.append(
            f"The new runs keep {listed(held)} midway, and so take "
            f"{'its' if len(held) == 1 else 'their'} effect to be straight."
        )
    used = [
        replace(factor, labels=tuple(factor.labels[level] for level in sorted(set(column))))
        for factor, column in zip(factors, curving.runs.rows.T.tolist(), strict=True)
    ]
    return [*notes, *map(str, beyond_spans(used, old.spans))]


def _done(runs: RunTable, lost: Collection[int]) -> tuple[Design, list[int]] | None:
    """Return the runs that count, and their blocks."""
    rows = [i for i in runs.runs(RunKind.DESIGN) if i not in lost]
    if not rows:
        return None
    blocks = runs.numbered(Role.BLOCK) or [0] * len(runs.rows)
    return Design(runs.levels()[rows], runs.array.levels), [blocks[i] for i in rows]


def _naming(plan: Experiment, table: RunTable, pairs: Interactions) -> Experiment:
    """Runs that were added for some interactions make those part of the plan."""
    known = {factor.name for factor in plan.factors}
    named = [(table.factors[a].name, table.factors[b].name) for a, b in pairs]
    new = [p for p in named if known.issuperset(p) and not {p, p[::-1]} & set(plan.interactions)]
    return replace(plan, interactions=(*plan.interactions, *new))


def _without_results(runs: RunTable) -> set[int]:
    """Return the runs that lack every result of which any is missing.

    A column with no gaps may be a covariate, and one that is mostly words holds remarks.
    """
    rows, gaps = runs.runs(RunKind.DESIGN), []
    for column in runs.having(Role.RESPONSE, Role.UNSURE):
        # A result such as "about 14" or "<5" was measured, and a lone dash was not.
        missing = {i for i in rows if not _MEASURED.match(column.cells[i])}
        odd = missing | {i for i in rows if is_text(column.values[i])}
        if missing and 2 * len(odd) < len(rows):
            gaps.append(missing)
    return set.intersection(*gaps) if gaps else set()


def _reversal(folded: Addition, runs: RunTable) -> str:
    if len(folded.reversed) == len(runs.factors):
        return "with every factor reversed"
    return f"with {listed([runs.factors[j].name for j in folded.reversed], 40)} reversed"


def _achievement(
    design: Design,
    blocks: list[int],
    addition: Addition,
    interactions: Interactions,
    runs: RunTable,
) -> str:
    effects = listed(["the main effects", *(term_name(t, runs.factors) for t in interactions)])
    if addition.efficiency:
        apart = "each other and from the blocks" if addition.runs.runs > 1 else "each other"
        return (
            f"Old and new runs together separate {effects} from {apart}, with a D-efficiency of "
            f"{percent(addition.efficiency)}."
        )
    model = Model.of(design.levels, interactions)
    both = np.vstack([design.rows, addition.runs.rows])
    mixed = model.inestimable(both, blocks + [-1] * addition.runs.runs)
    return (
        f"Even so, {listed([term_name(term, runs.factors) for term in mixed])} cannot be told "
        "from other effects or from the blocks. Adding "
        f"{runs_to_add(design, interactions, blocks=blocks)} chosen runs instead would do it."
    )
