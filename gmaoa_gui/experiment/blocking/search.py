"""Two ways to look for good blocks. Their effort is counted in steps, never in seconds."""

import random
from collections.abc import Iterator
from itertools import combinations, islice, product

import numpy as np

from gmaoa_gui.arrays.levels import prime_factors
from gmaoa_gui.experiment.blocking.problem import Blocks, Problem

_MOST_WORDS = 1024
_BRANCHES = 4


def by_words(problem: Problem, count: int) -> Iterator[Blocks]:
    """Confound blocks with sums of columns modulo a prime, as is usual for regular designs."""
    primes = prime_factors(count)
    stocks = {prime: words(problem, prime) for prime in set(primes)}
    tries = 400_000 // problem.design.runs

    def refine(blocks: Blocks, made: int, depth: int) -> Iterator[Blocks]:
        nonlocal tries
        if depth == len(primes):
            yield blocks
            return
        prime = primes[depth]
        tries -= len(stocks[prime])
        splits = (blocks * prime + word for word in stocks[prime])
        valid = [split for split in splits if problem.is_orthogonal(split, made * prime)]
        valid.sort(key=lambda split: problem.confounding(split, made * prime))
        for rank, split in enumerate(valid[:_BRANCHES]):
            if rank == 0 or tries > 0:
                yield from refine(split, made * prime, depth + 1)

    return refine(np.zeros(problem.design.runs, np.int64), 1, 0)


def by_swaps(problem: Problem, count: int) -> Iterator[Blocks]:
    """Swap runs between blocks by tabu search, and yield each valid split that beats the last."""
    runs, factors = problem.design.runs, problem.design.factors
    main, pairs = problem.kernels
    steps = max(runs // 2, min(300, 3_000_000 // runs**2))
    generator = random.Random(0)
    # A light weight on main effects finds the better blocks; a heavy one finds some more often.
    weights = [factors, 4 * factors, None, 16 * factors, None, 2 * factors]
    best = None
    for weight in weights * (2 if runs <= 64 else 1):
        cost = main if weight is None else weight * main + pairs
        start = sorted(range(runs), key=lambda _: generator.random())
        for blocks in walk(cost, np.array(start) % count, steps, generator):
            if not problem.is_orthogonal(blocks, count):
                continue
            confounding = problem.confounding(blocks, count)
            if best is None or confounding < best:
                best = confounding
                yield blocks.copy()


def walk(cost: Blocks, blocks: Blocks, steps: int, generator: random.Random) -> Iterator[Blocks]:
    """Yield `blocks` before each swap of a tabu search on what the pairs within them cost."""
    runs, count = len(blocks), int(blocks.max()) + 1
    pull = np.column_stack([cost[:, blocks == block].sum(axis=1) for block in range(count)])
    apart = cost.diagonal()[:, np.newaxis] + cost.diagonal() - 2 * cost
    free_at = np.zeros(runs, np.int64)
    barred = np.int64(1) << 60
    for step in range(steps):
        yield blocks
        move = pull[:, blocks] - pull[np.arange(runs), blocks][:, np.newaxis]
        move[free_at > step] = barred
        change = move + move.T + apart
        change[blocks[:, np.newaxis] == blocks] = 4 * barred
        i, j = divmod(int(change.argmin()), runs)
        a, b = blocks[i], blocks[j]
        pull[:, a] += cost[j] - cost[i]
        pull[:, b] -= cost[j] - cost[i]
        blocks[i], blocks[j] = b, a
        for run in (i, j):
            free_at[run] = step + 2 + int(generator.random() * max(2, runs // 6))


def words(problem: Problem, prime: int) -> list[Blocks]:
    """Return sums of independent columns that are orthogonal to the main effects."""
    basis: list[Blocks] = []
    echelon: list[tuple[int, Blocks]] = []
    for column, size in zip(problem.design.rows.T, problem.design.levels, strict=True):
        rest = column.astype(np.int64)
        while size % prime == 0:
            digit = reduced = (rest - rest[0]) % prime
            rest, size = rest // prime, size // prime
            for pivot, row in echelon:
                reduced = (reduced * row[pivot] - row * reduced[pivot]) % prime
            if reduced.any():
                basis.append(digit)
                echelon.append((int(np.flatnonzero(reduced)[0]), reduced))
    sums = (
        (basis[first] + np.array(times) @ np.array([basis[j] for j in others])) % prime
        for length in range(2, len(basis) + 1)
        for first, *others in combinations(range(len(basis)), length)
        for times in product(range(1, prime), repeat=length - 1)
    )
    return [word for word in islice(sums, _MOST_WORDS) if problem.is_orthogonal(word, prime)]
