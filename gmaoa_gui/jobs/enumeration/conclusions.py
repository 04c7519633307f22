"""What a finished level of an enumeration proves, and what it does not."""

from gmaoa_gui.arrays.levels import Levels, format_levels
from gmaoa_gui.arrays.parity import least_word_count
from gmaoa_gui.catalog.entries import Basis, Source, Status
from gmaoa_gui.catalog.job_log import Step
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.engine.series import Method, Series
from gmaoa_gui.errors import CheckError
from gmaoa_gui.jobs.enumeration.request import EnumerationRequest


def none_exists(runs: int, levels: Levels, strength: int) -> str:
    size = f"{format_levels(levels)} in {runs} runs"
    return f"No orthogonal array of strength {strength} exists for {size}: enumeration found none."


def conclusion(series: Series, step: Step) -> str:
    """Say in plain words what a level shows."""
    t = series.strength
    size = f"{format_levels(series.levels[: step.factors])} in {series.runs} runs"
    if not step.complete:
        return f"The level of {step.factors} factors is not finished, so it proves nothing yet."
    if step.classes == 0 and series.method is Method.FULL:
        return none_exists(series.runs, series.levels[: step.factors], t)
    if step.classes == 0:
        return (
            f"No array for {size} meets the {series.method} method's conditions. This says "
            "nothing about whether orthogonal arrays of that size exist; use the full method or "
            "a search."
        )
    which = ""
    if series.is_directed:
        which = f" whose A{t + 1} is the least possible"
    if (limit := series.word_count_limit(step.factors)) is not None:
        which += f" and whose A{t + 2} is at most {limit}/{series.runs**2}"
    classes = "is 1 class" if step.classes == 1 else f"are {step.classes:,} classes"
    return (
        f"There {classes} of strength-{t} arrays for {size}{which}. A complete enumeration "
        "compared them all, and any design outside them is worse."
    )


def _check_conditions(series: Series, step: Step) -> None:
    """Confirm from the best pattern, which the engine did not compute, what the proof assumes."""
    t, counts = series.strength, step.word_counts
    sound = (counts is None) == (step.classes == 0)
    if counts is not None and series.is_directed:
        sound &= counts[t] == least_word_count(series.runs, t, step.factors, t + 1)
        limit = series.word_count_limit(step.factors)
        sound &= limit is None or counts[t + 1] <= limit
    if not sound:
        raise CheckError(
            f"The best design of {step.factors} factors does not meet the {series.method} method's "
            "conditions. This is a fault in gmaoa; no proof was recorded."
        )


def record_conclusion(catalog: Catalog, job: int, request: EnumerationRequest, step: Step) -> None:
    """Store the proof that a complete level gives. An empty directed level gives none."""
    series = request.series
    _check_conditions(series, step)
    levels = series.levels[: step.factors]
    source = Source(conclusion(series, step), request.command(step.factors), job, basis=Basis.PLAIN)
    if step.word_counts is not None:
        catalog.proofs.record(series.runs, levels, Status.GMA, step.word_counts, source)
    elif series.method is Method.FULL:
        catalog.proofs.record_impossible(series.runs, levels, series.strength, source)
