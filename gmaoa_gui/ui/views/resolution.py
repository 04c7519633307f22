"""Generalized resolution, and how often each degree of aliasing occurs."""

from gmaoa_gui.arrays.measures.resolution import Frequencies, frequencies, generalized_resolution
from gmaoa_gui.ui.threads.session import Session
from gmaoa_gui.ui.views.base import Subject, View
from gmaoa_gui.ui.widgets.grid_model import Column


class ResolutionView(View):
    title = "Resolution"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        titles = ("Factors in the set", "Aliasing (1 is complete)", "|J|", "Sets")
        self.model = self.add_table([*map(Column, titles), Column("", numeric=False)])

    def compute(self, subject: Subject) -> tuple[int, list[Frequencies]]:
        design = subject.entry.design
        return design.runs * (set(design.levels) == {2}), frequencies(design)

    def present(self, result: tuple[int, list[Frequencies]]) -> None:
        runs, tables = result
        self.model.fill(
            [
                (
                    *(
                        str(table.length),
                        f"{float(degree):.3f}",
                        str(degree * runs) if runs else "–",
                    ),
                    *(f"{count:,}", f"in a sample of all {table.total:,}" * table.is_sample),
                )
                for table in tables
                for degree, count in table.counts.items()
            ]
        )
        if not tables:
            self.explanation.setText("Every combination of levels is run, so nothing is aliased.")
            return
        value = f"{'at most ' * tables[0].is_sample}{float(generalized_resolution(tables[0])):.2f}"
        self.explanation.setText(
            f"The generalized resolution is {value}. Its whole part is the fewest factors that are "
            "aliased; the higher its fraction, the weaker the worst such alias."
            + " One factor alone is aliased if its levels are not run equally often."
            * (tables[0].length == 1)
        )
