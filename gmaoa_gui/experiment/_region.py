"""The runs that the rules allow, and whether a model can be estimated from them."""

from functools import lru_cache

import numpy as np
from numpy.random import RandomState

from gmaoa_gui.arrays._model import Model, Rows, Term
from gmaoa_gui.arrays.levels import Levels
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment._forbidden import Condition, Rule
from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.experiment.terms import listed, term_name

_MOST_SETTINGS = 20_000


@lru_cache(maxsize=16)
def allowed_settings(levels: Levels, rules: tuple[Rule, ...]) -> Rows:
    """Return the allowed combinations of the factors in the rules, with any other factor at 0.

    They are built a factor at a time. If they grow too many, a seeded sample goes on.
    """
    rows, random = np.zeros((1, len(levels)), np.uint8), RandomState(0)
    waiting = ruled_factors(rules)
    while waiting:
        factor = waiting.pop(0)
        rows = np.repeat(rows, levels[factor], axis=0)
        rows[:, factor] = np.arange(len(rows)) % levels[factor]
        for rule in rules:
            rows = rows[~np.all([own.holds(rows, waiting) for own in rule.conditions], axis=0)]
        rows = rows[np.sort(random.permutation(len(rows))[:_MOST_SETTINGS])]
    return rows


def forbids_any(rule: Rule, levels: Levels) -> bool:
    """The runs that a rule forbids are those that the opposites of its conditions all allow."""
    opposites = tuple(
        Rule("", (Condition(tuple((j, tuple(-w for w in own)) for j, own in weights), -bound - 1),))
        for weights, bound in rule.conditions
    )
    return bool(len(allowed_settings(levels, opposites)))


def ruled_factors(rules: tuple[Rule, ...]) -> list[int]:
    return sorted({j for rule in rules for j in rule.factors})


def allowed_runs(
    levels: Levels, rules: tuple[Rule, ...], settings: Rows, random: RandomState
) -> Rows:
    """Complete these of the `allowed_settings` with random levels of the other factors."""
    rows, ruled = random.randint(1 << 30, size=settings.shape) % levels, ruled_factors(rules)
    rows[:, ruled] = settings[:, ruled]
    return np.asarray(rows)


def check_estimable(model: Model, rules: tuple[Rule, ...], factors: tuple[Factor, ...]) -> None:
    """Refuse rules that leave no design for the model, and name the effect that is lost."""
    if not rules or not _lost(model, rules):
        return
    needed = rules
    for rule in rules:
        others = tuple(other for other in needed if other is not rule)
        needed = others if others and _lost(model, others) else needed
    texts = listed([f'"{rule.text}"' for rule in needed])
    lead = f"The rule {texts} forbids" if len(needed) == 1 else f"The rules {texts} together forbid"
    settings = allowed_settings(model.levels, needed)
    if not len(settings):
        raise RequestError(f"{lead} every run.")
    for j in ruled_factors(needed):
        used = set(settings[:, j].tolist())
        # A slope and a curvature need no particular levels.
        if not model.amounts[j] and (unused := set(range(model.levels[j])) - used):
            name, label = factors[j].name, factors[j].labels[min(unused)]
            raise RequestError(
                f"{lead} every run with {name} at {label}, so the effect of {name} cannot be "
                "estimated. Leave out that level, or change it."
            )
    lost = _lost(model, needed)
    order = max(map(len, lost))
    names = listed([term_name(term, factors) for term in lost if len(term) == order])
    remedy = "Leave it out of the model" if order > 1 else "Merge these factors into one"
    if model.numeric:
        remedy = "Choose ranges that can be run"
    raise RequestError(
        f"{lead} runs without which {names} cannot be estimated. {remedy}, or forbid less."
    )


def _lost(model: Model, rules: tuple[Rule, ...]) -> list[Term]:
    """A term is estimable if its part in the ruled factors is, for the others vary freely."""
    settings, ruled = allowed_settings(model.levels, rules), ruled_factors(rules)
    if not len(settings):
        return list(model.terms)
    own = [term for term in model.terms if set(term) <= set(ruled)]
    return model.with_terms(own).inestimable(settings)
