"""Whether a response is fitted on its factors' amounts, and which second-order terms are tested.

Numbers are amounts, with a slope and a square, unless the results do not follow such curves. The
second-order terms are tested beside the slopes where the runs can afford them and the results need
them. Otherwise the slopes are tested first, and the search looks for the rest.
"""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.special import fdtrc

from gmaoa_gui.arrays._model import Matrix, Term
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment.analysis._observed import Observed
from gmaoa_gui.experiment.analysis._planned import p_of
from gmaoa_gui.experiment.analysis.fitting import Fit
from gmaoa_gui.experiment.analysis.layout import Layout, basis, without

# Levels replace curves only on strong evidence, since no setting between them is then advised.
_NEEDED, _CURVED, _MISFIT = 0.05, 0.05, 0.005
_FEWEST_DEGREES = 3
_MOST_PAIRS, _MOST_HELD, _MOST_PROJECTED = 200, 4, 3
# In an array, interactions may not cost a slope more of its information than this.
_LARGEST_INFLATION = 1.05


def on_amounts(observed: Observed, owned: Sequence[Term] | None) -> Observed:
    """Return the results in the layout that suits them, or the model that the user `owned`."""
    real = observed.layout.real
    if real is None:
        return observed
    asked = {term[0] for term in owned or () if len(set(term)) < len(term)}
    factors = {f for f in real.curved() if f in asked or f not in real.codes}
    layout = observed.layout.with_amounts(factors)
    shared = {f for f in factors - asked if (f, f) not in layout.squares}
    # A rule that names a middle level needs it to be one.
    with suppress(RequestError):
        if shared and _keeps(observed, centred := layout.with_amounts(factors - shared, shared)):
            layout = centred
    own = replace(observed, layout=layout)
    if owned is not None or not layout.amounts:
        return own
    if not real.is_for_curves and _misfits(own):
        return replace(observed, layout=layout.with_amounts(()))
    return replace(observed, layout=replace(layout, second_order=_second_order(own)))


def _keeps(observed: Observed, centred: Layout) -> bool:
    """Factors that were only centred together have one curvature, and none can be blamed for it.

    Beside factors with squares of their own, it is only kept if it shows.
    """
    if not centred.amounts:
        return True
    own, terms = replace(observed, layout=centred), [*centred.planned_model, *centred.squares]
    pairs = [pair for pair in centred.interactions if set(pair) <= set(centred.numeric)]
    found = own.fit(own.independent([*terms, *pairs])).curvature()
    return found is not None and found.p is not None and found.p < _CURVED


def _second_order(observed: Observed) -> tuple[Term, ...]:
    layout, real = observed.layout, observed.layout.real
    assert real is not None
    plain, squares = layout.planned_model, layout.squares
    curved = {square[0] for square in squares}
    pairs = [t for t in layout.interactions if curved.issuperset(t) and t not in layout.planned]
    full = [*plain, *squares, *pairs]
    expected = [square for square in squares if square[0] in real.squares]
    if expected and is_estimable(layout, [*plain, *expected]):
        return tuple(expected)
    if is_estimable(layout, full, spare=2) and (real.is_for_curves or _are_free(layout, pairs)):
        fit, both = observed.fit(full), (*squares, *pairs)
        return both if _needs(fit, squares) or (real.is_for_curves and _needs(fit, both)) else ()
    if real.is_screening:
        return _of_the_few(observed)
    if not is_estimable(layout, [*plain, *squares]):
        return ()
    return tuple(squares) if _needs(observed.fit([*plain, *squares]), squares) else ()


def _of_the_few(observed: Observed) -> tuple[Term, ...]:
    """In a screening design, all the squares would take the credit for interactions. But slopes
    are clear of both, and the few factors with a slope can have a quadratic model of their own."""
    layout, plain = observed.layout, observed.layout.planned_model

    def second(factors: Collection[int]) -> list[Term]:
        terms = (*layout.squares, *layout.interactions)
        return [t for t in terms if set(t) <= set(factors) and t not in layout.planned]

    ranked = sorted(layout.numeric, key=lambda f: p_of(observed.fit(plain), (f,)))
    for count in range(_MOST_PROJECTED, 0, -1):
        if is_estimable(layout, terms := [*plain, *second(ranked[:count])], _FEWEST_DEGREES):
            few = [f for f in ranked if p_of(observed.fit(terms), (f,)) < _NEEDED]
            own = second(few)
            if not own or not is_estimable(layout, [*plain, *own], _FEWEST_DEGREES):
                return ()
            fit = observed.fit([*plain, *own])
            # What the other factors' terms explain better is left to the search.
            rest = (t for t in second(range(len(layout.factors))) if t not in own)
            is_whole = min((p_of(fit, t) for t in rest), default=1) > _MISFIT
            return tuple(own) if is_whole and _needs(fit, own) else ()
    return ()


