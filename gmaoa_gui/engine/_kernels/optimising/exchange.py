"""Raising det(K + X′WX) by a tabu search that changes one factor in one run, or one whole plot.

X is the model's matrix, K what is known already, and W allows for blocks and whole plots. With
V the inverse and z the run's row of Z = WX, adding d to the run's row of X multiplies the
determinant by (1 + d′Vz)² + d′Vd·(w − z′Vz), where w is on the diagonal of W.

Given the moments M, it lowers tr(VM) instead: the mean variance of a prediction. With B = VMV, the
same move takes from it (w − z′Vz)·d′Bd + 2(1 + d′Vz)·d′Bz − d′Vd·z′Bz, over the determinant's
ratio. A move's ratio is then that of the old trace to the new, and the value is −log tr(VM).

Arrays end in the run, so that the inner loops are vectorised without reordering any sum.
"""

from math import log
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.engine._kernels.jit import Words, entry_point, inline, kernel

Reals = NDArray[np.float64]

# Computers round differently, by far less than this, and the first of equal moves is taken.
_TIE = 1e-7
# Closer to singular than this, rounding would steer the search.
_LEAST_RATIO = 0.02
_STEPS_TO_REFRESH = 200
# Telling equal designs apart costs more than a step, and on a plateau every step is a tie.
_MOST_TIES = 40


class Problem(NamedTuple):
    levels: Words  # [factor]
    table: Reals  # [level, coded column]
    owners: Words  # [coded column] its factor
    parts: Words  # [column of X] the coded columns whose product it is
    columns: Words  # [factor] the columns of X that it is in
    widths: Words  # [factor] how many those are
    moves: Words  # [move] a factor, and the shift of its level
    known: Reals  # K
    weights: Reals  # W
    plots: Words  # [plot] its first run, and then the number of runs
    is_hard: Words  # [factor]
    plot_period: int  # whole plots are dear to rate, so they may move only once in so many steps
    loads: Words  # [condition, factor, level] it holds if a run's loads exceed its bound
    bounds: Words  # [condition]
    rules: Words  # [rule] its first condition, and then their number
    moments: Reals  # M, or nothing


class State(NamedTuple):
    rows: Words  # [run, factor]
    best: Words
    matrix: Reals  # X as [column, run]
    weighted: Reals  # Z
    images: Reals  # VZ
    inverse: Reals  # V
    spare: Reals  # [run] w − z′Vz
    changes: Reals  # [move, place among its columns, run] d
    allowed: Reals  # [move, run] 1 or 0
    ratios: Reals  # [move, run]
    free_at: Reals  # [factor, run] the step from which it may move again
    by_run: Reals  # vectors to work in
    by_column: Reals
    residual: Reals  # W − ZVZ′ for the runs of one plot
    square: Reals
    record: Reals  # the best value, and its third moment or else −1
    # The rest serves only the moments.
    determinants: Reals  # [move, run] the ratios of determinants
    spread: Reals  # B
    spread_images: Reals  # BZ
    spread_lengths: Reals  # [run] z′Bz
    spread_plot: Reals  # ZBZ′ for the runs of one plot
    product: Reals  # MV
    trace: Reals  # one number: tr(VM)


@entry_point
def walk(
    problem: Problem, state: State, tenures: Words, kicks: Words, patience: int, breaks_ties: bool
) -> int:
    """Go on until `patience` steps bring nothing better, and return the number of steps.

    There is at most one step for each of the `tenures`. The first are drawn by the `kicks`, and
    the best design after those is left in `best`. A singular start leaves the record as it is.
    """
    _load(problem, state)
    steps = _walk(problem, state, tenures, kicks, patience, _MOST_TIES if breaks_ties else 0)
    if breaks_ties and state.record[1] < 0:
        state.record[1] = _third_moment(problem, state.best)
    return steps


