"""Rules that describe runs which cannot be made. They are parsed, and never evaluated as code.

A rule is conditions joined by `&`. Each is NAME=LABEL, NAME!=LABEL or a linear inequality in the
factors' own units, and becomes a sum of whole numbers, so that a run on the boundary is judged
exactly.
"""

import re
from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from functools import cache
from math import lcm
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.arrays._model import Rows
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment.factors import Factor, check_comma
from gmaoa_gui.experiment.labels import number_of, plain_signs
from gmaoa_gui.experiment.terms import factor_number, listed, unknown_factor

_LONGEST_RULE = 1000
_MOST_CONDITIONS = 40
_MOST_BRACKETS = 20
_LARGEST_SUM = 2**62
_AND = re.compile(r"&&?|\s+and\s+", re.IGNORECASE)
_EQUALS = re.compile(r"!=|<>|≠|(?<![<>])==?")
_COMPARES = re.compile(r"[<>]=?|[≤≥]")
_NUMBER = re.compile(r"(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][+-]?[0-9]{1,3})?")
_EXAMPLES = 'Rules look like "Glue=epoxy & Heat=180" or "Heat + 2*Soak > 200".'
NO_MIXTURES = (
    "gmaoa does not plan mixtures, whose parts add up to a fixed total. Leave out the largest "
    "part and let it make up the rest, or vary the ratios of the parts."
)

# A multiple of each factor, by its number, and a constant under None.
_Sum = dict[int | None, Fraction]


class Condition(NamedTuple):
    """It holds if the weights of a run's levels add up to more than `bound`.

    `weights` has a factor's number, and its weight at each level and then at its centre.
    """

    weights: tuple[tuple[int, tuple[int, ...]], ...]
    bound: int

    def holds(self, rows: Rows, unset: Collection[int] = ()) -> NDArray[np.bool_]:
        """Whether it holds in each row, whatever levels the `unset` factors may take."""
        total = np.zeros(len(rows), np.int64)
        for j, weights in self.weights:
            total += min(weights[:-1]) if j in unset else np.array(weights, np.int64)[rows[:, j]]
        return total > self.bound


class Rule(NamedTuple):
    """A run is forbidden if it meets all the conditions."""

    text: str
    conditions: tuple[Condition, ...]

    @property
    def factors(self) -> tuple[int, ...]:
        return tuple(sorted({j for own in self.conditions for j, _ in own.weights}))


def parse_rules(texts: Iterable[str], factors: Sequence[Factor]) -> tuple[Rule, ...]:
    """Raises RequestError, which names the rule and what is wrong with it."""
    rules = []
    for text in filter(None, map(str.strip, texts)):
        try:
            rules.append(Rule(text, _conditions(text, factors)))
        except RequestError as error:
            shown = text if len(text) < 200 else f"{text[:40]}…"
            raise RequestError(f'Cannot use the rule "{shown}". {error}') from None
    return tuple(rules)


def is_forbidden(rules: Iterable[Rule], rows: Rows) -> NDArray[np.bool_]:
    """Judge each row of levels, in which a factor may stand at its CENTRE."""
    forbidden = np.zeros(len(rows), np.bool_)
    for rule in rules:
        forbidden |= np.all([condition.holds(rows) for condition in rule.conditions], axis=0)
    return forbidden


def _conditions(text: str, factors: Sequence[Factor]) -> tuple[Condition, ...]:
    """A name or a label may hold an & itself, so a piece that makes no sense takes in the next."""
    joints = list(_AND.finditer(text))
    if len(text) > _LONGEST_RULE or len(joints) >= _MOST_CONDITIONS:
        raise RequestError("It is too long.")
    starts = [0, *(joint.end() for joint in joints)]
    ends = [*(joint.start() for joint in joints), len(text)]

    @cache
    def read(first: int) -> tuple[Condition, ...] | RequestError:
        if first == len(starts):
            return ()
        faults = []
        for last in range(first, min(first + 4, len(ends))):
            try:
                own = _condition(text[starts[first] : ends[last]].strip(), factors)
            except RequestError as error:
                faults.append(error)
                continue
            rest = read(last + 1)
            if not isinstance(rest, RequestError):
                return own, *rest
            faults.insert(0, rest)
        return faults[0]

    if isinstance(found := read(0), RequestError):
        raise found
    return found


def _condition(text: str, factors: Sequence[Factor]) -> Condition:
    faults = []
    for sign in _EQUALS.finditer(text):
        number = factor_number(text[: sign.start()], factors)
        if number is None:
            continue
        factor, label = factors[number], text[sign.end() :].strip()
        label = f"={label}" if sign[0] == "==" and f"={label}" in factor.labels else label
        if (level := _level(label, factor)) is not None:
            levels, is_equal = range(len(factor.labels) + 1), sign[0].startswith("=")
            return Condition(((number, tuple(int((n == level) == is_equal) for n in levels)),), 0)
        faults.append(
            RequestError(
                f"{factor.name} has no level {label!r}. Its levels are {listed(factor.labels, 20)}."
            )
        )
    for sign in _COMPARES.finditer(text):
        try:
            left = _Reader(text[: sign.start()], factors).whole()
            right = _Reader(text[sign.end() :], factors).whole()
            more, less = (left, right) if sign[0][0] in ">≥" else (right, left)
            return _inequality(more, less, sign[0], factors)
        except RequestError as error:
            faults.append(error)
    if faults:
        raise faults[0]
    name = _EQUALS.split(text)[0]
    if name != text and not re.search(r"[+*]", name):
        raise unknown_factor(name, factors)
    if name != text and "+" in name:
        raise RequestError(f"A sum can only be limited, with < or >. {NO_MIXTURES}")
    raise RequestError(f"{text!r} is not a condition. {_EXAMPLES}")


