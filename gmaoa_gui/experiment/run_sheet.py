"""From a design and the user's choices to the table that goes to the laboratory."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from gmaoa_gui.arguments import check_flags
from gmaoa_gui.arrays._model import CENTRE
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.measures.efficiency import losses
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment._centres import centre_runs
from gmaoa_gui.experiment._forbidden import Rule, is_forbidden
from gmaoa_gui.experiment._grouping import repeated, standard_places, uneven_blocks
from gmaoa_gui.experiment._run_table import RunTable
from gmaoa_gui.experiment.blocking.plan import assign_blocks, orthogonal_notes
from gmaoa_gui.experiment.factors import (
    Factor,
    centre_label,
    check_factor,
    check_text,
    default_factors,
    match_columns,
)
from gmaoa_gui.experiment.limits import MOST_CELLS, MOST_ROWS
from gmaoa_gui.experiment.model import Groups, Plan
from gmaoa_gui.experiment.terms import Interactions, checked_interactions, listed, parse_names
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

    def __post_init__(self) -> None:
        check_flags(self)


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
    levels: list[int]
    plot: int = 0

    @property
    def is_centre(self) -> bool:
        return CENTRE in self.levels


def build_sheet(
    design: Design,
    options: SheetOptions | None = None,
    groups: Groups | None = None,
    rules: Sequence[Rule] = (),
    about: Sequence[str] = (),
) -> RunSheet:
    """Lay out a design's runs. Raises RequestError, or BlockingError if the blocks are at fault.

    Without `groups`, blocks and whole plots are sought, and the blocks must be orthogonal. Notes
    `about` the design take the place of those that judge it as an orthogonal array.
    """
    options = options or SheetOptions()
    check_options(design, options)
    factors = options.factors
    if factors is None:
        factors = default_factors(design.levels, options.layout)
    for number, factor in enumerate(factors, 1):
        check_factor(factor, number)
    design = design.project(match_columns(design, factors))
    places = standard_places(design, options.replicates * (1 + options.foldover))
    design, names = design.in_standard_order(), tuple(factor.name for factor in factors)
    replicate = repeated(design, options.foldover)
    whole = repeated(design, options.foldover, options.replicates)
    _check_allowed(whole, design.runs, rules)
    hard = parse_names(options.hard_to_change, factors)
    pairs = checked_interactions(options.interactions, design.factors)
    if options.whole_plots is not None and not hard:
        raise RequestError(
            "Whole plots need a factor that is hard to change. Name one, as in "
            f"--hard-to-change {factors[0].name}."
        )
    centres = centre_runs(factors, options.center_points, options.blocks, hard, rules)
    labels = [
        (*f.labels, centre_label(f)) if centres and centres[0][j] == CENTRE else f.labels
        for j, f in enumerate(factors)
    ]
    if groups:
        blocks = [groups.blocks[i] for i in places]
        block_notes = [] if about else _block_notes(whole, blocks, options.replicates, pairs, names)
    else:
        blocks, block_notes = assign_blocks(
            replicate, options.replicates, options.blocks, 1 + options.foldover, pairs, factors
        )
    runs, plots = _ordered_runs(whole.rows.tolist(), centres, blocks, options), None
    if hard and groups:
        planned = tuple(groups.plots[i] for i in places)
        plots = WholePlots(whole, names, hard, planned, tuple(blocks), pairs)
    elif hard:
        plots = plan_whole_plots(
            whole, names, hard, tuple(blocks), options.replicates, options.whole_plots, pairs
        )
    if plots:
        runs, plots = _in_whole_plots(runs, plots, options.seed)

    before, after = _bookkeeping(runs, replicate, options)
    if plots:
        before.append(("WholePlot", [str(run.plot) for run in runs]))
    settings = [
        (f.heading, [labels[j][run.levels[j]] for run in runs]) for j, f in enumerate(factors)
    ]
    responses = options.responses
    if not responses and options.layout == "jmp" and all(f.heading != "Y" for f in factors):
        responses = ("Y",)
    columns = [*before, *settings, *after, *((name, [""] * len(runs)) for name in responses)]
    header = tuple(name for name, _ in columns)
    _check_header(header)
    rows = tuple(zip(*(cells for _, cells in columns), strict=True))
    # A plan's own efficiency allows for its groups and interactions, so another would confuse.
    is_bare = not (groups and (hard or pairs or options.blocks > 1))
    lost = "" if about else losses(design, names, is_bare)
    notes = [f"This design is not orthogonal. {lost}"] if lost else list(about)
    notes += block_notes
    if plots:
        # A plan has said what its tests can find, for the effect that its owner asked about.
        notes += plots.instructions if groups else plots.notes
    notes += _notes(design, options, plots, [names[j] for j in _varied(centres)])
    return RunSheet(header, rows, tuple(notes), replicate, options, plots, factors=tuple(factors))


def _block_notes(
    whole: Design, blocks: list[int], replicates: int, pairs: Interactions, names: tuple[str, ...]
) -> list[str]:
    if uneven := uneven_blocks(whole, tuple(blocks), pairs, names):
        return [str(uneven)]
    return orthogonal_notes(whole, blocks, replicates, pairs, names)


def _check_allowed(whole: Design, own: int, rules: Sequence[Rule]) -> None:
    for rule in rules:
        if (is_hit := is_forbidden([rule], whole.rows)).any():
            what, remedy = "this design", "Choose a design from the short list"
            if not is_hit[:own].any():
                what, remedy = "the foldover", "Leave out the foldover"
            raise RequestError(f'The rule "{rule.text}" forbids some runs of {what}. {remedy}.')


def _varied(centres: list[list[int]]) -> list[int]:
    return [j for j, levels in enumerate(zip(*centres, strict=True)) if len(set(levels)) > 1]


def check_layout_and_counts(options: SheetOptions | Plan) -> None:
    if options.layout not in LAYOUTS:
        raise RequestError(f"There is no layout {options.layout!r}. Use {', '.join(LAYOUTS)}.")
    for what, value, least in (
        ("replicates", options.replicates, 1),
        ("blocks", options.blocks, 1),
        ("centre points", options.center_points, 0),
    ):
        if value < least:
            raise RequestError(f"The number of {what} must be at least {least}, not {value}.")


def check_options(design: Design, options: SheetOptions) -> None:
    check_layout_and_counts(options)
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
    corners: list[list[int]], centres: list[list[int]], blocks: Sequence[int], options: SheetOptions
) -> list[_Run]:
    runs = [_Run(i + 1, blocks[i] + 1, levels) for i, levels in enumerate(corners)]
    for number, levels in enumerate(centres):
        runs.append(_Run(len(runs) + 1, number // options.center_points + 1, levels))
    runs.sort(key=lambda run: lot(options.seed, run.standard))
    return sorted(runs, key=lambda run: run.block)


def _in_whole_plots(
    runs: Sequence[_Run], plots: WholePlots, seed: int | None
) -> tuple[list[_Run], WholePlots]:
    """Order the whole plots within each block, and keep the order of the runs within each."""

    def place(run: _Run) -> tuple[int, bytes, int]:
        # The hard factors are at their centres too, so those runs are a whole plot of their own.
        plot = plots.count + run.block if run.is_centre else plots.plots[run.standard - 1]
        return run.block, lot(seed, f"plot {plot}"), plot

    numbers = {key: number for number, key in enumerate(sorted(set(map(place, runs))), 1)}
    runs = [run._replace(plot=numbers[place(run)]) for run in sorted(runs, key=place)]
    _, blocks, levels, numbered = zip(*(run for run in runs if not run.is_centre), strict=True)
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
    corner = ("CenterPt", ["0" if run.is_centre else "1" for run in runs])
    blocks = [str(run.block) for run in runs]
    blocked = options.blocks > 1
    reordered = blocked or options.seed is not None or runs[0].plot > 0
    if options.layout == "minitab":
        return [standard, ("RunOrder", order), corner, ("Blocks", blocks)], []
    if options.layout == "r":
        places = [
            (0, -1) if run.is_centre else divmod(run.standard - 1, replicate.runs) for run in runs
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
    # Unless several factors move to their centres together, one could be taken for a third level.
    centre = next((run.levels for run in runs if run.is_centre), None)
    marks = [corner] if centre and (len(centre) == 1 or max(centre) != CENTRE) else []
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
    return "".join("−+0"[level] if size == 2 else str(level + 1) for level, size in pairs)


def _notes(
    design: Design, options: SheetOptions, plots: WholePlots | None, without_centre: list[str]
) -> list[str]:
    notes, mirror = [], Design(np.array(design.levels) - 1 - design.rows, design.levels)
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
    if without_centre:
        notes.append(f"The centre points take turns at the levels of {listed(without_centre)}.")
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
