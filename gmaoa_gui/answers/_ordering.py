"""Among arrays that are equally good for names, the one that aliases slopes least."""

from dataclasses import replace

from gmaoa_gui.answers._options import Option, judge
from gmaoa_gui.arrays._degrees import least_beta
from gmaoa_gui.arrays._model import TIE
from gmaoa_gui.catalog import lookup
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.experiment._amounts import coded_amounts
from gmaoa_gui.experiment._region import ruled_factors
from gmaoa_gui.experiment.factors import default_factors, match_columns
from gmaoa_gui.experiment.model import Experiment

_MOST_TIED = 12
_MOST_RUNS = 512


def has_ordered_levels(experiment: Experiment) -> bool:
    """The labels 1, 2, 3 of factors that were only counted are no amounts."""
    factors = experiment.factors
    bare = tuple(replace(factor, is_categorical=False) for factor in factors)
    is_counted = bare == default_factors(experiment.levels)
    return not is_counted and any(len(factor.amounts) > 2 for factor in factors)


def for_amounts(catalog: Catalog, experiment: Experiment, option: Option) -> Option:
    """The word length pattern, the efficiency and the groups stay as they are."""
    entry, design = option.entry, option.entry.design
    # A foldover reverses the levels, so another order would make it another design.
    if not has_ordered_levels(experiment) or option.is_folded or design.runs > _MOST_RUNS:
        return option
    fixed = tuple(ruled_factors(experiment.rules))
    is_free = not (fixed or option.pairs or option.hard or experiment.plan.blocks > 1)
    tied = [entry]
    if is_free and entry.is_orthogonal:
        stored = lookup.with_pattern(catalog, design, _MOST_TIED)
        wider = lookup.from_larger(catalog, design.runs, design.levels)
        equal = (own for own in (*stored, *wider) if own.word_counts == entry.word_counts)
        tied += [own for own in equal if own.design != design][:_MOST_TIED]
    amounts = tuple(map(coded_amounts, experiment.factors, experiment.spans))
    designs = (own.design.project(match_columns(own.design, experiment.factors)) for own in tied)
    place, best = least_beta(tuple(designs), amounts, fixed, is_free)
    if best == design:
        return option
    source = tied[place].source
    text = f"{source.description} Its levels are ordered to keep slopes clear of other effects."
    entry = catalog.assess(best, replace(source, description=text.strip(), command=""))
    ordered = replace(judge(experiment, entry, option.groups), is_recommended=option.is_recommended)
    # Centre runs favour a middle level, which an unbalanced design may have been relying on.
    return ordered if (ordered.power or 0) > (option.power or 0) - TIE else option
