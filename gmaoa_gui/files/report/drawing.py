"""Drawing a figure as SVG, for the report and the window alike."""

import html
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gmaoa_gui.experiment.analysis.figures import Axis, Chart, Figure, Series, Style

_FONT = 12
_LINE = 16
_NARROWEST_CHART, _NARROWEST_LEGEND = 125, 250
_ROW_HEIGHT, _SINGLE_HEIGHT = 190, 330
_ENDING = re.compile(r" [(\[][^ ]+[)\]]$")
# XML cannot hold these at all.
_CONTROL = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


class Theme(NamedTuple):
    paper: str = "#ffffff"
    ink: str = "#1b1f24"
    font: str = "sans-serif"
    # Okabe and Ito's, which stay apart under colour blindness, on light and on dark.
    colours: tuple[str, ...] = ("#3a8fd9", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9")
    grey: str = "#8b939e"


class _Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    def overlaps(self, other: "_Box") -> bool:
        is_beside = self.right <= other.left or other.right <= self.left
        return not (is_beside or self.bottom <= other.top or other.bottom <= self.top)


def escaped(text: str) -> str:
    return html.escape(_CONTROL.sub(" ", text))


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
    return _grid_of(figure, width)[1] * (heading + max(150, 85 + _FONT * names))


def svg(figure: Figure, width: int, height: int, theme: Theme | None = None) -> str:
    theme = theme or Theme()
    columns, rows = _grid_of(figure, width)
    first = figure.charts[0]
    # Main effects share one scale, which is then written once in each row.
    is_shared = len(figure.charts) > 1 and all(
        chart.y == first.y and chart.x.names and chart.y.includes for chart in figure.charts
    )
    parts = [f'<rect width="{width}" height="{height}" fill="{theme.paper}"/>']
    inset = _Painter(first, _Box(0, 0, width, height / rows), theme).left_margin * is_shared
    across, down = (width - inset) / columns, height / rows
    room = across - (4 if is_shared else 70)
    title_lines = 1 + any(chart.x.names and _width(chart.x.title) > room for chart in figure.charts)
    for number, chart in enumerate(figure.charts):
        row, column = divmod(number, columns)
        left = (inset + column * across) * bool(column)
        box = _Box(left, row * down, inset + (column + 1) * across, (row + 1) * down)
        parts += _Painter(chart, box, theme, not (is_shared and column), title_lines).paint()
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" role="img" font-family="{escaped(theme.font)}" '
        f'font-size="{_FONT}"><title>{escaped(figure.title)}</title>{"".join(parts)}</svg>'
    )


class _Scale:
    def __init__(self, axis: Axis, values: Sequence[float], pixels: float) -> None:
        if axis.names:
            self.low, self.high = -0.5, len(axis.names) - 0.5
            self.ticks = dict(enumerate(axis.names))
            return
        known = [value for value in (*values, *axis.includes) if np.isfinite(value)] or [0.0]
        low, high = min(known), max(known)
        if high - low <= 1e-12 * max(abs(low), abs(high)):
            low, high = low - (abs(low) / 10 or 1), high + (abs(high) / 10 or 1)
        pad = (high - low) * 0.07
        self.low, self.high = low - pad * (low != 0), high + pad
        rough = max((self.high - self.low) / max(pixels / 55, 3.6), axis.is_whole)
        power = int(np.floor(np.log10(rough)))
        step = 10.0**power * next(n for n in (1, 2, 5, 10) if n * 10.0**power >= rough * 0.7)
        places = step * np.arange(np.ceil(self.low / step), np.floor(self.high / step) + 1) + 0.0
        digits = max(0, -int(np.floor(np.log10(step) + 1e-9)))
        form = f".{digits}f" if -6 <= power <= 6 else ".12g"
        self.ticks = {place: f"{place:{form}}".replace("-", "−") for place in places}

    def share(self, value: float) -> float:
        return (value - self.low) / (self.high - self.low)


