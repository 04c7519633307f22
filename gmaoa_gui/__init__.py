"""The best orthogonal array for your factors and your budget of runs.

The functions are in `gmaoa_gui.api`, which is imported on first use so that commands start fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gmaoa_gui import _released

if TYPE_CHECKING:
    from gmaoa_gui.api import (
        Experiment,
        Factor,
        analyse,
        augment,
        backup,
        enumerate,
        evaluate,
        export,
        find,
        plan,
        prove,
        search,
        verify,
    )

__all__ = [
    "Experiment",
    "Factor",
    "analyse",
    "augment",
    "backup",
    "enumerate",
    "evaluate",
    "export",
    "find",
    "plan",
    "prove",
    "search",
    "verify",
]

_released.install()


def __getattr__(name: str) -> Any:
    if name == "aliases":
        return _released
    if name == "__version__":
        return import_module("importlib.metadata").version("gmaoa")
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("gmaoa_gui.api"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
