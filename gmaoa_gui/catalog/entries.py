"""What the catalog says about a design."""

from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.arrays.bounds import certify
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.levels import format_levels
from gmaoa_gui.arrays.measures import efficiency
from gmaoa_gui.arrays.word_lengths import WordCounts, strength_of
from gmaoa_gui.catalog import _old_sentences


class Status(StrEnum):
    """How much is known about a design's aberration, from most to least."""

    GMA = "gma"
    GMA_PUBLISHED = "gma-published"
    WEAK_GMA = "weak-gma"
    BEST_FOUND = "best-found"
    OTHER = "other"
    NEARLY_ORTHOGONAL = "nearly-orthogonal"

    @property
    def meaning(self) -> str:
        return _MEANINGS[self]


_MEANINGS = {
    Status.GMA: "Proven best: no design of this size has less aberration.",
    Status.GMA_PUBLISHED: "Its pattern equals one that the literature proves best.",
    Status.WEAK_GMA: "Its worst kind of aliasing is proven least; the later kinds may not be.",
    Status.BEST_FOUND: "Nothing better is in the catalog, but there is no proof.",
    Status.OTHER: "A better design of this size is known, or this one is not balanced.",
    Status.NEARLY_ORTHOGONAL: "Not orthogonal: its main effects are estimated with some loss. A "
    "search chose it for its efficiency, and there is no proof that it is the best.",
}

# An experiment keeps only its source's description, so each with `Basis.EFFICIENCY` begins so.
FOR_EFFICIENCY = "Chosen for its D-efficiency"


class Origin(StrEnum):
    """Whose row it is."""

    LOCAL = "local"
    BUNDLED = "bundled"
    MERGED = "merged"


class Basis(StrEnum):
    """What the program needs to know about how a design or a proof came about."""

    PLAIN = "plain"
    # Unless it has strength 2, it and any design with its pattern are `nearly-orthogonal`.
    EFFICIENCY = "efficiency"
    # Constructed, or columns of a larger array: the best that a quick look could make.
    DERIVED = "derived"
    # A proof by a lower bound, which `verify` repeats.
    BOUNDS = "bounds"


@dataclass(frozen=True)
class Source:
    """Where a design or a proof came from, in plain words, and the command that repeats it.

    State the `basis`: without one it is taken from the description, as the releases worded it.
    `bound` names the lower bound of a proof by `Basis.BOUNDS`.
    """

    description: str = ""
    command: str = ""
    job: int | None = None
    origin: Origin = Origin.LOCAL
    basis: Basis | None = None
    bound: str = ""

    def __post_init__(self) -> None:
        if self.basis is None:
            object.__setattr__(self, "basis", Basis(_old_sentences.basis_in(self.description)))
            object.__setattr__(self, "bound", _old_sentences.bound_in(self.description))

    @classmethod
    def for_efficiency(cls, aim: str, command: str = "") -> Self:
        """Describe a design that a search made for a model, for blocks or for whole plots.

        >>> Source.for_efficiency("the main effects in 3 blocks").description
        'Chosen for its D-efficiency for the main effects in 3 blocks.'
        """
        return cls(f"{FOR_EFFICIENCY} for {aim}.", command, basis=Basis.EFFICIENCY)


@dataclass(frozen=True)
class Entry:
    """A design with its standing. `proof` is what justifies a proven status."""

    id: str
    design: Design
    word_counts: WordCounts
    status: Status
    name: str = ""
    source: Source = Source()
    proof: Source | None = None

    def __repr__(self) -> str:
        size = f"{format_levels(self.design.levels)} in {self.design.runs} runs"
        return f"<Entry {self.id}: {size}, {self.status}>"

    def to_frame(self) -> Any:
        """Return the runs as a pandas data frame, named and coded as a plain export has them."""
        from gmaoa_gui.experiment.run_sheet import build_sheet

        return build_sheet(self.design).to_frame()

    @property
    def rows(self) -> NDArray[np.uint8]:
        return self.design.rows

    @property
    def strength(self) -> int:
        return strength_of(self.word_counts)

    @property
    def word_length_pattern(self) -> tuple[Fraction, ...]:
        return tuple(Fraction(count, self.design.runs**2) for count in self.word_counts)

    @property
    def is_orthogonal(self) -> bool:
        return self.strength >= min(2, self.design.factors)

    @cached_property
    def d_efficiency(self) -> float:
        """For the main effects: 1 for an orthogonal array, and 0 if they cannot be estimated."""
        return 1.0 if self.is_orthogonal else efficiency.d_efficiency(self.design)

    @cached_property
    def losses(self) -> str:
        """What it gives up by not being orthogonal. `efficiency.losses` also takes names."""
        return "" if self.is_orthogonal else efficiency.losses(self.design)

    @property
    def derivation(self) -> str:
        """How a design came about if it is only the best that a quick look could make."""
        return self.source.description if self.source.basis is Basis.DERIVED else ""

    @property
    def is_proven_elsewhere(self) -> bool:
        return self.proof is not None and self.proof.origin is Origin.MERGED

    @property
    def is_proven_best_here(self) -> bool:
        return self.status is Status.GMA and not self.is_proven_elsewhere

    @property
    def gap(self) -> str:
        """How far the lower bounds let a design that is not proven best be from the optimum."""
        design, counts = self.design, self.word_counts
        has_no_gap = (Status.GMA, Status.GMA_PUBLISHED, Status.NEARLY_ORTHOGONAL)
        if self.status in has_no_gap or not self.strength:
            return ""
        proven, floor, _ = certify(design.runs, design.levels, counts)
        if self.status is Status.WEAK_GMA and proven <= self.strength:
            return f"Its A{self.strength + 1} cannot be improved."
        if proven == len(counts):
            return ""
        own, least = (count / design.runs**2 for count in (counts[proven], floor))
        return (
            f"Its A{proven + 1} is {own:.4g}, and the lower bounds allow {least:.4g}: a gap of "
            f"{own - least:.3g}. A design that reaches the bound need not exist."
        )

    @property
    def evidence(self) -> str:
        """The status and its grounds, in plain words."""
        if self.status is Status.NEARLY_ORTHOGONAL:
            return f"{self.status.meaning} {self.losses}"
        if self.proof is None:
            return self.status.meaning
        text = f"{self.status.meaning} {self.proof.description}"
        if self.is_proven_elsewhere:
            text += " This proof was made in another catalog and was not repeated here."
        return text
