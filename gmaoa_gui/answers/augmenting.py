"""Adding runs to the user's own sheet: which to add, and what they achieve."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from gmaoa_gui.answers.exporting import protect
from gmaoa_gui.arrays._model import Model
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.measures.efficiency import percent
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment._cells import is_text
from gmaoa_gui.experiment.augmenting import Addition, augment, best_foldover, runs_to_add
from gmaoa_gui.experiment.terms import Interactions, listed, parse_terms, term_name
from gmaoa_gui.files.continuing import continued, write_table
from gmaoa_gui.files.reading.reader import read_runs
from gmaoa_gui.files.reading.roles import Role
from gmaoa_gui.files.reading.runs import RunKind, Runs

Row = tuple[str, ...]

_MEASURED = re.compile(r"(?!#).*\d")


@dataclass(frozen=True)
class Augmented:
    """The table with a block column: the user's rows are `kept`, and the new ones are `rows`."""

    header: Row
    kept: tuple[Row, ...]
    rows: tuple[Row, ...]
    addition: Addition
    notes: tuple[str, ...]


def augment_file(
    path: Path | str,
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
) -> Augmented:
    """Add `add` runs, or the best foldover, to the sheet in a file, and write it to `output`."""
    if output is not None:
        protect([Path(output)], Path(path), "the sheet with your results")
    runs = read_runs(path, columns, sheet=sheet, cell_range=cell_range, encoding=encoding)
    pairs = parse_terms(interactions, runs.factors)
    result = add_runs(runs, add, pairs, foldover=foldover, seed=seed)
    notes = [*runs.doubts, *result.notes, *runs.notes]
    if output is not None:
        rows = [result.header, *result.kept, *result.rows]
        notes += write_table(rows, Path(output), runs.table.separator)
    return replace(result, notes=tuple(notes))


def add_runs(
    runs: Runs,
    add: int | None = None,
    interactions: Interactions = (),
    *,
    foldover: bool = False,
    lost: Collection[int] | None = None,
    seed: int | None = None,
) -> Augmented:
    """`lost` holds the rows, from 0, that count for nothing: by default, those with no result."""
    if foldover == (add is not None):
        raise RequestError("Give either a number of runs to add, as in --add 4, or --foldover.")
    lost = _without_results(runs) if lost is None else lost
    done = [i for i in runs.rows(RunKind.DESIGN) if i not in lost]
    if not done:
        raise RequestError("Every run is lost, so there is nothing to add to. Plan a new design.")
    design = Design(runs.levels[done], runs.design.levels)
    groups = runs.groups(Role.BLOCK) or [0] * len(runs.kinds)
    blocks = [groups[i] for i in done]
    notes = []
    if lost:
        lines = listed([str(runs.table.lines[i]) for i in sorted(lost)])
        notes.append(f"Runs with no result stay in the sheet, but count as lost: line {lines}.")
    folded = best_foldover(design, interactions, blocks=blocks)
    addition = folded if add is None else augment(design, add, interactions, blocks=blocks)
    count = addition.runs.runs
    if add is None:
        notes.append(f"The best foldover adds {count} runs, {_reversal(folded, runs)}.")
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
    if add is not None and folded.efficiency:
        notes.append(
            f"The best foldover would instead add {design.runs} runs, {_reversal(folded, runs)}, "
            f"for a D-efficiency of {percent(folded.efficiency)}."
        )
    if seed is None:
        notes.append("The new runs are not randomised. Give a seed before you carry them out.")
    else:
        notes.append(f"The new runs are randomised with the seed {seed}.")
    header, *rows = continued(runs, addition.runs, seed)
    return Augmented(header, tuple(rows[:-count]), tuple(rows[-count:]), addition, tuple(notes))


def _without_results(runs: Runs) -> set[int]:
    """Return the runs that lack every result of which any is missing.

    A column with no gaps may be a covariate, and one that is mostly words holds remarks.
    """
    rows, gaps = runs.rows(RunKind.DESIGN), []
    for column in runs.columns(Role.RESPONSE) + runs.columns(Role.UNSURE):
        # A result such as "about 14" or "<5" was measured, and a lone dash was not.
        missing = {i for i in rows if not _MEASURED.match(column.cells[i])}
        odd = missing | {i for i in rows if is_text(column.values[i])}
        if missing and 2 * len(odd) < len(rows):
            gaps.append(missing)
    return set.intersection(*gaps) if gaps else set()


def _reversal(folded: Addition, runs: Runs) -> str:
    if len(folded.reversed) == len(runs.factors):
        return "with every factor reversed"
    return f"with {listed([runs.factors[j].name for j in folded.reversed], 40)} reversed"


def _achievement(
    design: Design, blocks: list[int], addition: Addition, interactions: Interactions, runs: Runs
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
