"""From a design and the user's choices to the table that goes to the laboratory."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.measures.efficiency import losses
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment._run_table import RunTable
from gmaoa_gui.experiment.blocking.plan import assign_blocks
from gmaoa_gui.experiment.factors import (
    Factor,
    centre_label,
    check_factor,
    check_text,
    default_factors,
    match_columns,
)
from gmaoa_gui.experiment.limits import MOST_CELLS, MOST_ROWS
from gmaoa_gui.experiment.terms import checked_interactions, parse_names
from gmaoa_gui.experiment.whole_plots import WholePlots, plan_whole_plots

LAYOUTS = ("plain", "minitab", "jmp", "r")

_Column = tuple[str, list[str]]


@dataclass(frozen=True)
class SheetOptions:
    """`center_points` counts for each block. Without a `seed` the runs are not randomised.

    `hard_to_change` names the factors that stay as they are within each of the `whole_plots`.
    Blocks and whole plots spare the `interactions`, pairs of factor numbers from 0, before others.
    """

    factors: Sequence[Factor] | None = None
    seed: int | None = None
    replicates: int = 1
    center_points: int = 0
    blocks: int = 1
    foldover: bool = False
    responses: Sequence[str] = ()
    layout: str = "plain"
    hard_to_change: Sequence[str] = ()
    whole_plots: int | None = None
    interactions: Sequence[tuple[int, int]] = ()


@dataclass(frozen=True, repr=False)
class RunSheet(RunTable):
    """A table as it was laid out. `design` is one replicate, with its foldover, in its columns."""

    notes: tuple[str, ...] = field()
    added: int = field(default=0, kw_only=True)
    design: Design
    options: SheetOptions
    plots: WholePlots | None = None


class _Run(NamedTuple):
    standard: int
    block: int
    levels: list[int] | None  # None at a centre point
    plot: int = 0


def build_sheet(design: Design, options: SheetOptions | None = None) -> RunSheet:
    """Lay out a design's runs. Raises RequestError, or BlockingError if the blocks are at fault."""
    options = options or SheetOptions()
    _check(design, options)
    factors = options.factors
    if factors is None:
        factors = default_factors(design.levels, options.layout)
    for number, factor in enumerate(factors, 1):
        check_factor(factor, number)
    design = design.project(match_columns(design, factors)).in_standard_order()
    centre = [centre_label(factor) if options.center_points else "" for factor in factors]

    mirror = Design(np.array(design.levels) - 1 - design.rows, design.levels)
    parts = [design, mirror] if options.foldover else [design]
    replicate = Design(np.vstack([part.rows for part in parts]), design.levels)
    hard = parse_names(options.hard_to_change, factors)
    pairs = checked_interactions(options.interactions, design.factors)
    if options.whole_plots is not None and not hard:
        raise RequestError(
            "Whole plots need a factor that is hard to change. Name one, as in "
            f"--hard-to-change {factors[0].name}."
        )
    blocks, block_notes = assign_blocks(
        replicate, options.replicates, options.blocks, len(parts), pairs, factors
    )
    whole = Design(np.tile(replicate.rows, (options.replicates, 1)), design.levels)
    runs, plots = _ordered_runs(whole.rows.tolist(), blocks, options), None
    if hard:
        names = tuple(factor.name for factor in factors)
        plots = plan_whole_plots(
            whole, names, hard, tuple(blocks), options.replicates, options.whole_plots, pairs
        )
        runs, plots = _in_whole_plots(runs, plots, options.seed)

    before, after = _bookkeeping(runs, replicate, options)
    if plots:
        before.append(("WholePlot", [str(run.plot) for run in runs]))
    settings = [
        (f.heading, [centre[j] if run.levels is None else f.labels[run.levels[j]] for run in runs])
        for j, f in enumerate(factors)
    ]
    responses = options.responses
    if not responses and options.layout == "jmp" and all(f.heading != "Y" for f in factors):
        responses = ("Y",)
    columns = [*before, *settings, *after, *((name, [""] * len(runs)) for name in responses)]
    header = tuple(name for name, _ in columns)
    _check_header(header)
    rows = tuple(zip(*(cells for _, cells in columns), strict=True))
    lost = losses(design, [factor.name for factor in factors])
    notes = [f"This design is not orthogonal. {lost}"] * bool(lost) + block_notes
    notes += (plots.notes if plots else []) + _notes(design, mirror, options, plots)
    return RunSheet(header, rows, tuple(notes), replicate, options, plots, factors=tuple(factors))


