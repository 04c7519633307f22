"""Drawing a figure's charts with matplotlib. A point there is a pixel here."""

import io
import re
import threading
import warnings
from itertools import product
from typing import TYPE_CHECKING, Any

import matplotlib.figure
import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.colors import to_rgb
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox

from gmaoa_gui.experiment.analysis.figures import Axis, Chart, Figure, Heights, Series, Style
from gmaoa_gui.files.report._shortening import FONT, shortened, text_width

if TYPE_CHECKING:
    from gmaoa_gui.files.report.drawing import Theme

# Its settings and its fonts are shared by all threads.
_LOCK = threading.Lock()
# Its own font only measures the text.
warnings.filterwarnings(
    "ignore", "Glyph .* missing from font|Matplotlib currently", module=__name__
)
# These would reach beyond one drawing in a page, or overrule the theme's font.
_UNWANTED = re.compile(r'<style.*?</style>|(?<=<g) id="\w+"|font-family: [^;"<]*;? ?', re.DOTALL)
_DASHES = (0, (4, 3))
_SMALL = FONT - 1


def shapes(figure: Figure, size: tuple[int, int], grid: tuple[int, int], theme: "Theme") -> str:
    """Return the content of an SVG element. `grid` has the numbers of columns and rows."""
    (width, height), (columns, rows), first = size, grid, figure.charts[0]
    # Main effects share one scale, which is then written once in each row.
    is_shared = all(c.y == first.y and c.x.names and c.y.includes for c in figure.charts)
    room = width / columns - (10 + 60 / columns if is_shared else 70), max(height / rows - 40, 1)
    with _LOCK, matplotlib.style.context(["default", _style(theme)]):
        page = matplotlib.figure.Figure((width / 72, height / 72), dpi=72, layout="constrained")
        canvas, drawn = FigureCanvasSVG(page), []
        for number, chart in enumerate(figure.charts):
            drawn.append(axes := page.add_subplot(rows, columns, number + 1))
            _draw(axes, chart, theme, room)
            if is_shared and number % columns:
                axes.set_ylabel("")
                axes.tick_params(labelleft=False)
        if (engine := page.get_layout_engine()) and min(room) > 40:
            engine.execute(page)
        page.set_layout_engine(None)
        for axes, chart in zip(drawn, figure.charts, strict=True):
            _name_points(axes, chart, theme)
        canvas.print_svg(text := io.StringIO())
    whole = text.getvalue()
    return _UNWANTED.sub("", whole[whole.index("<defs>") : whole.rindex("</svg>")])


def _style(theme: "Theme") -> dict[str, Any]:
    return {
        **dict.fromkeys(("figure.facecolor", "axes.facecolor"), theme.paper),
        **dict.fromkeys(("text.color", "axes.labelcolor"), theme.ink),
        **dict.fromkeys(("xtick.labelcolor", "ytick.labelcolor"), theme.ink),
        **dict.fromkeys(("axes.edgecolor", "xtick.color", "ytick.color"), theme.grey),
        **dict.fromkeys(("xtick.labelsize", "ytick.labelsize", "legend.fontsize"), _SMALL),
        **dict.fromkeys(("axes.spines.top", "axes.spines.right", "text.parse_math"), False),
        **dict.fromkeys(("axes.xmargin", "axes.ymargin"), 0.07),
        "axes.axisbelow": True,
        "axes.formatter.useoffset": False,
        "font.size": FONT,
        "svg.fonttype": "none",
        "svg.hashsalt": "gmaoa",
    }