class _Painter:
    def __init__(
        self, chart: Chart, box: _Box, theme: Theme, has_scale: bool = True, title_lines: int = 1
    ) -> None:
        self._title_lines = title_lines
        self._chart, self._box, self._theme, self._has_scale = chart, box, theme, has_scale
        self._parts: list[str] = []
        self._named = [series for series in chart.series if series.name]
        lines = bool(chart.title) + bool(self._named) + bool(chart.legend_title)
        top = box.top + 8 + _LINE * (lines + any(guide.name for guide in chart.guides))
        bottom = box.bottom - 8 - _LINE * (1 + title_lines)
        self._y = _Scale(chart.y, [y for s in chart.series for y in s.y], 1.3 * (bottom - top))
        widest = max(map(_width, self._y.ticks.values()), default=0)
        self._tick_room = min(widest, 0.45 * (box.right - box.left))
        self.left_margin = (self._tick_room + 10 + (_LINE + 4) * bool(chart.y.title)) * has_scale
        self._area = area = _Box(box.left + self.left_margin, top, box.right - 8, bottom)
        xs = [x for series in chart.series for x in series.x]
        self._x = _Scale(chart.x, xs, 0.7 * (area.right - area.left))

    def paint(self) -> list[str]:
        self._heading()
        self._axes()
        for series in self._chart.series:
            self._series(series)
        self._guides()
        self._labels()
        return self._parts

    def _at(self, x: float, y: float) -> tuple[float, float]:
        area = self._area
        return (
            area.left + self._x.share(x) * (area.right - area.left),
            area.bottom - self._y.share(y) * (area.bottom - area.top),
        )

    def _heading(self) -> None:
        chart, line = self._chart, self._box.top + _LINE
        left = self._box.left + min(self.left_margin, 50)
        room = self._area.right - left
        for title, weight in ((chart.title, "bold"), (chart.legend_title, "normal")):
            if title:
                self._text(left, line, _cut(title, room * 0.92), more=f' font-weight="{weight}"')
                line += _LINE
        is_crowded = sum(_width(series.name) + 24 for series in self._named) > room
        for series in self._named:
            name = _cut(series.name, room / len(self._named) - 20) if is_crowded else series.name
            self._mark(left + 5, line - 4, series)
            self._text(left + 13, line, name)
            left += _width(name) + (20 if is_crowded else 24)

    def _axes(self) -> None:
        area, chart, theme = self._area, self._chart, self._theme
        rows = len(self._y.ticks) * _FONT / max(area.bottom - area.top, 1) if chart.y.names else 1
        for place, name in self._y.ticks.items():
            y = self._at(0, place)[1]
            if not chart.y.names:
                self._line(area.left, y, area.right, y, ' stroke-opacity="0.2"')
            if self._has_scale:
                size = f' font-size="{_FONT / rows:.1f}"' * (rows > 1)
                self._text(area.left - 5, y + 4, _cut(name, self._tick_room), "end", size)
        room = (area.right - area.left) / max(len(self._x.ticks), 1)
        every = int(np.ceil(24 / max(room, 1)))
        for place, name in list(self._x.ticks.items())[::every]:
            x = self._at(place, 0)[0]
            self._line(x, area.bottom, x, area.bottom + 3)
            shown = _cut(name, room * every - 3) if chart.x.names else name
            self._text(x, area.bottom + _LINE, shown, "middle")
        self._parts.append(
            f'<rect x="{area.left:.1f}" y="{area.top:.1f}" width="{area.right - area.left:.1f}" '
            f'height="{area.bottom - area.top:.1f}" fill="none" stroke="{theme.grey}"/>'
        )
        titles = _wrapped(chart.x.title, area.right - area.left + 4, self._title_lines)
        for line, title in enumerate(titles, 2):
            self._text((area.left + area.right) / 2, area.bottom + line * _LINE, title, "middle")
        if self._has_scale:
            x, y = self._box.left + _LINE, (area.top + area.bottom) / 2
            title = _cut(chart.y.title, area.bottom - area.top + 16)
            self._text(x, y, title, "middle", f' transform="rotate(-90 {x:.1f} {y:.1f})"')

    def _series(self, series: Series) -> None:
        colour = self._colour(series)
        points = [self._at(x, y) for x, y in zip(series.x, series.y, strict=True) if np.isfinite(y)]
        if series.style is Style.BARS:
            left = self._at(0, 0)[0]
            thickness = min(0.72 * (self._at(0, 0)[1] - self._at(0, 1)[1]), 28)
            self._parts += [
                f'<rect x="{left:.1f}" y="{y - thickness / 2:.1f}" width="{x - left:.1f}" '
                f'height="{thickness:.1f}" fill="{colour}"/>'
                for x, y in points
            ]
            return
        if series.style is Style.LINE:
            path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
            self._parts.append(
                f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="2"/>'
            )
        for x, y in points:
            self._mark(x, y, series)

    def _guides(self) -> None:
        area, dashes, last = self._area, ' stroke-dasharray="5,4"', -np.inf
        for guide in self._chart.guides:
            if guide.x is not None:
                x = self._at(guide.x, 0)[0]
                self._line(x, area.top, x, area.bottom, dashes, self._theme.ink)
                centre = max(x, last + _width(guide.name) / 2 + 5)
                self._text(centre, area.top - 4, guide.name, "middle")
                last = centre + _width(guide.name) / 2
            elif guide.y is not None:
                y = self._at(0, guide.y)[1]
                self._line(area.left, y, area.right, y, dashes)
            elif guide.slope:
                end = min(self._x.high, self._y.high / guide.slope)
                self._line(*self._at(0, 0), *self._at(end, end * guide.slope), dashes)

    def _labels(self) -> None:
        """Name points from the top down, each where it covers neither a point nor another name."""
        area = self._area
        points = [
            (self._at(x, y), series.labels[i] if series.labels else "")
            for series in self._chart.series
            for i, (x, y) in enumerate(zip(series.x, series.y, strict=True))
        ]
        taken = [_Box(x - 7.5, y - 4, x + 7.5, y + 4) for (x, y), _ in points]
        for (x, y), label in sorted((p for p in points if p[1]), key=lambda point: point[0][1]):
            rooms = {-1: x - area.left - 12, 1: area.right - x - 12}
            tries = [(side, rise) for rise in (0, -9, 9, -22, -35, 22) for side in (-1, 1)]
            for side, rise in tries:
                text, start = _cut(label, rooms[side]), x + side * (8 + abs(rise) / 2)
                ends = sorted((start, start + side * _width(text)))
                box = _Box(ends[0], y + rise - 6, ends[1], y + rise + 6)
                is_free = area.top <= box.top and box.bottom <= area.bottom
                is_legible = text == label or rooms[side] == max(rooms.values())
                if is_free and is_legible and not any(map(box.overlaps, taken)):
                    if rise:
                        self._line(x + side * 3, y + np.sign(rise) * 3, start - side, y + rise)
                    self._text(start, y + rise + 4, text, "end" if side < 0 else "start")
                    taken.append(box)
                    break

    def _colour(self, series: Series) -> str:
        colours = self._theme.colours
        return self._theme.grey if series.colour is None else colours[series.colour % len(colours)]

    def _mark(self, x: float, y: float, series: Series) -> None:
        """Shapes differ too, for those who print in black and white."""
        fill, shape = f'fill="{self._colour(series)}"', (series.colour or 0) % 3
        if series.colour is None:
            fill = f'fill="{self._theme.paper}" stroke="{self._theme.grey}" stroke-width="1.5"'
        if shape:
            corners = (
                ((-4, -4), (4, -4), (4, 4), (-4, 4)) if shape == 1 else ((0, -5), (5, 4), (-5, 4))
            )
            path = " ".join(f"{x + right:.1f},{y + down:.1f}" for right, down in corners)
            self._parts.append(f'<polygon points="{path}" {fill}/>')
        else:
            radius = 3 if series.colour is None else 4
            self._parts.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius}" {fill}/>')

    def _line(
        self, x: float, y: float, to_x: float, to_y: float, more: str = "", colour: str = ""
    ) -> None:
        self._parts.append(
            f'<line x1="{x:.1f}" y1="{y:.1f}" x2="{to_x:.1f}" y2="{to_y:.1f}" '
            f'stroke="{colour or self._theme.grey}"{more}/>'
        )

    def _text(self, x: float, y: float, text: str, anchor: str = "start", more: str = "") -> None:
        if text:
            self._parts.append(
                f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" fill="{self._theme.ink}"'
                f"{more}>{escaped(text)}</text>"
            )


