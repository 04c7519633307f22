"""The planner's advice, for an answer that was found without it."""

from gmaoa_gui._released.answers__choices import _listed, recommended
from gmaoa_gui.answers._gaps import with_flags
from gmaoa_gui.answers.need import Answer

__all__ = ["advice", "recommended"]


def advice(answer: Answer) -> str:
    return with_flags(_listed(answer).advice)
