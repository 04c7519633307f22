"""From an experiment to its short list. The window, the command line and the API all ask here."""

from collections.abc import Callable
from dataclasses import replace

from gmaoa_gui._notes import Note
from gmaoa_gui._notes import option as flag
from gmaoa_gui.answers._advice import cautions
from gmaoa_gui.answers._candidates import Candidates, Effort
from gmaoa_gui.answers._gaps import NoSuchSize, NothingFits, TooFewForFamily, TooFewRuns
from gmaoa_gui.answers._options import Option, judge
from gmaoa_gui.answers._ordering import for_amounts
from gmaoa_gui.answers._shortlist import Shortlist, short_list
from gmaoa_gui.answers._surface_advice import choose, surface_cautions
from gmaoa_gui.answers._surface_candidates import SurfaceCandidates
from gmaoa_gui.answers._surface_options import SurfaceOption, family_name, judge_surface
from gmaoa_gui.answers.need import Answer, Need
from gmaoa_gui.catalog.entries import Entry, Source
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment._centres import centre_runs
from gmaoa_gui.experiment._forbidden import NO_MIXTURES
from gmaoa_gui.experiment._grouping import groups_for
from gmaoa_gui.experiment._prospects import MOST_ON_A_SHEET, Prospects
from gmaoa_gui.experiment._run_table import Role, RunKind
from gmaoa_gui.experiment.factors import check_comma
from gmaoa_gui.experiment.model import (
    CRITERIA,
    FAMILIES,
    MODELS,
    Experiment,
    Groups,
    Plan,
    Response,
)
from gmaoa_gui.experiment.run_sheet import check_layout_and_counts
from gmaoa_gui.experiment.terms import checked_interactions, listed, unknown_factor
from gmaoa_gui.jobs.monitor import Activity, Monitor

_NO_CHOICES = (
    "gmaoa does not plan choice experiments, in which people pick one of several offers. If they "
    "can rate each offer by itself, plan for the main effects and take the rating as the result."
)
_NOT_OFFERED = {"mixture": NO_MIXTURES, "choice": _NO_CHOICES, "conjoint": _NO_CHOICES}


def request_of(experiment: Experiment) -> Experiment:
    """Keep only what decides the short list, so that equal requests can be told."""
    check_request(experiment)
    plan = replace(experiment.plan, seed=None, layout="plain")
    return replace(
        experiment,
        name="",
        interactions=tuple(
            (experiment.factors[a].name, experiment.factors[b].name)
            for a, b in checked_interactions(experiment.pairs, len(experiment.factors))
        ),
        key="",
        design=None,
        groups=None,
        settings=None,
        source="",
        plan=plan if experiment.hard_to_change else replace(plan, whole_plots=None),
        sheet=None,
        responses=(),
        is_chosen=False,
        is_issued=False,
    )


def plan(
    catalog: Catalog,
    experiment: Experiment,
    monitor: Monitor | None = None,
    *,
    improves: bool = True,
    seconds: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    show: Callable[[Shortlist], object] | None = None,
    as_names: bool = False,
) -> Shortlist:
    """Find the designs worth considering. Raises RequestError if the request itself is at fault.

    Unless it `improves`, it answers at once from what is known, which may be nothing yet. `show`
    gets the list whenever it grows. A stop keeps what was found until then. An array's levels
    are put in the order that suits numeric factors, unless all are taken `as_names`.
    """
    monitor, effort = monitor or Monitor(), Effort(improves, seconds, workers, scheduler)
    if experiment.has_squares:
        return _plan_surface(catalog, experiment, monitor, improves, show)
    candidates = Candidates(catalog, request_of(experiment), monitor, effort)

    def so_far(is_pending: bool) -> Shortlist:
        is_short = (experiment.runs or candidates.prospects.most) < candidates.prospects.fewest
        is_short &= candidates.takes_any and not experiment.pairs
        if candidates.options or (candidates.is_plain and not is_short):
            found = short_list(experiment, candidates.options, candidates.answer)
            if not as_names:
                ordered = (for_amounts(catalog, experiment, option) for option in found)
                found = replace(found, options=tuple(ordered))
        else:
            advice = () if is_pending else (_why_none(experiment, candidates),)
            found = Shortlist(experiment, (), advice, candidates.answer)
        return replace(found, is_pending=is_pending)

    candidates.gather(lambda: show and show(so_far(True)))
    monitor.report(Activity(""))
    return so_far(candidates.is_pending or monitor.stopping)


