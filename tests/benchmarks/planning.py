"""Interactions, blocks, whole plots and added runs for 12 factors in 64 runs."""

import tempfile
import time
from itertools import combinations
from pathlib import Path

from gmaoa_gui.answers.estimating import estimate
from gmaoa_gui.answers.finding import Need, find
from gmaoa_gui.arrays.levels import parse_levels
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.experiment.augmenting import augment, best_foldover
from gmaoa_gui.experiment.blocking.plan import BlockingError
from gmaoa_gui.experiment.run_sheet import SheetOptions, build_sheet

LIMIT = 3
FEW = [(0, 11), (1, 10), (4, 5), (6, 7), (8, 9), (9, 10)]
MANY = list(combinations(range(3, 12), 2))[:30]


def sheet(design, **options):
    try:
        build_sheet(design, SheetOptions(seed=1, **options))
    except BlockingError:
        return "refused"
    return ""


def requests(catalog, levels):
    design = find(catalog, Need(levels, runs=64)).designs[0].design
    for pairs in (FEW, MANY):
        for need in (Need(levels, runs=64), Need(levels, max_runs=64)):
            budget = "exactly" if need.runs else "at most"
            yield f"{len(pairs)} interactions, {budget} 64 runs", estimate, (catalog, need, pairs)
        yield f"16 runs added for {len(pairs)} interactions", augment, (design, 16, pairs)
        yield f"64 runs added for {len(pairs)} interactions", augment, (design, 64, pairs)
    yield "the best foldover", best_foldover, (design, FEW)
    for count in (2, 4, 8, 16):
        yield f"{count} blocks", lambda n: sheet(design, blocks=n), (count,)
    for hard in ("M", "LM", "KLM"):
        yield f"{len(hard)} hard to change", lambda h: sheet(design, hard_to_change=[*h]), (hard,)


def planning():
    """Each request's processor time, as a share of the 3 s allowed."""
    with tempfile.TemporaryDirectory() as folder, Catalog.open(Path(folder, "c.sqlite")) as catalog:
        for levels in ("2^12", "4^3 2^9"):
            for name, function, arguments in requests(catalog, parse_levels(levels)):
                start = time.process_time()
                remark = "refused" * (function(*arguments) == "refused")
                seconds = time.process_time() - start
                print(
                    f"{levels}, {name}: {seconds:.2f} s, {seconds / LIMIT:.0%} {remark}", flush=True
                )
