"""Seeded requests with blocks, whole plots and forbidden runs, and checks that share no code."""

import random
import shlex
from collections import Counter
from itertools import combinations, product

import numpy as np

import gmaoa_gui as gmaoa
from gmaoa_gui.arrays.measures.efficiency import d_efficiency
from gmaoa_gui.files.setup import write_setup

FLAGS = {"forbidden": "--forbid", "hard_to_change": "--hard-to-change"}
AMOUNTS = (10, 20, 40, 50, 80)


def need(seed):
    """Return the options of an Experiment, and its rule as a Python function of a run's cells."""
    draw = random.Random(seed)
    sizes = [draw.choice((2, 2, 2, 2, 3, 3, 4, 5)) for _ in range(draw.randint(2, 8))]
    factors = {name: list(AMOUNTS[:size]) for name, size in zip("PQRSTUVW", sizes, strict=False)}
    names, options = list(factors), {"factors": factors, "seed": seed}
    pairs = draw.sample(
        list(combinations(names, 2)), draw.choice((0, 0, 0, 1, min(2, len(names) - 1)))
    )
    if pairs:
        options["interactions"] = [f"{a}:{b}" for a, b in pairs]
    kinds = draw.choice(("b", "b", "b", "h", "h", "f", "f", "bh", "bf", "hf", "bhf"))
    blocks = options["blocks"] = draw.randint(2, 6) if "b" in kinds else 1
    if "h" in kinds:
        hard = options["hard_to_change"] = draw.sample(
            names, min(len(names) - 1, draw.choice((1, 1, 2)))
        )
        if draw.random() < 0.6:
            options["whole_plots"] = blocks + degrees(options, hard) + draw.randint(0, 5)
    is_forbidden = lambda run: False  # noqa: E731
    if "f" in kinds:
        a, b = draw.sample(names, 2)
        if draw.random() < 0.5:
            x, y = draw.choice(factors[a]), draw.choice(factors[b])
            options["forbidden"] = [f"{a}={x} & {b}={y}"]
            is_forbidden = lambda run: (run[a], run[b]) == (x, y)  # noqa: E731
        else:
            most = factors[a][-1] + 2 * factors[b][-1] - draw.choice((5, 15, 25))
            options["forbidden"] = [f"{a} + 2*{b} > {most}"]
            is_forbidden = lambda run: run[a] + 2 * run[b] > most  # noqa: E731
    least = max(degrees(options, names) + blocks, 2 * blocks, options.get("whole_plots", 0))
    if budget := draw.choice(("runs", "max_runs", "max_runs", None)):
        options[budget] = least + draw.randint(1, least + 10)
    return options, is_forbidden


def command_for(options, folder):
    write_setup(gmaoa.Experiment(options["factors"]).factors, folder / "setup.csv")
    words = ["plan", "--factors", str(folder / "setup.csv")]
    for name, value in options.items():
        if name != "factors":
            text = ",".join(value) if isinstance(value, list) else str(value)
            words += [FLAGS.get(name, "--" + name.replace("_", "-")), text]
    return shlex.join(words)


def terms(options):
    pairs = [tuple(text.split(":")) for text in options.get("interactions", ())]
    return [(name,) for name in options["factors"]] + pairs


def degrees(options, names):
    own = (term for term in terms(options) if set(term) <= set(names))
    return sum(int(np.prod([len(options["factors"][n]) - 1 for n in term])) for term in own)


def dummies(options, runs):
    columns = [[1] * len(runs)]
    for term in terms(options):
        for setting in product(*(options["factors"][name][1:] for name in term)):
            columns.append([tuple(run[name] for name in term) == setting for run in runs])
    return np.array(columns, float).T


def is_feasible(options, is_forbidden):
    """Can the model be estimated from all the allowed runs?"""
    factors = options["factors"]
    runs = (dict(zip(factors, cells, strict=True)) for cells in product(*factors.values()))
    matrix = dummies(options, [run for run in runs if not is_forbidden(run)])
    return len(matrix) > 0 and np.linalg.matrix_rank(matrix.T @ matrix) == matrix.shape[1]


def check_sheet(options, is_forbidden, header, rows):
    runs = [
        {name: int(cell) for name, cell in zip(header, row, strict=True) if cell} for row in rows
    ]
    assert len(runs) <= options.get("max_runs", len(runs)) and len(runs) == options.get(
        "runs", len(runs)
    )
    assert not any(map(is_forbidden, runs))
    blocks = [run.get("Block", 1) for run in runs]
    sizes = Counter(blocks).values()
    assert blocks == sorted(blocks) and len(sizes) == options["blocks"]
    assert max(sizes) - min(sizes) <= 1
    matrix = np.hstack([dummies(options, runs), np.equal.outer(blocks, range(2, len(sizes) + 1))])
    assert np.linalg.matrix_rank(matrix) == matrix.shape[1]
    if hard := options.get("hard_to_change"):
        plots = [run["WholePlot"] for run in runs]
        held = {(run["WholePlot"], run.get("Block"), *(run[name] for name in hard)) for run in runs}
        assert plots == sorted(plots)
        assert len(held) == len(set(plots)) == options.get("whole_plots", len(held))


def behind_find(options, option):
    """How much less efficient is it than what `find` gives with the block as one more factor?

    Return also whether that design's blocks differ by more than one run, as ours may not.
    """
    factors = {**options["factors"], "Day": range(options["blocks"])}
    named = ",".join(options.get("interactions", ()))
    (entry,) = gmaoa.find(
        factors=factors, runs=option.runs, nearly_orthogonal=True, interactions=named
    )
    pairs = [tuple(map(list(factors).index, term)) for term in terms(options) if len(term) == 2]
    gap = d_efficiency(entry.design, pairs) - option.efficiency
    return gap, bool(np.ptp(np.bincount(entry.rows[:, -1])) > 1)
