"""The short ways to write an experiment in a notebook, such as its factors as a dict."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields, replace
from functools import wraps
from itertools import islice
from typing import Any, TypeVar

from gmaoa_gui import arguments
from gmaoa_gui.arrays.levels import parse_levels
from gmaoa_gui.errors import ArgumentError, RequestError
from gmaoa_gui.experiment.factors import Factor, default_factors
from gmaoa_gui.experiment.terms import parse_names, parse_terms

T = TypeVar("T")

_MOST_ITEMS = 100_000

_NUMBERS = {
    **dict.fromkeys(("runs", "max_runs", "whole_plots", "seed"), int | None),
    **dict.fromkeys(("strength", "blocks", "replicates", "center_points"), int),
    **dict.fromkeys(("effect", "noise", "alpha", "power"), float),
    **dict.fromkeys(("nearly_orthogonal", "foldover", "beyond_range"), bool),
    **dict.fromkeys(("name", "model", "layout", "criterion", "family"), str),
}


def with_shorthand(plan: type, response: type) -> Callable[[type[T]], type[T]]:
    """Let Experiment take the short forms, and the fields of its `plan` as if they were its own.

    Values that have their field's own type pass as they are, so half-typed factors still do.
    """

    def decorate(kind: type[T]) -> type[T]:
        build, own = kind.__init__, [field.name for field in fields(kind)]  # type: ignore[arg-type]
        lent = [field.name for field in fields(plan)]

        @wraps(build)
        def init(self: T, *args: Any, **given: Any) -> None:
            names = own[1:] if args and not isinstance(args[0], str) else own
            if len(args) > len(names) or given.keys() & names[: len(args)]:
                raise ArgumentError("Experiment was given a value twice, or too many.")
            given |= dict(zip(names, args, strict=False))
            if unknown := [name for name in given if name not in own and name not in lent]:
                offered = ", ".join(dict.fromkeys([*own[:4], "forbidden", "responses", *_NUMBERS]))
                raise ArgumentError(f"There is no option {unknown[0]!r}. Use {offered}.")
            given |= arguments.converted({n: given[n] for n in given if n in _NUMBERS}, _NUMBERS)
            _spell_out(given, response)
            if options := {name: given.pop(name) for name in lent if name in given}:
                if options.get("whole_plots") is not None and not given.get("hard_to_change"):
                    raise RequestError(
                        "Whole plots need a factor that is hard to change. Name one, or ask for "
                        "blocks instead."
                    )
                given["plan"] = replace(given.get("plan") or plan(), **options)
            build(self, **given)

        kind.__init__ = init  # type: ignore[method-assign,assignment]
        return kind

    return decorate


def _spell_out(given: dict[str, Any], response: type) -> None:
    factors = given["factors"] = _factors(given.get("factors", ()))
    names = [factor.name for factor in factors]
    if not _is_tuple_of(tuple, terms := given.get("interactions", ())):
        texts = [
            ":".join(_texts(list(t))) if isinstance(t, tuple | list) else t for t in _items(terms)
        ]
        pairs = parse_terms(terms if isinstance(terms, str) else _texts(texts), factors)
        given["interactions"] = tuple((names[a], names[b]) for a, b in pairs)
    if not _is_tuple_of(str, hard := given.get("hard_to_change", ())):
        numbers = parse_names(hard if isinstance(hard, str) else _texts(_items(hard)), factors)
        given["hard_to_change"] = tuple(names[j] for j in numbers)
    if not _is_tuple_of(str, squares := given.get("squares", ())):
        own = squares if isinstance(squares, str) else _texts(_items(squares))
        given["squares"] = tuple(names[j] for j in parse_names(own, factors))
    if "forbidden" in given:
        given["forbidden"] = _texts(_items(given["forbidden"]))
    if isinstance(responses := given.get("responses"), Mapping):
        given["responses"] = tuple(response(n, goal=str(g or "")) for n, g in responses.items())
    elif "responses" in given:
        items = _items(responses)
        given["responses"] = tuple(
            r if isinstance(r, response) else response(*_texts([r])) for r in items
        )


def _factors(given: Any) -> tuple[Factor, ...]:
    if isinstance(given, str):
        return default_factors(parse_levels(given))
    if isinstance(given, Mapping):
        return tuple(Factor(name, levels=levels) for name, levels in given.items())
    factors = tuple(_items(given))
    if not _is_tuple_of(Factor, factors):
        raise ArgumentError(
            'The factors are a dict such as {"Heat": [150, 180]}, a list of Factor, or levels such '
            'as "2^7".'
        )
    return factors


def _items(value: Any) -> list[Any]:
    if value is None or isinstance(value, str) or not isinstance(value, Iterable):
        return [] if value is None or value == "" else [value]
    if len(items := list(islice(value, _MOST_ITEMS + 1))) > _MOST_ITEMS:
        raise ArgumentError(f"An experiment takes no list of more than {_MOST_ITEMS:,} items.")
    return items


def _texts(items: list[Any]) -> tuple[str, ...]:
    if wrong := [item for item in items if not isinstance(item, str)]:
        raise ArgumentError(f"Names and rules are text, not {type(wrong[0]).__name__}.")
    return tuple(items)


def _is_tuple_of(kind: type, value: object) -> bool:
    return isinstance(value, tuple) and all(isinstance(item, kind) for item in value)