@kernel
def _walk(
    problem: Problem, state: State, tenures: Words, kicks: Words, patience: int, ties: int
) -> int:
    runs, record = len(state.rows), state.record
    value, last, due = _refresh(problem, state), 0, _STEPS_TO_REFRESH
    for step in range(len(tenures) + 1):
        if value == -np.inf:
            return step
        is_better, moment = step >= len(kicks) and value > record[0] + _TIE, -1
        if step >= len(kicks) and not is_better and value > record[0] - _TIE and ties > 0:
            if record[1] < 0:
                record[1] = _third_moment(problem, state.best)
            moment, ties = _third_moment(problem, state.rows), ties - 1
            is_better = moment < record[1]
        if is_better:
            record[0], record[1], last = value, moment, step
            for run in range(runs):
                for factor in range(len(problem.levels)):
                    state.best[run, factor] = state.rows[run, factor]
        if step - last >= patience or step == len(tenures):
            return step
        _rate_runs(problem, state)
        if step % problem.plot_period == 0:
            _rate_plots(problem, state)
        if step < len(kicks):
            chosen = _any_move(state, kicks[step])
        else:
            enough = np.exp(min(state.record[0] - value, 100) + _TIE)
            chosen = _best_move(problem, state, step + 1, enough)
        move, run = chosen // runs, chosen % runs
        factor, ratio = problem.moves[move, 0], state.ratios[move, run]
        if ratio < _LEAST_RATIO + _TIE:
            return step
        state.free_at[factor, run] = step + 3 + tenures[step]
        value += log(ratio)
        if problem.is_hard[factor]:
            _move_plot(problem, state, move, run)
        else:
            if len(problem.moments):
                state.trace[0] /= ratio
                ratio = state.determinants[move, run]
                _update_spread(problem, state, move, run, ratio)
            _update(problem, state, move, run, ratio)
            _move(problem, state, move, run)
        # After a large ratio the design was nearly singular, and the update has lost its precision.
        if problem.is_hard[factor] or ratio > 100 or step >= due:
            value, due = _refresh(problem, state), step + _STEPS_TO_REFRESH
    return len(tenures)


@kernel
def _rate_runs(problem: Problem, state: State) -> None:
    """Find each move's ratio of determinants."""
    along, length, runs, spare = state.by_run[0], state.by_run[1], len(state.rows), state.spare
    for move in range(len(problem.moves)):
        ratios, allowed = state.ratios[move], state.allowed[move]
        for run in range(runs):
            along[run], length[run], ratios[run] = 1.0, 0.0, 0.0
        if problem.is_hard[problem.moves[move, 0]]:
            continue
        _add_forms(problem, state, move, state.inverse, state.images, along, length)
        for run in range(runs):
            ratios[run] = (along[run] * along[run] + length[run] * spare[run]) * allowed[run]
        if len(problem.moments):
            _rate_traces(problem, state, move)


@inline
def _rate_traces(problem: Problem, state: State, move: int) -> None:
    """Turn this move's ratios of determinants into those of traces."""
    along, length, across, width = (
        state.by_run[0],
        state.by_run[1],
        state.by_run[3],
        state.by_run[4],
    )
    runs, ratios, determinants = len(state.rows), state.ratios[move], state.determinants[move]
    spare, lengths, trace = state.spare, state.spread_lengths, state.trace[0]
    for run in range(runs):
        across[run], width[run], determinants[run] = 0.0, 0.0, ratios[run]
    _add_forms(problem, state, move, state.spread, state.spread_images, across, width)
    for run in range(runs):
        drop = spare[run] * width[run] + 2 * along[run] * across[run] - length[run] * lengths[run]
        before = trace * ratios[run]
        ratios[run] = before / (before - drop) if ratios[run] > _LEAST_RATIO + _TIE else 0.0


