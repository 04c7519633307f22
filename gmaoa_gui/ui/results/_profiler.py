"""One panel for each factor, with a line to drag, beside what every response should then give."""

import textwrap
from math import isfinite, prod

from PySide6.QtCore import QMarginsF, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QHBoxLayout, QHeaderView, QPushButton, QVBoxLayout, QWidget

from gmaoa_gui.experiment.analysis._compromise import Wish
from gmaoa_gui.experiment.analysis.fitting import Interval
from gmaoa_gui.experiment.analysis.outcome import Outcome
from gmaoa_gui.experiment.analysis.study import Study
from gmaoa_gui.experiment.analysis.wording.phrases import Phrases
from gmaoa_gui.ui.results._profile import Dial, Point, Profile
from gmaoa_gui.ui.widgets._metrics import letters, lines
from gmaoa_gui.ui.widgets.controls import Notice, OneLine, Table, heading, scrolling, tip
from gmaoa_gui.ui.widgets.grid_model import Column, GridModel
from gmaoa_gui.ui.widgets.theme import LINE_COLOURS

_CURVE, _HANDLE, _FORBIDDEN = (QColor(LINE_COLOURS[i]) for i in (0, 1, 4))
_COLUMNS = (
    Column("Response", numeric=False),
    Column("Predicted"),
    Column("A run gives", "A single run at these settings should fall here, 95% of the time."),
)
_STEPS: dict[int, int] = {
    **dict.fromkeys((Qt.Key.Key_Right, Qt.Key.Key_Up), 1),
    **dict.fromkeys((Qt.Key.Key_Left, Qt.Key.Key_Down), -1),
}
_ENDS: dict[int, float] = {Qt.Key.Key_Home: 0, Qt.Key.Key_End: 1}
_CENTRE, _MIDDLE = Qt.AlignmentFlag.AlignCenter, Qt.TextElideMode.ElideMiddle


