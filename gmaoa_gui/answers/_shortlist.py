"""The answer to an experiment: the designs worth considering, the one to take, and its sheet."""

import html
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from gmaoa_gui._notes import Note, sentences
from gmaoa_gui.answers._advice import advise
from gmaoa_gui.answers._gaps import smaller_sizes, why_none, with_flags
from gmaoa_gui.answers._options import Option, chance, recommend, worth_listing
from gmaoa_gui.answers._surface_options import SurfaceOption
from gmaoa_gui.answers.need import Answer
from gmaoa_gui.arrays.measures.efficiency import percent
from gmaoa_gui.catalog.entries import Entry
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment._run_table import RunTable
from gmaoa_gui.experiment.bench import new_sheet
from gmaoa_gui.experiment.model import Experiment


@dataclass(frozen=True, repr=False)
class Shortlist:
    """`options` have the fewest runs first. With none, the `advice` says why.

    `answer` holds every size of array that is known. If the list `is_pending`, a search that
    improves would still change it.
    """

    request: Experiment
    options: tuple[Option, ...]
    advice: tuple[Note, ...]
    answer: Answer
    is_pending: bool = False

    @property
    def recommended(self) -> Option | None:
        return next((option for option in self.options if option.is_recommended), None)

    @cached_property
    def experiment(self) -> Experiment:
        """The request with the recommended design and its sheet."""
        if self.recommended is None:
            stopped = "The search was stopped before it had found a design."
            raise RequestError(" ".join(sentences(self.advice)) or stopped)
        return self._with(self.recommended)

    @property
    def sheet(self) -> RunTable:
        return self.experiment.run_table()

    @property
    def notes(self) -> tuple[str, ...]:
        """The advice, then what there is to know about the recommended design's sheet."""
        return sentences([*self.advice, *(self.sheet.notes if self.options else ())])

    def choose(self, runs: int) -> Experiment:
        """Return the request with the best option of this many runs, and its sheet."""
        own = (option for option in self.options if option.runs == runs)
        option = max(own, key=lambda option: option.is_recommended, default=None)
        if option is None:
            sizes = ", ".join(str(option.runs) for option in self.options)
            raise RequestError(f"The short list has {sizes} runs, not {runs!r}.")
        return self._with(option)

    def _with(self, option: Option) -> Experiment:
        chosen = replace(option.applied_to(self.request), is_chosen=True)
        chosen = chosen.edited(sheet=new_sheet(chosen))
        return chosen.with_responses(chosen.responses)

    def every_size(self) -> list[Entry]:
        """Return the best known design of each size. Raise if provably there is none."""
        if self.answer.is_impossible and not self.options:
            raise RequestError(with_flags(self.advice))
        sizes = {e.design.runs: e for e in (*self.answer.designs, *(o.entry for o in self))}
        return [sizes[runs] for runs in sorted(sizes)]

    def to_frame(self) -> Any:
        """Return the recommended design's sheet as a pandas data frame."""
        return self.sheet.to_frame()

    def table(self) -> tuple[list[str], list[list[object]]]:
        """Return a header, and each option as it is shown."""
        rows = [_cells(option, self.request.power) for option in self.options]
        has_plots = any(option.whole_plots for option in self.options)
        header = [name for name in (rows or [{}])[0] if has_plots or name != "Whole plots"]
        return header, [[row[name] for name in header] for row in rows]

    def __iter__(self) -> Iterator[Option]:
        return iter(self.options)

    def __len__(self) -> int:
        return len(self.options)

    def __getitem__(self, place: int) -> Option:
        return self.options[place]

    def __repr__(self) -> str:
        sizes = ", ".join(
            f"{o.runs} (recommended)" if o.is_recommended else str(o.runs) for o in self
        )
        return f"<Shortlist of {sizes or 'no'} runs>"

    def _repr_html_(self) -> str:
        header, rows = self.table()
        cells = tuple(tuple(map(str, row)) for row in rows)
        advice = html.escape(" ".join(sentences(self.advice)))
        return f"<p>{advice}</p>{RunTable(tuple(header), cells)._repr_html_()}"


def short_list(request: Experiment, options: Sequence[Option], answer: Answer) -> Shortlist:
    """Keep the options worth listing, recommend one, and advise on it."""
    if not options:
        return Shortlist(request, (), tuple(why_none(answer)), answer)
    best = recommend(options, request.power)
    kept = worth_listing(options, best.option, best.rival)
    marked = (replace(o, is_recommended=True) if o is best.option else o for o in kept)
    advice = (*advise(request, best, options), *smaller_sizes(answer))
    return Shortlist(request, tuple(marked), advice, answer)


def _cells(option: Option, wanted: float) -> dict[str, object]:
    def shown(power: float | None) -> str:
        return "no test" if power is None else chance(power, wanted)

    cells: dict[str, object] = {"Runs": option.runs, "Whole plots": option.whole_plots}
    if isinstance(option, SurfaceOption):
        cells |= {
            "Design": option.name,
            "Prediction variance": f"{option.variance:.3f}",
            "D value": f"{option.efficiency:.3f}",
            "Power: slopes": shown(option.slope_power),
            "curvature": shown(option.curvature_power),
            "Error df": option.error_degrees,
        }
    else:
        cells |= {
            "Efficiency": percent(option.efficiency),
            "Aliasing": option.aliasing,
            "Power": shown(option.power),
            "Error df": option.error_degrees,
            "Status": option.status.value,
        }
    return cells | {"": "recommended" if option.is_recommended else ""}