def _width(text: str) -> float:
    """Guess generously, since the font is the reader's."""

    def own(letter: str) -> float:
        if unicodedata.east_asian_width(letter) in "WF" or letter in "mwMW%…":
            return 1.0
        return 0.36 if letter in " .,:;'()[]/-fijlrtI" else 0.72 if letter.isupper() else 0.64

    return _FONT * sum(map(own, text))


def _wrapped(text: str, room: float, lines: int) -> list[str]:
    words = text.split(" ")
    fitting = sum(_width(" ".join(words[: i + 1])) <= room for i in range(len(words)))
    if lines == 1 or not fitting:
        return [_cut(text, room)]
    return [" ".join(words[:fitting]), _cut(" ".join(words[fitting:]), room)]


def _cut(text: str, room: float) -> str:
    """Shorten the longest of an interaction's names first, so that each stays recognisable."""
    # A unit, or a contrast's number, stays whole if there is room.
    ending = _ENDING.search(text)
    if ending and _width(text) > room + 0.01 and _width(ending[0]) < room / 2:
        return _cut(text[: ending.start()], room - _width(ending[0])) + ending[0]
    names = text.split(" × ")
    while _width(" × ".join(names)) > room + 0.01 and max(map(len, names)) > 2:
        longest = max(range(len(names)), key=lambda i: len(names[i]))
        name = names[longest].removesuffix("…")
        # Names often differ only in their last sign, as in Zone 1 and Zone 2.
        head, mark, tail = name.partition("…")
        if not mark:
            head, tail = (name[:-3], name[-3:]) if len(name) > 8 else (name, "")
        if len(head) <= 3 and tail:
            tail = tail[1:]
        else:
            head = head[:-1]
        names[longest] = f"{head}…{tail}"
    return " × ".join(names)
