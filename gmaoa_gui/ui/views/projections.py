"""What a design can fit if only a few factors matter."""

from gmaoa_gui.arrays.measures.projections import SIZES, Projections, projections
from gmaoa_gui.ui.threads.session import Session
from gmaoa_gui.ui.views.base import Subject, View
from gmaoa_gui.ui.widgets.grid_model import Column


class ProjectionView(View):
    title = "Projections"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        titles = ("Factors that matter", "Sets that can be fitted", "Mean D-efficiency")
        self.model = self.add_table([*map(Column, titles), Column("Sets examined", numeric=False)])

    def compute(self, subject: Subject) -> list[Projections]:
        design = subject.entry.design
        return [projections(design, size) for size in SIZES if size <= design.factors]

    def present(self, result: list[Projections]) -> None:
        self.model.fill(
            [
                (
                    *(str(p.size), f"{p.share:.1%}", f"{p.efficiency:.1%}"),
                    f"a random sample of {p.examined:,} from {p.total:,}"
                    if p.is_sample
                    else f"all {p.total:,}",
                )
                for p in result
            ]
        )
        self.explanation.setText(
            "If only a few factors matter, can you fit all their two-factor interactions? "
            "D-efficiency is the precision of that fit: 100% is a full factorial's, 0 is no fit."
        )
