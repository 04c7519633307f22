"""The planner's request and short list, as a question and its offers."""

from gmaoa_gui._released.answers__choices import _choice
from gmaoa_gui._released.answers__offers import Offers, Question
from gmaoa_gui.ui.experiment._search import PlanSearch


def _question(search: PlanSearch) -> Question | None:
    return Question.of(search.request) if search.request else None


def _offers(search: PlanSearch) -> Offers | None:
    if (found := search.found) is None:
        return None
    return Offers(Question.of(found.request), found.answer, tuple(map(_choice, found.options)))
