"""Factors and their interactions, as the user names them."""

import re
from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches

from gmaoa_gui.arrays import _model
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment.factors import Factor

Interactions = tuple[tuple[int, int], ...]
Names = Sequence[Factor | str]

_TIMES = re.compile(r"[:×*]")


def parse_terms(text: str | Iterable[str], names: Names) -> Interactions:
    """Return the pairs of factor numbers, from 0, in a list such as ``Heat:Soak,Heat:Grit``."""
    pairs = []
    for term in _items(text, lambda item: bool(_readings(item, names))):
        readings = _readings(term, names)
        if not readings:
            parts = _TIMES.split(term)
            if len(parts) == 2:
                raise unknown_factor(
                    next(p for p in parts if factor_number(p, names) is None), names
                )
            example = ":".join(map(_name, names[:2]))
            raise RequestError(
                f"Cannot read {term!r} as an interaction. Join the names of two factors with a "
                f"colon, as in {example}, and put commas between interactions."
            )
        if readings[0][0] == readings[0][1]:
            raise RequestError(f"{term} names one factor twice. An interaction needs two factors.")
        pairs.append(readings[0])
    return checked_interactions(pairs, len(names))


def parse_model(text: str | Iterable[str], names: Names) -> tuple[tuple[str, ...], ...]:
    """Return the terms of any order, as names, in a list such as ``Heat,Soak,Heat:Soak``."""

    def reading(item: str) -> Sequence[int | None]:
        if (number := factor_number(item, names)) is not None:
            return [number]
        pairs = _readings(item, names)
        return pairs[0] if pairs else [factor_number(part, names) for part in _TIMES.split(item)]

    terms = []
    for item in _items(text, lambda item: None not in reading(item)):
        if None in (numbers := reading(item)):
            raise unknown_factor(_TIMES.split(item)[numbers.index(None)], names)
        terms.append(tuple(_name(names[number or 0]) for number in numbers))
    return tuple(terms)


def parse_names(text: str | Iterable[str], names: Names) -> tuple[int, ...]:
    """Return the numbers, from 0, of the factors in a list such as ``Oven,Heat``."""
    numbers = []
    for item in _items(text, lambda item: factor_number(item, names) is not None):
        if (number := factor_number(item, names)) is None:
            raise unknown_factor(item, names)
        numbers.append(number)
    return tuple(dict.fromkeys(numbers))


def term_name(term: Iterable[int], names: Names) -> str:
    return _model.term_name(term, list(map(_name, names)))


def joined(names: Sequence[str]) -> str:
    """Name a term that is given by its factors' names.

    >>> joined(["Heat", "Soak"]), joined(["Heat", "Heat"])
    ('Heat × Soak', 'Heat²')
    """
    return _model.term_name(map(names.index, names), names, " × ")


def listed(items: Sequence[str], most: int = 8) -> str:
    """Join names for a sentence, and only count those past the first few."""
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def checked_interactions(pairs: Iterable[Sequence[int]], factors: int) -> Interactions:
    """Return each pair once, in order, so that the way they are written changes no design."""
    found = set()
    for pair in pairs:
        if len(pair) != 2 or pair[0] == pair[1] or not all(j in range(factors) for j in pair):
            raise RequestError(
                f"An interaction is a pair of different factor numbers from 0 to {factors - 1}, "
                f"not {pair!r}."
            )
        found.add((int(min(pair)), int(max(pair))))
    return tuple(sorted(found))


def _items(text: str | Iterable[str], is_known: Callable[[str], bool]) -> list[str]:
    """Split at commas, but not at one that is part of a name."""
    if not isinstance(text, str):
        return [item.strip() for item in text if item.strip()]
    pieces, items = text.replace("\n", ",").split(","), []
    while pieces:
        spans = range(min(len(pieces), 6), 1, -1)
        taken = next((n for n in spans if is_known(",".join(pieces[:n]))), 1)
        items.append(",".join(pieces[:taken]))
        del pieces[:taken]
    return _items(items, is_known)


def _readings(term: str, names: Names) -> list[tuple[int, int]]:
    """A name may hold a colon itself, so each one is tried as the sign between the two."""
    cuts = (sign.start() for sign in _TIMES.finditer(term))
    pairs = ((factor_number(term[:at], names), factor_number(term[at + 1 :], names)) for at in cuts)
    return [(a, b) for a, b in pairs if a is not None and b is not None]


def factor_number(given: str, names: Names) -> int | None:
    """Match a name or a heading; failing that, without its unit; failing that, in any case."""
    headings = [name if isinstance(name, str) else name.heading for name in names]
    short = [re.sub(r"\s*[(\[][^()\[\]]*[)\]]$", "", heading) for heading in headings]
    for fold in (str.split, lambda text: text.casefold().split()):
        for spellings in (list(map(_name, names)), headings, short):
            hits = [j for j, spelling in enumerate(spellings) if fold(spelling) == fold(given)]
            if len(hits) == 1:
                return hits[0]
    return None


def _name(name: Factor | str) -> str:
    return name if isinstance(name, str) else name.name


def unknown_factor(given: str, names: Names) -> RequestError:
    known = list(map(_name, names))
    guess = "".join(f" Did you mean {name}?" for name in get_close_matches(given, known, 1))
    return RequestError(
        f"There is no factor {given.strip()!r}.{guess} The factors are {listed(known, 40)}."
    )
