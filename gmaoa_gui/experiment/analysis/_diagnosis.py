"""Whether the scale suits the results, and only then whether a run is suspect.

G. E. P. Box and D. R. Cox, An analysis of transformations, J. R. Statist. Soc. B 26 (1964).
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, exprel, fdtrc, stdtr

from gmaoa_gui.arrays._model import Matrix, Term
from gmaoa_gui.experiment.analysis._observed import Observed
from gmaoa_gui.experiment.analysis._planned import SIGNIFICANT, p_of, planned_terms
from gmaoa_gui.experiment.analysis._scales import SCALES, Scale
from gmaoa_gui.experiment.analysis.effects import Analysis
from gmaoa_gui.experiment.analysis.fitting import Fit, Interval
from gmaoa_gui.experiment.analysis.layout import TOLERANCE, basis, without

_POWERS = np.arange(-600, 601) / 200
_ADVISE_BELOW = 0.01
# Results that span less than this ratio are nearly the same on every scale.
_LEAST_RATIO = 1.5
# Clean results have a suspect run this often in the tested model, and in one that was sought,
# or once another run is gone.
_PLAIN_RATE, _SOUGHT_RATE = 0.03, 0.005
_FEWEST_DEGREES, _FEWEST_TO_SEEK = 3, 6
_MOST_OUTLIERS, _MOST_SUSPECTS, _MOST_HIDDEN = 3, 16, 3
# Interactions that pass Bonferroni's test at this rate count as if they had been planned.
_EVIDENT_RATE, _LIKELY_P = 0.015, 0.4


class BoxCox(NamedTuple):
    """The power of the results that the planned model fits best, with its 95% interval.

    It is sought from −3 to 3. 0 stands for the logarithm.
    """

    power: float
    interval: Interval


class Outlier(NamedTuple):
    """`row` counts from 1 in the sheet's order, as `Choices.omitted` does, and `run` from 0 in the
    analysis's layout. `result` is in the response's units. Among repeats, `column` names one."""

    row: int
    studentised: float
    run: int
    result: float
    column: str = ""


class Diagnosis(NamedTuple):
    """`advised` is a scale that suits the results clearly better than the present one."""

    box_cox: BoxCox | None
    advised: Scale | None
    outliers: tuple[Outlier, ...]


def diagnose(analysis: Analysis) -> Diagnosis:
    observed, full = analysis.observed, analysis.reference.terms
    plain = full if analysis.is_owned else planned_terms(observed)
    if observed.layout.second_order:
        plain = list(_flattened(observed, plain))
    if observed.fit(plain).error_degrees < _FEWEST_DEGREES:
        plain = analysis.model.terms or plain
    if analysis.reference.error_degrees < _FEWEST_DEGREES:
        full = analysis.model.terms
    outliers = _outliers(observed, full, is_searched=full != analysis.reference.terms)
    advised = _better_scale(observed, plain, full)
    if advised and outliers:
        # One wild result also calls for another scale, but the others then do not.
        rest = observed.without(outlier.run for outlier in outliers)
        rescaled = replace(observed, scale=advised)
        if _better_scale(rest, plain, full) or not _is_wilder(observed, rescaled, outliers, full):
            outliers = _outliers(rescaled, full)
        else:
            advised = None
    return Diagnosis(_box_cox(observed, plain), advised, outliers)


def _flattened(observed: Observed, terms: Sequence[Term]) -> Sequence[Term]:
    """Leave out the second-order terms, if some scale does as well without them."""
    flat = [term for term in terms if term not in observed.layout.second_order]
    simple, full = (_misfits(observed, own, _POWERS) for own in (flat, terms))
    left = observed.fit(terms).error_degrees - 1
    if simple is None or full is None or (added := observed.fit(flat).error_degrees - 1 - left) < 1:
        return terms
    ratio = (simple.min() / full.min() - 1) * left / added
    return flat if fdtrc(added, left, ratio) >= SIGNIFICANT else terms


def _misfits(observed: Observed, terms: Sequence[Term], powers: Matrix) -> Matrix | None:
    """The residual sums of squares of these powers of the results, in comparable units."""
    fit, results = observed.fit(terms), observed.results
    if observed.scale.power is None or results.min() <= 0 or fit.error_degrees < 2:
        return None
    logs = (np.log(results) - np.log(results).mean())[:, None]
    sums = fit.misfits(logs * exprel(np.clip(logs * powers, -200, 200)))
    return np.maximum(sums, 1e-11 * float((logs**2).sum()))


def _box_cox(observed: Observed, terms: Sequence[Term]) -> BoxCox | None:
    if (sums := _misfits(observed, terms, _POWERS)) is None:
        return None
    near = _POWERS[observed.layout.runs * np.log(sums / sums.min()) <= chdtri(1, 0.05)]
    return BoxCox(float(_POWERS[sums.argmin()]), (float(near[0]), float(near[-1])))


def _better_scale(observed: Observed, plain: Sequence[Term], full: Sequence[Term]) -> Scale | None:
    """A scale is better if it helps the planned model, unless real interactions do that too."""
    scales = {scale.power: scale for scale in SCALES.values() if scale.power is not None}
    powers = np.array(list(scales), float)
    sums, results = _misfits(observed, plain, powers), observed.results
    if sums is None or results.max() < _LEAST_RATIO * results.min():
        return None
    now, best = list(scales).index(observed.scale.power or 0), int(sums.argmin())
    runs, degrees = observed.layout.runs, observed.fit(plain).error_degrees - 1
    # The logarithm is the easiest to read, so it is taken where it does about as well.
    if now != (log := list(scales).index(0)) and runs * np.log(sums[log] / sums[best]) < 2:
        best = log
    if fdtrc(1, degrees, (sums[now] / sums[best] - 1) * degrees) >= _ADVISE_BELOW:
        return None
    if (larger := _misfits(observed, full, powers)) is not None:
        left = observed.fit(full).error_degrees
        is_simpler = sums[best] / degrees <= larger[now] / left
        gain = max(larger[now] / larger[best] - 1, 0) * (left - 1)
        if not is_simpler and fdtrc(1, left - 1, gain) >= SIGNIFICANT:
            return None
    return list(scales.values())[best]


def _is_wilder(
    observed: Observed, rescaled: Observed, outliers: Sequence[Outlier], terms: Sequence[Term]
) -> bool:
    """Whether the results are likelier with these runs wrong than on the other scale."""
    rest, logs = observed.without(o.run for o in outliers), np.log(observed.results)
    spreads = []
    for own in (rest, rescaled):
        fit, power = own.fit(terms), own.scale.power or 0
        slope = (abs(power) or 1) * np.exp((power - 1) * logs.mean())
        spreads.append(fit.variance / slope**2)
    return bool(spreads[0] < spreads[1])


def _outliers(
    observed: Observed, terms: Sequence[Term], is_searched: bool = False
) -> tuple[Outlier, ...]:
    found, runs = list[Outlier](), list(range(observed.layout.runs))
    rate = _SOUGHT_RATE if is_searched else _PLAIN_RATE
    while len(found) < _MOST_OUTLIERS and (suspect := _suspect(observed, terms, rate)):
        run, terms = suspect
        rest = observed.without([run])
        # It is measured in the model that the other runs call for.
        needed = [term for term in terms if p_of(rest.fit(terms), term) < SIGNIFICANT]
        size = max(
            (float(observed.fit(own).studentised()[run]) for own in (needed, terms)), key=abs
        )
        row, result = int(observed.layout.rows[run]), float(observed.results[run])
        found.append(Outlier(row, size, runs.pop(run), result))
        observed, rate = rest, _SOUGHT_RATE
    return tuple(found)


def _suspect(
    observed: Observed, terms: Sequence[Term], rate: float
) -> tuple[int, Sequence[Term]] | None:
    """Return the run that the others contradict, by Bonferroni's test, and in which model."""
    fit = observed.fit(terms)
    if fit.error_degrees < _FEWEST_DEGREES:
        return None
    sizes = np.abs(fit.studentised())
    first, *others = np.argsort(-sizes, kind="stable")[:_MOST_SUSPECTS].tolist()
    # Runs that check only each other are equally suspect, and none can be named.
    if _chance(sizes[first], fit.error_degrees - 1, len(sizes)) < rate and sizes[first] > sizes[
        others[0]
    ] * (1 + TOLERANCE):
        return first, terms
    if observed.is_generalised or observed.layout.plots is not None:
        return None
    # A wild result hides interactions, which in turn hide it.
    for chance, run, hidden, bound in sorted(_hidden_with(fit, [first, *others])):
        if chance >= rate:
            break
        rest = observed.without([run]).fit([*terms, *hidden])
        has_parents = all(p_of(rest, (f,)) < _EVIDENT_RATE for term in hidden for f in term)
        if has_parents and all(p_of(rest, term) < bound for term in hidden):
            return run, rest.terms
    return None


