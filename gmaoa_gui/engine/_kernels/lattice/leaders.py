"""Choosing one column from each orbit, when columns are built a level at a time.

The column kept is the one whose parts, read one level after another, are greatest over all the
parent's automorphisms and all orders of the levels.
"""

from gmaoa_gui.engine._kernels.bits import ABORT, read_flag
from gmaoa_gui.engine._kernels.jit import Words, inline, kernel
from gmaoa_gui.engine._kernels.symmetry import Chain

EXACT = 1 << 62


@kernel
def is_outranked(
    chain: Chain, parts: Words, source: int, known: int, budget: int, flag: Words
) -> bool:
    """Look for an automorphism that makes the part `source` greater than the first part.

    Only the first `known` cells are read, so True holds however the others are filled. With an
    EXACT budget all the parts must be whole, and the other levels decide a tie.
    """
    links, base, images, cells = chain.length[0], chain.base, chain.images, parts.shape[1]
    is_exact = budget == EXACT
    for cell in range(cells):
        images[0, cell] = cell
    for cell in range(min(base[0], known)):
        if parts[source, cell] != parts[0, cell]:
            return parts[source, cell] > parts[0, cell]
    link, chain.choice[0] = 0, -2
    while link >= 0:
        if link == links or base[link] >= known:
            if is_exact and _rest_is_greater(parts, source, images[link]):
                return True
            link -= 1
            continue
        # Choice −1 is the identity.
        cell, choice = base[link], chain.choice[link] + 1
        chain.choice[link] = choice
        if choice == chain.coset_count[cell]:
            link -= 1
            continue
        budget -= 1
        if budget < 0 or read_flag(flag) == ABORT:
            return False
        move, is_tied = chain.cosets[cell, choice] if choice >= 0 else 0, True
        for i in range(cell, min(base[link + 1], known)):
            image = images[link, int(chain.forward[move, i]) if choice >= 0 else i]
            if image >= known or parts[source, image] < parts[0, i]:
                is_tied = False
                break
            if parts[source, image] > parts[0, i]:
                return True
        if is_tied:
            for i in range(cells):
                moved = int(chain.forward[move, i]) if choice >= 0 else i
                images[link + 1, i] = images[link, moved]
            link += 1
            chain.choice[link] = -2
    return False


@inline
def _rest_is_greater(parts: Words, source: int, image: Words) -> bool:
    """Can the images of the levels but `source` be put in an order that beats levels 1, 2, …?"""
    levels, cells = parts.shape
    used = 1 << source
    for place in range(1, levels):
        match = -1
        for level in range(levels):
            if not used >> level & 1:
                cell = 0
                while cell < cells and parts[level, image[cell]] == parts[place, cell]:
                    cell += 1
                if cell == cells:
                    match = level
                elif parts[level, image[cell]] > parts[place, cell]:
                    return True
        if match < 0:
            return False
        used |= 1 << match
    return False