@inline
def _add_forms(
    problem: Problem,
    state: State,
    move: int,
    form: Reals,
    images: Reals,
    along: Reals,
    length: Reals,
) -> None:
    """For a `form` F with the `images` FZ, add each run's d′Fz and d′Fd."""
    factor, runs, pulled = problem.moves[move, 0], len(state.rows), state.by_run[2]
    columns = problem.columns[factor]
    for a in range(problem.widths[factor]):
        own, image = state.changes[move, a], images[columns[a]]
        multiple = form[columns[a], columns[a]]
        for run in range(runs):
            pulled[run] = multiple * own[run]
        for b in range(a):
            other, multiple = state.changes[move, b], 2 * form[columns[a], columns[b]]
            for run in range(runs):
                pulled[run] += multiple * other[run]
        for run in range(runs):
            along[run] += own[run] * image[run]
            length[run] += own[run] * pulled[run]


@kernel
def _rate_plots(problem: Problem, state: State) -> None:
    """The ratio of a whole plot's move stands at its first run."""
    for plot in range(len(problem.plots) - 1):
        first, size = problem.plots[plot], problem.plots[plot + 1] - problem.plots[plot]
        for a in range(size):
            for b in range(a + 1):
                rest = problem.weights[first + a, first + b]
                for column in range(len(state.inverse)):
                    rest -= state.weighted[column, first + a] * state.images[column, first + b]
                state.residual[a, b] = state.residual[b, a] = rest
                total = 0.0
                for column in range(len(problem.moments)):
                    image = state.spread_images[column, first + b]
                    total += state.weighted[column, first + a] * image
                state.spread_plot[a, b] = state.spread_plot[b, a] = total
        for move in range(len(problem.moves)):
            if problem.is_hard[problem.moves[move, 0]]:
                state.ratios[move, first] = _plot_ratio(problem, state, move, first, size)


@kernel
def _plot_ratio(problem: Problem, state: State, move: int, first: int, size: int) -> float:
    """With the changes D and Q = D′ZV in their columns, it is |1 + Q′, V; −D′RD, 1 + Q|.

    The trace falls by that of this matrix's inverse times its like in B, which is put beside it.
    """
    factor, square, changes = problem.moves[move, 0], state.square, state.changes[move]
    columns, width, pulled = problem.columns[factor], problem.widths[factor], state.by_run[2]
    for run in range(first, first + size):
        if not state.allowed[move, run]:
            return 0.0
    for a in range(width):
        for i in range(size):
            pulled[i] = 0.0
            for j in range(size):
                pulled[i] += state.residual[i, j] * changes[a, first + j]
        for b in range(width):
            along, rest = 1.0 * (a == b), 0.0
            for i in range(size):
                along += changes[a, first + i] * state.images[columns[b], first + i]
                rest += changes[b, first + i] * pulled[i]
            square[b, a], square[a, width + b] = along, state.inverse[columns[a], columns[b]]
            square[width + a, b], square[width + a, width + b] = -rest, along
    ratio, end = 1.0, 2 * width
    if len(problem.moments):
        _plot_spread(problem, state, move, first, size)
        end = 4 * width
    for a in range(2 * width):
        pivot = a
        for b in range(a + 1, 2 * width):
            if abs(square[b, a]) > abs(square[pivot, a]):
                pivot = b
        if abs(square[pivot, a]) < 1e-12:
            return 0.0
        for c in range(a, end):
            square[a, c], square[pivot, c] = square[pivot, c], square[a, c]
        ratio *= square[a, a]
        for b in range(a + 1, 2 * width):
            multiple = square[b, a] / square[a, a]
            for c in range(a + 1, end):
                square[b, c] -= multiple * square[a, c]
    if not len(problem.moments):
        return abs(ratio)
    if abs(ratio) < _LEAST_RATIO + _TIE:
        return 0.0
    trace = state.trace[0]
    for c in range(2 * width, end):
        for a in range(2 * width - 1, c - 2 * width - 1, -1):
            for b in range(a + 1, 2 * width):
                square[a, c] -= square[a, b] * square[b, c]
            square[a, c] /= square[a, a]
        trace -= square[c - 2 * width, c]
    return state.trace[0] / trace