def _plan_surface(
    catalog: Catalog,
    experiment: Experiment,
    monitor: Monitor,
    improves: bool,
    show: Callable[[Shortlist], object] | None,
) -> Shortlist:
    request = request_of(experiment)
    candidates = SurfaceCandidates(catalog, request, monitor, improves)

    def so_far(is_pending: bool) -> Shortlist:
        options, advice = choose(request, candidates.options) if candidates.options else ([], [])
        if not (options or is_pending):
            lack = _too_few(request, candidates.prospects, candidates.least, candidates.family)
            advice = [lack or NothingFits(None)]
        answer = Answer(Need(request.run_levels))
        return Shortlist(experiment, tuple(options), tuple(advice), answer, is_pending)

    candidates.gather(lambda: show and show(so_far(True)))
    monitor.report(Activity(""))
    return so_far(candidates.is_pending or monitor.stopping)


def entry_of(catalog: Catalog, experiment: Experiment) -> Entry:
    """Judge the experiment's design by this catalog, which need not hold it."""
    assert experiment.design is not None
    return catalog.assess(experiment.design, Source(experiment.source))


def option_of(catalog: Catalog, experiment: Experiment) -> Option:
    """Measure the experiment's own design, in its blocks and whole plots."""
    return measured(experiment, entry_of(catalog, experiment))


def measured(experiment: Experiment, entry: Entry) -> Option:
    """A sheet that was not laid out from planned groups, or has grown, is measured as it stands."""
    sheet = experiment.sheet
    if sheet is None or (experiment.groups and not sheet.added):
        if experiment.has_squares:
            return judge_surface(experiment, entry)
        return judge(experiment, entry, groups_for(experiment))
    table = experiment.run_table()
    runs = table.runs(RunKind.DESIGN)
    blocks, plots = (
        [own[i] for i in runs] if (own := table.numbered(role)) else []
        for role in (Role.BLOCK, Role.WHOLE_PLOT)
    )
    groups = Groups(tuple(blocks) or (0,) * len(runs), tuple(plots if experiment.hard else ()))
    centres = 0 if sheet.added else experiment.plan.center_points
    plain = Plan(None, center_points=centres, blocks=len(set(groups.blocks)))
    hard = experiment.hard_to_change if groups.plots else ()
    as_run = replace(experiment, plan=plain, hard_to_change=hard, design=table.array, groups=groups)
    if experiment.has_squares:
        option: Option = judge_surface(as_run, entry)
    else:
        option = judge(as_run, replace(entry, design=table.array), groups)
    return replace(option, entry=entry, runs=len(sheet.rows), is_folded=experiment.plan.foldover)


def cautions_about(experiment: Experiment, option: Option) -> tuple[Note, ...]:
    """What the advice would warn of, had this option been the recommended one."""
    if isinstance(option, SurfaceOption):
        return tuple(surface_cautions(experiment, option))
    return tuple(cautions(experiment, option))


def check_request(experiment: Experiment) -> None:
    """Refuse what no number of runs could mend."""
    plan, factors = experiment.plan, experiment.factors
    if not factors:
        raise RequestError("There are no factors yet. Name at least one, with its levels.")
    if min(experiment.levels) > 1:
        # Checking every label takes long if there are more than any design has.
        need = Need(experiment.levels, experiment.strength, experiment.runs, experiment.max_runs)
        if not experiment.interactions and experiment.model == "main":
            need.check_limits()
    experiment.check_factors()
    for name in {*experiment.hard_to_change, *experiment.squares}.union(*experiment.interactions):
        if name not in (factor.name for factor in factors):
            raise unknown_factor(name, factors)
    replace(experiment, sheet=None).with_responses(Response(r.name) for r in experiment.responses)
    _check_model(experiment)
    check_layout_and_counts(plan)
    if plan.whole_plots is not None and plan.whole_plots < 1:
        raise RequestError(f"The number of whole plots must be at least 1, not {plan.whole_plots}.")
    copies = plan.replicates * (1 + plan.foldover)
    if copies * (experiment.runs or 2) + plan.center_points * plan.blocks > MOST_ON_A_SHEET:
        raise RequestError(
            f"A plan has at most {MOST_ON_A_SHEET:,} runs. Use fewer replicates or centre points."
        )
    for what, amount, limit in (
        ("The effect", experiment.effect, float("inf")),
        ("The noise", experiment.noise, float("inf")),
        ("The significance level α", experiment.alpha, 1),
        ("The power", experiment.power, 1),
    ):
        if not 0 < amount < limit:
            span = "between 0 and 1" if limit == 1 else "a number above 0"
            raise RequestError(f"{what} must be {span}, not {amount:g}.")
    rules, prospects = replace(experiment, settings=None).rules, Prospects(experiment)
    if prospects.fixed_plots and prospects.fixed_plots < prospects.fewest_plots:
        blocks = f" beside {plan.blocks} blocks" if plan.blocks > 1 else ""
        raise RequestError(
            f"Estimating {listed(experiment.hard_to_change)}{blocks} takes at least "
            f"{prospects.fewest_plots} whole plots, not {prospects.fixed_plots}, and a test takes "
            "one more."
        )
    if not experiment.has_squares:
        centre_runs(factors, min(plan.center_points, 1), 1, experiment.hard, rules)


