"""Storing the classical designs, and all the saturated arrays of Hadamard matrices."""

from collections.abc import Iterable
from math import prod

from gmaoa_gui.arrays.bounds import why_impossible
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.isomorphism import are_isomorphic, invariant
from gmaoa_gui.arrays.levels import Levels, format_levels
from gmaoa_gui.arrays.selection import best_columns
from gmaoa_gui.catalog.entries import Basis, Entry, Source
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.engine.constructions import hadamard
from gmaoa_gui.engine.constructions.direct import MOST_RUNS
from gmaoa_gui.engine.constructions.recipes import QUATERNARY, REGULAR, code_families
from gmaoa_gui.engine.optimiser import limits
from gmaoa_gui.engine.processes import Processes
from gmaoa_gui.errors import RequestError
from gmaoa_gui.jobs.commands import command_line
from gmaoa_gui.jobs.resources import check_ilp

FAMILIES = ("regular", "quaternary", "hadamard", "foldover")

CYCLIC_SEEDS = 50

_SYMMETRIC_FACTORS = range(6, 12)
_CODES = {"regular": REGULAR, "quaternary": QUATERNARY}


def construct(catalog: Catalog, family: str, runs: int, levels: Levels) -> Entry:
    """Store the first columns of one of the `FAMILIES`."""
    found = _member(family, runs, levels) if 4 <= runs <= MOST_RUNS else None
    if found is None or len(set(levels)) > 1 or found[0].factors < len(levels):
        raise RequestError(
            f"No {family} design of {format_levels(levels)} in {runs} runs can be constructed. "
            "gmaoa find lists the sizes that work."
        )
    design = found[0].project(range(len(levels)))
    command = command_line(f"construct {family}", runs=runs, levels=format_levels(levels))
    source = Source(f"Constructed from {found[1]}.", command, basis=Basis.DERIVED)
    return catalog.add(design, source, strength=min(2, len(levels)))


def construct_symmetric(
    catalog: Catalog, runs: int, levels: Levels, strength: int, seed: int
) -> Entry:
    """Store the array that the ILP finds under the random symmetry of this seed."""
    check_ilp(None)
    k = len(levels)
    if set(levels) != {2} or not 2 <= strength < k or k not in _SYMMETRIC_FACTORS or seed < 0:
        raise RequestError(
            "A prescribed symmetry needs 6 to 11 two-level factors, a strength from 2 to one less "
            "than that, and a seed of 0 or more."
        )
    if reason := why_impossible(runs, levels, strength):
        raise RequestError(f"{runs} runs cannot hold {format_levels(levels)}: {reason}.")
    if runs > MOST_RUNS:
        raise RequestError(f"Constructions have at most {MOST_RUNS} runs, not {runs}.")
    from gmaoa_gui.engine.ilp.symmetric import symmetric_array

    with Processes() as process:
        design = process.submit(symmetric_array, runs, k, strength, seed % 2**32).result()
    if design is None:
        raise RequestError("This seed's symmetry gave no array. Most give none; try other seeds.")
    options = {"runs": runs, "levels": format_levels(levels), "strength": strength, "seed": seed}
    source = Source(
        "Found by an ILP with a prescribed symmetry.",
        command_line("construct symmetric", **options),
        basis=Basis.PLAIN,
    )
    return catalog.add(design, source, strength=strength)


def construct_cyclic(catalog: Catalog, runs: int, levels: Levels, seed: int) -> Entry:
    """Store the first array that some seeds, from this one on, give under a cyclic shift."""
    fixed, twos = tuple(size for size in levels if size > 2), levels.count(2)
    if not fixed or twos < 3 or runs % prod(fixed) or runs > limits.MOST_RUNS or seed < 0:
        raise RequestError(
            "A cyclic array needs three or more two-level factors, and others whose combinations "
            f"divide the runs; at most {limits.MOST_RUNS} runs; and a seed of 0 or more."
        )
    if reason := why_impossible(runs, levels, 2):
        raise RequestError(f"{runs} runs cannot hold {format_levels(levels)}: {reason}.")
    from gmaoa_gui.engine.optimiser.cyclic import cyclic_array

    for tried in range(seed, seed + CYCLIC_SEEDS):
        if design := cyclic_array(runs, fixed, twos, tried % 2**32):
            options = {"runs": runs, "levels": format_levels(levels), "seed": tried}
            command = command_line("construct cyclic", **options)
            source = Source(
                "Found by a search under a cyclic shift of the columns.", command, basis=Basis.PLAIN
            )
            return catalog.add(design.project(best_columns(design, levels)), source, strength=2)
    raise RequestError(f"These seeds gave no array. Go on with --seed {tried + 1}.")


def _member(family: str, runs: int, levels: Levels) -> tuple[Design, str] | None:
    if family in _CODES:
        code = code_families(runs, levels[0]).get(_CODES[family])
        if code is None or len(levels) > code.most_factors:
            return None
        design = code.design(len(levels))
        return (design, _CODES[family]) if design.strength >= min(2, len(levels)) else None
    order = runs if family == "hadamard" else runs // 2
    matrices = hadamard.hadamard_matrices(order) if levels[0] == 2 and runs % 4 == 0 else {}
    if not matrices:
        return None
    # Kronecker products alias some effects completely.
    name = min(matrices, key=lambda name: (name.count("×"), name))
    if family == "hadamard":
        return hadamard.saturated_array(matrices[name]), f"a Hadamard matrix ({name})"
    return hadamard.foldover(matrices[name]), f"the foldover of a Hadamard matrix ({name})"


def saturated_classes(arrays: Iterable[Design]) -> list[Design]:
    """Section 5.1: one from each class of saturated arrays that these Hadamard arrays give."""
    classes: dict[bytes, list[Design]] = {}
    for array in arrays:
        if array.levels != (2,) * (array.runs - 1) or array.strength < 2:
            raise RequestError(f"{array} is neither a Hadamard matrix nor its saturated array.")
        for design in hadamard.saturated_arrays(hadamard.matrix_of(array)):
            alike = classes.setdefault(invariant(design), [])
            if not any(_is_same_class(design, other) for other in alike):
                alike.append(design)
    return [design for alike in classes.values() for design in alike]


def _is_same_class(first: Design, second: Design) -> bool:
    """Canonical forms always decide, but are slow for arrays that look alike from every run."""
    if (verdict := are_isomorphic(first, second)) is not None:
        return verdict
    from gmaoa_gui.engine.canonical import canonical_form

    return canonical_form(first) == canonical_form(second)
