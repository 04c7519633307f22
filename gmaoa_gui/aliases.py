"""The paths under which released modules can still be imported after they have moved."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_PREFIX = "gmaoa_gui."

MOVED = {
    "files.blocking": "experiment.blocking",
    "files.blocking.exhaustive": "experiment.blocking.exhaustive",
    "files.blocking.plan": "experiment.blocking.plan",
    "files.blocking.problem": "experiment.blocking.problem",
    "files.blocking.search": "experiment.blocking.search",
    "files.factors": "experiment.factors",
    "files.labels": "experiment.labels",
    "files.run_sheet": "experiment.run_sheet",
    "jobs.advice": "answers.advice",
    "jobs.conclusions": "jobs.enumeration.conclusions",
    "jobs.constructing": "answers.constructing",
    "jobs.enumeration_request": "jobs.enumeration.request",
    "jobs.enumeration_run": "jobs.enumeration.run",
    "jobs.evaluation": "answers.evaluation",
    "jobs.exporting": "answers.exporting",
    "jobs.finding": "answers.finding",
    "jobs.opening_search": "jobs.proof.opening_search",
    "jobs.outlook": "jobs.enumeration.outlook",
    "jobs.proof_request": "jobs.proof.request",
    "jobs.proof_run": "jobs.proof.run",
    "jobs.proof_stages": "jobs.proof.stages",
    "jobs.search_request": "jobs.search.request",
    "jobs.search_run": "jobs.search.run",
    "ui.answer_table": "ui.need.answer_table",
    "ui.background": "ui.threads.background",
    "ui.catalog_thread": "ui.threads.catalog_thread",
    "ui.controls": "ui.widgets.controls",
    "ui.design_browser": "ui.browse.browser",
    "ui.design_model": "ui.browse.model",
    "ui.design_panel": "ui.views.panel",
    "ui.dialogs.enumeration": "ui.jobs.enumeration",
    "ui.dialogs.job": "ui.jobs.dialog",
    "ui.dialogs.proof": "ui.jobs.proof",
    "ui.dialogs.search": "ui.jobs.search",
    "ui.empty_state": "ui.widgets.empty_state",
    "ui.export": "ui.sheet",
    "ui.export.dialog": "ui.sheet.dialog",
    "ui.export.factor_editor": "ui.sheet.factor_editor",
    "ui.filter_panel": "ui.browse.filters",
    "ui.grid_model": "ui.widgets.grid_model",
    "ui.job_queue": "ui.jobs.queue",
    "ui.jobs_panel": "ui.jobs.panel",
    "ui.lazy_plot": "ui.widgets.lazy_plot",
    "ui.messages": "ui.widgets.messages",
    "ui.need_panel": "ui.need.panel",
    "ui.plots": "ui.widgets.plots",
    "ui.session": "ui.threads.session",
    "ui.theme": "ui.widgets.theme",
    "ui.wording": "ui.widgets.wording",
}


class _Aliases:
    """Finds and loads an old path as the very module that is now at the new one."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not name.startswith(_PREFIX) or name.removeprefix(_PREFIX) not in MOVED:
            return None
        return ModuleSpec(name, self)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        # The import system hands back whatever a loader leaves in sys.modules.
        old = module.__name__
        sys.modules[old] = import_module(_PREFIX + MOVED[old.removeprefix(_PREFIX)])


def install() -> None:
    """Go first, or the files of a moved package would be loaded again under their old names."""
    sys.meta_path.insert(0, _Aliases())
