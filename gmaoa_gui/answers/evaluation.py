"""Judging a user's design: is it orthogonal, is it in the catalog, and is there a better one?"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from gmaoa_gui._notes import HAS_CONTROLS
from gmaoa_gui.answers._surface_verdict import surface_verdict
from gmaoa_gui.answers.finding import Need, find
from gmaoa_gui.arrays._surface_kinds import SurfaceKind
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.faults import faults
from gmaoa_gui.arrays.isomorphism import are_isomorphic
from gmaoa_gui.arrays.levels import format_levels
from gmaoa_gui.arrays.measures import efficiency
from gmaoa_gui.catalog import lookup
from gmaoa_gui.catalog.entries import Basis, Entry, Source, Status
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.files.reading.sheet import Found, some
from gmaoa_gui.jobs.commands import command_line

_MOST_COMPARED = 200
_SAME_EFFICIENCY = 1e-6


@dataclass(frozen=True)
class Verdict:
    """`twin` is a stored design isomorphic to the user's. `better` is one of the same size.

    It is orthogonal, or else the most efficient known where there is no orthogonal array.
    The first of the `sentences` starts with the reader's doubts, if it has any.
    """

    found: Found
    entry: Entry
    twin: Entry | None
    better: Entry | None
    sentences: tuple[str, ...]
    without_doubts: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<Verdict: {' '.join(filter(None, self.sentences))}>"


def evaluate(catalog: Catalog, designs: Sequence[Found], origin: str) -> list[Verdict]:
    """Nothing is stored."""
    best_of_size: dict[tuple[int, tuple[int, ...], bool], tuple[Entry | None, str]] = {}
    verdicts = []
    for found in designs:
        design = found.design
        entry = catalog.assess(design, Source(f"Read from {origin}.", basis=Basis.PLAIN))
        said = surface_verdict(found.surface) if found.surface else ""
        if found.surface and found.surface.kind is not SurfaceKind.COMPOSITE:
            # It is not meant to be an array, and an array of its size would not serve instead.
            first = " ".join([*found.doubts, said])
            verdicts.append(Verdict(found, entry, None, None, (first, "", ""), (said, "", "")))
            continue
        size = design.runs, design.levels, entry.is_orthogonal
        if size not in best_of_size:
            best_of_size[size] = _best_of_size(catalog, design)
        best, alternative = best_of_size[size]
        better = best if best and _is_better(best, entry) else None
        if better and entry.status is Status.BEST_FOUND:
            entry = replace(entry, status=Status.OTHER)
        twin, kinship = _twin(catalog, design)
        if best and not best.is_orthogonal:
            comparison = f"{alternative} {_against_nearly_orthogonal(entry, best)}"
        else:
            comparison = _gain(entry, better) if better else alternative or entry.evidence
        if found.part and not better and entry.is_orthogonal:
            comparison = f"This is said only of {found.part}. {comparison}"
        plain = _orthogonality(found), kinship, comparison
        if said:
            lead = "As an array:" if max(design.levels) > 2 else "The rest is said of its cube."
            plain = f"{said} {lead} {plain[0]}", kinship, comparison
        sentences = (" ".join([*found.doubts, plain[0]]), *plain[1:])
        verdicts.append(Verdict(found, entry, twin, better, sentences, plain))
    return verdicts


def store(catalog: Catalog, verdicts: Sequence[Verdict]) -> list[Verdict]:
    """Store all the designs or none, with any better ones, which decide their status."""
    with catalog.transaction():
        for verdict in verdicts:
            for entry in filter(None, (verdict.entry, verdict.better)):
                catalog.keep(entry)
    return [replace(verdict, entry=catalog.get(verdict.entry.id)) for verdict in verdicts]


def _best_of_size(catalog: Catalog, design: Design) -> tuple[Entry | None, str]:
    """Return the best array, or else the best nearly orthogonal design and why it is no array."""
    is_orthogonal = design.strength >= min(2, design.factors)
    need = Need(design.levels, runs=design.runs)
    answer = find(catalog, need)
    if answer.designs or is_orthogonal:
        return next(iter(answer.designs), None), ""
    sizes = " or ".join(str(entry.design.runs) for entry in answer.nearest)
    text = f"No orthogonal array of this size {'exists' if answer.is_impossible else 'is known'}."
    text += f" One has {sizes} runs." * bool(sizes)
    nearly = find(catalog, replace(need, nearly_orthogonal=True))
    if not nearly.designs and nearly.pending and not HAS_CONTROLS.get():
        levels = format_levels(design.levels)
        command = command_line("find", levels=levels, runs=design.runs)
        text += f" The catalog has no nearly orthogonal one yet: try {command} --nearly-orthogonal."
    return next(iter(nearly.designs), None), text


def _is_better(best: Entry, own: Entry) -> bool:
    if best.is_orthogonal:
        return best.word_counts < own.word_counts
    return best.d_efficiency > own.d_efficiency + _SAME_EFFICIENCY


def _against_nearly_orthogonal(own: Entry, best: Entry) -> str:
    theirs = f"D-efficiency of {efficiency.percent(best.d_efficiency)}"
    if _is_better(best, own):
        return f"A better nearly orthogonal design of this size is known, with a {theirs}."
    relation = "more efficient than" if _is_better(own, best) else "as efficient as"
    return (
        f"It is {relation} the best nearly orthogonal design in the catalog, which has a {theirs} "
        "and is not proven best."
    )


def _orthogonality(found: Found) -> str:
    design, names = found.design, found.columns
    if design.strength >= min(2, design.factors):
        return f"It is an orthogonal array of strength {design.strength}."
    unbalanced, pairs, culprits = faults(design)
    text = f"It is not orthogonal. Columns at fault: {some([names[j] for j in culprits])}."
    if unbalanced:
        text += f" Not balanced: {some([names[j] for j in unbalanced])}."
    if rest := [f"{names[a]} with {names[b]}" for a, b in pairs if not {a, b} & set(unbalanced)]:
        text += f" Not orthogonal to each other: {some(rest)}."
    return f"{text} {efficiency.losses(design, names)}"


def _twin(catalog: Catalog, design: Design) -> tuple[Entry | None, str]:
    alike = lookup.with_pattern(catalog, design, _MOST_COMPARED)
    is_sure = len(alike) < _MOST_COMPARED
    for entry in alike:
        outcome = are_isomorphic(design, entry.design)
        if outcome:
            name = f" ({entry.name})" * bool(entry.name)
            return entry, f"It is the catalog's design {entry.id}{name}, up to isomorphism."
        if outcome is None:
            is_sure = False
            break
    if not alike:
        return None, "It is not one of the catalog's designs."
    relation = "is not isomorphic to it" if is_sure else "may or may not be isomorphic to it"
    return None, f"It has the pattern of the catalog's design {alike[0].id}, but {relation}."


def _gain(own: Entry, better: Entry) -> str:
    pairs = zip(own.word_length_pattern, better.word_length_pattern, strict=True)
    length, (yours, theirs) = next((j, p) for j, p in enumerate(pairs, 1) if p[0] != p[1])
    strength = f", and has strength {better.strength}" * (better.strength > own.strength)
    return (
        f"A better design of this size exists ({better.status}): it lowers A{length} from "
        f"{float(yours):.4g} to {float(theirs):.4g}{strength}."
    )
