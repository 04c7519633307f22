"""Second implementations, by the textbook, that the plans are checked against."""

import numpy as np

from gmaoa_gui.arrays.design import Design, full_factorial


def regular(words):
    """Return the two-level fraction whose columns are these sums of the basic factors a, b …"""
    words = [[ord(letter) - ord("a") for letter in word] for word in words.split()]
    basic = full_factorial([2] * (max(map(max, words)) + 1)).rows
    return Design(np.column_stack([basic[:, word].sum(axis=1) % 2 for word in words]))


def effect(rows, levels, term):
    """Return a term's columns, from Helmert contrasts with mean square 1."""
    columns = np.ones((len(rows), 1))
    for j in term:
        s = levels[j]
        helmert = np.array([[1] * i + [-i] + [0] * (s - i - 1) for i in range(1, s)]).T
        own = (helmert / np.sqrt((helmert**2).mean(axis=0)))[rows[:, j].astype(int)]
        columns = np.einsum("ia,ib->iab", columns, own).reshape(len(rows), -1)
    return columns


def model_matrix(rows, levels, interactions):
    terms = [(), *((j,) for j in range(len(levels))), *interactions]
    return np.hstack([effect(rows, levels, term) for term in terms])


def log_determinant(matrix):
    values = np.linalg.eigvalsh(matrix.T @ matrix)
    return np.log(values).sum() if values[0] > 1e-8 else -np.inf


def efficiency(rows, levels, interactions):
    matrix = model_matrix(rows, levels, interactions)
    return np.exp(log_determinant(matrix) / matrix.shape[1]) / len(rows)
