"""Designs with blocks, whole plots and forbidden runs, beside `find` and pyoptex."""

import json
import os
import statistics
import subprocess
import time
from contextlib import contextmanager
from unittest.mock import patch

import numpy as np

import gmaoa_gui as gmaoa
from gmaoa_gui.arrays._model import Model
from gmaoa_gui.arrays.levels import parse_levels
from gmaoa_gui.errors import RequestError
from tests.answers import needs
from tests.benchmarks.finding import new_catalog

# Levels, runs, the model, how many of the first factors are hard, whole plots, forbidden levels.
CASES = [
    ("2^5", 16, "main", 2, 4, []),
    ("2^5", 24, "interactions", 1, 6, []),
    ("2^6", 32, "interactions", 2, 8, []),
    ("2^7", 40, "interactions", 3, 10, []),
    ("3 2^4", 18, "main", 1, 6, []),
    ("3^2 2^3", 20, "main", 2, 10, []),
    ("3^4", 45, "interactions", 1, 9, []),
    ("4 3^2 2^3", 32, "main", 1, 8, []),
    ("2 3^2 2^2", 36, "interactions", 2, 12, []),
    ("5 4 3^3 2^4", 60, "main", 2, 15, []),
    ("2^5", 12, "main", 0, 0, [{0: 1, 1: 1}]),
    ("3^3 2^2", 18, "main", 0, 0, [{0: 2, 1: 2}, {2: 0, 3: 0}]),
    ("4 3^2 2^4", 24, "main", 0, 0, [{0: 3, 1: 0}, {0: 0, 3: 1}]),
    ("2^6", 28, "interactions", 0, 0, [{0: 1, 1: 1, 2: 1}]),
    ("3^2 2^3", 34, "interactions", 0, 0, [{0: 2, 1: 2, 2: 1}]),
    ("5 4 3^3 2^4", 40, "main", 0, 0, [{0: 4, 1: 3}, {2: 0, 3: 0}, {5: 1, 6: 1}]),
    ("2^12", 20, "main", 0, 0, [{0: 1, 1: 1}, {2: 0, 3: 1}]),
    ("3 2^4", 24, "main", 1, 6, [{0: 2, 1: 1}]),
    ("2^2 3^2 2", 32, "main", 2, 8, [{2: 2, 3: 2}]),
    ("2^5", 24, "interactions", 1, 8, [{0: 1, 1: 1, 2: 1}]),
]

_PYOPTEX = """
import json, sys, time
import numpy
from pyoptex._seed import set_seed
from pyoptex.doe import fixed_structure as fixed
from pyoptex.doe.constraints import no_constraints, parse_constraints_script
from pyoptex.doe.fixed_structure import metric, splitk_plot as split
from pyoptex.doe.fixed_structure.splitk_plot import metric as split_metric
from pyoptex.utils.model import model2Y2X, partial_rsm_names

def design(levels, runs, model, hard, plots, rules, starts):
    set_seed(0)
    inner, outer = split.Plot(0, runs // max(plots, 1)), split.Plot(1, max(plots, 1), 1)
    factors = [
        fixed.Factor(f"x{j}", (outer if j < hard else inner) if hard else None,
                     type="categorical", levels=[f"L{v}" for v in range(s)])
        for j, s in enumerate(levels)]
    kind = "lin" if model == "main" else "tfi"
    matrix = model2Y2X(partial_rsm_names({f.name: kind for f in factors}), factors)
    script = " | ".join(
        "(" + " & ".join(f'(`x{j}` == "L{v}")' for j, v in rule.items()) + ")" for rule in rules)
    limits = {"constraints": parse_constraints_script(script, factors)} if rules else {}
    if hard:
        problem = split.create_parameters(
            factors, split.default_fn(factors, split_metric.Dopt(), matrix, **limits))
        search = split.create_splitk_plot_design
    else:
        problem = fixed.create_parameters(
            factors, fixed.default_fn(factors, metric.Dopt(), matrix, **limits), runs)
        search = fixed.create_fixed_structure_design
    search(problem, n_tries=1)
    start = time.process_time()
    table = search(problem, n_tries=starts)[0]
    return time.process_time() - start, [[int(v[1:]) for v in row] for row in table.values]

print(json.dumps([design(*case, 30) for case in json.loads(sys.argv[1])]))
"""


