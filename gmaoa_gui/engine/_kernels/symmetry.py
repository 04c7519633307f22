"""Choosing one new column from each orbit of the parent's automorphism group.

A new column is seen as a *split* of each cell of equal runs: how many of them get each level,
packed a byte to a level with level 0 on top. The column kept from an orbit is the one whose
sequence of splits is greatest, over all automorphisms and all relabellings of its levels.
"""

from typing import NamedTuple

import numpy as np

from gmaoa_gui.engine._kernels.bits import ABORT, mix, read_flag, shift_right
from gmaoa_gui.engine._kernels.jit import Bytes, Indices, Words, inline, kernel
from gmaoa_gui.engine._kernels.records import record

UNKNOWN = -1

# Eight levels in their own order, a byte each.
_SAME_LABELS = 0x0001020304050607


@record
class Chain(NamedTuple):
    """A stabiliser chain: for cell i, the automorphisms that fix all earlier cells and move i."""

    length: Words  # how many cells are moved by their stabiliser; 0 for a trivial group
    base: Words  # those cells in order, then the number of cells
    coset_count: Words  # [cell] without the identity
    cosets: Indices  # [cell, number] indices of permutations
    coset_to: Indices  # [cell, image] index of a permutation, or −1
    forward: Bytes  # [permutation, cell]
    backward: Bytes
    pool: Bytes  # generators being stirred, then three scratch rows
    images: Words  # [link, cell] the splits under the choices so far
    choice: Words  # [link]
    labels: Words  # [link] which level stands at each place


def allocate_chain(runs: int) -> Chain:
    permutations = runs * (runs - 1) // 2
    return Chain(
        length=np.zeros(1, np.int64),
        base=np.empty(runs + 1, np.int64),
        coset_count=np.empty(runs, np.int64),
        cosets=np.empty((runs, runs), np.int32),
        coset_to=np.empty((runs, runs), np.int32),
        forward=np.empty((permutations, runs), np.uint8),
        backward=np.empty((permutations, runs), np.uint8),
        pool=np.empty((2 * runs + 72, runs), np.uint8),
        images=np.empty((runs + 1, runs), np.int64),
        choice=np.empty(runs + 1, np.int64),
        labels=np.empty(runs + 1, np.int64),
    )


@inline
def share_of(split: int, level: int) -> int:
    return (split >> (56 - 8 * level)) & 255


@inline
def one_of(level: int) -> int:
    return 1 << (56 - 8 * level)


@inline
def ties_after(split: int, ties: int, levels: int) -> int:
    """Update the bits l for which levels l and l + 1 have had equal shares of every cell.

    Return −1 if this split puts two such levels in the wrong order.
    """
    if ties:
        for level in range(levels - 1):
            if ties >> level & 1:
                difference = share_of(split, level) - share_of(split, level + 1)
                if difference < 0:
                    return -1
                if difference > 0:
                    ties ^= 1 << level
    return ties


@kernel
def build_chain(
    chain: Chain, generators: Indices, count: int, cells: int, order: float, flag: Words
) -> bool:
    """Sift pseudo-random elements until the chain has the group's known order, and so is whole."""
    pool, slots = chain.pool, count + 2
    walk, element, scratch = pool[slots], pool[slots + 1], pool[slots + 2]
    for i in range(cells):
        chain.coset_count[i] = 0
        for j in range(cells):
            chain.coset_to[i, j] = -1
        for slot in range(slots + 1):
            pool[slot, i] = generators[slot, i] if slot < count else i
    stored, reached, step = 0, 1.0, 0
    while reached < order * (1 - 1e-9):
        if read_flag(flag) == ABORT:
            return False
        step += 1
        random = shift_right(mix(step), 1)
        a = random % slots
        b = (a + 1 + (random >> 32) % (slots - 1)) % slots
        for i in range(cells):
            scratch[i] = pool[a, pool[b, i]]
        for i in range(cells):
            pool[a, i] = scratch[i]
            walk[i] = element[i] = scratch[walk[i]]
        for i in range(cells):
            if element[i] == i:
                continue
            known = chain.coset_to[i, element[i]]
            if known >= 0:
                for j in range(i, cells):
                    element[j] = chain.backward[known, element[j]]
                continue
            for j in range(cells):
                chain.forward[stored, j] = element[j]
                chain.backward[stored, element[j]] = j
            chain.coset_to[i, element[i]] = chain.cosets[i, chain.coset_count[i]] = stored
            chain.coset_count[i] += 1
            reached *= (chain.coset_count[i] + 1) / chain.coset_count[i]
            stored += 1
            break
    length = 0
    for i in range(cells):
        if chain.coset_count[i]:
            chain.base[length] = i
            length += 1
    chain.base[length] = cells
    chain.length[0] = length
    return True


@kernel
def is_beaten(
    chain: Chain, splits: Words, ties: Words, known: int, levels: int, budget: int, flag: Words
) -> bool:
    """Look for an automorphism that makes the first `known` splits greater.

    With every cell known and no end to the budget, the answer is exact. Otherwise True still holds
    for every way to finish the column.
    """
    links, base, images = chain.length[0], chain.base, chain.images
    cells = base[links]
    for i in range(cells):
        images[links, i] = splits[i] if i < known else UNKNOWN
    for top in range(links - 1, -1, -1):
        if base[top] >= known:
            continue
        # The subgroup below `top` is done; now its other cosets. Choice −1 is the identity.
        link = top
        chain.choice[link], chain.labels[link] = -1, _SAME_LABELS
        while link >= top:
            cell = base[link]
            chain.choice[link] += 1
            choice = chain.choice[link]
            if choice == chain.coset_count[cell]:
                link -= 1
                continue
            budget -= 1
            if budget < 0:
                return False
            source = links if link == top else link
            move = chain.cosets[cell, choice] if choice >= 0 else 0
            labels, end, tied = chain.labels[link], min(base[link + 1], known), True
            for i in range(cell, end):
                image = images[source, chain.forward[move, i] if choice >= 0 else np.uint8(i)]
                if image != UNKNOWN:
                    image, labels = _relabel(image, labels, ties[i], levels)
                if image != splits[i]:
                    if image > splits[i]:
                        return True
                    tied = False
                    break
            if not tied:
                continue
            if end == known:
                # An automorphism of the column: this coset of `top` repeats the subgroup.
                link = top
                continue
            if read_flag(flag) == ABORT:
                return True
            link += 1
            for i in range(end, cells):
                images[link, i] = images[
                    source, chain.forward[move, i] if choice >= 0 else np.uint8(i)
                ]
            chain.choice[link], chain.labels[link] = -2, labels
    return False


@inline
def _relabel(split: int, labels: int, ties: int, levels: int) -> tuple[int, int]:
    """Apply the labels so far, and settle the order of still tied levels in this split's favour."""
    if ties == 0 and labels == _SAME_LABELS:
        return split, labels
    result = 0
    for place in range(levels):
        result += share_of(split, share_of(labels, place)) * one_of(place)
        at = place - 1
        while at >= 0 and ties >> at & 1 and share_of(result, at) < share_of(result, at + 1):
            result, labels = _swap(result, at), _swap(labels, at)
            at -= 1
    return result, labels


@inline
def _swap(packed: int, place: int) -> int:
    difference = share_of(packed, place) ^ share_of(packed, place + 1)
    return packed ^ (difference * (one_of(place) + one_of(place + 1)))
