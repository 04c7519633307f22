"""Getting a job's kernels ready, and saying so."""

from gmaoa_gui.engine import compilation
from gmaoa_gui.jobs.monitor import Activity, Monitor

ENUMERATION_KERNELS = "gmaoa_gui.engine.fast.enumerator"
EXCHANGE_KERNELS = "gmaoa_gui.engine._exchange"
LATTICE_KERNELS = "gmaoa_gui.engine.fast.lattice"
SEARCH_KERNELS = "gmaoa_gui.engine.search.trials"


def ensure_compiled(module: str, monitor: Monitor) -> bool:
    """Compile the kernels of `module` unless that has been done. False if stopped first."""
    if compilation.is_compiled(module):
        return True
    monitor.report(
        Activity(
            "Compiling the engine for this computer. This happens once, and takes a little while."
        )
    )
    try:
        return compilation.compile_in_background(module, lambda: monitor.stopping)
    finally:
        monitor.report(Activity(""))