@contextmanager
def _own_catalog():
    with new_catalog() as catalog, patch.dict(os.environ, GMAOA_CATALOG=str(catalog.path)):
        yield


def d_value(experiment, rows, plots):
    """det(X′V⁻¹X)^(1/p), which both programs maximise."""
    matrix = Model.of(experiment.levels, experiment.pairs).matrix(np.array(rows))
    covariance = np.eye(len(rows)) + (np.equal.outer(plots, plots) if len(plots) else 0)
    information = matrix.T @ np.linalg.solve(covariance, matrix)
    return np.exp(np.linalg.slogdet(information)[1] / matrix.shape[1])


def restrictions():
    """Whole plots and forbidden runs beside pyoptex with 30 starts, in the Python PYOPTEX."""
    if "PYOPTEX" not in os.environ:
        print("Skipped: PYOPTEX is not set.")
        return
    cases = [(parse_levels(levels), *rest) for levels, *rest in CASES]
    command = [os.environ["PYOPTEX"], "-c", _PYOPTEX, json.dumps(cases)]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    gains, ratios = [], []
    with _own_catalog():
        gmaoa.plan("3 2^2", runs=7, blocks=2)
        for case, (seconds, rows) in zip(cases, json.loads(printed.splitlines()[-1]), strict=True):
            levels, runs, model, hard, plots, rules = case
            experiment = gmaoa.Experiment(
                {f"x{j}": range(size) for j, size in enumerate(levels)},
                runs=runs,
                model=model,
                hard_to_change=[f"x{j}" for j in range(hard)],
                whole_plots=plots or None,
                forbidden=[" & ".join(f"x{j}={v}" for j, v in rule.items()) for rule in rules],
            )
            start = time.process_time()
            own = gmaoa.plan(experiment).recommended
            ratios.append((time.process_time() - start) / seconds)
            theirs = d_value(experiment, rows, np.arange(runs) * plots // runs if hard else ())
            gains.append(d_value(experiment, own.entry.rows, own.groups.plots) / theirs)
            print(f"{case}: {gains[-1]:.4f} of its efficiency, {ratios[-1]:.2f} of {seconds:.2f} s")
    print(
        f"As efficient or more in {sum(gain > 1 - 1e-9 for gain in gains)} of {len(gains)} "
        f"({min(gains):.4f} to {max(gains):.4f}), in {min(ratios):.2f} to {max(ratios):.2f} of its "
        f"time (median {statistics.median(ratios):.2f})"
    )


def requests():
    """200 seeded needs: their sheets, their times, and their blocks beside `find`."""
    seconds, gaps, refused = [], [], 0
    with _own_catalog():
        gmaoa.plan("3 2^2", runs=7, blocks=2)
        for seed in range(200):
            options, is_forbidden = needs.need(seed)
            start = time.process_time()
            try:
                found = gmaoa.plan(**options)
            except RequestError:
                assert not needs.is_feasible(options, is_forbidden), seed
                refused += 1
                continue
            seconds.append(time.process_time() - start)
            needs.check_sheet(options, is_forbidden, found.sheet.header, found.sheet.rows)
            if not {"hard_to_change", "forbidden"} & set(options):
                gaps += [
                    (*needs.behind_find(options, option), seed, option.runs) for option in found
                ]
    print(f"{len(seconds)} sheets, and {refused} rules refused that leave no design at all")
    print(f"Processor time: median {statistics.median(seconds):.1f} s, most {max(seconds):.1f} s")
    for is_uneven, what in ((False, "one run at most"), (True, "more than one run")):
        own = sorted((gap, *need) for gap, uneven, *need in gaps if uneven == is_uneven)
        far = [(seed, runs, round(gap, 4)) for gap, seed, runs in own if gap > 0.01]
        print(
            f"{len(own)} designs for which the blocks of find differ by {what}: behind it by "
            f"{own[0][0]:.4f} to {own[-1][0]:.4f}, and by more than 0.01 in {far}"
        )
