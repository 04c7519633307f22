"""Compute the bundled catalog's designs into the catalog named by GMAOA_CATALOG.

    python packaging/catalog/compute.py STAGE [RUNS ...]

Each stage starts from what is there, so it can be repeated with more time: EFFORT=4 gives it four
times as much. `write.py` then turns the catalog into `resources/catalog`.
"""

import os
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import count, product

from gmaoa_gui.answers.constructing import construct
from gmaoa_gui.answers.finding import Need, Survey
from gmaoa_gui.arrays.bounds import why_impossible
from gmaoa_gui.arrays.levels import Levels, format_levels
from gmaoa_gui.catalog import lookup
from gmaoa_gui.catalog.entries import Status
from gmaoa_gui.catalog.job_log import Job, Lease, State
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.engine.search.finds import Find
from gmaoa_gui.engine.search.scope import Scope, Strategy
from gmaoa_gui.engine.series import Method, Series, applicable_methods
from gmaoa_gui.errors import RequestError
from gmaoa_gui.jobs import runner
from gmaoa_gui.jobs.enumeration.request import EnumerationRequest
from gmaoa_gui.jobs.optimising import describe
from gmaoa_gui.jobs.optimising.run import Effort, optimise
from gmaoa_gui.jobs.proof.request import ProofRequest
from gmaoa_gui.jobs.search.request import SearchRequest

EFFORT = float(os.environ.get("EFFORT", 1))
SEED = int(os.environ.get("SEED", 1))
# A proof that promises to end is given this many spells.
PATIENCE = 12

PURE = {
    2: [*range(4, 101, 4), 128],
    3: [9, 18, 27, 36, 54, 81],
    4: [16, 32, 64],
    5: [25, 50],
    6: [36],
}
# The most factors of the sizes that are only covered in part.
MOST_FACTORS = {128: 64, 112: 6, 144: 8, 160: 9, 176: 8}
SERIES = [
    *((runs, "2", 2) for runs in (4, 8, 12, 16, 20, 24)),
    *((runs, "2", 3) for runs in (8, 16, 24, 32, 40, 48)),
    *((runs, "2", 4) for runs in (16, 32, 48, 64, 80, 96, 112)),
    *((runs, "3", t) for runs, t in ((9, 2), (18, 2), (27, 2), (27, 3), (54, 3))),
    *((runs, levels, t) for runs, levels, t in ((16, "4", 2), (25, "5", 2), (64, "4", 3))),
]