def _draw(axes: Axes, chart: Chart, theme: "Theme", room: tuple[float, float]) -> None:
    named = [series for series in chart.series if series.name]
    if chart.heights:
        _contours(axes, chart.heights, theme)
    marks = {series: _series(axes, series, theme) for series in chart.series}
    _scale(axes, "x", chart.x, room[0], room[0] / max(len(chart.x.names), 1) - 3)
    _scale(axes, "y", chart.y, room[1], 0.45 * room[0])
    if not chart.y.names and not chart.heights:
        axes.grid(axis="y", color=theme.grey, alpha=0.2)
    _guides(axes, chart, theme)
    above = FONT + 2 if any(guide.name for guide in chart.guides) else 0
    heading = ": lines for ".join(filter(None, (chart.title, chart.legend_title)))
    if not named:
        axes.set_title(shortened(heading, room[0]), loc="left", fontsize=FONT)
    else:
        names, across = [series.name for series in named], len(named)
        if sum(text_width(name) + 20 for name in names) > room[0] + 60:
            across = -(-across // 2)
            names = [shortened(name, room[0] / across - 8) for name in names]
        axes.legend(
            [marks[series] for series in named],
            # It would leave out a name that begins with an underscore.
            [f" {name}" for name in names],
            title=shortened(heading, room[0]),
            loc="lower left",
            bbox_to_anchor=(0, 1 + above / room[1]),
            ncols=across,
            alignment="left",
            frameon=False,
            borderpad=0,
            borderaxespad=0.2,
            handlelength=0.8,
            handletextpad=0.4,
            columnspacing=0.8,
            labelspacing=0.2,
        )


def _series(axes: Axes, series: Series, theme: "Theme") -> Any:
    place = series.colour
    colour = theme.grey if place is None else theme.colours[place % len(theme.colours)]
    if series.style is Style.BARS:
        return axes.barh(series.y, series.x, 0.72, color=colour)[0]
    x, y = np.array(series.x, float), np.array(series.y, float)
    return axes.plot(
        x[np.isfinite(y)],
        y[np.isfinite(y)],
        color=colour,
        linestyle="" if series.style is Style.POINTS else "-",
        linewidth=2,
        # Shapes differ too, for those who print in black and white.
        marker="" if series.style is Style.CURVE else "os^"[(place or 0) % 3],
        markersize=5.5 if place is None else 6.5,
        markerfacecolor=theme.paper if place is None else colour,
    )[0]


def _contours(axes: Axes, heights: Heights, theme: "Theme") -> None:
    z = np.ma.masked_invalid(heights.z)
    if not z.count() or not z.ptp():
        return
    levels = MaxNLocator(9, steps=[1, 2, 2.5, 5, 10]).tick_values(z.min(), z.max())
    paper, colour = np.array(to_rgb(theme.paper)), np.array(to_rgb(theme.colours[0]))
    shades = [paper + share * (colour - paper) for share in np.linspace(0.06, 0.7, len(levels) - 1)]
    axes.contourf(heights.x, heights.y, z, levels, colors=shades)
    # Qt complains of the empty path that a level beyond the surface leaves.
    levels = [level for level in levels if z.min() < level < z.max()]
    lines = axes.contour(
        heights.x, heights.y, z, levels, colors=theme.grey, linewidths=0.7, linestyles="solid"
    )
    axes.clabel(lines, fontsize=_SMALL, colors=theme.ink, fmt=lambda z: f"{z:.10g}")
    axes.use_sticky_edges = False


def _scale(axes: Axes, side: str, axis: Axis, length: float, name_room: float) -> None:
    own = axes.xaxis if side == "x" else axes.yaxis
    own.set_label_text(shortened(axis.title, length))
    if axis.names:
        every = int(np.ceil(24 / max(name_room, 1))) if side == "x" else 1
        names = [shortened(name, name_room * every) for name in axis.names[::every]]
        size = _SMALL if side == "x" else float(np.clip(length / len(names) - 2, 4, _SMALL))
        own.set_ticks(range(0, len(axis.names), every), names, fontsize=size)
        # A lone bar must not fill the plot.
        places = len(axis.names) if side == "x" else max(len(axis.names), 6)
        axes.set(**{f"{side}lim": (len(axis.names) - places - 0.5, len(axis.names) - 0.5)})
        return
    ticks = int(np.clip(length / (60 if side == "x" else 35), 3, 7))
    own.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10], integer=axis.is_whole))
    if reach := [(value, value) for value in axis.includes if np.isfinite(value)]:
        axes.update_datalim(reach, updatex=side == "x", updatey=side == "y")
    axes.autoscale(axis=side)  # type: ignore[arg-type]
    if axis.includes[:1] == (0,) and own.get_data_interval()[0] == 0:
        axes.set(**{f"{side}lim": (0, None)})


def _guides(axes: Axes, chart: Chart, theme: "Theme") -> None:
    look: dict[str, Any] = {"color": theme.grey, "linestyle": _DASHES, "linewidth": 1, "zorder": 1}
    # Of two names that may be close, the first leans left and the second right.
    sides = iter((("right", -2), ("left", 2)))
    for guide in chart.guides:
        if guide.x is not None:
            axes.axvline(guide.x, **look).set_color(theme.ink)
            side, gap = next(sides, ("center", 0))
            place = axes.get_xaxis_transform()
            axes.annotate(guide.name, (guide.x, 1), (gap, 2), place, "offset points", ha=side)
        elif guide.y is not None:
            axes.axhline(guide.y, **look)
        elif guide.slope:
            # Qt does not clip a drawing, so the line must end at the frame.
            end = min(axes.get_xlim()[1], axes.get_ylim()[1] / guide.slope)
            axes.plot((0, end), (0, end * guide.slope), scalex=False, scaley=False, **look)


def _name_points(axes: Axes, chart: Chart, theme: "Theme") -> None:
    """Name points from the top down, each where it covers neither a point nor another name."""
    if not any(any(series.labels) for series in chart.series):
        return
    area = axes.get_window_extent()
    points = [
        (point, axes.transData.transform(point), series.labels[i] if series.labels else "")
        for series in chart.series
        for i, point in enumerate(zip(series.x, series.y, strict=True))
    ]
    taken = [Bbox.from_bounds(x - 7, y - 4, 14, 8) for _, (x, y), _ in points]
    for point, (x, y), label in sorted((p for p in points if p[2]), key=lambda p: -p[1][1]):
        rooms = {-1: x - area.x0 - 12, 1: area.x1 - x - 12}
        for rise, side in product((0, 9, -9, 22, 35, -22), (-1, 1)):
            text, gap = shortened(label, rooms[side]), side * (8 + abs(rise) / 2)
            box = Bbox.from_bounds(x + gap, y + rise - 6, side * text_width(text), 12)
            is_legible = text == label or rooms[side] == max(rooms.values())
            if is_legible and area.y0 <= box.y0 <= area.y1 - 12 and not box.count_overlaps(taken):
                line = {"arrowstyle": "-", "color": theme.grey, "relpos": (side < 0, 0.5)}
                axes.annotate(
                    text,
                    point,
                    (gap, rise),
                    textcoords="offset points",
                    ha="right" if side < 0 else "left",
                    va="center",
                    fontsize=_SMALL,
                    arrowprops=line | {"shrinkA": 0, "patchA": None} if rise else None,
                )
                taken.append(box)
                break
