"""How much of the machine a job may use."""

import re

from gmaoa_gui.engine.ilp.availability import why_unavailable
from gmaoa_gui.errors import RequestError
from gmaoa_gui.jobs import allowances

MOST_WORKERS = 256
LEAST_MEMORY = 1_000_000

_UNITS = {"k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12}


def default_workers() -> int:
    """Return the number of cores that this process may use."""
    return min(allowances.cores(), MOST_WORKERS)


def default_memory() -> int:
    """Return half of the memory that this process may use, in bytes."""
    return allowances.memory() // 2


def check_resources(workers: int | None, memory: int | None) -> None:
    if workers is not None and not 1 <= workers <= MOST_WORKERS:
        raise RequestError(f"Use from 1 to {MOST_WORKERS} workers, not {workers}.")
    if memory is not None and memory < LEAST_MEMORY:
        raise RequestError(f"Allow at least {format_memory(LEAST_MEMORY)} of memory.")


def check_seconds(seconds: float | None) -> None:
    if seconds is not None and not 0 < seconds < float("inf"):
        raise RequestError(f"The time limit must be a number of seconds above 0, not {seconds:g}.")


def check_ilp(scheduler: str | None) -> None:
    if reason := why_unavailable():
        raise RequestError(reason)
    if scheduler:
        raise RequestError("The ilp engine runs on this computer only; leave out the scheduler.")


def parse_memory(text: str) -> int:
    match = re.fullmatch(r"([0-9]{1,9}(?:\.[0-9]+)?)\s*([kmgt])b?", text.strip().lower())
    if match is None:
        raise RequestError(f"Cannot read {text!r} as memory. Write it as 500MB or 4GB.")
    return int(float(match[1]) * _UNITS[match[2]])


def format_memory(size: float) -> str:
    unit = max((u for u in _UNITS if _UNITS[u] <= size), key=_UNITS.__getitem__, default="k")
    amount = size / _UNITS[unit]
    return f"{amount:.{3 if amount >= 99.5 else 2}g} {unit.upper()}B"
