"""A figure as SVG, for the report and the window alike, and the room that it needs."""

import html
from typing import NamedTuple

from gmaoa_gui.experiment.analysis.figures import Figure
from gmaoa_gui.files.report._shortening import CONTROL, FONT

_LINE = 16
_NARROWEST_CHART, _NARROWEST_LEGEND = 125, 250
_ROW_HEIGHT, _SINGLE_HEIGHT = 170, 290


class Theme(NamedTuple):
    paper: str = "#ffffff"
    ink: str = "#1b1f24"
    font: str = "sans-serif"
    # Okabe and Ito's, which stay apart under colour blindness, on light and on dark.
    colours: tuple[str, ...] = ("#3a8fd9", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9")
    grey: str = "#8b939e"


def escaped(text: str) -> str:
    return html.escape(CONTROL.sub(" ", text))


def _grid_of(figure: Figure, width: int) -> tuple[int, int]:
    """Return the columns and rows in which a figure's charts are set."""
    is_wide = any(chart.title for chart in figure.charts)
    most = max(1, (width - 50) // (_NARROWEST_LEGEND if is_wide else _NARROWEST_CHART))
    rows = -(-len(figure.charts) // most)
    return -(-len(figure.charts) // rows), rows


def natural_height(figure: Figure, width: int) -> int:
    rows = _grid_of(figure, width)[1]
    if all(chart.x.names for chart in figure.charts):
        return rows * (_ROW_HEIGHT + 50 * bool(rows == 1 or figure.charts[0].title))
    return rows * _SINGLE_HEIGHT


def least_height(figure: Figure, width: int) -> int:
    names = max(len(chart.y.names) for chart in figure.charts)
    heading = 2 * _LINE * any(chart.title for chart in figure.charts)
    return _grid_of(figure, width)[1] * (heading + max(150, 85 + FONT * names))


def svg(figure: Figure, width: int, height: int, theme: Theme | None = None) -> str:
    """The text stays text, so the reader's fonts supply every script."""
    # matplotlib takes half a second to import.
    from gmaoa_gui.files.report._plotting import shapes

    theme = theme or Theme()
    drawn = shapes(figure, (width, height), _grid_of(figure, width), theme)
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
        f'width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img" '
        f'font-family="{escaped(theme.font)}"><title>{escaped(figure.title)}</title>{drawn}</svg>'
    )