@kernel
def _plot_spread(problem: Problem, state: State, move: int, first: int, size: int) -> None:
    factor, square, changes = problem.moves[move, 0], state.square, state.changes[move]
    columns, width, pulled = problem.columns[factor], problem.widths[factor], state.by_run[2]
    for a in range(width):
        for i in range(size):
            pulled[i] = 0.0
            for j in range(size):
                pulled[i] += state.spread_plot[i, j] * changes[a, first + j]
        for b in range(width):
            along, both = 0.0, 0.0
            for i in range(size):
                along += changes[a, first + i] * state.spread_images[columns[b], first + i]
                both += changes[b, first + i] * pulled[i]
            square[b, 2 * width + a], square[width + a, 3 * width + b] = along, along
            square[a, 3 * width + b] = state.spread[columns[a], columns[b]]
            square[width + a, 2 * width + b] = both


@kernel
def _best_move(problem: Problem, state: State, step: int, enough: float) -> int:
    """A cell that has just moved rests, unless its ratio is `enough` for a record."""
    runs, highest = len(state.rows), state.by_run[0]
    for run in range(runs):
        highest[run] = 0.0
    for move in range(len(problem.moves)):
        ratios, free_at = state.ratios[move], state.free_at[problem.moves[move, 0]]
        for run in range(runs):
            ratio = ratios[run] if (free_at[run] <= step) | (ratios[run] > enough) else 0.0
            ratios[run], highest[run] = ratio, ratio if ratio > highest[run] else highest[run]
    most = 0.0
    for run in range(runs):
        most = max(most, highest[run])
    least, chosen = most - _TIE * max(1.0, most), state.ratios.size
    for run in range(runs):
        if highest[run] >= least:
            move = 0
            while state.ratios[move, run] < least:
                move += 1
            chosen = min(chosen, move * runs + run)
    return chosen


