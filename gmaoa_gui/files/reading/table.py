"""The table in a sheet: the region that is most like a design, with its header."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from gmaoa_gui._notes import option
from gmaoa_gui.errors import FileError
from gmaoa_gui.experiment._cells import Column, is_text, value_of
from gmaoa_gui.experiment._run_table import Origin, Role, RunTable
from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.experiment.labels import unguard_formula
from gmaoa_gui.experiment.model import Experiment
from gmaoa_gui.files.limits import MOST_COLUMNS, MOST_ROWS
from gmaoa_gui.files.reading.delimited import SPACES
from gmaoa_gui.files.reading.grid import Grid
from gmaoa_gui.files.reading.header import find_header, has_spare_dashes
from gmaoa_gui.files.reading.ranges import CellRange
from gmaoa_gui.files.reading.regions import Region, find_regions

RUNS_IN = ("rows", "columns")

_ELISIONS = {"...", "..", "…", "⋮"}


@dataclass(frozen=True)
class Table:
    """Where runs stand in columns, `lines` are the file's columns, and places are its lines.

    `merit` says how like a design it is, and `factors` about how many good columns it has.
    `is_part` means that the sheet holds more than the table. With a plan, its runs are `known`.
    """

    columns: tuple[Column, ...]
    lines: tuple[int, ...]
    notes: tuple[str, ...]
    sheet: str = ""
    separator: str = ""
    header_line: int | None = None
    is_transposed: bool = False
    doubts: tuple[str, ...] = ()
    merit: float = 0
    factors: float = 0
    is_part: bool = False
    known: RunTable | None = None

    def as_runs(
        self,
        factors: Sequence[Factor],
        settings: Sequence[int],
        roles: Sequence[Role],
        *,
        is_marked: bool,
        plan: Experiment | None = None,
    ) -> RunTable:
        """`settings` are the factors' indices among the columns."""
        places = tuple(column.place for column in self.columns)
        side = "column" if self.is_transposed else "line"
        return RunTable(
            tuple(column.heading for column in self.columns),
            tuple(zip(*(_unguarded(column.cells) for column in self.columns), strict=True)),
            self.notes,
            factors=tuple(factors),
            settings=tuple(settings),
            given_roles=tuple(roles),
            origin=Origin(self.lines, places, side, self.separator, self.doubts, is_marked),
            plan=plan,
        )

    @property
    def area(self) -> CellRange:
        """The table's cells in the file, with its header."""
        top, bottom = self.header_line or self.lines[0], self.lines[-1]
        area = CellRange(top, self.columns[0].place, bottom, self.columns[-1].place)
        return area.transposed() if self.is_transposed else area

    def name_rows(self, rows: Iterable[int]) -> str:
        """Return, for example, "lines 3, 5 to 9"."""
        return _listed([self.lines[i] for i in rows], "column" if self.is_transposed else "line")

    def position(self, column: Column, row: int) -> tuple[int, int]:
        """Return a cell's line and column in the file, from 1."""
        place = self.lines[row], column.place
        return (place[1], place[0]) if self.is_transposed else place

    def where(self, column: Column, row: int) -> str:
        """Name a cell at the start of a sentence: Line 6, column 2 (Heat)."""
        line, place = self.position(column, row)
        return f"Line {line}, column {place}" + f" ({column.heading})" * bool(column.heading)

    @property
    def has_header(self) -> bool:
        return any(column.heading for column in self.columns)


@dataclass(frozen=True)
class Search:
    """The regions of one grid, the best first. `grid` is transposed if the runs are columns."""

    grid: Grid
    regions: list[Region]
    is_transposed: bool = False

    @property
    def merit(self) -> float:
        return self.regions[0].merit if self.regions else -1

    def area(self, region: Region) -> CellRange:
        top, bottom = (self.grid.lines[region.rows[end]] for end in (0, -1))
        area = CellRange(top, region.columns.start + 1, bottom, region.columns.stop)
        return area.transposed() if self.is_transposed else area

    @property
    def is_tall(self) -> bool:
        """Has the best region more lines than factors, and no names at their starts?"""
        best = self.regions[0]
        starts = {"".join(self.grid.rows[i][best.columns.start :][:1]) for i in best.rows}
        is_named = len(starts) == len(best.rows) and all(is_text(value_of(s)) for s in starts)
        return len(best.rows) > (2 if is_named else 1) * len(best.columns) or (
            len(best.rows) > len(best.keys) and not is_named
        )

    @property
    def is_settled(self) -> bool:
        """Is nearly all of the grid a good table, so that no other reading need be tried?"""
        if not self.regions or self.regions[0].factors < 1.5 or not self.is_tall:
            return False
        rest = len(self.grid.rows) - len(self.regions[0].rows)
        return rest <= (self.grid.separator != SPACES) or 50 * rest < len(self.grid.rows)


def find_table(grid: Grid) -> Table:
    return table_of(search(grid))


