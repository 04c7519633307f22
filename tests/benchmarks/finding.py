"""How good the answers of `find` are at the default effort, and what they cost."""

import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import numpy as np

from gmaoa_gui.answers.finding import Need
from gmaoa_gui.answers.improving import improve
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.levels import format_levels, parse_levels
from gmaoa_gui.arrays.measures.efficiency import d_efficiency, parameters
from gmaoa_gui.catalog.store import Catalog
from tests.published import reference


@cache
def _template():
    folder = tempfile.TemporaryDirectory()
    Catalog.open(Path(folder.name, "new.sqlite")).close()
    return folder


@contextmanager
def new_catalog():
    with tempfile.TemporaryDirectory() as folder:
        copy = shutil.copy(Path(_template().name, "new.sqlite"), folder)
        with Catalog.open(copy) as catalog:
            yield catalog


def _designs(levels, **need):
    with new_catalog() as catalog:
        return improve(catalog, Need(parse_levels(levels), **need)).designs


def _random_lists(count):
    rng = np.random.default_rng(0)
    return [format_levels(rng.integers(2, 7, rng.integers(4, 13))) for _ in range(count)]


def _tally(what, rows, is_met):
    missed = [f"{row['levels']} in {row['runs']}" for row in rows if not is_met(row)]
    print(f"{len(rows) - len(missed)} of {len(rows)} {what}. Not: {'; '.join(missed) or 'none'}")


def efficiency():
    """Nearly orthogonal designs against the best efficiencies known, and for random lists."""

    def is_near(row):
        (entry,) = _designs(row["levels"], runs=int(row["runs"]), nearly_orthogonal=True)
        return entry.d_efficiency >= float(row["d_efficiency"]) - 0.002

    _tally("are within 0.002 or above", reference("nearly_orthogonal"), is_near)
    best = []
    for levels in _random_lists(200):
        most = 2 * parameters(parse_levels(levels))
        designs = _designs(levels, max_runs=most, nearly_orthogonal=True)
        best.append(max((entry.d_efficiency for entry in designs), default=0))
    print(f"200 random lists within twice their parameters: the least is {min(best):.3f} efficient")


def aberration():
    """The leading word count against the least that is known."""
    rows = reference("least_aberration")
    for row in rows:
        length, designs = int(row["length"]), _designs(row["levels"], runs=int(row["runs"]))
        is_strong = designs and designs[0].strength >= length - 1
        count = designs[0].word_counts[length - 1] if is_strong else float("inf")
        row["ratio"] = count / int(row["count_times_runs_squared"])
    _tally("are within 5%", rows, lambda row: row["ratio"] <= 1.05)
    _tally("are within 50%", rows, lambda row: row["ratio"] <= 1.5)
    print(f"{sum(row['ratio'] < 0.95 for row in rows)} are more than 5% better")


def coverage():
    """The sizes for which public catalogs have an orthogonal array."""

    def is_met(row):
        strength = int(row.get("strength", 2))
        return bool(_designs(row["levels"], strength=strength, runs=int(row["runs"])))

    _tally("needs are met in the fewest runs known", reference("fewest_runs"), is_met)
    _tally("of the widest arrays are reached", reference("widest_arrays"), is_met)


def _process(*arguments, **variables):
    """Run Python with a catalog that does not exist yet. Return processor seconds and megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        variables |= {"GMAOA_CATALOG": str(Path(folder, "catalog.sqlite"))}
        child = subprocess.Popen(
            [sys.executable, *arguments],
            env=os.environ | variables,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        _, child.returncode, usage = os.wait4(child.pid, 0)
    assert child.returncode == 0, arguments
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1000


def finding():
    """Processor time and memory of the whole command, with the first loading of the catalog."""
    command = ("-m", "gmaoa_gui", "find", "--json", "--levels")
    rows = reference("least_aberration")[::20]
    lists = [*_random_lists(6), *dict.fromkeys(row["levels"] for row in rows[::3])]
    for what, costs in (
        ("One size", [_process(*command, row["levels"], "--runs", row["runs"]) for row in rows]),
        ("A whole list", [_process(*command, levels, "--nearly-orthogonal") for levels in lists]),
    ):
        seconds, memory = zip(*costs, strict=True)
        print(
            f"{what} ({len(costs)} tried): median {statistics.median(seconds):.1f} s, "
            f"most {max(seconds):.1f} s and {max(memory):.0f} MB"
        )
    with tempfile.TemporaryDirectory() as folder:
        code = "from gmaoa_gui.engine.optimiser.trials import warm_up; warm_up()"
        print(f"Compiling the optimiser: {_process('-c', code, NUMBA_CACHE_DIR=folder)[0]:.1f} s")


_PYOPTEX = """
import json, sys, time
import pandas
from pyoptex.doe.fixed_structure import (
    Factor, create_fixed_structure_design, create_parameters, default_fn)
from pyoptex.doe.fixed_structure.metric import Dopt
from pyoptex.utils.model import model2Y2X, partial_rsm_names
from pyoptex._seed import set_seed

def design(runs, levels, starts):
    set_seed(0)
    factors = [Factor(f"x{j}", type="categorical", levels=[f"L{v}" for v in range(s)])
               for j, s in enumerate(levels)]
    model = model2Y2X(partial_rsm_names({f.name: "lin" for f in factors}), factors)
    problem = create_parameters(factors, default_fn(factors, Dopt(), model), runs)
    start = time.process_time()
    table = create_fixed_structure_design(problem, n_tries=starts)[0]
    return time.process_time() - start, [[int(v[1:]) for v in row] for row in table.values]

design(8, [3, 2], 1)
print(json.dumps([design(*size, 30) for size in json.loads(sys.argv[1])]))
"""


def pyoptex():
    """Beside pyoptex with 30 starts, in a Python of its own, which PYOPTEX names."""
    from gmaoa_gui.engine.optimiser import limits

    if "PYOPTEX" not in os.environ:
        print("Skipped: PYOPTEX is not set.")
        return
    sizes = [(int(r["runs"]), parse_levels(r["levels"])) for r in reference("nearly_orthogonal")]
    sizes = sizes[::2]
    arguments = [os.environ["PYOPTEX"], "-c", _PYOPTEX, json.dumps(sizes)]
    printed = subprocess.run(arguments, capture_output=True, text=True, check=True).stdout
    theirs = json.loads(printed.splitlines()[-1])
    _designs("3 2^2", runs=7, nearly_orthogonal=True)
    default = limits.work_for_efficiency
    for share in (1, 1 / 10):
        limits.work_for_efficiency = lambda *size, share=share: int(share * default(*size))
        ratios, gains = [], []
        for (runs, levels), (seconds, rows) in zip(sizes, theirs, strict=True):
            with new_catalog() as catalog:
                start = time.process_time()
                need = Need(levels, runs=runs, nearly_orthogonal=True)
                (entry,) = improve(catalog, need).designs
                ratios.append((time.process_time() - start) / seconds)
            gains.append(entry.d_efficiency - d_efficiency(Design(rows, levels)))
        print(
            f"At {share:.0%} of the default effort: as efficient or more in "
            f"{sum(gain > -1e-9 for gain in gains)} of {len(gains)} sizes ({min(gains):+.4f} to "
            f"{max(gains):+.4f}), in a median of {statistics.median(ratios):.3f} of its time"
        )
    limits.work_for_efficiency = default
