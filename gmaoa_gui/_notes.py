"""A remark for the experimenter, which travels as facts and becomes a sentence last."""

from collections.abc import Iterable
from contextvars import ContextVar
from typing import ClassVar

# Set in the window's threads, whose reader has a control where the command line has an option.
HAS_CONTROLS = ContextVar("HAS_CONTROLS", default=False)


class Note:
    """Each kind is a frozen dataclass of its facts, and `str` words it. Code tests the kind."""

    is_warning: ClassVar[bool] = False

    def __str__(self) -> str:
        raise NotImplementedError


def option(flag: str) -> str:
    """Follow advice with the option that acts on it, for those who use options."""
    return "" if HAS_CONTROLS.get() else f" ({flag})"


def sentences(notes: Iterable[Note | str]) -> tuple[str, ...]:
    """Word each note, once."""
    return tuple(dict.fromkeys(map(str, notes)))
