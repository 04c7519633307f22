"""Compiling the kernels while the user is still typing, so that no search has to wait for it."""

from contextlib import suppress

from PySide6.QtCore import QThread

from gmaoa_gui.errors import GmaoaError
from gmaoa_gui.jobs.compiling import (
    ENUMERATION_KERNELS,
    EXCHANGE_KERNELS,
    LATTICE_KERNELS,
    SEARCH_KERNELS,
    ensure_compiled,
)
from gmaoa_gui.jobs.monitor import Monitor
from gmaoa_gui.jobs.optimising import OPTIMISER_KERNELS

# In the order in which a new user needs them.
KERNELS = EXCHANGE_KERNELS, OPTIMISER_KERNELS, SEARCH_KERNELS, ENUMERATION_KERNELS, LATTICE_KERNELS


class WarmUp(QThread):
    def __init__(self) -> None:
        super().__init__()
        self._monitor = Monitor()

    def run(self) -> None:
        # A job that needs the kernels tries again, and says what is wrong.
        with suppress(GmaoaError, RuntimeError, OSError):
            for module in KERNELS:
                if self._monitor.stopping or not ensure_compiled(module, self._monitor):
                    return

    def close(self) -> None:
        self._monitor.stop()
        self.wait()
