"""Repeated results of each run, side by side: their mean, their spread and Taguchi's ratios."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import stdtr

from gmaoa_gui.arrays._model import Matrix
from gmaoa_gui.experiment.analysis.layout import Layout

_NUMBERED = re.compile(r"(.*?[^\W\d_].*?)[\s._#-]*(\d+)(\s*[(\[].*[)\]])?")
_WILD_RATE = 0.01


@dataclass(frozen=True, eq=False)
class Repeats:
    """`cells` has a row for each run of the `layout`, and NaN where one of the `columns` is empty.

    They share their run's set-up, so they say nothing of the error between runs.
    """

    layout: Layout
    columns: tuple[str, ...]
    cells: Matrix

    @cached_property
    def counts(self) -> Matrix:
        return np.asarray((~np.isnan(self.cells)).sum(axis=1), float)

    @cached_property
    def means(self) -> Matrix:
        return self._mean(self.cells)

    @cached_property
    def deviations(self) -> Matrix:
        """Each run's standard deviation."""
        squares = np.nansum((self.cells - self.means[:, None]) ** 2, axis=1)
        return np.sqrt(squares / np.where(self.counts > 1, self.counts - 1, np.nan))

    @cached_property
    def signal_to_noise(self) -> dict[str, Matrix]:
        """Taguchi's ratios in decibels, for each kind of goal; NaN where a run has none."""
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            ratios = {
                "largest": -10 * np.log10(self._mean(1 / self.cells**2)),
                "smallest": -10 * np.log10(self._mean(self.cells**2)),
                "nominal": 10 * np.log10(self.means**2 / self.deviations**2),
            }
        return {goal: np.where(np.isfinite(own), own, np.nan) for goal, own in ratios.items()}

    def wild_cell(self) -> tuple[int, int, float] | None:
        """Return the run, column and studentised residual of a result that its fellows contradict.

        The spread may grow with the mean, so it must stand out among the square roots too.
        """
        found = [_wildest(self)]
        if np.nanmin(self.cells) >= 0:
            found.append(_wildest(Repeats(self.layout, self.columns, np.sqrt(self.cells))))
        return found[-1] if all(own and own[:2] == (found[0] or ())[:2] for own in found) else None

    def _mean(self, cells: Matrix) -> Matrix:
        return np.asarray(np.nansum(cells, axis=1) / np.where(self.counts, self.counts, np.nan))


def _wildest(repeats: Repeats) -> tuple[int, int, float] | None:
    counts, residuals = repeats.counts[:, None], repeats.cells - repeats.means[:, None]
    degrees, total = (counts - 1).clip(0).sum() - 1, np.nansum(residuals**2)
    # Of two results, neither is the wild one.
    gains = np.nan_to_num(residuals**2 * counts / np.where(counts > 2, counts - 1, np.nan))
    run, column = map(int, np.unravel_index(gains.argmax(), gains.shape))
    rest = total - gains[run, column]
    if degrees < 2 or rest <= 1e-9 * total:
        return None
    size = np.sqrt(gains[run, column] * degrees / rest)
    if 2 * stdtr(degrees, -size) * counts.sum() >= _WILD_RATE:
        return None
    return run, column, float(np.copysign(size, residuals[run, column]))


def recognised(names: Sequence[str], columns: Sequence[Matrix]) -> dict[str, tuple[str, ...]]:
    """Return the columns such as y1, y2 and y3 that look like repeats, by their common name.

    Different responses are numbered too, so the columns must also hold numbers of one size, and
    rise and fall together.
    """
    groups: dict[str, list[tuple[int, int]]] = {}
    for j, name in enumerate(names):
        if found := _NUMBERED.fullmatch(name):
            groups.setdefault(found[1] + (found[3] or ""), []).append((int(found[2]), j))
    return {
        stem: tuple(names[j] for _, j in members)
        for stem, members in groups.items()
        if stem not in names
        and [number for number, _ in members] == list(range(1, max(len(members), 2) + 1))
        and _are_alike(np.column_stack([columns[j] for _, j in members]))
    }


def _are_alike(cells: Matrix) -> bool:
    """Whether runs differ by more than their repeats do, and the columns by little more."""
    cells = cells[~np.isnan(cells).any(axis=1)]
    (runs, count), cells = cells.shape, cells - (cells.mean() if cells.size else 0)
    if runs < 3:
        return False
    rows, columns = cells.mean(axis=1), cells.mean(axis=0)
    error = ((cells - rows[:, None] - columns) ** 2).sum() / (runs - 1) / (count - 1)
    spreads = cells.std(axis=0)
    return bool(
        count * rows.var(ddof=1) > 1.5 * error
        and columns.std() <= 2 * spreads.mean()
        and spreads.max() <= 4 * spreads.min()
    )
