"""The planner's advice, for a model's answer that was found without it."""

from gmaoa_gui._released.answers__choices import _listed
from gmaoa_gui.answers._gaps import with_flags
from gmaoa_gui.answers.estimating import ModelAnswer
from gmaoa_gui.arrays.measures.efficiency import percent
from gmaoa_gui.catalog.entries import Entry
from gmaoa_gui.experiment.terms import Names, listed, term_name


def model_advice(answer: ModelAnswer, names: Names) -> str:
    return with_flags(_listed(answer, names).advice)


def ability(answer: ModelAnswer, entry: Entry, names: Names, *, is_again: bool = False) -> str:
    named = ["the main effects", *(term_name(pair, names) for pair in answer.interactions)]
    effects, fit = "these effects" if is_again else listed(named), answer.fits[entry.id]
    return f"{effects} are estimated with a D-efficiency of {percent(fit.efficiency)}"
