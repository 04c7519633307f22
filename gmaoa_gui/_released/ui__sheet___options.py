"""The boxes for blocks and whole plots are now the Design page's."""

from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QSpinBox

from gmaoa_gui.ui.experiment.requirements import RequirementsPanel


def _blocks(form: Any) -> QSpinBox:
    return _requirements(form).blocks


def _plots(form: Any) -> QSpinBox:
    return _requirements(form).plots


def _display(form: Any) -> Callable[..., None]:
    return lambda plan, has_whole_plots: form.show_plan(plan)


def _requirements(form: Any) -> RequirementsPanel:
    if not (found := form.window().findChild(RequirementsPanel)):
        page = form.parentWidget().parentWidget()
        found = RequirementsPanel(page._current)
        found.setParent(page)
        found.hide()
    return found
