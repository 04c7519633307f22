"""Changing an experiment's factors, so that its interactions and other marks follow them."""

import re
from collections.abc import Container, Sequence

from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment._forbidden import parse_rules
from gmaoa_gui.experiment.factors import Factor, check_text
from gmaoa_gui.experiment.model import Experiment


def with_factor(experiment: Experiment, place: int, factor: Factor) -> Experiment:
    """Replace the factor at `place`, or add one after the last."""
    before, after = experiment.factors[:place], experiment.factors[place + 1 :]
    check_text(factor.name, "A factor's name")
    if any(other.name == factor.name for other in (*before, *after)):
        raise RequestError(f"There is already a factor called {factor.name}.")
    renamed = {old.name: factor.name for old in experiment.factors[place : place + 1]}
    factors = (*before, factor, *after)
    return experiment.edited(
        factors=factors,
        forbidden=tuple(
            _followed(rule, experiment, factors, place) for rule in experiment.forbidden
        ),
        interactions=tuple(
            (renamed.get(a, a), renamed.get(b, b)) for a, b in experiment.interactions
        ),
        hard_to_change=tuple(renamed.get(name, name) for name in experiment.hard_to_change),
        squares=tuple(renamed.get(name, name) for name in experiment.squares),
    )


def with_factors(experiment: Experiment, factors: Sequence[Factor]) -> Experiment:
    """Add factors. One that has the name of a present factor takes its place."""
    Experiment(factors=tuple(factors)).check_factors()
    by_name = {factor.name: factor for factor in factors}
    present = [by_name.pop(factor.name, factor) for factor in experiment.factors]
    return experiment.edited(factors=(*present, *by_name.values()))


def without_factors(experiment: Experiment, places: Container[int]) -> Experiment:
    kept = (factor for j, factor in enumerate(experiment.factors) if j not in places)
    return experiment.edited(factors=tuple(kept))


def with_hardness(experiment: Experiment, place: int, is_hard: bool) -> Experiment:
    names = (
        factor.name
        for j, factor in enumerate(experiment.factors)
        if (is_hard if j == place else factor.name in experiment.hard_to_change)
    )
    return experiment.edited(hard_to_change=tuple(names))


def _followed(rule: str, experiment: Experiment, factors: Sequence[Factor], place: int) -> str:
    """Put a factor's new name into a rule, if the rule then forbids just what it did."""
    if place >= len(experiment.factors):
        return rule
    pattern = rf"(?<![^\W\d]){re.escape(experiment.factors[place].name)}(?!\w)"
    new = re.sub(pattern, lambda _: factors[place].name, rule, flags=re.IGNORECASE)
    try:
        (was,), (now,) = parse_rules([rule], experiment.factors), parse_rules([new], factors)
    except RequestError:
        return rule
    return new if was.conditions == now.conditions else rule
