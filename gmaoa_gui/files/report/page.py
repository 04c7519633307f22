"""The report's HTML. It keeps to what Qt's rich text can lay out, so that PDF is made from it."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date

from gmaoa_gui.experiment.analysis.figures import Figure
from gmaoa_gui.experiment.analysis.study import Study
from gmaoa_gui.experiment.analysis.wording.phrases import Sentence, Table
from gmaoa_gui.files.report.drawing import escaped, natural_height, svg

FIGURE_WIDTH = 660
# About how many letters fit across a page.
_PAGE_LETTERS = 88
# Headings are bold, which is this much wider.
_BOLD = 1.2

STYLE = """
h1 { font-size: 20pt }
h2 { font-size: 15pt; margin-top: 26px }
h3 { font-size: 12pt; margin-top: 16px }
p { margin-top: 5px; margin-bottom: 5px }
table { border-collapse: collapse; margin-top: 6px; margin-bottom: 10px }
th, td { border: 1px solid #a9b0b9; padding: 2px 6px }
.warning { background-color: #fbeccb; color: #1b1f24 }
.conclusion { font-size: 11pt; margin-bottom: 10px }
.caption { color: #5d6672 }
"""
_BROWSER_STYLE = """
body { font: 11pt/1.4 sans-serif; color: #1b1f24; background: #fff; max-width: 760px;
  margin: 2em auto; padding: 0 1em; overflow-wrap: break-word }
table { font-size: 9.5pt } svg { max-width: 100%; height: auto }
.conclusion { padding: 8px 12px; background: #eaf3fc; border-left: 3px solid #3a8fd9 }
.warning { padding: 3px 8px; border-left: 3px solid #e69f00 }
svg, tr { break-inside: avoid } h2, h3, .caption { break-after: avoid }
"""


def report(study: Study) -> str:
    """Return one file that needs no other, and that may neither run nor fetch anything."""
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        '<meta http-equiv="Content-Security-Policy" '
        "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escaped(study.title)}</title>\n<style>{STYLE}{_BROWSER_STYLE}</style></head>\n"
        f"<body>\n{body(study, _inline)}\n</body></html>\n"
    )


def body(study: Study, picture: Callable[[Figure], str]) -> str:
    """The conclusions come first, and how they were reached last.

    `picture` gives the markup that shows a figure.
    """
    lines, is_one = [f"<h1>{escaped(study.title)}</h1>"], len(study.responses) == 1
    for outcome in study.responses:
        found, best = map(escaped, outcome.conclusion)
        lines.append(f"<p class=conclusion><strong>{found}</strong><br>{best}</p>")
    warnings = (text for outcome in study.responses for text in outcome.warnings)
    grave = [Sentence(text, True) for text in dict.fromkeys((*study.doubts, *warnings))]
    lines.append(parts(grave))
    if study.compromise:
        lines += ["<h2>One set of settings for all</h2>", parts(study.compromise.sentences)]
    for outcome in study.responses:
        sections = {k: [p for p in own if p not in grave] for k, own in outcome.sections.items()}
        title = "Effects" if is_one else f"Effects on {outcome.name}"
        lines += [f"<h2>{escaped(title)}</h2>", parts(sections.pop("Effects"))]
        checks = [figure for figure in outcome.figures if figure.is_check]
        lines += [_figure(figure, picture) for figure in outcome.figures if not figure.is_check]
        title = "In detail" if is_one else f"{outcome.name} in detail"
        lines.append(f"<h2>{escaped(title)}</h2>")
        lines += [f"<h3>{k}</h3>\n{parts(own)}" for k, own in sections.items() if k != "Method"]
        lines += [_figure(figure, picture) for figure in checks]
    factors = tuple((f.heading, ", ".join(f.labels)) for f in study.layout.factors)
    lines += ["<h2>The data</h2>", parts([study.data]), "<h2>The design</h2>"]
    lines.append(parts([Sentence(study.summary), Table(("Factor", "Levels"), factors)]))
    lines += [parts(map(Sentence, (*study.remarks, *study.evidence))), "<h2>Method</h2>"]
    said: list[Sentence | Table] = []
    for outcome in study.responses:
        own = [p for p in outcome.sections["Method"] if isinstance(p, Table) or p not in said]
        lines += [parts(own)] if is_one else [f"<h3>{escaped(outcome.name)}</h3>", parts(own)]
        said += [p for p in own if all(p in other.sections["Method"] for other in study.responses)]
    return "\n".join([*lines, _caption(f"Analysed by gmaoa on {date.today()}.")])


def parts(items: Iterable[Sentence | Table]) -> str:
    lines: list[str] = []
    for item in items:
        if isinstance(item, Table):
            lines += map(_table, _narrow(item))
        else:
            lines.append(f"<p{' class=warning' * item.is_warning}>{escaped(item.text)}</p>")
    return "\n".join(lines)


def _figure(figure: Figure, picture: Callable[[Figure], str]) -> str:
    return f"<h3>{figure.title}</h3>\n{_caption(figure.caption)}\n{picture(figure)}"


def _inline(figure: Figure) -> str:
    return svg(figure, FIGURE_WIDTH, natural_height(figure, FIGURE_WIDTH))


def _caption(text: str) -> str:
    return f"<p class=caption>{escaped(text)}</p>"


def _table(table: Table) -> str:
    def row(cells: tuple[str, ...], tag: str) -> str:
        sides = ["right" if j in table.numeric else "left" for j in range(len(cells))]
        # A number is not to be broken over two lines.
        texts = [
            escaped(cell).replace(" ", "&nbsp;")
            if side == "right" and tag == "td"
            else escaped(cell)
            for cell, side in zip(cells, sides, strict=True)
        ]
        own = (f"<{tag} align={s}>{text}</{tag}>" for s, text in zip(sides, texts, strict=True))
        return f"<tr>{''.join(own)}</tr>"

    rows = "\n".join(row(cells, "td") for cells in table.rows)
    return f"<table><thead>{row(table.header, 'th')}</thead>\n{rows}</table>"


def _narrow(table: Table) -> Iterator[Table]:
    """Cut a table that is wider than a page into several, each led by its first column.

    A column with nothing in it is left out.
    """
    widths = [
        2 + min(20, max(_BOLD * _longest_word([heading]), _longest_word(cells)))
        for heading, *cells in zip(table.header, *table.rows, strict=True)
    ]
    pieces: list[list[int]] = [[0]]
    for j in (j for j in range(1, len(widths)) if any(row[j] for row in table.rows)):
        if sum(widths[i] for i in pieces[-1]) + widths[j] > _PAGE_LETTERS:
            pieces.append([0])
        pieces[-1].append(j)
    for piece in pieces:
        header, *rows = (tuple(row[j] for j in piece) for row in (table.header, *table.rows))
        yield Table(
            header, tuple(rows), tuple(i for i, j in enumerate(piece) if j in table.numeric)
        )


def _longest_word(cells: Iterable[str]) -> int:
    return max((len(word) for cell in cells for word in cell.split()), default=0)
