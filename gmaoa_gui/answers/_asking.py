"""The options of `analyse`, which speak of all responses at once, as each response's choices."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from gmaoa_gui._notes import Note
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment._cells import Column
from gmaoa_gui.experiment._run_table import Role, RunTable
from gmaoa_gui.experiment.analysis._following import with_limits
from gmaoa_gui.experiment.analysis._notes import TakenAsRepeats
from gmaoa_gui.experiment.analysis._repeats import recognised
from gmaoa_gui.experiment.analysis.results import is_numeric, read_results
from gmaoa_gui.experiment.model import Response
from gmaoa_gui.experiment.terms import factor_number, listed, parse_model
from gmaoa_gui.files.reading.roles import columns_named

# One goal for every response, or one for each by its name.
Goals = str | float | Mapping[str, str | float] | None


@dataclass(frozen=True)
class Asked:
    """What is given overrules the choices that were saved with the plan's responses.

    `repeats` and `trials` are by the response's name, and so may `transform` and the goal be.
    """

    model: str = ""
    terms: str | Sequence[str] | None = None
    transform: str | Mapping[str, str] = ""
    omit: Sequence[int] = ()
    repeats: Mapping[str, Sequence[str]] = field(default_factory=dict)
    counts: Sequence[str] = ()
    trials: Mapping[str, str] = field(default_factory=dict)
    covariates: Sequence[str] = ()

    @property
    def serving(self) -> list[str]:
        """The columns that hold neither a factor nor a response of their own."""
        repeats = (name for names in self.repeats.values() for name in names)
        return list(dict.fromkeys([*repeats, *self.trials.values(), *self.covariates]))

    def results(self, responses: Sequence[str | int]) -> list[str | int]:
        """The columns that are named as responses. The name of some repeats is no column's."""
        return [
            n
            for n in dict.fromkeys([*responses, *self.counts, *self.trials])
            if n not in self.repeats
        ]

    def groups(
        self, table: RunTable, named: Sequence[str | int], goal: Goals
    ) -> tuple[dict[str, tuple[str, ...]], list[Note]]:
        """Return the columns of each response that has repeats, and a note on each guess.

        Columns that the user or the plan names one by one are responses of their own.
        """
        planned = table.plan.responses if table.plan else ()
        groups = {own.name: own.choices.repeats for own in planned if own.choices.repeats}
        groups |= {name: _headings(table, names) for name, names in self.repeats.items()}
        if few := [name for name, names in self.repeats.items() if len(names) < 2 or not name]:
            raise RequestError(
                f"Repeats need a name and two or more columns, as in {few[0] or 'y'}=y1,y2,y3."
            )
        each = (key for own in (goal, self.transform) if isinstance(own, Mapping) for key in own)
        taken = {*self.results(named), *each, *_headings(table, self.serving)}
        taken |= {name for own in planned for name in (own.name, *own.choices.columns)}
        free = [
            column
            for column in table.having(Role.RESPONSE, Role.UNSURE)
            if table.origin
            and not {column.name, column.place, str(column.place)} & taken
            and is_numeric(column.cells)
        ]
        values = [read_results(column.name, column.cells, column.cells)[0] for column in free]
        found = recognised([column.name for column in free], values)
        headings = {column.name for column in table.columns}
        found = {
            name: names
            for name, names in found.items()
            if name not in {*groups, *headings} and (not named or name in named)
        }
        return groups | found, [TakenAsRepeats(*pair) for pair in found.items()]

    def responses(
        self,
        table: RunTable,
        rows: Sequence[int],
        chosen: Sequence[Column],
        groups: Mapping[str, tuple[str, ...]],
        goal: Goals,
    ) -> list[Response]:
        """Return the `chosen` columns and the `groups`, with their choices, in these rows."""
        planned = {own.name: own for own in table.plan.responses} if table.plan else {}
        cells = {column.name: tuple(column.cells[i] for i in rows) for column in chosen}
        serving = {*_headings(table, self.serving), *(n for own in groups.values() for n in own)}
        serving |= {name for own in planned.values() for name in own.choices.columns}
        places = {column.name: column.place for column in table.columns}
        names = list(dict.fromkeys([*(name for name in cells if name not in serving), *groups]))
        names.sort(key=lambda name: places.get(groups[name][0] if name in groups else name, 0))
        if not names:
            raise RequestError(
                "No column is left to analyse: each serves as a covariate or as trials."
            )
        shared: dict[str, Any] = {}
        if self.model or self.terms is not None:
            terms = None if self.terms is None else parse_model(self.terms, table.factors)
            shared |= {"model": self.model, "terms": terms}
        shared |= {"omitted": tuple(self.omit)} if self.omit else {}
        shared |= {"covariates": _headings(table, self.covariates)} if self.covariates else {}
        goals, transforms = _each(goal, names), _each(self.transform or None, names)
        counts, trials = _each(dict.fromkeys(self.counts, True), names), _each(self.trials, names)
        responses = []
        for name in names:
            own: dict[str, Any] = {**shared, "repeats": groups.get(name, ())}
            saved = planned.get(name, Response(name))
            if name in counts and name in trials:
                raise RequestError(
                    f"{name} is either a count or successes out of trials, not both."
                )
            if name in counts or name in trials:
                column = _headings(table, [trials[name]])[0] if name in trials else ""
                own |= {
                    "kind": "successes" if column else "counts",
                    "trials": column,
                    "transform": "",
                }
            is_measured = own.get("kind", saved.choices.kind) == "measured"
            # A transformation for all responses passes by those that have a scale of their own.
            if name in transforms and (
                is_measured or len(names) == 1 or name in _named(self.transform)
            ):
                own["transform"] = "" if transforms[name] == "none" else transforms[name]
            own |= {"goal": str(goals[name]), "limits": None} if name in goals else {}
            choices = with_limits(name, replace(saved.choices, **own))
            responses.append(Response(name, cells.get(name, ()), saved.goal, choices))
        return responses


def _named(given: object) -> Sequence[str]:
    return list(given) if isinstance(given, Mapping) else ()


def _headings(table: RunTable, names: Sequence[str]) -> tuple[str, ...]:
    columns = [table.columns[j] for j in columns_named(table, names)]
    if factors := [column.name for column in columns if column in table.factor_columns]:
        raise RequestError(f"{factors[0]} is a factor, so it can have no other role.")
    return tuple(column.name for column in columns)


def _each(given: object, names: Sequence[str]) -> dict[str, Any]:
    """Return the value of each response that has one. The name "" stands for all."""
    if not isinstance(given, Mapping):
        return {} if given is None else dict.fromkeys(names, given)
    found = _each(given.get(""), names)
    for name, own in given.items():
        if not name.strip():
            continue
        if (place := factor_number(name, names)) is None:
            raise RequestError(
                f"There is no response {name!r}. The responses are {listed(names, 40)}."
            )
        found[names[place]] = own
    return found
