"""A table of designs' generalized word length patterns, for a report or a paper."""

from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.levels import format_levels
from gmaoa_gui.files.atomic import write_file
from gmaoa_gui.files.writers import format_of, table_text, text_bytes

_LATEX = str.maketrans(
    {sign: "\\" + sign for sign in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}"}
)


def pattern_table(
    designs: Mapping[str, Design], file_format: str = "csv", *, longest: int | None = None
) -> str:
    """Return A_1 … A_longest of each named design as "latex" or in a delimited format.

    LaTeX has exact fractions. CSV has decimals, because a spreadsheet takes 4/9 for a date.
    """
    width = max((design.factors for design in designs.values()), default=0)
    width = min(width, longest or width)
    if file_format == "latex":
        return _latex(designs, width)
    mark = "," if file_format == "csv-semicolon" else "."
    rows = [["Design", "Runs", "Levels", *(f"A{j + 1}" for j in range(width))]]
    for name, design in designs.items():
        values = [_decimal(a).replace(".", mark) for a in design.word_length_pattern[:width]]
        values += [""] * (width - len(values))
        rows.append([name, str(design.runs), format_levels(design.levels), *values])
    return table_text(rows, file_format)


def write_pattern_table(
    designs: Mapping[str, Design],
    path: Path | str,
    file_format: str | None = None,
    *,
    longest: int | None = None,
) -> list[str]:
    """Write `pattern_table`: by default LaTeX to a .tex file, and otherwise by extension."""
    file_format = file_format or (
        "latex" if Path(path).suffix.lower() == ".tex" else format_of(path)
    )
    text = pattern_table(designs, file_format, longest=longest)
    return write_file(
        path, text.encode() if file_format == "latex" else text_bytes(text), keep=True
    )


def _decimal(value: Fraction) -> str:
    whole, part = divmod(round(value * 10**10), 10**10)
    return f"{whole}.{part:010}".rstrip("0").rstrip(".")


def _latex(designs: Mapping[str, Design], width: int) -> str:
    header = ["Design", "Runs", "Levels", *(f"$A_{{{j + 1}}}$" for j in range(width))]
    lines = [rf"\begin{{tabular}}{{lrl{'r' * width}}}", r"\hline", " & ".join(header) + r" \\"]
    lines.append(r"\hline")
    for name, design in designs.items():
        levels = " ".join(
            term.replace("^", "^{") + "}" for term in format_levels(design.levels).split()
        )
        values = [f"${a}$" for a in design.word_length_pattern[:width]]
        values += [""] * (width - len(values))
        cells = [name.translate(_LATEX), str(design.runs), f"${levels}$", *values]
        lines.append(" & ".join(cells) + r" \\")
    return "\n".join([*lines, r"\hline", r"\end{tabular}", ""])
