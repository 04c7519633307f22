"""Columns that are no factors of their own: products, other codings of a factor, and dummies."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping

from gmaoa_gui.files.reading.headings import INTERACTION, Role, plain
from gmaoa_gui.files.reading.layout import Layout
from gmaoa_gui.files.reading.tally import Tally

_CODING = re.compile(
    r"coded?|codiert|kodiert|codific\w+|codee?|actual|real|natural|uncoded|level|value|label|num"
)
_JOINT = re.compile(r"^\s*(?:[*:×·.&_/x-]|by)?\s*")
_POWER = re.compile(r"\s*(?:\^|\*\*)?[2²]")
_LONGEST_HEADING = 120


def find_products(layout: Layout) -> None:
    """Find the columns whose headings join the names of factors that also fix their values.

    The values alone cannot tell: a fraction's generated factor is a product too.
    """
    factors = {
        j: tally
        for j, tally in layout.factors.items()
        if 1 < tally.size <= max(5, layout.runs // 2) and "" not in tally.values
    }
    names = _short_names(list(factors.values()))
    # In a long list of factors, AB follows AA, and X12 follows X11.
    is_list = "aa" in names or any(re.fullmatch(r"\D*1[01]", name) for name in names)
    for j, tally in layout.factors.items():
        heading = re.sub(r"^I\((.*)\)$|^[Xx](\d\d+)$", r"\1\2", tally.column.heading)
        if len(heading) > _LONGEST_HEADING or (is_list and re.fullmatch(r"[A-Z]{2}|\d+", heading)):
            continue
        parents = _parents(heading.casefold(), names, tally)
        if not parents and INTERACTION.fullmatch(tally.name) and j in factors:
            parents = [factors[i] for i in layout.factors if i < j and i in factors]
        if parents and tally.size > 1 and tally.is_fixed_by(*parents):
            is_spelt = all(len(p.column.heading) == 1 or p.name in tally.name for p in parents)
            doubt = f"was taken for the product of {' and '.join(p.column.name for p in parents)}"
            layout.give(j, Role.PRODUCT, doubt * (not is_spelt and tally.name.isalpha()))


def find_twins(layout: Layout) -> None:
    """Find the factors that are given twice, and keep each in its real units."""
    factors = layout.factors
    pairs = _twins(factors)
    for kept, j in pairs:
        tally, doubt = factors[j], f"changes only with {layout.name(kept)}, and was taken"
        if _share_a_name(factors[kept], tally):
            layout.give(j, Role.DUPLICATE)
        elif len(pairs) == 1 and layout.is_past_results(max(j, kept)):
            continue
        elif len(pairs) > 1 or not tally.is_counter or (tally.name and tally.has_factor_name):
            layout.give(j, Role.DUPLICATE, f"{doubt} for the same factor in other units")
        elif tally.name:
            layout.give(j, Role.WHOLE_PLOT, f"{doubt} to number the whole plots")
    # Glue_epoxy beside Glue marks one of its levels.
    many = [tally for tally in factors.values() if tally.size > 2 and not tally.has_factor_name]
    for j, tally in factors.items():
        stems = [other for other in many if tally.name.startswith(other.name)]
        if set(tally.values) in ({0, 1}, {"true", "false"}) and any(map(tally.is_fixed_by, stems)):
            layout.give(j, Role.DUPLICATE)


def find_dummies(layout: Layout) -> None:
    """Columns called e1, e2 … or d1, d2 … fill up a saturated array whose factors have names."""
    names = {j: tally.column.heading for j, tally in layout.factors.items()}
    spare = [j for j, name in names.items() if re.fullmatch(r"[de][0-9]{1,2}|e", name)]
    rest = [name for j, name in names.items() if j not in spare]
    is_saturated = sum(tally.size - 1 for tally in layout.factors.values()) == layout.runs - 1
    if is_saturated and len(rest) > 1 and not any(re.fullmatch(r"[a-z][0-9]*", x) for x in rest):
        for j in spare:
            layout.give(j, Role.DUMMY, "was taken for a dummy column, which stands for no factor")
    # Dummies are what is left over of an array's columns. One in a small part of it was chosen.
    dummies = layout.having(Role.DUMMY)
    used = sum(t.size - 1 for t in layout.having(Role.FACTOR, Role.DUMMY).values())
    for j, tally in dummies.items() if len(dummies) == 1 else ():
        if tally.size == 1 or tally.singles or "" in tally.values or j in layout.doubts:
            continue
        if used < layout.runs - 1 and not tally.name[-1:].isdecimal():
            layout.give(j, Role.FACTOR, "fills up no array, and was taken for a factor")
        elif tally.name.isascii():
            layout.give(j, Role.DUMMY, "was taken for a dummy column, which stands for no factor")


def _short_names(factors: list[Tally]) -> dict[str, Tally]:
    """A product may call "Heat (°C)" Heat or H, and X1 just 1."""
    names: dict[str, Tally] = {}
    words = [tally.column.heading for tally in factors if not tally.column.heading.isupper()]
    initials = Counter(word[:1] for word in words)
    for tally in factors:
        heading = tally.column.heading
        short = [heading, re.split(r"\s*[(\[:=]", heading)[0], re.sub(r"^[Xx](?=\d$)", "", heading)]
        short += [heading[:1]] * (
            heading in words and initials[heading[:1]] == 1 and heading[:1].isalpha()
        )
        for name in filter(None, short):
            names.setdefault(name.casefold(), tally)
    return names


def _parents(heading: str, names: Mapping[str, Tally], own: Tally) -> list[Tally]:
    """Split a heading into the names of two or more other columns, or a name and a power."""
    parents: list[Tally] = []
    is_power = False
    while heading:
        rests = [heading, _JOINT.sub("", heading, 1)] if parents else [heading]
        splits = ((rest[:end], rest[end:]) for rest in rests for end in range(len(rest), 0, -1))
        if split := next((s for s in splits if names.get(s[0], own) is not own), None):
            parents.append(names[split[0]])
            heading = split[1]
        elif parents and (power := _POWER.match(heading)):
            is_power = is_power or power[0] != "2" or parents[0].size > own.size
            heading = heading[power.end() :]
        else:
            return []
    return (
        parents
        if len(set(parents)) > 1 or is_power or (parents[1:] and parents[0].size > own.size)
        else []
    )


def _twins(factors: Mapping[int, Tally]) -> list[tuple[int, int]]:
    """Return (the column to keep, the same in another coding) for columns that go together.

    Two that are coded alike are two factors that cannot be told apart, unless the names agree.
    """
    alike = defaultdict[bytes, list[int]](list)
    for j, tally in factors.items():
        alike[tally.key] += [j] * (tally.size > 1)
    pairs = []
    for group in filter(None, alike.values()):
        kept = min(group, key=lambda j: (_is_code(factors[j]), factors[j].is_counter))
        for j in group:
            a, b = factors[kept], factors[j]
            is_recoded = _is_code(b) and set(a.values) != set(b.values)
            if j != kept and (is_recoded or _share_a_name(a, b)):
                pairs.append((kept, j))
    return pairs


def _share_a_name(a: Tally, b: Tally) -> bool:
    """Are the headings one name, but for a unit or a word such as "coded"?"""
    words = [
        [plain(w) for w in re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", t.column.heading) if w]
        for t in (a, b)
    ]
    bare = [[word for word in own if not _CODING.fullmatch(word)] for own in words]
    if not all(bare) or bare[0][0] != bare[1][0]:
        return False
    return bare != words or set(a.values) != set(b.values)


def _is_code(tally: Tally) -> bool:
    is_steps = set(tally.values) == set(range(tally.size))
    return tally.is_coded or (tally.is_numeric and tally.is_counter) or is_steps