def _chance(size: float, degrees: int, runs: int) -> float:
    return float(2 * stdtr(degrees, -abs(size)) * runs)


def _hidden_with(
    fit: Fit, suspects: Sequence[int]
) -> Iterator[tuple[float, int, tuple[Term, ...], float]]:
    """Yield the chance of each run beside interactions that are evident once it is set aside, and
    the p-value that makes one evident."""
    layout = fit.layout
    # Among all interactions, some few would make nearly any run look wild.
    likely = {f for f, size in enumerate(layout.sizes) if size == 2 and p_of(fit, (f,)) < _LIKELY_P}
    pairs = [pair for pair in layout.interactions if likely.issuperset(pair)]
    if not pairs:
        return
    axes = basis(np.hstack([layout.background, *map(layout.columns, fit.terms)]))
    columns = without(np.hstack([layout.columns(pair) for pair in pairs]), axes)
    for run in suspects:
        single = without(np.eye(layout.runs)[run], axes)
        own, residuals, taken = columns, fit.residuals, list[Term]()
        for degrees in range(fit.error_degrees - 2, _FEWEST_TO_SEEK - 1, -1)[:_MOST_HIDDEN]:
            aside = _unit(single)
            rest, others = without(own, aside), without(residuals, aside)
            gains = (others @ rest) ** 2 / np.maximum((rest**2).sum(axis=0), TOLERANCE)
            best = int(gains.argmax())
            error = max((others @ others - gains[best]) / degrees, fit.floor, 1e-300)
            axis = _unit(own[:, best])
            own, residuals, single = (without(part, axis) for part in (own, residuals, single))
            taken.append(pairs[best])
            # Interactions also hide each other, so a step that is not evident may lead to one.
            if fdtrc(1, degrees, gains[best] / error) * len(pairs) < _EVIDENT_RATE:
                size = float(residuals @ _unit(single)[:, 0]) / np.sqrt(error)
                yield (
                    _chance(size, degrees, layout.runs),
                    run,
                    tuple(taken),
                    _EVIDENT_RATE / len(pairs),
                )


def _unit(column: Matrix) -> Matrix:
    return column[:, None] / max(float(np.linalg.norm(column)), TOLERANCE)