class FactorPanel(QWidget):
    """It is painted here, because a plotting library cannot redraw a dozen at a mouse's pace."""

    moved = Signal(str, str)

    def __init__(self, dial: Dial, has_long_names: bool = False) -> None:
        super().__init__()
        self._title_lines = 2 if has_long_names else 1
        self.dial, self.label = dial, dial.factor.labels[0]
        self._margins = QMarginsF(1.5, lines(self._title_lines) + 1.5, 1.5, lines(2) + 1.5)
        self.curve: list[Point] = []
        self._reach, self._value, self._is_forbidden = (0.0, 1.0), 0.0, False
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.SizeHorCursor)
        self.setMinimumSize(letters(15 if has_long_names else 11), lines(4 + self._title_lines))
        self.setAccessibleName(dial.factor.heading)
        self.setToolTip(tip(f"{dial.factor.heading}: drag the line, or use the arrow keys."))

    def display(
        self, label: str, curve: list[Point], reach: Interval, value: float, is_forbidden: bool
    ) -> None:
        self.label, self.curve, self._reach = label, curve, reach
        self._value, self._is_forbidden = value, is_forbidden
        self.setAccessibleDescription(label)
        self.update()

    def position(self, place: float, value: float | None = None) -> QPointF:
        area, (low, high) = self._area, self._reach
        inset = area.width() * (0.06 if self.dial.is_smooth else 0.5 / len(self.dial.stops))
        share = 0.5 if value is None else 0.06 + 0.88 * (value - low) / (high - low)
        return QPointF(
            area.left() + inset + place * (area.width() - 2 * inset),
            area.bottom() - min(max(share, -10), 10) * area.height(),
        )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            left, right = self.position(0).x(), self.position(1).x()
            self._move(self.dial.label_at((event.position().x() - left) / (right - left)))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _STEPS:
            self._move(self.dial.beside(self.label, _STEPS[event.key()]))
        elif event.key() in _ENDS:
            self._move(self.dial.label_at(_ENDS[event.key()]))
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        area, palette = self._area, self.palette()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            frame = QPen(palette.accent(), 2) if self.hasFocus() else QPen(palette.mid(), 1)
            painter.setPen(frame)
            painter.setBrush(palette.base())
            painter.drawRect(area)
            self._write(painter)
            painter.setClipRect(area)
            self._draw_curve(painter)
            self._draw_handle(painter)

    @property
    def _area(self) -> QRectF:
        return QRectF(self.rect()).marginsRemoved(self._margins)

    def _move(self, label: str) -> None:
        if label != self.label:
            self.label = label
            self.moved.emit(self.dial.factor.name, label)

    def _write(self, painter: QPainter) -> None:
        """The name above; below, the levels where they fit, and then the setting."""
        area, line, factor = self._area, lines(1), self.dial.factor
        metrics, width = self.fontMetrics(), self.width()
        painter.setPen(self.palette().placeholderText().color())
        room = int(area.width() / len(self.dial.stops)) - 2
        texts = [
            metrics.elidedText(own, Qt.TextElideMode.ElideRight, room) for own in factor.labels
        ]
        is_legible = len({*texts, "", "…"}) == len(texts) + 2
        for text, stop in zip(texts, self.dial.stops, strict=True) if is_legible else ():
            length = metrics.horizontalAdvance(text) + 2
            left = min(max(self.position(stop).x() - length / 2, 0), width - length)
            painter.drawText(QRectF(left, area.bottom() + 1, length, line), _CENTRE, text)
        painter.setPen(self.palette().text().color())
        parts = [factor.name]
        if self._title_lines > 1 and metrics.horizontalAdvance(factor.name) > width:
            parts = textwrap.wrap(factor.name, max(width // letters(1), 1), break_long_words=False)
            parts = [parts[0], " ".join(parts[1:])]
        name = "\n".join(metrics.elidedText(part, _MIDDLE, width) for part in parts).strip()
        painter.drawText(QRectF(0, 0, width, area.top()), _CENTRE, name)
        font = painter.font()
        font.setBold(True)
        painter.setFont(font)
        setting = f"{self.label} {factor.unit}".strip()
        text = painter.fontMetrics().elidedText(setting, _MIDDLE, width)
        painter.drawText(QRectF(0, area.bottom() + line + 1, width, line), _CENTRE, text)

    def _draw_curve(self, painter: QPainter) -> None:
        known, tint = [point for point in self.curve if isfinite(point.value)], QColor(_CURVE)
        tint.setAlpha(55)
        spans = [
            [self.position(point.place, end) for end in point.interval]
            for point in known
            if point.interval
        ]
        if self.dial.is_smooth:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(tint)
            painter.drawPolygon([low for low, _ in spans] + [high for _, high in spans[::-1]])
        else:
            painter.setPen(QPen(tint, 9, c=Qt.PenCapStyle.FlatCap))
            for low, high in spans:
                painter.drawLine(low, high)
        # Nothing is known between the levels of a factor that cannot stand there.
        style = Qt.PenStyle.SolidLine if self.dial.is_smooth else Qt.PenStyle.DotLine
        painter.setPen(QPen(_CURVE, 2 if self.dial.is_smooth else 1, style))
        painter.drawPolyline([self.position(point.place, point.value) for point in known])
        for point in (point for point in known if point.place in self.dial.stops):
            self._mark(painter, self.position(point.place, point.value), _CURVE, point.is_forbidden)

    def _draw_handle(self, painter: QPainter) -> None:
        place, area = self.dial.place_of(self.label), self._area
        x = self.position(place).x()
        painter.setPen(QPen(_FORBIDDEN if self._is_forbidden else _HANDLE, 2))
        painter.drawLine(QPointF(x, area.top()), QPointF(x, area.bottom()))
        if isfinite(self._value):
            at = self.position(place, self._value)
            painter.setPen(QPen(self.palette().mid(), 1, Qt.PenStyle.DashLine))
            painter.drawLine(QPointF(area.left(), at.y()), QPointF(area.right(), at.y()))
            self._mark(painter, at, _HANDLE, self._is_forbidden, 4.5)

    @staticmethod
    def _mark(
        painter: QPainter, at: QPointF, colour: QColor, is_forbidden: bool, radius: float = 3
    ) -> None:
        if is_forbidden:
            painter.setPen(QPen(_FORBIDDEN, 2.5))
            for arm in (QPointF(5, 5), QPointF(5, -5)):
                painter.drawLine(at - arm, at + arm)
        else:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(colour)
            painter.drawEllipse(at, radius, radius)


class Profiler(QWidget):
    """It stays at the best settings until a line is moved, and from then on where it was put."""

    def __init__(self) -> None:
        super().__init__()
        self.profile: Profile | None = None
        self.panels: list[FactorPanel] = []
        self.readings = GridModel(_COLUMNS)
        self.table = Table(self.readings, "Predictions")
        self.note, self.warning = OneLine(), Notice()
        self.best, self.best_for_all = QPushButton("Best settings"), QPushButton("Best for all")
        self._is_moved = False
        self._phrases: dict[str, Phrases] = {}
        # Moves that arrive faster than they can be shown are taken together.
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._show)
        self.best.clicked.connect(lambda: self._go_to_best(for_all=False))
        self.best_for_all.clicked.connect(lambda: self._go_to_best(for_all=True))
        self._lay_out()

    def present(self, study: Study, outcome: Outcome) -> None:
        before, self.profile = self.profile, Profile(study, outcome)
        dials = self.profile.dials
        if dials != [panel.dial for panel in self.panels]:
            self._build(dials)
        elif before and self._is_moved:
            self.profile.labels = before.labels
        self._phrases = {own.name: Phrases(own.analysis) for own in study.responses}
        self.best.setEnabled(bool(outcome.settings))
        self.best.setText("Best for this response" if study.responses[1:] else "Best settings")
        self.best_for_all.setVisible(bool(study.responses[1:]))
        self.best_for_all.setEnabled(study.compromise is not None)
        said = [own.text for own in study.compromise.sentences] if study.compromise else []
        self.best_for_all.setToolTip(tip(" ".join(said) or "Give two or more responses a goal."))
        self._show()
        self.table.setColumnHidden(0, not study.responses[1:])
        self.table.fit_contents(letters(1))
        self.table.setColumnWidth(0, min(self.table.columnWidth(0), letters(18)))
        widths = sum(self.table.sizeHintForColumn(j) for j in (1, 2)) + self.table.columnWidth(0)
        self.table.setFixedWidth(max(widths, self.table.columnWidth(0) + letters(26)) + letters(6))

    def _lay_out(self) -> None:
        self.table.list_rows()
        self.table.setSelectionMode(Table.SelectionMode.NoSelection)
        self.table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.table.setMinimumHeight(lines(3))
        self.warning.setWordWrap(False)
        self.warning.setMinimumWidth(1)
        strip, top, body = QWidget(), QHBoxLayout(), QHBoxLayout()
        self._row = QHBoxLayout(strip)
        self._row.setContentsMargins(0, 0, 0, 0)
        self._row.setSpacing(4)
        top.addWidget(heading("Profiler"))
        for text in (self.note, self.warning):
            top.addWidget(text, 1)
        for button in (self.best, self.best_for_all):
            top.addWidget(button)
        area = scrolling(strip)
        area.setMinimumHeight(lines(7.5))
        body.addWidget(self.table)
        body.addWidget(area, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addLayout(top)
        layout.addLayout(body, 1)

    def _build(self, dials: list[Dial]) -> None:
        for panel in self.panels:
            self._row.removeWidget(panel)
            panel.hide()
            panel.deleteLater()
        # About this many letters fit across the panels of a laptop.
        is_long = max(len(dial.factor.name) for dial in dials) > max(11, 100 // len(dials))
        self.panels, self._is_moved = [FactorPanel(dial, is_long) for dial in dials], False
        for panel, before in zip(self.panels, (self.table, *self.panels), strict=False):
            self._row.addWidget(panel)
            panel.moved.connect(self._move)
            QWidget.setTabOrder(before, panel)

    def _move(self, name: str, label: str) -> None:
        if self.profile:
            self.profile.labels, self._is_moved = self.profile.labels | {name: label}, True
            self._soon.start()

    def _go_to_best(self, for_all: bool) -> None:
        if profile := self.profile:
            compromise, self._is_moved = profile.study.compromise, for_all
            profile.go_to(compromise.labels if compromise and for_all else profile.best)
            self._show()

    def _show(self) -> None:
        if (profile := self.profile) is None:
            return
        curves, rule, rows = profile.curves(), profile.broken_rule(), []
        reach, value, wished = profile.reach(curves), 0.0, []
        for outcome, (own, _, limits) in profile.predictions():
            amount = self._phrases[outcome.name].amount
            span = " to ".join(map(amount, limits or ()))
            rows.append((outcome.name, amount(own) if isfinite(own) else "unknown", span))
            value = own if outcome is profile.shown else value
            if outcome.goal is not None:
                wished.append(Wish.of(outcome).desirability(own))
        self.readings.update(rows)
        for f, (panel, curve) in enumerate(zip(self.panels, curves, strict=True)):
            label = profile.labels[panel.dial.factor.name]
            panel.display(label, curve, reach, value, bool(rule and f in rule.factors))
        low, high = map(self._phrases[profile.shown.name].amount, reach)
        text = f"Drag a line. The panels show {profile.shown.name}, from {low} to {high}."
        if len(wished) > 1 and isfinite(overall := prod(map(float, wished)) ** (1 / len(wished))):
            text = f"Desirability {overall:.2f} here. {text}"
        self.note.say(text)
        self.note.setVisible(rule is None)
        self.warning.say(f"This run is forbidden: {rule.text}" if rule else "", warning=True)
