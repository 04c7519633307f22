"""What a panel shows while it has nothing to show: why, and what to do next."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QVBoxLayout

from gmaoa_gui.ui.widgets.controls import heading, paragraph, primary_button


class EmptyState(QFrame):
    def __init__(self) -> None:
        super().__init__(frameShape=QFrame.Shape.StyledPanel)
        self.title = heading()
        self.text = paragraph(muted=True)
        self.button = primary_button("")
        self._action: Callable[[], object] | None = None
        self.button.clicked.connect(self._act)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(60, 4, 60, 4)
        layout.addStretch()
        for label in (self.title, self.text):
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
            layout.addWidget(label)
        layout.addWidget(self.button, alignment=Qt.AlignmentFlag.AlignCenter)
        layout.addStretch()

    def say(
        self, title: str, text: str, action: tuple[str, Callable[[], object]] | None = None
    ) -> None:
        self.title.setText(title)
        self.text.setText(text)
        label, self._action = action or ("", None)
        self.button.setText(label)
        self.button.setVisible(action is not None)

    def _act(self) -> None:
        if self._action is not None:
            self._action()
