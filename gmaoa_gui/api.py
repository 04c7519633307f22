"""The functions for notebooks and scripts. `import gmaoa_gui` offers them all.

They use the same catalog as the window. A result is an `Entry`: `rows` is a numpy array with one
run in each row and levels 0 … s − 1, beside `id`, `status`, `word_length_pattern` and `evidence`.
"""

import builtins
import os
import re
import sys
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from traceback import walk_stack
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from gmaoa_gui import arguments
from gmaoa_gui.answers import _planning, evaluation, exporting
from gmaoa_gui.answers._asking import Asked
from gmaoa_gui.answers._given import design_in
from gmaoa_gui.answers._options import Option
from gmaoa_gui.answers._shortlist import Shortlist
from gmaoa_gui.answers._sources import GivenRuns, Planned
from gmaoa_gui.answers.analysing import Goals, analyse_file, check_report_name, write_report
from gmaoa_gui.answers.augmenting import Augmented, augment_file
from gmaoa_gui.answers.backing_up import back_up
from gmaoa_gui.arguments import checked
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.levels import format_levels, parse_levels
from gmaoa_gui.catalog.entries import Basis, Entry, Source
from gmaoa_gui.catalog.job_log import State
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.engine.search.scope import Scope, Strategy
from gmaoa_gui.engine.series import Method, Series
from gmaoa_gui.errors import ArgumentError, GmaoaWarning, RequestError
from gmaoa_gui.experiment._run_table import RunTable
from gmaoa_gui.experiment.analysis.study import Study
from gmaoa_gui.experiment.factors import Factor, default_factors
from gmaoa_gui.experiment.model import Experiment
from gmaoa_gui.experiment.run_sheet import SheetOptions
from gmaoa_gui.files.atomic import Kept, log_kept
from gmaoa_gui.files.reading.reader import read_file
from gmaoa_gui.files.reading.sheet import Found
from gmaoa_gui.files.setup import read_setup
from gmaoa_gui.jobs import runner
from gmaoa_gui.jobs.auditing import Audit, audit
from gmaoa_gui.jobs.enumeration.request import DEFAULT_KEEP, EnumerationRequest
from gmaoa_gui.jobs.proof.request import ProofRequest
from gmaoa_gui.jobs.search.request import SearchRequest, parse_factors, usable_parents

LevelList = str | Sequence[int]


class Level(NamedTuple):
    """An enumeration's result for one number of factors. It counts only if it is `complete`."""

    factors: int
    classes: int
    complete: bool
    best: Entry | None


Result = Entry | Shortlist | Option | Experiment | RunTable | evaluation.Verdict | Level | Design


@checked
def plan(experiment: Any = None, **options: Any) -> Shortlist:
    """Return the designs worth considering, with the recommended one's sheet.

    Give an `Experiment`, or its factors and options: plan({"Heat": [150, 180], …}, blocks=2).
    """
    if not isinstance(experiment, Experiment):
        if experiment is not None and "factors" in options:
            raise ArgumentError("plan was given its factors twice.")
        factors = options.pop("factors", experiment)
        experiment = Experiment(factors=_factors(factors), **options)
    elif options:
        experiment = replace(experiment, **options)
    if experiment.is_locked:
        experiment = experiment.copy()
    with Catalog.open() as catalog:
        found = _planning.plan(catalog, experiment)
        # This makes the sheet, or raises the reason why there is none.
        assert found.experiment
    return found


