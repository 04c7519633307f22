"""All the sets of some number of factors, or a fixed random sample if they are too many."""

from itertools import chain, combinations
from math import comb
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Subsets(NamedTuple):
    columns: NDArray[np.int64]  # [set, member]
    total: int


def subsets(factors: int, size: int, most: int) -> Subsets:
    total = comb(factors, size)
    if total <= most:
        members = np.fromiter(chain.from_iterable(combinations(range(factors), size)), np.int64)
        return Subsets(members.reshape(total, size), total)
    random, chosen = np.random.RandomState(0), np.empty((most, 0), np.int64)
    for taken in range(size):
        new = random.randint(factors - taken, size=most)
        for earlier in chosen.T:
            new += new >= earlier
        chosen = np.sort(np.column_stack([chosen, new]), axis=1)
    return Subsets(chosen, total)
