"""A remark for the experimenter, which travels as facts and becomes a sentence last."""

from collections.abc import Iterable
from typing import ClassVar


class Note:
    """Each kind is a frozen dataclass of its facts, and `str` words it. Code tests the kind."""

    is_warning: ClassVar[bool] = False

    def __str__(self) -> str:
        raise NotImplementedError


def sentences(notes: Iterable[Note | str]) -> tuple[str, ...]:
    """Word each note, once."""
    return tuple(dict.fromkeys(map(str, notes)))