@checked
def find(
    levels: LevelList | None = None,
    strength: int = 2,
    *,
    runs: int | None = None,
    max_runs: int | None = None,
    nearly_orthogonal: bool = False,
    seconds: float | None = None,
    factors: Path | str | Mapping[str, Any] | Sequence[Factor] | None = None,
    interactions: str | None = None,
) -> list[Entry]:
    """Return the best known design for each number of runs. Raise if provably there is none.

    `factors` are a set-up file's name, or as in `plan`. `interactions` is like "A:B,A:C".
    """
    if (levels is None) == (factors is None):
        raise RequestError("Give either the levels, such as 2^9, or a set-up file as `factors`.")
    if interactions and seconds is not None:
        raise RequestError("With interactions the effort is fixed. Leave out the seconds.")
    if factors is None:
        named = default_factors(parse_levels(_text(levels or "")))
    else:
        named = _factors(factors, is_file=True)
    experiment = Experiment(
        factors=named,
        strength=strength,
        runs=runs,
        max_runs=max_runs,
        nearly_orthogonal=nearly_orthogonal,
        interactions=interactions,  # type: ignore[arg-type]
        responses=(),
    )
    with Catalog.open() as catalog:
        return _planning.plan(catalog, experiment, seconds=seconds, as_names=True).every_size()


@checked
def evaluate(
    design: Result | ArrayLike | Path | str,
    columns: Sequence[str] | None = None,
    *,
    sheet: str | None = None,
    cell_range: str | None = None,
    encoding: str | None = None,
    runs_in: str | None = None,
    all_runs: bool = False,
) -> evaluation.Verdict:
    """Judge a result, a matrix or a data frame in any coding, or the one design in a file."""
    if isinstance(design, str | Path):
        reading = read_file(
            design,
            columns,
            sheet=sheet,
            cell_range=cell_range,
            encoding=encoding,
            runs_in=runs_in,
            all_runs=all_runs,
        )
        designs, origin = reading.designs, Path(design).name
        if len(designs) > 1:
            raise RequestError(f"{design} holds {len(designs)} designs; gmaoa evaluate judges all.")
        is_plain = reading.notes == [designs[0].account] and not designs[0].part
        _tell([] if is_plain else reading.notes)
    elif columns or sheet or cell_range or encoding or runs_in:
        raise RequestError("A matrix is judged whole: only a file has sheets, ranges and headings.")
    else:
        found = Found.numbered(design_in(design))
        if hasattr(design, "dtypes"):
            found = replace(found, columns=tuple(map(str, design.columns)))  # type: ignore[union-attr]
        designs, origin = [found], "an array"
    with Catalog.open() as catalog:
        return evaluation.evaluate(catalog, designs, origin)[0]


@checked
def enumerate(
    runs: int,
    levels: LevelList,
    strength: int = 2,
    *,
    method: str = "full",
    bound: str | None = None,
    keep: int | None = DEFAULT_KEEP,
    workers: int | None = None,
) -> list[Level]:
    series = Series.parse(runs, _text(levels), strength, None, method, bound)
    return _run(EnumerationRequest(series, keep=keep, workers=workers))[0]


@checked
def search(
    runs: int,
    levels: LevelList,
    strength: int = 2,
    *,
    factors: str | None = None,
    strategy: str = "forward-backward",
    directed: bool = False,
    parent: Result | ArrayLike | None = None,
    seed: int = 0,
    seconds: float | None = None,
    iterations: int | None = None,
) -> list[Entry]:
    """Return the best design found for each number of `factors`, such as "10-16"."""
    longest, fewest = parse_factors(_text(levels), factors)
    if strategy not in list(Strategy):
        raise RequestError(f"The strategy is one of {', '.join(Strategy)}, not {strategy!r}.")
    method = Method.DIRECTED if directed else Method.FULL
    scope = Scope(runs, longest, strength, fewest, Strategy(strategy), method)
    parents = () if parent is None else usable_parents(scope, [design_in(parent)], "an array")
    request = SearchRequest(scope, seed, seconds, iterations, parents, "FILE" * bool(parents))
    return [level.best for level in _run(request)[0] if level.best]


@checked
def prove(
    runs: int, levels: LevelList, *, seconds: float | None = None
) -> tuple[Entry | None, bool]:
    """Return the best design, and whether the proof is complete. None and True: none exists."""
    steps, is_complete = _run(ProofRequest(runs, parse_levels(_text(levels)), seconds))
    return steps[-1].best, is_complete