def search(grid: Grid, runs_in: str | None = None, *, is_all_table: bool = False) -> Search:
    """Look for runs in the grid's "rows" or its "columns", or by default in both."""
    if grid.fault:
        raise FileError(grid.fault)
    if len(grid.rows) > MOST_ROWS:
        raise FileError(f"It has more than the limit of {MOST_ROWS:,} lines for one design.")
    upright = Search(
        grid, [] if runs_in == "columns" else find_regions(grid, is_all_table=is_all_table)
    )
    if runs_in == "rows" or upright.is_settled or not grid.rows or grid.lines[-1] > MOST_COLUMNS:
        return upright
    if not runs_in and upright.regions and _starts_with_header(grid):
        return upright
    flipped = grid.transposed()
    turned = Search(flipped, find_regions(flipped, is_all_table=is_all_table), is_transposed=True)
    if runs_in or not turned.regions:
        return turned if runs_in else upright
    best = turned.regions[0]
    is_design = best.factors >= 1.2 and len(best.rows) > best.factors
    # Runs are usually in rows, so the other way must be clearly better.
    is_tall = (
        bool(upright.regions)
        and upright.is_tall
        and upright.area(upright.regions[0]).meets(turned.area(best))
    )
    is_better = turned.merit > upright.merit * (3 if is_tall else 1)
    # However large a table of results is, it has no columns that recur evenly.
    is_only = best.factors >= 2 and all(region.factors < 1 for region in upright.regions)
    return turned if is_design and (is_better or is_only) else upright


def table_of(found: Search) -> Table:
    """Return the best region as a table, or name the line that keeps it from being one."""
    grid = found.grid
    if not found.regions:
        return _one_list(grid)
    region = found.regions[0]
    header, body = find_header(grid, region)
    rows, lines = [grid.rows[i] for i in body], tuple(grid.lines[i] for i in body)
    noun = "column" if found.is_transposed else "line"
    for row, line in zip(rows, lines, strict=True):
        if not _ELISIONS.isdisjoint(row) and grid.separator == SPACES:
            raise FileError(
                f"Line {line} has dots for cells that were not printed. Print them all."
            )
    if grid.separator:
        _check_lengths(rows, lines, region, len(header.names) * (grid.separator != SPACES))
    cells, columns = list(zip_longest(*rows, fillvalue="")), []
    for j in region.columns:
        heading = header.names[j] if j < len(header.names) else ""
        own = cells[j] if j < len(cells) else ("",) * len(rows)
        if any(own) or (heading and not found.is_transposed):
            columns.append(Column(j + 1, heading, own))

    kept = {header.row, *body}
    aside = [line for i, line in enumerate(grid.lines) if i not in kept]
    notes = [f"{_were(aside, noun)} set aside as a title, a comment or a footer."] * bool(aside)
    if header.row is not None and not any(is_text(value_of(name)) for name in header.names):
        notes.append(
            f"Line {grid.lines[header.row]} numbers the columns, and was taken for the header."
        )
    header_line = None if header.row is None else grid.lines[header.row]
    table = Table(
        tuple(columns), lines, (), grid.name, grid.separator, header_line, found.is_transposed
    )
    is_beside = any(any(r[: region.columns.start]) or any(r[region.columns.stop :]) for r in rows)
    notes += [f"The table is {table.area}. The cells beside it were set aside."] * is_beside
    table, doubts = _filled_down(table)
    doubts += _doubts(found, table, [i for i in range(body[0], body[-1]) if i not in kept], kept)
    return replace(
        table,
        notes=tuple(notes),
        doubts=tuple(doubts),
        merit=region.merit,
        factors=region.factors,
        is_part=bool(aside) or is_beside,
    )


def _unguarded(cells: tuple[str, ...]) -> Iterable[str]:
    texts = {cell: unguard_formula(cell) for cell in set(cells)}
    return map(texts.__getitem__, cells)


def _starts_with_header(grid: Grid) -> bool:
    """Is the first line all different words, over a column of numbers?"""
    names, *rows = grid.rows
    is_named = len(set(names)) == len(names) == len(rows[0]) and all(
        is_text(value_of(n)) for n in names
    )
    return is_named and not any(isinstance(value_of(row[0]), str) for row in rows)


def _one_list(grid: Grid) -> Table:
    """Read one factor whose levels are words, each of them run once."""
    cells = [row[0] for row in grid.rows if len(row) == 1 and len(row[0].split()) < 3]
    if len(cells) < max(3, len(grid.rows)):
        raise FileError("It holds no table of runs: a design needs at least two lines of levels.")
    doubt = f"It is only a list of words, taken for the levels of a factor called {cells[0]}."
    column = Column(1, cells[0], tuple(cells[1:]))
    lines = tuple(grid.lines[1:])
    return Table((column,), lines, (), grid.name, grid.separator, grid.lines[0], doubts=(doubt,))