def _check(design: Design, options: SheetOptions) -> None:
    if options.layout not in LAYOUTS:
        raise RequestError(f"There is no layout {options.layout!r}. Use {', '.join(LAYOUTS)}.")
    for what, value, least in (
        ("replicates", options.replicates, 1),
        ("blocks", options.blocks, 1),
        ("centre points", options.center_points, 0),
    ):
        if value < least:
            raise RequestError(f"The number of {what} must be at least {least}, not {value}.")
    for number, name in enumerate(options.responses, 1):
        check_text(name, f"The name of response {number}")
    rows = design.runs * options.replicates * (1 + options.foldover)
    rows += options.center_points * options.blocks
    most = min(MOST_ROWS, MOST_CELLS // (design.factors + len(options.responses) + 6)) - 1
    if rows > most:
        raise RequestError(
            f"This sheet would have {rows:,} runs, and the limit is {most:,}. "
            "Use fewer replicates or centre points."
        )


def _check_header(header: Sequence[str]) -> None:
    seen = set()
    for name in header:
        if name.strip() in seen:
            raise RequestError(f"Two columns would be called {name!r}. Rename one of them.")
        seen.add(name.strip())


def _ordered_runs(
    corners: list[list[int]], blocks: Sequence[int], options: SheetOptions
) -> list[_Run]:
    runs = [_Run(i + 1, blocks[i] + 1, levels) for i, levels in enumerate(corners)]
    for block in range(options.blocks):
        for _ in range(options.center_points):
            runs.append(_Run(len(runs) + 1, block + 1, None))
    runs.sort(key=lambda run: lot(options.seed, run.standard))
    return sorted(runs, key=lambda run: run.block)


def _in_whole_plots(
    runs: Sequence[_Run], plots: WholePlots, seed: int | None
) -> tuple[list[_Run], WholePlots]:
    """Order the whole plots within each block, and keep the order of the runs within each."""

    def place(run: _Run) -> tuple[int, bytes, int]:
        # The hard factors are at their centres too, so those runs are a whole plot of their own.
        plot = plots.count + run.block if run.levels is None else plots.plots[run.standard - 1]
        return run.block, lot(seed, f"plot {plot}"), plot

    numbers = {key: number for number, key in enumerate(sorted(set(map(place, runs))), 1)}
    runs = [run._replace(plot=numbers[place(run)]) for run in sorted(runs, key=place)]
    _, blocks, levels, numbered = zip(*(run for run in runs if run.levels), strict=True)
    design = Design(levels, plots.design.levels)
    return runs, replace(plots, design=design, plots=numbered, blocks=blocks)


def lot(seed: int | None, name: object) -> bytes:
    """Return the key that sorts a run into its random place. With no seed, all keys are equal."""
    # A hash, unlike a library's generator, is the same in every version and on every system.
    return b"" if seed is None else hashlib.sha256(f"{seed}:{name}".encode()).digest()


def _bookkeeping(
    runs: Sequence[_Run], replicate: Design, options: SheetOptions
) -> tuple[list[_Column], list[_Column]]:
    """Return the columns that the layout puts before the factors, and those after them."""
    standard = ("StdOrder", [str(run.standard) for run in runs])
    order = [str(number + 1) for number in range(len(runs))]
    corner = ("CenterPt", ["0" if run.levels is None else "1" for run in runs])
    blocks = [str(run.block) for run in runs]
    blocked = options.blocks > 1
    reordered = blocked or options.seed is not None or runs[0].plot > 0
    if options.layout == "minitab":
        return [standard, ("RunOrder", order), corner, ("Blocks", blocks)], []
    if options.layout == "r":
        places = [
            (0, -1) if run.levels is None else divmod(run.standard - 1, replicate.runs)
            for run in runs
        ]
        within = [str(place + 1) for _, place in places]
        with_copy = [f"{place + 1}.{copy + 1}" for copy, place in places]
        before = [
            ("name", order),
            ("run.no.in.std.order", within),
            ("run.no", order),
            ("run.no.std.rp", with_copy if options.replicates > 1 else within),
        ]
        return before, [("Blocks", blocks)] * blocked
    # With one factor, nothing else would tell a centre point from a third level.
    marks = [corner] * (replicate.factors == 1 and options.center_points > 0)
    if options.layout == "jmp":
        pattern = ("Pattern", [jmp_pattern(run.levels, replicate.levels) for run in runs])
        # Only the standard order tells a design's own repeated runs from replicates.
        repeats = len(np.unique(replicate.rows, axis=0)) < replicate.runs
        after = [standard] * (reordered and repeats) + marks
        return [pattern] + [("Block", blocks)] * blocked, after
    return [standard, ("RunOrder", order)] * reordered + marks + [("Block", blocks)] * blocked, []


def jmp_pattern(levels: Sequence[int] | None, sizes: Sequence[int]) -> str:
    if levels is None:
        return "0" * len(sizes)
    pairs = zip(levels, sizes, strict=True)
    return "".join("−+"[level] if size == 2 else str(level + 1) for level, size in pairs)


def _notes(
    design: Design, mirror: Design, options: SheetOptions, plots: WholePlots | None
) -> list[str]:
    notes = []
    if options.foldover and mirror.in_standard_order() == design:
        notes.append("This design is its own mirror image, so the foldover only repeats its runs.")
    elif options.foldover:
        notes.append(
            f"The foldover adds {design.runs} runs in which every factor's levels are reversed. "
            "The design's id and pattern describe the runs without it."
        )
    if options.center_points and options.blocks > 1:
        notes.append(
            f"Each block has its own centre points: {options.center_points * options.blocks} "
            "in all."
        )
    if options.center_points and plots:
        notes.append(
            "The centre points make one more whole plot"
            f"{' in each block' * (options.blocks > 1)}, which the figures above leave out."
        )
    if options.seed is None:
        notes.append("The runs are not randomised. Give a seed before you carry them out.")
    else:
        within = " within each block" if options.blocks > 1 else ""
        what = "whole plots, and the runs in each," if plots else "runs"
        notes.append(f"The {what} are randomised{within} with the seed {options.seed}.")
    return notes