@checked
def export(design: Result | ArrayLike, path: Path | str, **options: Any) -> None:
    """Write a run sheet. The options are those of `SheetOptions`: seed, replicates, blocks …

    `factors` are as in `plan`, and `interactions` and `hard_to_change` may be text, such as
    "Heat:Soak" and "Oven,Heat". A short list or an experiment has its sheet, and takes no options;
    to a .gmaoa file it is written whole. The sheet's notes come as a warning.
    """
    if isinstance(design, Shortlist | Experiment | Option):
        if options or isinstance(design, Option):
            raise RequestError(
                "A plan's sheet is made already. Give any options to plan, and export its result, "
                "or what its choose(runs) returns."
            )
        with Catalog.open() as catalog:
            planned = design if isinstance(design, Experiment) else design.experiment
            log_kept(exporting.write_plan(catalog, planned, path))
        return
    if isinstance(setup := options.get("factors"), str | Path):
        exporting.protect([Path(path)], Path(setup), "your list of factors")
    if isinstance(setup, str | Path | Mapping):
        options["factors"] = _factors(setup, is_file=True)
    texts = {
        name: options.pop(name)
        for name in ("interactions", "hard_to_change")
        if isinstance(options.get(name), str) and options[name]
    }
    sheet = arguments.build(SheetOptions, options)
    with Catalog.open() as catalog:
        if not isinstance(design, Entry):
            source = Source("Read from an array.", basis=Basis.PLAIN)
            design = catalog.assess(design_in(design, sheet.factors), source)
        sheet = exporting.naming(sheet, design.design, **texts)
        notes = exporting.export(catalog, [design], Path(path), sheet)[1]
    log_kept(notes)
    # The last note is on the order of the runs, which is no news to one who gave the seed.
    news = notes if sheet.seed is None else notes[:-1]
    _tell([note for note in news if not isinstance(note, Kept)])


@checked
def augment(
    path: GivenRuns,
    output: Path | str | None = None,
    add: int | None = None,
    interactions: str | Sequence[str] = "",
    *,
    foldover: bool = False,
    columns: Sequence[str] | None = None,
    sheet: str | None = None,
    cell_range: str | None = None,
    encoding: str | None = None,
    seed: int | None = None,
    experiment: Planned | None = None,
    factors: Path | str | None = None,
    block: str | int | None = None,
    whole_plot: str | int | None = None,
    categorical: str | Sequence[str | int] = (),
    curvature: str | Sequence[str] = "",
    beyond_range: bool = False,
    runs_in: str | None = None,
) -> Augmented:
    """Add the best runs, or the best foldover, to a sheet. With no `output`, only return them.

    The sheet and its plan are given as to `analyse`. `curvature` names the factors for which a
    quadratic model is wanted; the number to `add` may then be left out.
    """
    where = {"sheet": sheet, "cell_range": cell_range, "encoding": encoding, "runs_in": runs_in}
    added = augment_file(
        path,
        output,
        add,
        interactions,
        foldover=foldover,
        columns=columns,
        seed=seed,
        experiment=experiment,
        factors=factors,
        block=block,
        whole_plot=whole_plot,
        categorical=categorical,
        curvature=curvature,
        beyond_range=beyond_range,
        **where,
    )
    log_kept(added.notes)
    return added


