"""What the user decides about the analysis of one response."""

from dataclasses import dataclass
from math import isfinite

from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment.terms import listed

MODELS = ("main", "interactions", "quadratic")
TRANSFORMS = ("log", "sqrt", "inverse", "auto")
KINDS = ("measured", "counts", "successes")


@dataclass(frozen=True)
class Choices:
    """The one way to ask for an analysis. The defaults leave everything to the program.

    - `model` is one of MODELS, and `terms` add to it, each as its factors' names. With either,
      exactly that model is fitted; `terms=()` alone is the model of the mean. A square names its
      factor twice.
    - `transform` is one of TRANSFORMS. "auto" takes the one that is advised, if any is.
    - `omitted` are runs to leave out, counted from 1 in the order of the sheet's rows.
    - `kind` is one of KINDS. Successes are out of the numbers in the column `trials`.
    - `repeats` name the columns that hold repeated results of each run, in place of the
      response's own, and `covariates` the columns of numbers that every model allows for.
    - `goal` is "largest", "smallest" or a number, and overrules the response's planned goal.
      Its desirability runs between the `limits`, or else over the range of the results.
    """

    model: str = ""
    terms: tuple[tuple[str, ...], ...] | None = None
    transform: str = ""
    omitted: tuple[int, ...] = ()
    kind: str = "measured"
    trials: str = ""
    repeats: tuple[str, ...] = ()
    covariates: tuple[str, ...] = ()
    goal: str = ""
    limits: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        for what, given, offered in (
            ("model", self.model or MODELS[0], MODELS),
            ("transformation", self.transform or TRANSFORMS[0], TRANSFORMS),
            ("kind of response", self.kind, KINDS),
        ):
            if given not in offered:
                raise RequestError(
                    f"There is no {what} {given!r:.40}. There are {listed(offered)}."
                )
        if self.kind != "measured" and self.transform not in ("", "auto"):
            raise RequestError(
                f"{self.kind.capitalize()} are analysed on a scale of their own, so they take no "
                "transformation."
            )
        if (self.kind == "successes") != bool(self.trials):
            raise RequestError("Successes, and only they, need a column with the number of trials.")
        if self.limits and not (
            all(map(isfinite, self.limits)) and self.limits[0] < self.limits[1]
        ):
            low, high = self.limits
            raise RequestError(
                f"A goal's limits are a lower and then a higher number, not {low:g} and {high:g}."
            )

    @property
    def owns_model(self) -> bool:
        return bool(self.model) or self.terms is not None

    @property
    def columns(self) -> tuple[str, ...]:
        """The other columns that serve this response, and so are no responses themselves."""
        return (*self.repeats, *self.covariates, *filter(None, [self.trials]))
