"""What qualifies the findings: faults in the results, guesses, and the limits of the search."""

from dataclasses import dataclass

from gmaoa_gui._notes import Note, option
from gmaoa_gui.experiment.terms import listed

_MOST_NAMED = 30
_LONGEST_SHOWN = 40


@dataclass(frozen=True)
class NotNumbers(Note):
    response: str
    cells: tuple[str, ...]
    places: tuple[str, ...]
    is_warning = True

    def __str__(self) -> str:
        pairs = zip(self.cells, self.places, strict=True)
        faults = [f"{cell[:_LONGEST_SHOWN]!r} in {place}" for cell, place in pairs]
        verb = "are not numbers, and count" if len(faults) > 1 else "is not a number, and counts"
        return f"{self.response}: {listed(faults, _MOST_NAMED)} {verb} as missing."


@dataclass(frozen=True)
class MissingResults(Note):
    response: str
    places: tuple[str, ...]
    runs: int
    is_warning = True

    def __str__(self) -> str:
        verb = "is" if len(self.places) == 1 else "are"
        return (
            f"{self.response}: {len(self.places)} of {self.runs} results {verb} missing "
            f"({listed(self.places)}). The analysis is of the other runs."
        )


@dataclass(frozen=True)
class DecimalComma(Note):
    response: str
    example: str
    is_warning = True

    def __str__(self) -> str:
        return (
            f"{self.response}: the comma in {self.example} was read as a decimal mark. If it "
            "marks thousands, write the results without it."
        )


@dataclass(frozen=True)
class AmbiguousMark(Note):
    response: str
    example: str
    is_warning = True

    def __str__(self) -> str:
        return (
            f"{self.response}: the mark in {self.example} could be for thousands or for decimals. "
            "Write such numbers without a mark for thousands, or with a fourth decimal."
        )


@dataclass(frozen=True)
class GuessedPlots(Note):
    """With `is_by_stretch`, only neighbours with the same `hard` settings were joined."""

    hard: tuple[str, ...]
    count: int
    is_by_stretch: bool
    is_warning = True

    def __str__(self) -> str:
        runs = "each stretch of runs" if self.is_by_stretch else "all the runs"
        return (
            f"There is no WholePlot column, so {runs} with the same {', '.join(self.hard)} made "
            f"one whole plot: {self.count} whole plots. Add the column if the work was done "
            "otherwise."
        )


@dataclass(frozen=True)
class SearchCut(Note):
    """Every model of up to `terms` terms was tried."""

    terms: int

    def __str__(self) -> str:
        return (
            f"The search was not exhaustive: it tried every model of up to {self.terms} "
            f"{'term' if self.terms == 1 else 'terms'}, and built larger ones from the best of "
            "those."
        )


@dataclass(frozen=True)
class TooManyPairs(Note):
    has_planned: bool

    def __str__(self) -> str:
        tried = "the planned terms" if self.has_planned else "main effects"
        return f"The interactions are too many to search: only {tried} were tried."


@dataclass(frozen=True)
class Omitted(Note):
    response: str
    rows: tuple[int, ...]

    def __str__(self) -> str:
        rows = listed(list(map(str, self.rows)), _MOST_NAMED)
        which = f"row {rows} is" if len(self.rows) == 1 else f"rows {rows} are"
        return f"{self.response}: {which} left out, as asked."


@dataclass(frozen=True)
class TakenAsRepeats(Note):
    response: str
    columns: tuple[str, ...]
    is_warning = True

    def __str__(self) -> str:
        return (
            f"{listed(self.columns)} were taken as repeats of one response, {self.response}. If "
            f"they are different responses, name each{option('--response')}."
        )
