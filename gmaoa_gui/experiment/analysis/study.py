"""The analysis of a whole sheet: every response, with the design and the data."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from gmaoa_gui._notes import sentences
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment._pandas import data_frame
from gmaoa_gui.experiment._run_table import Role, RunTable
from gmaoa_gui.experiment.analysis._compromise import Compromise, compromise
from gmaoa_gui.experiment.analysis._following import follow
from gmaoa_gui.experiment.analysis._real_levels import low_to_high, real_levels
from gmaoa_gui.experiment.analysis.layout import Layout
from gmaoa_gui.experiment.analysis.outcome import Outcome
from gmaoa_gui.experiment.analysis.results import is_numeric
from gmaoa_gui.experiment.analysis.wording.phrases import Table
from gmaoa_gui.experiment.analysis.wording.tables import Tables
from gmaoa_gui.experiment.model import Experiment, Response


@dataclass(frozen=True, eq=False)
class Study:
    """`doubts` could change every finding; `remarks` say what else was assumed or set aside.

    `evidence` is what is known of the design. `account` says what was read, and for a sheet it
    is also the first remark.
    """

    title: str
    layout: Layout
    responses: tuple[Outcome, ...]
    data: Table
    evidence: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()
    account: str = ""

    @property
    def notes(self) -> list[str]:
        """All that qualifies the findings, the gravest first."""
        warnings = (text for outcome in self.responses for text in outcome.warnings)
        limits = (note for outcome in self.responses for note in outcome.analysis.search_limits)
        return list(sentences([*self.doubts, *warnings, *self.remarks, *limits]))

    @cached_property
    def compromise(self) -> Compromise | None:
        """One set of settings for all the responses that have goals, if two or more do."""
        return compromise(self.responses)

    @property
    def summary(self) -> str:
        return f"{self.layout.summary}."

    def __repr__(self) -> str:
        lines = [f"Study of {self.title}: {self.summary}"]
        lines += [f"  {outcome.analysis.summary}" for outcome in self.responses]
        if count := len(self.doubts) + sum(len(outcome.warnings) for outcome in self.responses):
            lines.append(f"  {count} {'warning' if count == 1 else 'warnings'}: see .notes")
        return "\n".join(lines)

    def to_frame(self) -> Any:
        """Return the effects on every response as a pandas data frame, one in each row."""
        return data_frame(
            [
                {"response": outcome.name, **record}
                for outcome in self.responses
                for record in Tables(outcome.by_level).records()
            ]
        )


class Outcomes(NamedTuple):
    """`skipped` says why each of the other responses could not be analysed."""

    done: tuple[Outcome, ...]
    skipped: tuple[str, ...]


def outcome_of(layout: Layout, response: Response, others: Sequence[Response] = ()) -> Outcome:
    """Analyse a response as its `choices` ask. Its values are text, one for each run of the layout.

    The `others` hold any columns that the choices name: repeats, trials and covariates.
    """
    return follow(layout, response, {other.name: other.values for other in others})


def outcomes_of(
    layout: Layout, responses: Sequence[Response], others: Sequence[Response] = ()
) -> Outcomes:
    """One response that cannot be analysed does not hold up the others.

    One that only serves another, as its repeats, trials or covariate, is not analysed itself.
    """
    done, skipped = [], []
    serving = {name for own in responses for name in own.choices.columns if name != own.name}
    for response in (own for own in responses if own.name not in serving):
        try:
            done.append(outcome_of(layout, response, [*responses, *others]))
        except RequestError as error:
            skipped.append(str(error))
    if not done:
        raise RequestError(" ".join(skipped) or "There is no response to analyse.")
    return Outcomes(tuple(done), tuple(skipped))


def data_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> Table:
    numeric = tuple(j for j, cells in enumerate(zip(*rows, strict=True)) if is_numeric(cells))
    return Table(tuple(header), tuple(map(tuple, rows)), numeric)


def layout_of(experiment: Experiment) -> tuple[Layout, list[str]]:
    """Return the runs of an experiment's sheet, and notes."""
    table = experiment.run_table()
    # A sheet that came from a file may have been sorted.
    layout = replace(table_layout(table), order=np.argsort(table.order_of_work()[0]))
    return layout.with_hard_factors(table.hard, is_ordered=True)


def table_layout(table: RunTable, pairs: Sequence[tuple[int, int]] = ()) -> Layout:
    """Lay out every row as it stands. The `pairs` are named beside the plan's interactions."""
    factors = tuple(map(low_to_high, table.factors))
    layout = Layout.of(
        factors,
        table.levels(factors),
        blocks=table.blocks,
        plots=table.numbered(Role.WHOLE_PLOT),
        places=[f"{table.side} {line}" for line in table.lines],
        planned=(*pairs, *table.pairs),
        forbidden=table.rules(factors),
    )
    return replace(layout, real=real_levels(table, factors))
