"""What a user asks of `find`, its limits, and the answer."""

from dataclasses import dataclass, field

from gmaoa_gui.arguments import check_flags
from gmaoa_gui.arrays.bounds import rao_bound
from gmaoa_gui.arrays.levels import Levels, run_multiple
from gmaoa_gui.catalog.entries import Entry
from gmaoa_gui.engine.constructions import direct
from gmaoa_gui.engine.optimiser import limits
from gmaoa_gui.errors import RequestError

MOST_RUNS = direct.MOST_FACTORIAL_RUNS
# Any array of a higher strength has more runs than that.
MOST_STRENGTH = MOST_RUNS.bit_length() - 1
MOST_ASKED_RUNS = 1_000_000
BEYOND_THE_OPTIMISER = (
    f"Any list works if its factors have at most {limits.MOST_LEVELS} levels, and "
    f"{limits.MOST_RUNS - 1} degrees of freedom in all: use fewer levels or fewer factors."
)


@dataclass(frozen=True)
class Need:
    """Factors in the user's order, the least strength, and either exact `runs` or a budget."""

    levels: Levels
    strength: int = 2
    runs: int | None = None
    max_runs: int | None = None
    nearly_orthogonal: bool = False

    def __post_init__(self) -> None:
        check_flags(self)
        if self.strength < 1:
            raise RequestError(f"The strength must be at least 1, not {self.strength}.")
        for runs in (self.runs, self.max_runs):
            if runs is not None and runs < 1:
                raise RequestError(f"The number of runs must be at least 1, not {runs}.")
        if self.runs and self.runs > MOST_ASKED_RUNS:
            raise RequestError(
                f"That is too many runs: designs have at most {MOST_RUNS:,}. Choose a smaller one, "
                "and export it with replicates."
            )
        if self.least_strength > MOST_STRENGTH:
            raise RequestError(
                f"The limit is strength {MOST_STRENGTH}, which already takes {MOST_RUNS:,} runs. "
                "Strength 4 keeps all main effects and two-factor interactions apart."
            )
        if self.runs and self.max_runs and self.runs > self.max_runs:
            raise RequestError(f"{self.runs} runs are more than the {self.max_runs} allowed.")

    @property
    def least_strength(self) -> int:
        return min(max(self.strength, 2), len(self.levels))

    @property
    def least_runs(self) -> int:
        """The fewest that an orthogonal array could have, by Rao's bound and divisibility."""
        step = run_multiple(self.levels, self.least_strength)
        return -(-rao_bound(self.levels, self.least_strength) // step) * step

    @property
    def can_be_nearly_met(self) -> bool:
        """Is there a nearly orthogonal design for these factors, in some number of runs?"""
        return limits.handles(limits.MOST_RUNS, self.levels)

    def check_limits(self) -> None:
        """Refuse factors for which no number of runs gives a design."""
        if self.least_runs <= MOST_RUNS or (self.least_strength == 2 and self.can_be_nearly_met):
            return
        way_out = "Ask for strength 2." if self.can_be_nearly_met else BEYOND_THE_OPTIMISER
        raise RequestError(
            f"An orthogonal array of strength {self.least_strength} for these factors needs more "
            f"than the limit of {MOST_RUNS:,} runs. {way_out}"
        )


@dataclass
class Answer:
    """`nearest` holds designs outside the budget, when there is none within it.

    `pending` holds the sizes on which the optimiser has yet to work; see `improving.improve`.
    """

    need: Need
    designs: list[Entry] = field(default_factory=list)
    unknown: list[int] = field(default_factory=list)
    reason: str = ""
    nearest: list[Entry] = field(default_factory=list)
    pending: list[int] = field(default_factory=list)

    @property
    def is_impossible(self) -> bool:
        return not self.designs and not self.unknown and not self.pending
