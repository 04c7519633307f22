"""The field's words, in plain ones."""

from PySide6.QtWidgets import QTextBrowser, QVBoxLayout, QWidget

from gmaoa_gui.ui.dialogs.base import Dialog
from gmaoa_gui.ui.widgets._metrics import size_window
from gmaoa_gui.ui.widgets.wording import STATUS_NAMES

_TERMS = {
    "Run": "One experiment: a setting for every factor.",
    "Factor and level": "A factor is something that you vary. Its levels are its settings.",
    "Main effect": "The average change in the result when one factor changes.",
    "Interaction": "How much one factor's effect depends on the level of another.",
    "Aliasing, or confounding": "Two effects are aliased if the runs cannot fully tell them apart.",
    "Orthogonal array": "A design in which any two factors show each pair of levels equally often.",
    "Strength and resolution": "At strength t, any t factors show each combination equally often. "
    "The resolution is t + 1, in Roman numerals.",
    "Word length pattern (GWP)": "A1, A2, A3 …: the total aliasing among 1, 2, 3 … factors.",
    "Generalized minimum aberration (GMA)": "Best: the least A1, then the least A2, and so on.",
    "J-characteristic": "For some two-level factors, the sum over the runs of their product.",
    "Class": "Designs that differ only in the order of runs, factors and levels: isomorphic ones.",
    "Block": "A group of runs done under like conditions, such as one day or one batch.",
    "Whole plot": "Consecutive runs in which the hard-to-change factors stay as they are.",
    "Efficiency (D-efficiency)": "How precisely the effects are estimated, as a share of what an "
    "orthogonal design of as many runs would give.",
    "Noise (σ)": "The standard deviation of results when one run is repeated.",
    "Significance level (α)": "The chance of taking mere noise for an effect.",
    "Power": "The chance of detecting an effect of a given size.",
    "Degrees of freedom for error": "The runs left over, once the effects are estimated, to "
    "measure the noise.",
    "Centre point": "A run with the numeric two-level factors midway. It shows curvature, and "
    "measures the noise.",
    "Foldover": "The runs again with all levels reversed. With two levels, it clears main effects "
    "of two-factor interactions.",
    **{name: status.meaning for status, name in STATUS_NAMES.items()},
}


class GlossaryDialog(Dialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "Glossary")
        size_window(self, 102, 37)
        text = QTextBrowser()
        text.setHtml(
            "".join(f"<p><b>{term}.</b> {meaning}</p>" for term, meaning in _TERMS.items())
        )
        QVBoxLayout(self).addWidget(text)
