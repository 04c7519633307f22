"""All that is said of one response. What takes time is worked out when it is first asked for."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from gmaoa_gui._notes import Note
from gmaoa_gui.experiment._pandas import data_frame
from gmaoa_gui.experiment.analysis.effects import Analysis, Effect
from gmaoa_gui.experiment.analysis.figures import Figure, figures
from gmaoa_gui.experiment.analysis.follow_up import FollowUp, follow_up
from gmaoa_gui.experiment.analysis.settings import Goal, Setting, best_setting
from gmaoa_gui.experiment.analysis.wording.advice import Advice
from gmaoa_gui.experiment.analysis.wording.findings import Findings
from gmaoa_gui.experiment.analysis.wording.method import Method
from gmaoa_gui.experiment.analysis.wording.phrases import Sentence, Table
from gmaoa_gui.experiment.analysis.wording.tables import Tables


@dataclass(frozen=True, eq=False)
class Outcome:
    """Without a `goal`, there are settings for both the largest and the smallest result.

    `warnings` name the results that are missing or are not numbers; `faults` hold their facts.
    """

    analysis: Analysis
    goal: Goal | None = None
    warnings: tuple[str, ...] = ()
    faults: tuple[Note, ...] = ()

    def __repr__(self) -> str:
        return f"<Outcome of {self.analysis.summary}>"

    def to_frame(self) -> Any:
        """Return the effects as a pandas data frame, one in each row."""
        return data_frame(Tables(self.analysis).records())

    @property
    def name(self) -> str:
        return self.analysis.name

    @property
    def effects(self) -> tuple[Effect, ...]:
        return self.analysis.effects

    @cached_property
    def settings(self) -> list[Setting]:
        goals: list[Goal] = ["largest", "smallest"] if self.goal is None else [self.goal]
        return list(filter(None, (best_setting(self.analysis, goal) for goal in goals)))

    @cached_property
    def follow_up(self) -> FollowUp | None:
        return follow_up(self.analysis)

    @cached_property
    def figures(self) -> list[Figure]:
        return figures(self.analysis)

    @cached_property
    def sections(self) -> dict[str, list[Sentence | Table]]:
        """The findings under their headings, for the report, the window and the command."""
        findings, tables, added = Findings(self.analysis), Tables(self.analysis), self.follow_up
        header = ("New run", *(factor.heading for factor in self.analysis.layout.factors))
        side_by_side = tables.side_by_side()
        sections: dict[str, list[Sentence | Table]] = {
            "Findings": [*(Sentence(text, True) for text in self.warnings), *findings.findings()],
            "What cannot be told": [*findings.limits(), *([side_by_side] if side_by_side else [])],
            "What to do next": [
                *Advice(self.analysis).advice(self.settings, added),
                *(
                    [Table(header, tuple((str(i), *r) for i, r in enumerate(added.rows, 1)))]
                    if added
                    else []
                ),
            ],
            "Effects": [tables.effects()],
            "Method": [*Method(self.analysis).method(), tables.models()],
        }
        return {heading: parts for heading, parts in sections.items() if parts}
