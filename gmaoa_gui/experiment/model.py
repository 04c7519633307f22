"""An experiment: what its owner asked for, the design chosen, its run sheet and its results."""

import secrets
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Any, Self

from gmaoa_gui.arguments import check_flags
from gmaoa_gui.arrays._model import Model
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.levels import Levels
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment._amounts import Span, coded_amounts, span_of, spread
from gmaoa_gui.experiment._choices import Choices
from gmaoa_gui.experiment._forbidden import Rule, is_forbidden, parse_rules
from gmaoa_gui.experiment._run_table import Role, RunTable
from gmaoa_gui.experiment._shorthand import with_shorthand
from gmaoa_gui.experiment.factors import Factor, check_factor, check_text
from gmaoa_gui.experiment.terms import listed

Cells = tuple[str, ...]
# An experiment's own table holds the runs in the order of work, without the responses.
Sheet = RunTable
Pair = tuple[str, str]

UNTITLED = "Untitled experiment"
# What may still change once the sheet is in use.
_ALWAYS_FREE = {
    *("key", "name", "responses", "is_chosen", "is_issued"),
    *("effect", "noise", "alpha", "power"),
}
# What the sheet is made from.
_BEHIND_THE_SHEET = {
    *("factors", "interactions", "model", "hard_to_change", "forbidden"),
    *("design", "groups", "plan", "settings", "squares"),
}
MODELS = ("main", "interactions", "curved", "quadratic")
CRITERIA = ("D", "I")
FAMILIES = ("definitive", "composite", "box-behnken", "tailored")


def _check_free(heading: str) -> None:
    if heading in ("Block", "Blocks", "WholePlot", "RunOrder"):
        raise RequestError(f"A sheet has its own column {heading}. Choose another name.")


def new_key() -> str:
    return secrets.token_hex(10)


@dataclass(frozen=True)
class Plan:
    """How a design's runs become a sheet. No `whole_plots` leaves their number to the program."""

    seed: int | None = field(default_factory=lambda: secrets.randbelow(10**5))
    replicates: int = 1
    center_points: int = 0
    blocks: int = 1
    foldover: bool = False
    whole_plots: int | None = None
    layout: str = "plain"

    def __post_init__(self) -> None:
        check_flags(self)


@dataclass(frozen=True)
class Groups:
    """The block and the whole plot, from 0, of each run but the centre points.

    The runs are the design's rows, then their foldover, for each replicate in turn. Without hard
    factors there are no `plots`.
    """

    blocks: tuple[int, ...]
    plots: tuple[int, ...] = ()


@dataclass(frozen=True)
class Settings:
    """The labels of each factor in a design for curvature, and which of FAMILIES that is of."""

    labels: tuple[Cells, ...]
    family: str = ""


@dataclass(frozen=True)
class Response:
    """`values` are as typed, one for each run of the sheet; a missing one is empty.

    `goal` is the plan's, and `choices` say how the results are to be analysed.
    """

    name: str
    values: Cells = ()
    goal: str = ""
    choices: Choices = Choices()  # noqa: RUF009

    def with_results(self, values: Cells) -> Self:
        """Take other runs' results, to which the choice of runs to leave out does not apply."""
        return replace(self, values=values, choices=replace(self.choices, omitted=()))