def _needs(fit: Fit, terms: Sequence[Term]) -> bool:
    """Terms that no error can speak against are needed."""
    sides = {fit.layout.is_between_plots(term) for term in terms}
    if any(fit.degrees_for(side) < _FEWEST_DEGREES for side in sides):
        return True
    groups = [[t for t in terms if fit.layout.is_between_plots(t) == side] for side in sides]
    tests = [(fit.together(own), len(sides)) for own in groups]
    tests += [(fit.estimate(term), len(terms)) for term in terms]
    return any(own and own.p is not None and own.p * count < _NEEDED for own, count in tests)


def _matrix(layout: Layout, terms: Sequence[Term]) -> Matrix:
    return np.hstack([layout.background, *map(layout.columns, terms)])


def is_estimable(layout: Layout, terms: Sequence[Term], spare: int = 0) -> bool:
    if len(terms) > layout.runs:
        return False
    matrix, background = _matrix(layout, terms), layout.background
    rank = basis(background).shape[1] + matrix.shape[1] - background.shape[1]
    return basis(matrix).shape[1] == rank <= layout.runs - spare


def _are_free(layout: Layout, pairs: Sequence[Term]) -> bool:
    slopes = np.hstack([layout.columns((f,)) for f in layout.numeric])
    before, after = (
        (without(slopes, basis(_matrix(layout, own))) ** 2).sum(axis=0) for own in ((), pairs)
    )
    return bool((before <= _LARGEST_INFLATION * after).all())


def _misfits(observed: Observed) -> bool:
    """Whether some factor's or pair's levels explain clearly more than its curves do."""
    layout, values = observed.layout, observed.values - observed.values.mean()
    levels, numeric = layout.with_amounts(()), set(layout.numeric)
    pairs = levels.interactions
    pairs = pairs if len(pairs) <= _MOST_PAIRS else list(layout.planned)
    doubted = [t for t in pairs if any(levels.sizes[f] > 2 for f in numeric.intersection(t))]
    doubted += [(f,) for f in numeric if levels.sizes[f] > 3]
    least, products = np.inf, {pair: layout.columns(pair) for pair in pairs}
    for term in doubted:
        others = [t for t in levels.mains if t != term]
        curves = [term, *([term * 2] if len(term) == 1 else [])]
        known = np.hstack([_matrix(levels, others), *map(layout.columns, curves)])
        if layout.plots is not None and not layout.is_between_plots(term):
            known = np.hstack([known, np.eye(layout.plots.max() + 1)[layout.plots]])
        elif layout.plots is not None:
            continue
        rest = [own for pair, own in products.items() if pair != term]
        least = min(least, _gain(observed, values, known, levels.columns(term), rest))
    return bool(least * len(doubted) < _MISFIT)


def _gain(
    observed: Observed, values: Matrix, known: Matrix, added: Matrix, rest: Sequence[Matrix]
) -> float:
    """The p-value of the `added` columns, once the few of the `rest` that stand out are known."""

    def p(known: Matrix, added: Matrix) -> float:
        axes = basis(known)
        own, residuals = basis(without(added, axes)), without(values, axes)
        left = len(values) - axes.shape[1] - own.shape[1]
        if not own.size or left < 2:
            return 1.0
        error = max((without(residuals, own) ** 2).sum() / left, observed.floor, 1e-300)
        return float(fdtrc(own.shape[1], left, ((residuals @ own) ** 2).mean() / error))

    found = p(known, added)
    for _ in range(_MOST_HELD):
        if found > _MISFIT or not rest:
            break
        # Another pair's plain interaction may be what these levels pick up.
        chances = [p(known, own) for own in rest]
        if min(chances) > _CURVED:
            break
        known = np.hstack([known, rest[int(np.argmin(chances))]])
        found = p(known, added)
    return found
