"""Showing in the status bar what the catalog logs, such as a wait for another program."""

import logging

from PySide6.QtCore import QObject, Signal


class _Handler(logging.Handler):
    def __init__(self, relay: "CatalogLog") -> None:
        super().__init__(logging.WARNING)
        self._relay = relay

    def emit(self, record: logging.LogRecord) -> None:
        self._relay.said.emit(record.getMessage())


class CatalogLog(QObject):
    said = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._logger, self._handler = logging.getLogger("gmaoa_gui.catalog"), _Handler(self)
        self._logger.addHandler(self._handler)

    def close(self) -> None:
        self._logger.removeHandler(self._handler)
