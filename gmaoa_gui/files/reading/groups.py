"""Columns that only number groups of runs, whatever their headings: blocks and whole plots."""

from gmaoa_gui.files.reading.headings import GROUP, Role
from gmaoa_gui.files.reading.layout import Layout
from gmaoa_gui.files.reading.tally import Tally

_DOUBTS = {
    Role.BLOCK: "was taken to number the blocks, and not for a factor",
    Role.WHOLE_PLOT: "was taken to number the whole plots, and not for a factor",
    Role.ORDER: "was taken to name the runs, and not for a factor",
    Role.FACTOR: "was taken for a factor, but may only number groups of runs",
}


def find_groups(layout: Layout) -> None:
    """Such columns stand before the factors or after them, so look at either end."""
    for end in (min, max):
        while (j := end(layout.factors, default=None)) is not None and j not in layout.fixed:
            role, is_doubtful = _group_role(layout, j)
            layout.give(j, role, _DOUBTS[role] * is_doubtful)
            if role is Role.FACTOR:
                break


def _group_role(layout: Layout, j: int) -> tuple[Role, bool]:
    own = layout.tallies[j]
    others = [tally for i, tally in layout.factors.items() if i != j]
    if len(others) < 2 or (own.has_factor_name and (own.name or not others[0].name)):
        return Role.FACTOR, False
    held = [other for other in others if other.size <= own.size and other.is_fixed_by(own)]
    if len(held) == len(others) and own.size > max(other.size for other in others):
        return Role.ORDER, False
    # A score may count from 1 too, but its groups are uneven and scattered.
    if not own.is_counter or (own.spread > 1 and not layout.is_consecutive(own)):
        return Role.FACTOR, False
    if any(set(own.values) != set(other.values) for other in held):
        return (Role.FACTOR, False) if layout.having(Role.WHOLE_PLOT) else (Role.WHOLE_PLOT, True)
    if blocks := layout.having(Role.BLOCK).values():
        is_again = any(own.key == block.key for block in blocks)
        return Role.BLOCK if is_again else Role.FACTOR, is_again
    return _block_role(layout, j, others)


def _block_role(layout: Layout, j: int, others: list[Tally]) -> tuple[Role, bool]:
    """A block looks like a factor, so its coding, its place or its order must speak for it."""
    own, is_first = layout.tallies[j], j == min(layout.factors)
    # Minitab has it fourth in every language, after two orders and a marker.
    is_fourth = j == 3 and layout.roles[:2] == [Role.ORDER] * 2 and layout.tallies[2].values == [1]
    if is_fourth and not layout.has_usual_bookkeeping:
        return Role.BLOCK, True
    is_consecutive, is_named = layout.is_consecutive(own), bool(GROUP.fullmatch(own.name))
    is_odd_one = all(other.is_coded for other in others)
    is_slowest = not is_first and layout.is_sorted_by_last([*others, own])
    if layout.has_usual_bookkeeping:
        is_block = is_consecutive and (is_odd_one or is_named) and not is_slowest
        is_block = is_block and layout.runs >= 8 and not layout.having(Role.WHOLE_PLOT)
        return (Role.BLOCK, True) if is_block else (Role.FACTOR, False)
    is_fastest = is_first and own.changes() >= others[0].changes()
    if is_slowest or (is_fastest and layout.is_sorted_by_last([own, *others])):
        return Role.FACTOR, is_named or (is_odd_one and (is_consecutive or own.size == 2))
    if is_consecutive + is_named + is_odd_one + (is_odd_one and own.size == 2) > 1:
        return Role.BLOCK, True
    is_unlike = not any(other.is_counter for other in others)
    return Role.FACTOR, is_named or is_odd_one or (is_consecutive and is_unlike)