def _doubts(found: Search, table: Table, among: list[int], kept: set[int | None]) -> list[str]:
    grid, (best, *others) = found.grid, found.regions
    noun = "column" if found.is_transposed else "line"
    doubts = []
    if found.is_transposed:
        doubts.append(
            "The runs are in columns, it seems, and each line was taken for a factor. To overrule "
            f"this, say that they are in rows{option('--runs-in rows')}."
        )
    elif len(best.rows) <= len(best.keys) and best.factors > 1 and not table.has_header:
        doubts.append(
            "Each line was taken for a run, though they are fewer than the columns. To overrule "
            f"this, say that the runs are in columns{option('--runs-in columns')}."
        )
    if table.has_header and has_spare_dashes(grid, best):
        taken, rival = ("a run", "units") if best.rows[0] in kept else ("units", "a run")
        doubts.append(
            f"The dashes in {noun} {grid.lines[best.rows[0]]} were taken for {taken}, but could be "
            f"{rival}. To overrule this, "
            + (f"delete that {noun}." if taken == "a run" else "number the runs.")
        )
    if not table.has_header and best.rows[0] and grid.separator == SPACES:
        words, line = grid.rows[best.rows[0] - 1], grid.lines[best.rows[0] - 1]
        if len(best.columns) < len(words) <= 3 * len(best.columns) and line + 1 == table.lines[0]:
            doubts.append(
                f"Line {line} was taken for a title, as it has {len(words)} words above "
                f"{len(best.columns)} columns. If they are headings, put each in quotation marks."
            )
    places = []
    for other in others:
        is_larger = len(other.rows) * len(other.columns) > len(best.rows) * len(best.columns)
        is_rival = other.merit > best.merit / 2 or (is_larger and best.factors < 1.5)
        if is_rival or (other.factors >= 1.6 and len(other.rows) >= 4):
            places.append(str(found.area(other)))
    if places:
        doubts.append(
            f"The table in {table.area} was taken for the design, but the runs could also be "
            f"{' or '.join(places[:3])}. {_give_range()}"
        )
    above = grid.rows[: best.rows[0] + 1][-5:]
    breaks = [i for i in among if grid.rows[i] not in above and not grid.rows[i][0].startswith("#")]
    if breaks:
        doubts.append(
            f"{_were([grid.lines[i] for i in breaks], noun)} skipped, and the runs on both sides "
            f"were taken for one design. {_give_range()}"
        )
    near = [
        grid.lines[i]
        for i in best.near_runs
        if i not in kept and (i > best.rows[0] or not table.has_header)
    ]
    if near:
        doubts.append(f"{_were(near, noun)} not taken for a run, but could be one. {_give_range()}")
    return doubts


def _filled_down(table: Table) -> tuple[Table, list[str]]:
    """Fill the cells that were merged, or left empty to mean "as above", in regular groups."""
    columns, names = list(table.columns), []
    full = [c for c in columns if all(c.cells) and 2 * len(set(c.cells)) <= len(c.cells)]
    for j, column in enumerate(columns):
        count = len(column.cells) - column.cells.count("")
        step = len(column.cells) // max(1, count)
        given = column.cells[::step]
        if count < 2 or step < 2 or len(given) * step != len(column.cells) or not all(given):
            continue
        # A result may also be measured once for a group of runs.
        is_early = any(other.place > column.place for other in full)
        if is_early or any(set(given) == set(other.cells) for other in full):
            columns[j] = replace(column, cells=tuple(c for c in given for _ in range(step)))
            names.append(column.name)
    doubt = (
        f"The empty cells of {', '.join(names)} were taken to repeat the cell above. To overrule "
        f"this, fill them in, or choose the factors{option('--columns')}."
    )
    return replace(table, columns=tuple(columns)), [doubt] * bool(names)


def _check_lengths(
    rows: list[list[str]], lines: tuple[int, ...], region: Region, named: int
) -> None:
    """Some programs leave out empty cells at the end of a line. Any other difference is a fault."""
    stop = region.columns.stop
    width = min(stop, Counter(map(len, rows)).most_common(1)[0][0])
    filled = [_filled_length(row[:stop]) for row in rows]
    needed = sorted(filled)[len(filled) // 2]
    last = max(region.keys, default=stop)
    levels = Counter(row[last] for row in rows if len(row) > last)
    for row, line, length in zip(rows, lines, filled, strict=True):
        lacks_results = len(row) > last and levels[row[last]] > 1 and named
        if (len(row) < needed and not lacks_results) or length > max(width, named):
            raise FileError(
                f"Line {line}, column {min(len(row), max(width, named)) + 1}: this line has "
                f"{len(row)} cells, but the others have {width}."
            )


def _filled_length(row: list[str]) -> int:
    while row and not row[-1]:
        row.pop()
    return len(row)


def _listed(numbers: list[int], noun: str) -> str:
    spans: list[list[int]] = []
    for number in numbers:
        if spans and number == spans[-1][-1] + 1:
            spans[-1].append(number)
        else:
            spans.append([number])
    words = [f"{s[0]} to {s[-1]}" if len(s) > 4 else ", ".join(map(str, s)) for s in spans[:8]]
    more = sum(map(len, spans[8:]))
    return f"{noun}{'s' * (len(numbers) > 1)} {', '.join(words)}" + f" and {more} more" * (more > 0)


def _were(numbers: list[int], noun: str) -> str:
    return f"{_listed(numbers, noun).capitalize()} {'was' if len(numbers) == 1 else 'were'}"


def _give_range() -> str:
    return f"To overrule this, give the table's range{option('--range')}."