@with_shorthand(Plan, Response)
@dataclass(frozen=True, repr=False)
class Experiment:
    """Factors may be half typed. `design` has their order, and follows the recommendation until
    it `is_chosen`; `source` says where it came from. `is_issued` says that the sheet has been
    printed, saved or copied.

    `runs` asks for a design of just that size, and `max_runs` limits the whole sheet. The `model`
    is one of MODELS; the named `interactions` add to it. `forbidden` holds rules that describe runs
    which cannot be made. A difference of `effect` should be found, at the level `alpha`, with the
    chance `power`, if repeated runs have the standard deviation `noise`. `groups` are the blocks
    and whole plots that the design was planned with; without them they are sought for the sheet.

    The models "curved" and "quadratic" have the square of every numeric factor, and any other has
    those of the factors named in `squares`. Two numbers are then a range, and the design's levels
    are its `settings`. One of CRITERIA and one of FAMILIES may be asked for, and `beyond_range`
    lets axial runs leave the ranges.

    The sheet is kept as text and never rebuilt on opening, so no later version can change it.
    """

    name: str = UNTITLED
    factors: tuple[Factor, ...] = ()
    interactions: tuple[Pair, ...] = ()
    hard_to_change: tuple[str, ...] = ()
    strength: int = 2
    max_runs: int | None = None
    nearly_orthogonal: bool = True
    design: Design | None = None
    source: str = ""
    plan: Plan = field(default_factory=Plan)
    sheet: RunTable | None = None
    responses: tuple[Response, ...] = (Response("Result"),)
    is_chosen: bool = False
    is_issued: bool = False
    key: str = field(default_factory=new_key)
    runs: int | None = None
    model: str = "main"
    forbidden: tuple[str, ...] = ()
    effect: float = 2.0
    noise: float = 1.0
    alpha: float = 0.05
    power: float = 0.8
    groups: Groups | None = None
    criterion: str = ""
    family: str = ""
    beyond_range: bool = False
    squares: tuple[str, ...] = ()
    settings: Settings | None = None

    def __post_init__(self) -> None:
        check_flags(self)

    @property
    def levels(self) -> Levels:
        return tuple(len(factor.labels) for factor in self.factors)

    @property
    def pairs(self) -> tuple[tuple[int, int], ...]:
        """The model's interactions as column numbers."""
        names = [factor.name for factor in self.factors]
        if self.model in ("interactions", "quadratic"):
            return tuple(combinations(range(len(names)), 2))
        return tuple((names.index(a), names.index(b)) for a, b in self.interactions)

    @property
    def has_squares(self) -> bool:
        return self.model in ("curved", "quadratic") or bool(self.squares)

    @property
    def terms(self) -> tuple[tuple[int, int], ...]:
        """The model's interactions, and then its squares."""
        has_all = self.model in ("curved", "quadratic")
        own = (j for j, f in enumerate(self.factors) if has_all or f.name in self.squares)
        return (*self.pairs, *((j, j) for j in own if span_of(self.factors[j])))

    @property
    def spans(self) -> tuple[Span | None, ...]:
        """Each numeric factor's range, whose ends are coded −1 and 1."""
        return tuple(map(span_of, self.factors))

    @property
    def run_factors(self) -> tuple[Factor, ...]:
        """The factors with the labels that the design and the sheet use."""
        if self.settings:
            pairs = zip(self.factors, self.settings.labels, strict=True)
            return tuple(replace(factor, labels=labels) for factor, labels in pairs)
        return tuple(map(spread, self.factors)) if self.has_squares else self.factors

    @property
    def run_levels(self) -> Levels:
        return tuple(len(factor.labels) for factor in self.run_factors)

    @property
    def rules(self) -> tuple[Rule, ...]:
        """Among the `run_factors`. Raises RequestError if one cannot be read."""
        return parse_rules(self.forbidden, self.run_factors)

    def planned_model(self) -> Model:
        """Return the model for the design's rows. Without squares, all levels count as names."""
        amounts = map(coded_amounts, self.run_factors, self.spans) if self.has_squares else ()
        return Model.of(self.run_levels, self.terms, amounts)

    @property
    def hard(self) -> tuple[int, ...]:
        """The factors that are hard to change, as column numbers."""
        return tuple(j for j, own in enumerate(self.factors) if own.name in self.hard_to_change)

    @property
    def has_results(self) -> bool:
        return any(value.strip() for response in self.responses for value in response.values)

    @property
    def is_locked(self) -> bool:
        return self.has_results or self.is_issued

    def check_factors(self) -> None:
        """Refuse factors that are not ready for a design."""
        names = [factor.name for factor in self.factors]
        for number, factor in enumerate(self.factors, 1):
            if len(factor.labels) < 2:
                raise RequestError(f"{factor.name} needs at least two levels, such as 150, 180.")
            check_factor(factor, number)
            _check_free(factor.heading)
            if names.count(factor.name) > 1:
                raise RequestError(f"Two factors are called {factor.name}. Rename one of them.")

    def run_table(self) -> RunTable:
        """Return the sheet with a column for each response, and with what its cells mean."""
        if (sheet := self.sheet) is None:
            raise RequestError(f"{self.name} has no run sheet yet. Choose a design first.")
        own = RunTable(
            sheet.header, sheet.rows, sheet.notes, sheet.added, factors=self.run_factors, plan=self
        )
        results = ((response.name, response.values) for response in self._padded(self.responses))
        return own.with_columns(results, Role.RESPONSE)

    def table(self) -> tuple[Cells, tuple[Cells, ...]]:
        table = self.run_table()
        return table.header, table.rows

    def edited(self, **changes: Any) -> Self:
        """Change some fields, and drop the design or the sheet if it no longer fits them."""
        changed = {name for name, value in changes.items() if getattr(self, name) != value}
        if self.is_locked and changed - _ALWAYS_FREE:
            cause = "has results" if self.has_results else "has been printed or saved"
            raise RequestError(f"The sheet of {self.name} {cause}, so it stays as it is.")
        new = replace(self, **changes)
        names = {factor.name for factor in new.factors}
        new = replace(
            new,
            interactions=tuple(pair for pair in new.interactions if names.issuperset(pair)),
            hard_to_change=tuple(name for name in new.hard_to_change if name in names),
            squares=tuple(name for name in new.squares if name in names),
        )
        if "design" in changed and "settings" not in changes:
            new = replace(new, settings=None)
        if new.design is not None and not new._is_served(new.design, self):
            new = replace(new, design=None, sheet=None, is_chosen=False, settings=None)
        if "groups" not in changes and new._grouping != self._grouping:
            new = replace(new, groups=None)
        if changed & _BEHIND_THE_SHEET and "sheet" not in changes:
            new = replace(new._undesigned() if self._is_a_record else new, sheet=None)
        return replace(new, responses=new._padded(new.responses))

    def with_responses(self, responses: Iterable[Response]) -> Self:
        responses = tuple(responses)
        taken = {factor.heading for factor in self.factors}
        taken.update(self.sheet.header if self.sheet else ())
        for number, response in enumerate(responses, 1):
            check_text(response.name, f"The name of response {number}")
            _check_free(response.name)
            if response.name in taken:
                raise RequestError(f"Two columns would be called {response.name!r}. Rename one.")
            taken.add(response.name)
            if any(response.values[self._runs :]):
                raise RequestError(
                    f"{response.name} has {len(response.values)} results for {self._runs} runs."
                )
        return replace(self, responses=self._padded(responses))

    def with_added_runs(self, sheet: RunTable) -> Self:
        """Take a longer sheet, which must begin with the present one's cells.

        If its runs were added for curvature, its plan has the new terms and settings.
        """
        old = self.sheet
        if old is None or any(
            (sheet.column(name) or ())[: len(old.rows)] != old.column(name) for name in old.header
        ):
            raise RequestError("Runs can only be added after those of the present sheet.")
        new = self
        if (plan := sheet.plan) and plan.settings:
            kept = {name: getattr(plan, name) for name in ("design", "interactions", "squares")}
            new, sheet = replace(self, settings=plan.settings, **kept), replace(sheet, plan=None)
        # No plan would rebuild this sheet, so it is locked like one that has been printed.
        return replace(new, sheet=sheet, is_issued=True).with_responses(self.responses)

    def copy(self) -> Self:
        """Return a new experiment with the same choices, free to change and without results."""
        return replace(
            self._undesigned() if self._is_a_record else self,
            key=new_key(),
            name=f"{self.name} (copy)",
            sheet=None,
            responses=tuple(response.with_results(()) for response in self.responses),
            is_issued=False,
        )

    def __repr__(self) -> str:
        names = listed([factor.name for factor in self.factors], 6) or "no factors"
        runs = f", in {self._runs} runs" if self.sheet else ""
        return f"<Experiment {self.name!r}: {names}{runs}>"

    def _is_served(self, design: Design, before: "Experiment") -> bool:
        """Whether a design that suited `before` still suits."""
        is_stricter = self.strength > before.strength or (
            before.nearly_orthogonal and not self.nearly_orthogonal
        )
        return (
            (not self.settings or self._surface_request == before._surface_request)
            and bool(self.settings) == self.has_squares
            and design.levels == self.run_levels
            and design.runs <= (self.max_runs or design.runs)
            and (self.runs in (None, before.runs, design.runs))
            and set(self.pairs) <= set(before.pairs)
            and not (is_stricter and design.strength < min(self.strength, design.factors))
            and (self.is_locked or not self._forbids(design))
        )

    @property
    def _is_a_record(self) -> bool:
        """Whether its settings and squares are only those of the runs on its sheet."""
        return bool(self.settings and not self.settings.family and self.sheet)

    def _undesigned(self) -> Self:
        return replace(self, design=None, groups=None, settings=None, squares=(), is_chosen=False)

    def _forbids(self, design: Design) -> bool:
        try:
            return bool(is_forbidden(self.rules, design.rows).any())
        except RequestError:
            # A rule that cannot be read keeps the sheet from being made.
            return False

    @property
    def _surface_request(self) -> tuple[object, ...]:
        """All that a design for curvature is made for, beside its size and the rules."""
        factors = [(factor.labels, factor.amounts) for factor in self.factors]
        plan = replace(self.plan, seed=None, center_points=0, layout="")
        # A design with a name leaves its centre runs to those who ask for their own.
        has_centres = bool(self.plan.center_points) and self.model == "quadratic"
        kind = self.model, self.criterion, self.family, self.beyond_range
        return factors, kind, self.hard, plan, has_centres

    @property
    def _grouping(self) -> tuple[object, ...]:
        """All that the groups depend on."""
        return self.design, self.hard, replace(self.plan, seed=None, center_points=0, layout="")

    @property
    def _runs(self) -> int:
        return len(self.sheet.rows) if self.sheet else 0

    def _padded(self, responses: Sequence[Response]) -> tuple[Response, ...]:
        blank = ("",) * self._runs
        return tuple(replace(r, values=(*r.values, *blank)[: self._runs]) for r in responses)
