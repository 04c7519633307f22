"""Designs and responses for the tests of the analysis, built without the catalog."""

from itertools import product

import numpy as np

from gmaoa_gui.experiment.analysis.layout import Layout
from gmaoa_gui.experiment.factors import default_factors


def full(*levels):
    return np.array(list(product(*map(range, levels))))


def paley(runs, factors):
    """The first columns of Plackett and Burman's design, where runs − 1 is a prime 4m + 3."""
    prime = runs - 1
    first = np.isin(np.arange(prime), np.arange(prime) ** 2 % prime).astype(int)
    return np.array([*(np.roll(first, i) for i in range(prime)), 0 * first])[:, :factors]


def regular(base, *words):
    """A two-level fraction. Each word, such as "ABC", adds the product of those columns."""
    signs = 2 * full(*[2] * base) - 1
    added = [signs[:, [ord(letter) - 65 for letter in word]].prod(axis=1) for word in words]
    return (np.column_stack([signs, *added]) + 1) // 2


def mixed_24():
    """One factor of three levels and six of two, nearly orthogonal."""
    return np.column_stack([np.arange(24) % 3, paley(24, 6)])


def layout(rows, **groups):
    return Layout.of(default_factors(np.max(rows, axis=0) + 1), rows, **groups)


def term(word):
    return tuple(ord(letter) - 65 for letter in word)


def signal(rows, **effects):
    """A response with these effects, high minus low, of two-level factors A, B, C …"""
    signs = np.where(rows < 0, 0, 2 * rows - 1)
    return sum(size / 2 * signs[:, term(word)].prod(axis=1) for word, size in effects.items())


def noise(count, seed=12):
    return np.random.default_rng(seed).standard_normal(count)


def active(analysis):
    return {"".join(effect.term) for effect in analysis.active}


def write_sheet(path, rows, **columns):
    header = [factor.name for factor in layout(rows).factors] + list(columns)
    cells = zip(*(2 * rows - 1).T, *columns.values(), strict=True)
    path.write_text("\n".join(",".join(map(str, row)) for row in [header, *cells]), "utf-8")
    return path
