"""The user's factors, and how they are matched to a design's columns."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass
from decimal import Decimal, localcontext
from operator import length_hint

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.levels import format_levels
from gmaoa_gui.errors import ArgumentError, RequestError
from gmaoa_gui.experiment.labels import coded_labels, factor_names, number_of

_CONTROL = re.compile(r"[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
_THOUSANDS_OR_DECIMAL = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_LONGEST_TEXT = 255
_MOST_LABELS = 2**21


@dataclass(frozen=True, init=False)
class Factor:
    """A factor's name, its unit (may be empty) and one label for each level, lowest first.

    `is_categorical` says that the labels are only names, even if they are numbers.

    >>> Factor("Heat", [150, 180.5]) == Factor("Heat", "", ("150", "180.5"))
    True
    >>> Factor("Heat", levels=[150, 180], unit="°C")
    Factor('Heat', '°C', ('150', '180'))
    """

    name: str
    unit: str
    labels: tuple[str, ...]
    is_categorical: bool = False

    def __init__(
        self,
        name: str,
        unit: str | Iterable[object] = "",
        labels: Iterable[object] | None = None,
        *,
        levels: Iterable[object] | None = None,
        is_categorical: bool = False,
        **unknown: object,
    ) -> None:
        if unknown:
            raise ArgumentError(f"A factor has a name, levels and a unit, but no {min(unknown)!r}.")
        given = [own for own in (labels, levels) if own is not None]
        if not isinstance(unit, str):
            given, unit = [unit, *given], ""
        is_list = len(given) == 1 and isinstance(given[0], Iterable)
        is_list = is_list and length_hint(given[0]) <= _MOST_LABELS
        # Text would fall apart into letters, and a set has no order.
        if not isinstance(name, str) or not is_list or isinstance(levels, str | Set):
            raise ArgumentError(
                f'A factor is a name and a list of levels, such as "Heat" and [150, 180]. Check '
                f"{name if isinstance(name, str) else 'its name':.40}."
            )
        for field, value in (("name", name), ("unit", unit), ("labels", map(_label, given[0]))):
            object.__setattr__(self, field, value if isinstance(value, str) else tuple(value))
        object.__setattr__(self, "is_categorical", bool(is_categorical))

    def __repr__(self) -> str:
        kind = ", is_categorical=True" if self.is_categorical else ""
        return f"Factor({self.name!r}, {self.unit!r}, {self.labels!r}{kind})"

    @property
    def heading(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    @property
    def amounts(self) -> tuple[Decimal, ...]:
        """The labels as numbers; nothing if any of them is a name."""
        values = tuple(value for value in map(number_of, self.labels) if value is not None)
        return values if len(values) == len(self.labels) and not self.is_categorical else ()


def _label(level: object) -> str:
    """Write 0.1 + 0.2 as 0.3, and 150.0 as 150."""
    if isinstance(level, str):
        return level
    if isinstance(level, Iterable) or (isinstance(level, int) and abs(level) > 10**_LONGEST_TEXT):
        raise ArgumentError(f"A level is one number or one name, not this {type(level).__name__}.")
    if level is None or level != level:
        return ""
    return f"{level:.12g}" if isinstance(level, float) else str(level)


def default_factors(levels: Sequence[int], layout: str = "plain") -> tuple[Factor, ...]:
    """Return the names and coded labels that a sheet has when the user gives none."""
    count = len(levels)
    names = [f"X{j + 1}" for j in range(count)] if layout == "jmp" else factor_names(count)
    return tuple(Factor(name, "", coded_labels(s)) for name, s in zip(names, levels, strict=True))


def check_text(text: str, what: str) -> None:
    """Refuse a name or a label that no cell can show."""
    if not text.strip():
        raise RequestError(f"{what} is empty.")
    if _CONTROL.search(text):
        raise RequestError(f"{what}, {text!r}, holds a line break or a control character.")
    if len(text) > _LONGEST_TEXT:
        raise RequestError(f"{what} is longer than {_LONGEST_TEXT} characters.")


def check_factor(factor: Factor, number: int) -> None:
    check_text(factor.name, f"The name of factor {number}")
    if factor.unit:
        check_text(factor.unit, f"The unit of {factor.name}")
    if len(factor.labels) < 2:
        raise RequestError(f"{factor.name} needs at least two level labels, each in its own cell.")
    seen: dict[Decimal | str, str] = {}
    for level, label in enumerate(factor.labels, 1):
        check_text(label, f"Level {level} of {factor.name}")
        value = number_of(label)
        key = " ".join(label.split()) if value is None else value
        if key in seen:
            raise RequestError(
                f"The labels {seen[key]!r} and {label!r} of {factor.name} are the same level. "
                "Give each level a label of its own."
            )
        seen[key] = label


def match_columns(design: Design, factors: Sequence[Factor]) -> list[int]:
    """Give each factor, in order, the first free column that has its number of levels."""
    sizes = [len(factor.labels) for factor in factors]
    wanted, offered = Counter(sizes), Counter(design.levels)
    if wanted != offered:
        faults = []
        for size in sorted(wanted | offered):
            if wanted[size] != offered[size]:
                names = ", ".join(f.name for f in factors if len(f.labels) == size)
                faults.append(
                    f"with {size} levels the design has {offered[size]} and the set-up has "
                    f"{wanted[size]}" + (f" ({names})" if names else "")
                )
        raise RequestError(
            f"The factors do not match the design ({format_levels(design.levels)}): "
            f"{'; '.join(faults)}. Change the factors, or find a design for "
            f"{format_levels(sizes) or 'them'}."
        )
    free = {size: iter([j for j, s in enumerate(design.levels) if s == size]) for size in offered}
    return [next(free[size]) for size in sizes]


def check_comma(number: str, what: str) -> None:
    """Refuse a number such as 1,000, which is a thousand to some and one to others."""
    if _THOUSANDS_OR_DECIMAL.fullmatch(number.strip()):
        raise RequestError(
            f"{what} depends on what the comma in {number} means. "
            f"Write {number.replace(',', '')} or {number.replace(',', '.')}."
        )


def centre_label(factor: Factor) -> str:
    """Return the exact midpoint of a numeric two-level factor, written like its labels."""
    values = factor.amounts
    if len(factor.labels) != 2 or len(values) != 2:
        fault = (
            f"has {len(factor.labels)} levels"
            if len(factor.labels) != 2
            else f"has the labels {factor.labels[0]!r} and {factor.labels[1]!r}"
        )
        raise RequestError(
            f"Centre points need every factor to have two numeric levels, but {factor.name} "
            f"{fault}. Leave out the centre points, or use replicates to estimate the error."
        )
    for label in factor.labels:
        check_comma(label, f"The centre of {factor.name}")
    with localcontext(prec=100):
        text = f"{(values[0] + values[1]) / 2:f}"
    return text.replace(".", ",") if any("," in label for label in factor.labels) else text
