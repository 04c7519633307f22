"""Columns that only number groups of runs, whatever their headings: blocks and whole plots.

A run order has no repeats. A column that fixes a factor's level cannot be a factor beside it,
because their effects could not be told apart: it numbers whole plots, or restates factors.
"""

import numpy as np

from gmaoa_gui.experiment._run_table import is_standard_order
from gmaoa_gui.experiment.terms import listed
from gmaoa_gui.files.reading.headings import GROUP, ROLE_NAMES, Role
from gmaoa_gui.files.reading.layout import Layout
from gmaoa_gui.files.reading.tally import Tally, joint_codes

_MOST_TRIED = 40


def find_groups(layout: Layout) -> None:
    for j, tally in list(layout.factors.items())[:_MOST_TRIED]:
        if j not in layout.fixed and tally.size > 2 and not tally.singles:
            _check_nesting(layout, j)
    for j, tally in layout.having(Role.ORDER).items():
        if j not in layout.fixed and 1 < tally.size <= layout.runs / 2 and "" not in tally.values:
            _check_order(layout, j)
    for j, tally in layout.having(Role.BLOCK).items():
        if j not in layout.fixed and tally.name.startswith("rep") and tally.size > 1:
            _check_replicates(layout, j)
    for j in layout.having(Role.BLOCK):
        if j not in layout.fixed and not layout.having(Role.WHOLE_PLOT) and _held(layout, j):
            _take_for_plots(layout, j)
    # A block stands before the factors or after them, so look at either end.
    for end in (min, max):
        while layout.factors and (j := end(layout.factors)) not in layout.fixed:
            _check_block(layout, j)
            if layout.roles[j] is Role.FACTOR:
                break
    for j in list(layout.factors)[:_MOST_TRIED]:
        if j not in layout.fixed and j not in layout.doubts and _may_be_block(layout, j):
            doubt = "was taken for a factor, but may only number groups of runs"
            layout.advise(j, doubt, "If so, call it the block", "--block")


def _others(layout: Layout, j: int) -> list[Tally]:
    return [tally for i, tally in layout.factors.items() if i != j]


def _held(layout: Layout, j: int) -> list[Tally]:
    """Return the factors of fewer levels that do not change within the column's groups."""
    own = layout.tallies[j]
    return [t for t in _others(layout, j) if t.size < own.size and t.is_fixed_by(own)]


def _take_for_plots(layout: Layout, j: int) -> None:
    names = listed([tally.column.name for tally in _held(layout, j)])
    layout.give(j, Role.WHOLE_PLOT)
    doubt = f"was taken to number whole plots, within which {names} stayed at one level"
    layout.advise(j, doubt, "If they are blocks, say so", "--block")


def _check_nesting(layout: Layout, j: int) -> None:
    own, held = layout.tallies[j], _held(layout, j)
    # With few runs to spare, one factor may happen to fix another.
    is_plain = not own.spread or own.is_counter or layout.is_consecutive(own)
    if not held or not is_plain or (layout.is_named_as_factor(own) and len(held) < 2):
        return
    is_restated = joint_codes(held).max() + 1 == own.size
    is_late = j > max(map(layout.tallies.index, held)) and not GROUP.fullmatch(own.name)
    names = listed([tally.column.name for tally in held])
    if len(held) == len(_others(layout, j)) and (is_restated or not layout.is_consecutive(own)):
        layout.give(j, Role.ORDER)
    elif is_restated and (is_late or not own.is_counter):
        layout.give(j, Role.DUPLICATE)
        doubt = f"only restates {names}, and was set aside"
        layout.advise(j, doubt, "If it numbers whole plots, say so", "--whole-plot")
    elif not layout.having(Role.WHOLE_PLOT):
        _take_for_plots(layout, j)
    else:
        layout.give(j, Role.FACTOR, f"was taken for a factor, though it fixes {names}")


def _check_order(layout: Layout, j: int) -> None:
    """Its numbers recur, so they start again in each block, or name treatments, or groups."""
    own, others = layout.tallies[j], _others(layout, j)
    groups = [t for t in layout.having(Role.BLOCK, Role.WHOLE_PLOT).values() if t.size > 1]
    if is_standard_order(own.column) or not others or all(t.is_fixed_by(own) for t in others):
        return
    if groups and joint_codes([own, *groups]).max() + 1 == layout.runs:
        if own.size < 5 and all(map(own.is_orthogonal_to, others)):
            layout.give(j, Role.ORDER, "was taken to number the runs in each group, by its name")
        return
    is_counting = np.array_equal(own.codes, np.arange(layout.runs) % own.size)
    if _held(layout, j) and not layout.having(Role.WHOLE_PLOT):
        _take_for_plots(layout, j)
    elif is_counting and not all(map(own.is_orthogonal_to, others)):
        doubt = "starts again, and was taken to number the runs"
        layout.advise(j, doubt, "If it numbers blocks, say so", "--block")
    else:
        layout.give(j, Role.BLOCK, "repeats, so it is no run order, and was taken for blocks")


