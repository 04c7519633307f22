"""The generalized word length pattern and the distance distribution."""

from fractions import Fraction
from math import log10

from gmaoa_gui.ui.threads.session import Session
from gmaoa_gui.ui.views.base import Subject, View
from gmaoa_gui.ui.widgets import wording
from gmaoa_gui.ui.widgets.grid_model import Column

_Values = tuple[tuple[Fraction, ...], tuple[Fraction, ...]]


class WordLengthView(View):
    title = "Word lengths"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.model = self.add_table([Column("j"), Column("Aj"), Column("Exact Aj"), Column("Bj")])
        self._pattern = self.add_plot("Word length j", "log₁₀(1 + Aj)")
        self._distances = self.add_plot("Distance j", "Bj")

    def compute(self, subject: Subject) -> _Values:
        entry = subject.entry
        return (Fraction(1), *entry.word_length_pattern), entry.design.distance_distribution

    def present(self, result: _Values) -> None:
        pattern, distances = result
        pairs = enumerate(zip(pattern, distances, strict=True))
        self.model.fill(
            [(str(j), wording.number(a), str(a), wording.number(b)) for j, (a, b) in pairs]
        )
        heights = [log10(a.numerator + a.denominator) - log10(a.denominator) for a in pattern[1:]]
        self._pattern.bars(range(1, len(pattern)), heights)
        self._distances.bars(range(len(distances)), list(map(float, distances)))
        self.explanation.setText(
            "Aj is the total aliasing among j factors: lower is better, and the first that is not "
            "0 matters most. Bj is how many runs differ from a typical run in j factors."
        )