def _level(given: str, factor: Factor) -> int | None:
    """Match a label; failing that, without quotes or the unit; failing that, in any case."""
    bare = given.strip("\"'").removesuffix(factor.unit)
    for fold in (str.split, lambda text: text.casefold().split(), number_of):
        for text in (given, bare):
            hits = [n for n, label in enumerate(factor.labels) if fold(label) == fold(text)]
            if len(hits) == 1 and fold(text) is not None:
                return hits[0]
    return None


def _inequality(more: _Sum, less: _Sum, sign: str, factors: Sequence[Factor]) -> Condition:
    excess = _added(more, less, -1)
    bound, values = -excess.pop(None, Fraction(0)), {}
    for number, multiple in excess.items():
        if number is not None and multiple:
            amounts = list(map(Fraction, factors[number].amounts))
            centre = (min(amounts) + max(amounts)) / 2
            values[number] = [multiple * amount for amount in (*amounts, centre)]
    if not values:
        raise RequestError(f"It depends on no factor. {_EXAMPLES}")
    scale = lcm(bound.denominator, *(v.denominator for own in values.values() for v in own))
    if scale * (abs(bound) + sum(max(map(abs, own)) for own in values.values())) > _LARGEST_SUM:
        raise RequestError("Its numbers have too many digits. Round them.")
    weights = tuple((j, tuple(int(v * scale) for v in values[j])) for j in sorted(values))
    return Condition(weights, int(bound * scale) - (sign not in ("<", ">")))


def _added(first: _Sum, second: _Sum, multiple: Fraction | int = 1) -> _Sum:
    zero = Fraction(0)
    return {key: first.get(key, zero) + multiple * second.get(key, zero) for key in first | second}


class _Reader:
    """One side of an inequality."""

    def __init__(self, text: str, factors: Sequence[Factor]) -> None:
        self._rest, self._factors, self._depth = text.strip(), factors, 0

    def whole(self) -> _Sum:
        total = self._sum()
        if self._rest:
            raise RequestError(f"Cannot read {self._rest!r}. {_EXAMPLES}")
        return total

    def _takes(self, signs: str) -> str:
        sign = plain_signs(self._rest[:1])
        if not sign or sign not in signs:
            return ""
        self._rest = self._rest[1:].lstrip()
        return sign

    def _sum(self) -> _Sum:
        total = self._product()
        while sign := self._takes("+-"):
            total = _added(total, self._product(), 1 if sign == "+" else -1)
        return total

    def _product(self) -> _Sum:
        value = self._atom()
        # The sign may be left out between a number and a name.
        while (sign := self._takes("*×·/")) or (set(value) == {None} and self._name()):
            other = self._atom()
            if set(other) != {None} and sign != "/":
                value, other = other, value
            if set(other) != {None}:
                raise RequestError("Factors can be added and multiplied by numbers, but no more.")
            if sign == "/" and not other[None]:
                raise RequestError("It divides by zero.")
            value = _added({}, value, 1 / other[None] if sign == "/" else other[None])
        return value

    def _atom(self) -> _Sum:
        if named := self._name():
            number, length = named
            factor, self._rest = self._factors[number], self._rest[length:].lstrip()
            if not factor.amounts:
                raise RequestError(
                    f"The levels of {factor.name} are not numbers. Name one of them, as in "
                    f"{factor.name}={factor.labels[0]}."
                )
            for label in factor.labels:
                check_comma(label, "It")
            return {number: Fraction(1)}
        if digits := _NUMBER.match(self._rest):
            return {None: self._number(digits[0])}
        if (sign := self._takes("+-(")) and self._depth < _MOST_BRACKETS:
            self._depth += 1
            inner = self._sum() if sign == "(" else self._atom()
            self._depth -= 1
            if sign == "(" and not self._takes(")"):
                raise RequestError("A bracket is not closed.")
            return _added({}, inner, -1 if sign == "-" else 1)
        if word := re.match(r"[^\W\d][\w ]*", self._rest):
            raise unknown_factor(word[0], self._factors)
        raise RequestError(f"A number or a factor is missing. {_EXAMPLES}")

    def _number(self, digits: str) -> Fraction:
        check_comma(digits, "It")
        if (value := number_of(digits)) is None:
            raise RequestError("Its numbers have too many digits. Round them.")
        self._rest = self._rest[len(digits) :].lstrip()
        if not self._name() and any(self._rest == f.unit for f in self._factors):
            self._rest = ""
        return Fraction(value)

    def _name(self) -> tuple[int, int] | None:
        """Return the factor with the longest name that the rest begins with, and that length."""
        longest = max(len(factor.heading) for factor in self._factors) + 8
        ends = [word.end() for word in re.finditer(r"\w+|\S", self._rest[:longest])]
        for end in reversed(ends):
            given = self._rest[:end]
            is_cut = re.match(r"\w\w", self._rest[end - 1 : end + 1])
            if not is_cut and (number := factor_number(given, self._factors)) is not None:
                return number, end
        return None