def _check_replicates(layout: Layout, j: int) -> None:
    """Replicates are counted, and repeat each other's runs. Otherwise Rep is a factor's name."""
    own, others = layout.tallies[j], _others(layout, j)
    if not others or own.singles or "" in own.values or _held(layout, j):
        return
    repeats = joint_codes([*others, own]).max() > joint_codes(others).max()
    if not repeats or not (own.is_counter or set(own.values) == set(range(own.size))):
        layout.give(j, Role.FACTOR)
        doubt = "does not count replicates of the runs, and was taken for a factor"
        layout.advise(j, doubt, "If it numbers blocks, say so", "--block")
    elif j > min(layout.factors) or not layout.is_consecutive(own):
        layout.give(j, Role.BLOCK, "was taken to number blocks of replicates, and not for a factor")


def _check_block(layout: Layout, j: int) -> None:
    """A block looks like a factor, so its coding, its place or its order must speak for it."""
    own, others, is_first = layout.tallies[j], _others(layout, j), j == min(layout.factors)
    if len(others) < 2 or (own.has_factor_name and (own.name or not others[0].name)):
        return
    is_consecutive, is_named = layout.is_consecutive(own), bool(GROUP.fullmatch(own.name))
    # A score may count from 1 too, but its groups are uneven and scattered.
    if not own.is_counter or (own.spread > 1 and not is_consecutive):
        return
    is_odd_one = all(other.is_coded for other in others)
    is_slowest = not is_first and layout.is_sorted_by_last([*others, own])
    is_fastest = is_first and own.changes() >= others[0].changes()
    is_twin = any(own.key == other.key and set(own.values) != set(other.values) for other in others)
    if is_twin and not layout.having(Role.WHOLE_PLOT):
        layout.give(j, Role.WHOLE_PLOT, "was taken to number the whole plots, and not for a factor")
        return
    if blocks := layout.having(Role.BLOCK).values():
        is_block = any(own.key == block.key for block in blocks)
    elif layout.has_usual_bookkeeping:
        is_block = is_consecutive and (is_odd_one or is_named) and not is_slowest
        is_block = is_block and layout.runs >= 8 and not layout.having(Role.WHOLE_PLOT)
    # Minitab has it fourth in every language, after two orders and a marker.
    elif j == 3 and layout.roles[:2] == [Role.ORDER] * 2 and layout.tallies[2].values == [1]:
        is_block = True
    else:
        is_sorted = is_slowest or (is_fastest and layout.is_sorted_by_last([own, *others]))
        signs = is_consecutive + is_named + is_odd_one + (is_odd_one and own.size == 2)
        is_block = signs > 1 and not is_sorted
    if is_block:
        layout.give(j, Role.BLOCK, "was taken to number the blocks, and not for a factor")


def _may_be_block(layout: Layout, j: int) -> bool:
    own, others = layout.tallies[j], _others(layout, j)
    if not others or layout.is_named_as_factor(own) or layout.having(Role.BLOCK, Role.WHOLE_PLOT):
        return False
    is_consecutive = layout.is_consecutive(own)
    is_named = any(names.fullmatch(own.name) for names in (GROUP, ROLE_NAMES[Role.ORDER]))
    # In a standard order, the next slowest factor stands together within this one's runs.
    is_alone = is_consecutive and not any(
        layout.is_consecutive(other, within=own) for other in others if not other.is_fixed_by(own)
    )
    if layout.has_usual_bookkeeping:
        return is_alone and (is_named or own.is_counter)
    is_unlike = own.is_counter and len(others) > 1 and not any(t.is_counter for t in others)
    if all(other.is_coded for other in others):
        is_unlike = is_unlike and (
            own.size == 2 or (not own.has_factor_name and j == min(layout.factors))
        )
    else:
        is_unlike = is_unlike and is_consecutive
    return is_named or is_unlike or (is_alone and not own.is_coded)
