"""What keeps programs working that were written against an earlier release.

A module that has moved is in `MOVED`. A name that has lost its job is a thin adapter in this
package, in the file named after its old module with two underscores for each dot:
`answers__offers.py` holds what `gmaoa_gui.answers.offers` no longer does, or all of it if that
module is gone. No living code imports an adapter, and none is loaded until it is asked for.
An attribute that a living class has lost is in `MEMBERS`, and the adapter of the class's module has
a function that gives it: `_need(panels)` for `panels.need`.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from pkgutil import iter_modules
from types import ModuleType
from typing import Any

_PREFIX = "gmaoa_gui."

MOVED = {
    "aliases": "_released",
    "experiment.optimal.model": "arrays._model",
    "files.blocking": "experiment.blocking",
    "files.blocking.exhaustive": "experiment.blocking.exhaustive",
    "files.blocking.plan": "experiment.blocking.plan",
    "files.blocking.problem": "experiment.blocking.problem",
    "files.blocking.search": "experiment.blocking.search",
    "files.factors": "experiment.factors",
    "files.labels": "experiment.labels",
    "files.reading.cells": "experiment._cells",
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
    "ui.answer_table": "ui.browse._answer_table",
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
    "ui.need": "ui.browse",
    "ui.need.answer_table": "ui.browse._answer_table",
    "ui.need_panel": "ui.need.panel",
    "ui.plots": "ui.widgets.plots",
    "ui.session": "ui.threads.session",
    "ui.theme": "ui.widgets.theme",
    "ui.wording": "ui.widgets.wording",
}

MEMBERS = {
    "ui.dialogs.import_preview": ("ImportDialog", "runs"),
    "ui.experiment._search": ("PlanSearch", "offers", "question"),
    "ui.panels": ("Panels", "need", "side"),
    "ui.results.findings": ("Findings", "chooser", "figure", "effects"),
    "ui.sheet._options": ("SheetForm", "blocks", "plots", "display"),
}

_ADAPTERS = {
    _PREFIX + found.name.replace("__", "."): f"{__name__}.{found.name}"
    for found in iter_modules(__path__)
}


class _Finder:
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name.startswith(_PREFIX) and (new := MOVED.get(name.removeprefix(_PREFIX))):
            return ModuleSpec(name, _Alias(_PREFIX + new))  # type: ignore[arg-type]
        if name not in _ADAPTERS:
            return None
        others = (finder for finder in sys.meta_path if not isinstance(finder, _Finder))
        for finder in others:
            # A folder that is left behind with only a cache in it has no loader.
            if (spec := finder.find_spec(name, path, target)) and spec.loader:
                spec.loader = _Lender(spec.loader)  # type: ignore[assignment]
                return spec
        return ModuleSpec(name, _Alias(_ADAPTERS[name]))  # type: ignore[arg-type]


class _Alias:
    """Loads an old path as the very module that is now at the new one."""

    def __init__(self, new: str) -> None:
        self._new = new

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        # The import system hands back whatever a loader leaves in sys.modules.
        sys.modules[module.__name__] = import_module(self._new)


class _Member:
    """Unlike a property, it gives way to an attribute of the instance."""

    def __init__(self, adapter: str, name: str) -> None:
        self._adapter, self._name = adapter, name

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        if instance is None:
            return self
        return getattr(import_module(self._adapter), f"_{self._name}")(instance)


class _Lender:
    """Loads a living module, and lends it the names of its adapter."""

    def __init__(self, loader: Any) -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: ModuleType) -> None:
        def offered() -> dict[str, Any]:
            names = vars(import_module(_ADAPTERS[module.__name__]))
            return {name: value for name, value in names.items() if not name.startswith("_")}

        def lend(name: str) -> Any:
            if name == "__all__":
                return [own for own in listing() if not own.startswith("_")]
            if name.startswith("_") or name not in offered():
                raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
            return offered()[name]

        def listing() -> list[str]:
            return sorted({*vars(module), *offered()})

        self._loader.exec_module(module)
        vars(module).update(__getattr__=lend, __dir__=listing)
        owner, *names = MEMBERS.get(module.__name__.removeprefix(_PREFIX), ("",))
        for name in names:
            setattr(vars(module)[owner], name, _Member(_ADAPTERS[module.__name__], name))


def install() -> None:
    """Go first, or the files of a moved package would be loaded again under their old names."""
    sys.meta_path.insert(0, _Finder())