def _check_model(experiment: Experiment) -> None:
    model, plan = experiment.model, experiment.plan
    if model in _NOT_OFFERED:
        raise RequestError(_NOT_OFFERED[model])
    for what, given, offered in (
        ("model", model, MODELS),
        ("criterion", experiment.criterion or "D", CRITERIA),
        ("family of designs", experiment.family or "tailored", FAMILIES),
    ):
        if given not in offered:
            raise RequestError(f"There is no {what} {given!r:.40}. There are {listed(offered)}.")
    asked = {
        "The criterion I": experiment.criterion == "I" and not experiment.has_squares,
        "Going beyond the ranges": experiment.beyond_range and model != "quadratic",
        "A tailored design by name": experiment.family == "tailored" and not experiment.has_squares,
        "A central composite design": experiment.family == "composite" and model != "quadratic",
        "A Box–Behnken design": experiment.family == "box-behnken" and model != "quadratic",
    }
    if misfit := next((what for what, is_misfit in asked.items() if is_misfit), None):
        raise RequestError(f"{misfit} is for the model quadratic{flag('--model quadratic')}.")
    if experiment.family == "definitive" and model != "curved":
        raise RequestError(f"Definitive screening is for the model curved{flag('--model curved')}.")
    if not experiment.has_squares:
        return
    if all(a != b for a, b in experiment.terms):
        raise RequestError(
            "Curvature needs a factor whose levels are amounts, such as 150 and 180, but "
            f"{listed([factor.name for factor in experiment.factors])} "
            f"{'has' if len(experiment.factors) == 1 else 'have'} only names."
        )
    for factor in experiment.factors:
        for label in factor.labels if factor.amounts else ():
            check_comma(label, f"The range of {factor.name}")
    for what, is_asked in (
        ("a strength", experiment.strength > 2),
        ("a foldover", plan.foldover),
        ("replicates of whole plots", plan.replicates > 1 and experiment.hard),
    ):
        if is_asked:
            raise RequestError(f"A design for curvature cannot have {what}. Ask for more runs.")
    for runs in (experiment.runs, experiment.max_runs):
        if runs is not None and runs < 1:
            raise RequestError(f"The number of runs must be at least 1, not {runs}.")


def _why_none(experiment: Experiment, candidates: Candidates) -> Note:
    strength = None if candidates.takes_any else candidates.answer.need.least_strength
    prospects = candidates.prospects
    return _too_few(experiment, prospects, prospects.fewest) or NothingFits(strength)


def _too_few(
    experiment: Experiment, prospects: Prospects, fewest: int, family: str = ""
) -> Note | None:
    plan, exact = experiment.plan, experiment.runs
    if exact and exact < fewest:
        allowed, needed = exact, fewest
    elif prospects.most < (exact or fewest):
        allowed = experiment.max_runs or prospects.on_the_sheet(max(prospects.most, 0))
        needed = prospects.on_the_sheet(exact or fewest)
    else:
        return NoSuchSize(family_name(family), exact) if family and exact else None
    if family:
        return TooFewForFamily(family_name(family), allowed, needed)
    parts = {
        "the mean": True,
        "the main effects": True,
        "the interactions": bool(experiment.pairs),
        "the curvatures": experiment.has_squares,
        f"{plan.blocks} blocks": plan.blocks > 1,
        f"{prospects.fixed_plots} whole plots": bool(prospects.fixed_plots),
        "the replicates": plan.replicates > 1,
        "the foldover": plan.foldover,
        "the centre points": plan.center_points > 0,
    }
    return TooFewRuns(allowed, needed, tuple(part for part, counts in parts.items() if counts))
