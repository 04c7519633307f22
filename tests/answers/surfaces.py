"""Quadratic designs measured from their sheets alone, with none of the program's own algebra."""

import csv
import re
from itertools import combinations, product
from pathlib import Path

import numpy as np

with (Path(__file__).parents[1] / "reference" / "quadratic.csv").open() as file:
    REFERENCE = list(csv.DictReader(file))


def request(row):
    """Return the factors and the rules of a row of the reference."""
    factors = {f"x{j + 1}": [-1, 1] for j in range(int(row["numeric"]))}
    for j, size in enumerate(row["categorical"].split()):
        factors[f"c{j + 1}"] = list("abcde"[: int(size)])
    rules = re.sub(r"(c\d)=(\d)", lambda m: f"{m[1]}={'abcde'[int(m[2])]}", row["forbidden"])
    return factors, rules.split("|") if rules else []


def matrix(factors, runs):
    """The full quadratic model, with ranges coded −1 to 1 and names effect-coded."""
    groups, squares = [], []
    for labels, cells in zip(factors.values(), zip(*runs, strict=True), strict=True):
        if isinstance(labels[0], str):
            last = np.equal(cells, labels[-1])
            groups.append([1.0 * np.equal(cells, label) - last for label in labels[:-1]])
        else:
            low, high = min(labels), max(labels)
            groups.append([(2 * np.array(cells, float) - low - high) / (high - low)])
            squares.append(groups[-1][0] ** 2)
    products = [a * b for g, h in combinations(groups, 2) for a in g for b in h]
    mains = [column for group in groups for column in group]
    return np.column_stack([np.ones(len(runs)), *mains, *products, *squares])


def moments(factors):
    """Gauss's three points are exact up to the fifth degree."""
    axes = []
    for labels in factors.values():
        if isinstance(labels[0], str):
            axes.append([(label, 1 / len(labels)) for label in labels])
        else:
            centre, far = (min(labels) + max(labels)) / 2, np.ptp(labels) / 2 * 0.6**0.5
            axes.append([(centre - far, 5 / 18), (centre, 8 / 18), (centre + far, 5 / 18)])
    points = list(product(*axes))
    x = matrix(factors, [[value for value, _ in point] for point in points])
    return x.T * [np.prod([share for _, share in point]) for point in points] @ x


def runs_of(factors, sheet):
    return list(zip(*(sheet.column(name) for name in factors), strict=True))


def value(factors, runs, criterion):
    x = matrix(factors, runs)
    if criterion == "D":
        return np.exp(np.linalg.slogdet(x.T @ x / len(x))[1] / x.shape[1])
    return np.trace(np.linalg.solve(x.T @ x, moments(factors)))
