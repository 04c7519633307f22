"""The best design of one size without a proof: what is at hand, and then the optimiser."""

from gmaoa_gui.engine import compilation
from gmaoa_gui.engine.search.finds import Find
from gmaoa_gui.jobs.monitor import Activity, Monitor

OPTIMISER_KERNELS = "gmaoa_gui.engine.optimiser.trials"


def ensure_ready(monitor: Monitor) -> bool:
    """Compile the optimiser unless that has been done. False if stopped first."""
    if compilation.is_compiled(OPTIMISER_KERNELS):
        return True
    monitor.report(Activity("Compiling the optimiser. This happens once and takes some seconds."))
    return compilation.compile_in_background(OPTIMISER_KERNELS, lambda: monitor.stopping)


def describe(find: Find) -> str:
    return f"Found by the optimiser, from {find.origin}."
