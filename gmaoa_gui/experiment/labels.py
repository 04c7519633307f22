"""Names and level labels: which are numbers, and which a spreadsheet would run as formulas."""

import re
from decimal import Decimal

_LETTERS = "ABCDEFGHJKLMNOPQRSTUVWXYZ"
_DASHES = str.maketrans(dict.fromkeys("−–—‐‑‒﹣－", "-") | {"＋": "+"})
_NUMBER = re.compile(
    r"[+-]?(?:[0-9]{1,40}[.,]?[0-9]{0,40}|[.,][0-9]{1,40})(?:[eE][+-]?[0-9]{1,3})?"
)
_FORMULA = re.compile(r"'*[=+\-@]")
# Signs alone, as in JMP's patterns, and quantities such as -20 °C compute nothing.
_HARMLESS = re.compile(r"[+\-−][+\-−0-9]*[+\-−]|[+\-−]+|[+-][0-9.,]+ ?[\w°%]*")


def factor_names(count: int) -> list[str]:
    """Return A, B, C … without I, which stands for the mean, or X1, X2 … if letters run out.

    Names such as AB would be taken for interactions.
    """
    return list(_LETTERS[:count]) if count <= len(_LETTERS) else [f"X{j + 1}" for j in range(count)]


def coded_labels(levels: int) -> tuple[str, ...]:
    return ("-1", "1") if levels == 2 else tuple(str(level + 1) for level in range(levels))


def plain_signs(text: str) -> str:
    """Replace the Unicode minus, and the dashes that word processors put for it."""
    return text if text.isascii() else text.translate(_DASHES)


def number_of(label: str) -> Decimal | None:
    """Return a label's value, with a point or a comma as the decimal mark, or None for text."""
    text = plain_signs(label.strip())
    return Decimal(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


def guard_formula(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would compute on opening a CSV file."""
    if _FORMULA.match(text) and number_of(text) is None and not _HARMLESS.fullmatch(text):
        return f"'{text}"
    return text


def unguard_formula(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
