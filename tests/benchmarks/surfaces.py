"""Quadratic designs beside pyoptex."""

import json
import os
import statistics
import subprocess
import time

import gmaoa_gui as gmaoa
from tests.answers import surfaces
from tests.benchmarks.tailoring import _own_catalog

_PYOPTEX = """
import json, re, sys, time
from pyoptex._seed import set_seed
from pyoptex.doe import fixed_structure as fixed
from pyoptex.doe.constraints import parse_constraints_script
from pyoptex.doe.fixed_structure import metric
from pyoptex.utils.model import model2Y2X, partial_rsm_names

def seconds(given, rules, runs, criterion):
    set_seed(0)
    factors = [
        fixed.Factor(name, type="categorical", levels=levels) if name[0] == "c"
        else fixed.Factor(name, type="continuous", min=-1, max=1)
        for name, levels in given.items()]
    kinds = {name: "tfi" if name[0] == "c" else "quad" for name in given}
    matrix = model2Y2X(partial_rsm_names(kinds), factors)
    script = " | ".join(f"(({rule.replace('&', ') & (')}))" for rule in rules)
    script = re.sub(r"=([a-e])", r'="\\1"', script).replace("=", " == ")
    script = re.sub(r"([xc]\\d)", r"`\\1`", script)
    limits = {"constraints": parse_constraints_script(script, factors)} if rules else {}
    aim = metric.Dopt() if criterion == "D" else metric.Iopt()
    problem = fixed.create_parameters(
        factors, fixed.default_fn(factors, aim, matrix, **limits), runs)
    fixed.create_fixed_structure_design(problem, n_tries=1)
    start = time.process_time()
    fixed.create_fixed_structure_design(problem, n_tries=30)
    return time.process_time() - start

print(json.dumps([seconds(*case) for case in json.loads(sys.argv[1])]))
"""


def quadratic():
    """The reference's quadratic designs. With PYOPTEX, its 30 starts are timed in that Python."""
    rows = [(row, criterion) for row in surfaces.REFERENCE for criterion in "DI"]
    cases = [(*surfaces.request(row), int(row["runs"]), criterion) for row, criterion in rows]
    theirs = [float(row[f"{criterion.lower()}_seconds"]) for row, criterion in rows]
    if "PYOPTEX" in os.environ:
        command = [os.environ["PYOPTEX"], "-c", _PYOPTEX, json.dumps(cases)]
        printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        theirs = json.loads(printed.splitlines()[-1])
    gains, ratios = {"D": [], "I": []}, []
    with _own_catalog():
        gmaoa.plan("2^2", model="quadratic", runs=8)
        for (row, criterion), (factors, rules, runs, _), seconds in zip(
            rows, cases, theirs, strict=True
        ):
            start = time.process_time()
            found = gmaoa.plan(
                factors, model="quadratic", runs=runs, criterion=criterion, forbidden=rules
            )
            ratios.append((time.process_time() - start) / seconds)
            value = surfaces.value(factors, surfaces.runs_of(factors, found.sheet), criterion)
            gains[criterion].append(value / float(row[f"{criterion.lower()}_value"]))
            print(
                f"{[*row.values()][:4]} {criterion}: {gains[criterion][-1]:.4f} of its value, "
                f"{ratios[-1]:.2f} of {seconds:.2f} s"
            )
    for criterion, own in gains.items():
        print(f"{criterion}: {min(own):.4f} to {max(own):.4f} of the reference")
    print(
        f"{min(ratios):.2f} to {max(ratios):.2f} of pyoptex's time "
        f"(median {statistics.median(ratios):.2f})"
    )
