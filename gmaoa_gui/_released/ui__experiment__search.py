"""The window now asks the planner."""

from typing import Any

from gmaoa_gui._released.answers__offers import improved_offers, known_offers
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.jobs.monitor import Monitor
from gmaoa_gui.ui.experiment._search import PlanSearch


class DesignSearch(PlanSearch):
    question = property(lambda self: self.request)
    offers = property(lambda self: self.found, lambda self, new: setattr(self, "found", new))

    def ask(self, question: Any) -> None:
        super().ask(question)

    @staticmethod
    def _plan(catalog: Catalog, request: Any, monitor: Monitor | None = None, **effort: Any) -> Any:
        if monitor is None:
            return known_offers(catalog, request)
        return improved_offers(catalog, request, monitor, **effort)

    def _is_pending(self, found: Any) -> bool:
        return bool(found.answer.pending)