def chains(runs: int) -> Iterator[tuple[Levels, int]]:
    """Yield the fixed factors and the kind that is added to them, for every mix of this size."""
    yield from (((), size) for size, sizes in PURE.items() if runs in sizes)
    if runs in MOST_FACTORS and runs not in PURE[2]:
        yield (), 2
    if runs in (50, 54):
        yield (2,), 5 if runs == 50 else 3
    for last in range(2, 6) if runs <= 36 else ():
        kinds = range(6, last, -1)
        ranges = (range(runs // (size - 1) + 1 if runs % size == 0 else 1) for size in kinds)
        for counts in product(*ranges):
            fixed = tuple(size for size, n in zip(kinds, counts, strict=True) for _ in range(n))
            if fixed and not why_impossible(runs, (*fixed, last), 2):
                yield fixed, last


def longest(runs: int, fixed: Levels, last: int, strength: int = 2) -> Levels:
    fits = next(n for n in count(1) if why_impossible(runs, fixed + (last,) * n, strength)) - 1
    return (fixed + (last,) * fits)[: MOST_FACTORS.get(runs)]


def run(catalog: Catalog, lease: Lease) -> Job:
    job = runner.run(catalog, lease)
    print(f"{job.title}: {job.state}. {job.message[:110]}", flush=True)
    return job


def perform(catalog: Catalog, request: runner.Request) -> Job:
    return run(catalog, runner.submit(catalog, request))


def prove(catalog: Catalog, request: ProofRequest, most_seconds: float) -> bool:
    """Start or resume a proof, and go on while it looks like ending within `most_seconds`."""
    begun = [job for job in catalog.jobs.all() if job.title == request.title]
    job = begun[-1] if begun else perform(catalog, request)
    while job.state.can_resume and job.steps[-1].seconds < most_seconds * job.steps[-1].fraction:
        job = run(catalog, runner.resubmit(catalog, job.number, seconds=request.seconds))
    return job.state is State.DONE


def search(catalog: Catalog, seconds: float, *arguments: object) -> None:
    with suppress(RequestError):
        scope = Scope(*arguments)  # type: ignore[arg-type]
        perform(catalog, SearchRequest(scope, SEED, EFFORT * seconds, workers=1))


def classical(catalog: Catalog, runs: int) -> None:
    for size in (size for size, sizes in PURE.items() if runs in sizes):
        for k in range(3, len(longest(runs, (), size)) + 1):
            for family in ["regular"] + ["hadamard"] * (k >= runs - 3):
                with suppress(RequestError):
                    construct(catalog, family, runs, (size,) * k)


def enumerations(catalog: Catalog, runs: int) -> None:
    for series in (Series.parse(*spec) for spec in SERIES if spec[0] == runs):
        perform(catalog, EnumerationRequest(series, keep=20, workers=1))
    if runs == 28:
        series = Series.parse(28, "2", 2, method=Method.DIRECTED)
        perform(catalog, EnumerationRequest(series, keep=20, workers=1))


def searches(catalog: Catalog, runs: int) -> None:
    for fixed, last in chains(runs):
        levels, fewest = longest(runs, fixed, last), max(3, len(fixed) + 1)
        if len(fixed) > 2 and catalog.best(runs, fixed) is None:
            continue
        seconds = runs / 40 if fixed else runs / 5
        search(catalog, seconds / 2, runs, levels, 2, fewest)
        # Building column by column pays where there are few factors or few runs.
        few = levels if runs <= 36 else levels[:14]
        search(catalog, seconds / 2, runs, few, 2, fewest, Strategy.FORWARD_BACKWARD)
        for t in (2, 3, 4, 5) if not fixed else ():
            few = longest(runs, (), last, t)[:18]
            for method in applicable_methods(runs, few, t)[:2][-1:]:
                if t > 2 or method is Method.DIRECTED:
                    search(
                        catalog, seconds / 2, runs, few, t, t + 1, Strategy.FORWARD_BACKWARD, method
                    )


def proofs(catalog: Catalog, runs: int) -> None:
    """Go up each chain until a proof runs out of time, or the factors no longer fit."""
    for fixed, last in chains(runs):
        levels = longest(runs, fixed, last)
        if len(fixed) > 2 and catalog.best(runs, fixed) is None:
            continue
        for k in range(len(fixed) + 1, len(levels) + 1):
            best = catalog.best(runs, levels[:k])
            if catalog.proofs.impossible(runs, levels[:k], 2):
                break
            if best and best.status is Status.GMA:
                continue
            seconds = EFFORT * (1 if fixed else 3)
            request = ProofRequest(runs, levels[:k], seconds, 0 if best else 64, workers=1)
            if not prove(catalog, request, seconds * PATIENCE):
                break


def optimise_size(catalog: Catalog, runs: int, levels: Levels, strength: int = 2) -> bool:
    """Give the optimiser one size, whatever it has had before. Say whether there is an array."""
    survey = Survey(catalog, Need(levels, strength, runs))
    held = survey.orthogonal(runs)
    if isinstance(held, str) or (held and held.status is Status.GMA):
        return not isinstance(held, str)
    known = [Find(held.design, "the best design known before")] if held else []
    with ThreadPoolExecutor(1) as executor:
        effort = Effort(executor, lambda: False, seconds=EFFORT if EFFORT > 1 else None)
        found = optimise(survey.supplies, runs, levels, strength, known, effort)
    if found and found.design.strength >= strength:
        source = survey.source(describe(found), runs, effort.seconds)
        catalog.add(found.design, source)
        before = f"{float(held.word_length_pattern[held.strength]):.3f}" if held else "nothing"
        after = found.design.word_length_pattern[found.design.strength]
        print(f"{runs} runs, {format_levels(levels)}: {before} to {float(after):.3f}", flush=True)
    elif held:
        catalog.add(held.design, held.source)
    return bool(held or (found and found.design.strength >= strength))


def optimiser(catalog: Catalog, runs: int) -> None:
    """`find` takes a bundled size as settled, so every one of them must have had this."""
    for levels, _ in reversed(lookup.orthogonal_sizes(catalog, runs)):
        optimise_size(catalog, runs, levels)


def longer(catalog: Catalog, runs: int) -> None:
    """Add factors to each chain until no array is found."""
    for fixed, last in chains(runs):
        if len(fixed) > 2 and catalog.best(runs, fixed) is None:
            continue
        levels = longest(runs, fixed, last)
        for k in range(max(3, len(fixed) + 1), len(levels) + 1):
            if not catalog.best(runs, levels[:k]) and not optimise_size(catalog, runs, levels[:k]):
                break


STAGES: dict[str, Callable[[Catalog, int], None]] = {
    stage.__name__: stage
    for stage in (classical, enumerations, searches, optimiser, longer, proofs)
}

if __name__ == "__main__":
    every = sorted({*range(4, 37), *MOST_FACTORS, *(n for sizes in PURE.values() for n in sizes)})
    with Catalog.open() as opened:
        for size in map(int, sys.argv[2:]) if sys.argv[2:] else every:
            STAGES[sys.argv[1]](opened, size)