@checked
def analyse(
    path: GivenRuns,
    columns: Sequence[str | int] | None = None,
    *,
    responses: str | Sequence[str | int] = (),
    hard_to_change: str | Sequence[str] = (),
    goal: Goals = None,
    report: Path | str | None = None,
    pdf: Callable[[Study], bytes] | None = None,
    sheet: str | None = None,
    cell_range: str | None = None,
    encoding: str | None = None,
    experiment: Planned | None = None,
    factors: Path | str | None = None,
    interactions: str | Sequence[str] = (),
    model: str = "",
    terms: str | Sequence[str] | None = None,
    transform: str | Mapping[str, str] = "",
    omit: int | Sequence[int] = (),
    repeats: Mapping[str, str | Sequence[str]] | None = None,
    counts: Sequence[str] = (),
    trials: Mapping[str, str] | None = None,
    covariates: Sequence[str] = (),
    block: str | int | None = None,
    whole_plot: str | int | None = None,
    categorical: str | Sequence[str | int] = (),
    runs_in: str | None = None,
) -> Study:
    """Say which effects are active in a filled-in sheet, a data frame or an experiment.

    `experiment` is the plan of a sheet that carries none: an `Experiment`, its file, or what `plan`
    returned. `factors` names a set-up file instead, and `interactions` is like "A:B,A:C".
    `block` and `whole_plot` name columns, and `categorical` factors whose numbers are only names.
    `report` names an HTML file to write, or a PDF file if `pdf` is `ui.results.pdf.pdf_of`.
    The choices from `model` on are the command's options, such as `transform={"Peel": "log"}`,
    `repeats={"y": "y1,y2,y3"}` and `trials={"Passed": "Tested"}`.
    """
    if report is not None:
        check_report_name(report)
    groups = {
        k: own.split(",") if isinstance(own, str) else own for k, own in (repeats or {}).items()
    }
    omitted = [omit] if isinstance(omit, int) else omit
    asked = Asked(model, terms, transform, omitted, groups, counts, trials or {}, covariates)
    where = {"sheet": sheet, "cell_range": cell_range, "encoding": encoding, "runs_in": runs_in}
    with Catalog.open() as catalog:
        study = analyse_file(
            path,
            columns,
            responses=responses,
            hard_to_change=hard_to_change,
            goal=goal,
            catalog=catalog,
            experiment=experiment,
            factors=factors,
            interactions=interactions,
            asked=asked,
            block=block,
            whole_plot=whole_plot,
            categorical=categorical,
            **where,
        )
        if report is not None:
            log_kept(write_report(study, report, catalog, path, pdf))
    return study


@checked
def backup(path: Path | str) -> None:
    """Write a consistent copy of the catalog, even while a job is writing to it."""
    with Catalog.open() as catalog:
        log_kept(back_up(catalog, Path(path)))


@checked
def verify(*, seconds: float | None = None) -> Audit:
    """Recheck the catalog, and repeat those of its enumerations that fit in `seconds`."""
    with Catalog.open() as catalog:
        return audit(catalog, seconds)


def _text(levels: LevelList) -> str:
    return levels if isinstance(levels, str) else format_levels(levels)


def _factors(given: Any, is_file: bool = False) -> tuple[Factor, ...]:
    """Text names a set-up file, unless it may be levels and begins like them."""
    is_levels = isinstance(given, str) and not is_file and re.fullmatch(r"[0-9^,x×*\s]*", given)
    if is_levels or not isinstance(given, str | os.PathLike):
        return Experiment(factors=given).factors
    factors, notes = read_setup(os.fspath(given))
    _tell(notes)
    return factors


def _tell(notes: Sequence[str]) -> None:
    if notes:
        package = os.path.dirname(__file__)  # noqa: PTH120
        outside = (
            not frame.f_code.co_filename.startswith(package)
            for frame, _ in walk_stack(sys._getframe())
        )
        level = next((n for n, is_outside in builtins.enumerate(outside, 1) if is_outside), 1)
        warnings.warn(" ".join(notes), GmaoaWarning, stacklevel=level)


def _run(request: runner.Request) -> tuple[list[Level], bool]:
    with Catalog.open() as catalog:
        job = runner.run(catalog, runner.submit(catalog, request))
        levels = [
            Level(
                step.factors,
                step.classes,
                step.complete,
                catalog.get(step.best) if step.best else None,
            )
            for step in job.steps
        ]
    return levels, job.state is State.DONE