@kernel
def _any_move(state: State, draw: int) -> int:
    runs, count = len(state.rows), state.ratios.size
    for tried in range(count):
        chosen = (draw + tried) % count
        if state.ratios[chosen // runs, chosen % runs] > 10 * _LEAST_RATIO + _TIE:
            return chosen
    return 0


@kernel
def _update(problem: Problem, state: State, move: int, mover: int, ratio: float) -> None:
    """Update V, VZ and the spare weights by Woodbury's identity."""
    inverse, images, spare, weights = (
        state.inverse,
        state.images,
        state.spare,
        problem.weights[mover],
    )
    change, image, runs = state.by_column[0], state.by_column[1], len(state.rows)
    along, across, factor = state.by_run[0], state.by_run[1], problem.moves[move, 0]
    for column in range(len(inverse)):
        change[column], image[column] = 0.0, images[column, mover]
    for run in range(runs):
        along[run], across[run] = 0.0, 0.0
    for place in range(problem.widths[factor]):
        column, step = problem.columns[factor, place], state.changes[move, place, mover]
        _add(change, inverse[column], step)
        _add(along, images[column], step)
    for column in range(len(inverse)):
        _add(across, state.weighted[column], image[column])
    length, reach, slack = 0.0, along[mover], spare[mover]
    for place in range(problem.widths[factor]):
        length += state.changes[move, place, mover] * change[problem.columns[factor, place]]
    both, by_change, by_image = (1 + reach) / ratio, slack / ratio, -length / ratio
    for run in range(runs):
        # Each run's z gains its weight times d.
        u, v = along[run] + weights[run] * length, across[run] + weights[run] * reach
        first, second = by_change * u + both * v, both * u + by_image * v
        spare[run] += first * u + second * v - weights[run] * (along[run] + u)
        along[run], across[run] = weights[run] - first, -second
    for a in range(len(inverse)):
        _add_two(images[a], along, change[a], across, image[a])
        first = by_change * change[a] + both * image[a]
        second = both * change[a] + by_image * image[a]
        _add_two(inverse[a], change, -first, image, -second)


@kernel
def _update_spread(problem: Problem, state: State, move: int, mover: int, ratio: float) -> None:
    """Update B, BZ and z′Bz, before V and Z are.

    V loses RP′, where P = V·(d z). So B loses TR′ + RT′, where T = B·(d z) − ½R·(d z)′B(d z).
    """
    spread, images, factor = state.spread, state.spread_images, problem.moves[move, 0]
    r, s, t, u = state.by_column[0], state.by_column[1], state.by_column[2], state.by_column[3]
    columns, changes = problem.columns[factor], state.changes[move]
    size, runs = len(spread), len(state.rows)
    for a in range(size):
        r[a], s[a], t[a], u[a] = 0.0, state.images[a, mover], 0.0, images[a, mover]
    for place in range(problem.widths[factor]):
        _add(r, state.inverse[columns[place]], changes[place, mover])
        _add(t, spread[columns[place]], changes[place, mover])
    length, reach, width, across = 0.0, 1.0, 0.0, 0.0
    for place in range(problem.widths[factor]):
        a, step = columns[place], changes[place, mover]
        length, reach = length + step * r[a], reach + step * s[a]
        width, across = width + step * t[a], across + step * u[a]
    slack, height = state.spare[mover], state.spread_lengths[mover]
    for a in range(size):
        r[a], s[a] = (slack * r[a] + reach * s[a]) / ratio, (reach * r[a] - length * s[a]) / ratio
        t[a] -= (r[a] * width + s[a] * across) / 2
        u[a] -= (r[a] * across + s[a] * height) / 2
    for vector in range(4):
        product = state.by_run[vector]
        for run in range(runs):
            product[run] = 0.0
        for a in range(size):
            _add(product, state.weighted[a], state.by_column[vector, a])
    weights, lengths, steps = problem.weights[mover], state.spread_lengths, state.by_column[4]
    for a in range(size):
        steps[a] = 0.0
    for place in range(problem.widths[factor]):
        steps[columns[place]] = changes[place, mover]
    for run in range(runs):
        lengths[run] = 0.0
    for a in range(size):
        _add_two(spread[a], r, -t[a], s, -u[a])
        _add_two(spread[a], t, -r[a], u, -s[a])
        pull, image, old = 0.0, images[a], state.weighted[a]
        for place in range(problem.widths[factor]):
            pull += spread[a, columns[place]] * changes[place, mover]
        _add_two(image, state.by_run[0], -t[a], state.by_run[1], -u[a])
        _add_two(image, state.by_run[2], -r[a], state.by_run[3], -s[a])
        _add(image, weights, pull)
        step = steps[a]
        for run in range(runs):
            lengths[run] += (old[run] + step * weights[run]) * image[run]


@kernel
def _move(problem: Problem, state: State, move: int, run: int) -> None:
    factor = problem.moves[move, 0]
    for place in range(problem.widths[factor]):
        column, step = problem.columns[factor, place], state.changes[move, place, run]
        state.matrix[column, run] += step
        _add(state.weighted[column], problem.weights[run], step)
    level = state.rows[run, factor] + problem.moves[move, 1]
    state.rows[run, factor] = level % problem.levels[factor]
    # Without products or rules, one factor's moves do not depend on the others' levels.
    is_alone = problem.parts.shape[1] == 1 and not len(problem.bounds)
    _list_moves(problem, state, run, factor if is_alone else -1)


@kernel
def _move_plot(problem: Problem, state: State, move: int, first: int) -> None:
    plot = 0
    while problem.plots[plot] != first:
        plot += 1
    for run in range(first, problem.plots[plot + 1]):
        _move(problem, state, move, run)


@kernel
def _list_moves(problem: Problem, state: State, run: int, only: int) -> None:
    row = state.rows[run]
    for move in range(len(problem.moves)):
        factor = problem.moves[move, 0]
        if only >= 0 and factor != only:
            continue
        old = row[factor]
        new = old + problem.moves[move, 1]
        row[factor] = new if new < problem.levels[factor] else new - problem.levels[factor]
        for place in range(problem.widths[factor]):
            column = problem.columns[factor, place]
            state.changes[move, place, run] = (
                _cell(problem, row, column) - state.matrix[column, run]
            )
        state.allowed[move, run] = 0.0 if _is_forbidden(problem, row) else 1.0
        row[factor] = old


@inline
def _cell(problem: Problem, row: Words, column: int) -> float:
    value = 1.0
    for part in problem.parts[column]:
        value *= problem.table[row[problem.owners[part]], part]
    return value


@inline
def _is_forbidden(problem: Problem, row: Words) -> bool:
    for rule in range(len(problem.rules) - 1):
        holds = True
        for condition in range(problem.rules[rule], problem.rules[rule + 1]):
            load = 0
            for factor in range(len(row)):
                load += problem.loads[condition, factor, row[factor]]
            holds &= load > problem.bounds[condition]
        if holds:
            return True
    return False


@kernel
def _load(problem: Problem, state: State) -> None:
    runs = len(state.rows)
    for column in range(len(state.inverse)):
        for run in range(runs):
            state.matrix[column, run] = _cell(problem, state.rows[run], column)
            state.weighted[column, run] = 0.0
        for run in range(runs):
            _add(state.weighted[column], problem.weights[run], state.matrix[column, run])
    for run in range(runs):
        _list_moves(problem, state, run, -1)
        for factor in range(len(problem.levels)):
            state.free_at[factor, run] = 0


@kernel
def _refresh(problem: Problem, state: State) -> float:
    """Compute V, VZ and the spare weights afresh, and return the value."""
    inverse, size, runs, value = state.inverse, len(state.inverse), len(state.rows), 0.0
    for a in range(size):
        for b in range(a + 1):
            total = problem.known[a, b]
            for run in range(runs):
                total += state.matrix[a, run] * state.weighted[b, run]
            inverse[a, b] = inverse[b, a] = total
    for a in range(size):
        pivot, inverse[a, a] = inverse[a, a], 1.0
        if pivot < _TIE:
            return -np.inf
        value += log(pivot)
        for b in range(size):
            inverse[a, b] /= pivot
        for other in range(size):
            if other != a:
                multiple, inverse[other, a] = inverse[other, a], 0.0
                _add(inverse[other], inverse[a], -multiple)
    for run in range(runs):
        state.spare[run] = problem.weights[run, run]
    for a in range(size):
        for run in range(runs):
            state.images[a, run] = 0.0
        for b in range(size):
            _add(state.images[a], state.weighted[b], inverse[a, b])
        for run in range(runs):
            state.spare[run] -= state.images[a, run] * state.weighted[a, run]
    return _refresh_spread(problem, state) if len(problem.moments) else value


@kernel
def _refresh_spread(problem: Problem, state: State) -> float:
    size, lengths, trace = len(state.inverse), state.spread_lengths, 0.0
    _multiply(problem.moments, state.inverse, state.product)
    _multiply(state.inverse, state.product, state.spread)
    _multiply(state.spread, state.weighted, state.spread_images)
    for run in range(len(lengths)):
        lengths[run] = 0.0
    for a in range(size):
        trace += state.product[a, a]
        for run in range(len(lengths)):
            lengths[run] += state.spread_images[a, run] * state.weighted[a, run]
    state.trace[0] = trace
    return -log(trace)


@kernel
def _multiply(left: Reals, right: Reals, product: Reals) -> None:
    for a in range(len(left)):
        for c in range(product.shape[1]):
            product[a, c] = 0.0
        for b in range(len(right)):
            if left[a, b]:
                _add(product[a], right[b], left[a, b])


@inline
def _add(total: Reals, vector: Reals, multiple: float) -> None:
    for i in range(len(total)):
        total[i] += multiple * vector[i]


@inline
def _add_two(total: Reals, first: Reals, a: float, second: Reals, b: float) -> None:
    for i in range(len(total)):
        total[i] += a * first[i] + b * second[i]


@kernel
def _third_moment(problem: Problem, rows: Words) -> int:
    """Among designs that share A_1 and A_2, this rises with A_3 (Xu, 2003)."""
    moment = 0
    for run in range(len(rows)):
        for other in range(run):
            agreement = 0
            for factor in range(rows.shape[1]):
                agreement += problem.levels[factor] * (rows[run, factor] == rows[other, factor])
            moment += agreement * agreement * agreement
    return moment
