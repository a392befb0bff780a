"""The prices that support a point of the program, from complementary slackness.

The variables of these polytopes are the duals of the program's rows, so the first are prices.
"""

from dataclasses import replace

import numpy as np

from dayahead.arrays import Bools, Floats, positions, total_by
from dayahead.lp.polytope import Polytope, rows_only
from dayahead.lp.region import Region
from dayahead.lp.rounding import point_of
from dayahead.lp.sparse import Entries
from dayahead.market import NONE
from dayahead.solver.formulation import Formulation
from dayahead.solver.program import Program

# MW. A column or row this close to a bound is on it.
AT_BOUND = 2e-8
_DUST = AT_BOUND / 10
# EUR/MWh. A smaller loss is rounding: it is a tenth of a cent on a TWh.
_NO_LOSS = 1e-9


def curve_interval(program: Program, x: Floats) -> tuple[Floats, Floats]:
    """Per node, the prices that its own steps allow, leaving out those tied by ramps."""
    first = program.first_segment
    can_fall, can_rise = room(program, x)
    plain = ~_ramped(program)[first:]
    price, node = program.segment_prices(x), program.segment_node
    low, high = np.full(program.nodes, -np.inf), np.full(program.nodes, np.inf)
    sold, unsold = can_fall[first:] & plain, can_rise[first:] & plain
    np.maximum.at(low, node[sold], price[sold])
    np.minimum.at(high, node[unsold], price[unsold])
    return low, high


def fixed_commitment_duals(program: Program, x: Floats) -> Polytope:
    """Nobody wants another dispatch, as long as commitments stay as they are."""
    whole = program.polytope
    slack = whole.row_upper - whole.matrix.times(x, len(whole.row_upper))
    is_equality = whole.row_lower == whole.row_upper
    lower = np.where(is_equality, -np.inf, 0)
    upper = np.where(is_equality | (slack <= AT_BOUND), np.inf, 0)
    lower[: program.nodes], upper[: program.nodes] = curve_interval(program, x)
    can_fall, can_rise = room(program, x)
    listed = can_fall | can_rise
    listed[: program.bids] = False
    listed[program.first_segment :] &= _ramped(program)[program.first_segment :]
    rows = _conditions(whole.matrix, program.objective, listed, can_fall, can_rise, program.size)
    return replace(rows, lower=lower, upper=upper)


def european_duals(formulation: Formulation, x: Floats, among: Bools | bool = True) -> Polytope:
    """As with fixed commitments, and no accepted bid `among` these loses with its descendants."""
    program, parent = formulation.program, formulation.market.bids.parent
    schedules, gain = _schedules(formulation, x, program.nodes)
    on = (x[: program.bids] > 0.5) & among
    schedules, gain = schedules.take(on[schedules.col]), gain * on
    parts, total = [schedules], gain.copy()
    ancestor = parent
    while (ancestor != NONE).any():
        carried = schedules.take(ancestor[schedules.col] != NONE)
        parts.append(replace(carried, col=ancestor[carried.col]))
        total += total_by(ancestor + 1, gain, len(gain) + 1)[1:]
        ancestor = np.where(ancestor != NONE, parent[ancestor], NONE)
    families = Entries.concat(*parts).merged() if len(parts) > 1 else schedules
    rows = _conditions(families, total, on, on, np.zeros_like(on), _volume(families, program))
    return fixed_commitment_duals(program, x).extended(rows)


def has_european_prices(formulation: Formulation, x: Floats) -> bool:
    """The European test in price space, where a loss shows in full.

    Scaling a losing bid down may gain only a sliver of its loss before the prices turn.
    """
    return point_of(european_duals(formulation, x), _NO_LOSS) is not None


def relaxation_duals(formulation: Formulation, x: Floats) -> Polytope:
    """Nobody wants another dispatch or another, possibly fractional, commitment."""
    program, bids = formulation.program, formulation.program.bids
    can_fall, can_rise = (open_[:bids] for open_ in room(program, x))
    has_choices = np.isin(np.arange(bids), program.owner)
    idle = ~can_fall & can_rise & has_choices
    schedules, gain = _schedules(formulation, x, program.first_ramp)
    listed = (can_fall | can_rise) & ~idle
    # Ramps may forbid even the one schedule of a bid without choices.
    idle |= ~can_fall & can_rise & np.isin(np.arange(bids), program.ramp_set)
    rows = _conditions(
        schedules, gain, listed & ~idle, can_fall, can_rise, _volume(schedules, program)
    )
    duals = fixed_commitment_duals(program, x).extended(rows)
    return duals.extended(_staying_out(program, idle, duals)) if idle.any() else duals


def _staying_out(program: Program, idle: Bools, duals: Polytope) -> Polytope:
    """Rows that keep the best profit of each idle bid at or below 0.

    That profit is the commitment's own plus, per remainder, its width times its margin if that is
    positive. Only a margin whose sign is open needs a variable.
    """
    low, high = Region(duals).box()
    bid, matrix = program.bid, program.polytope.matrix
    matrix = matrix.take(np.append(idle, False)[bid][matrix.col])
    is_choice, width = program.owner >= 0, program.polytope.upper

    def margins(entries: Entries) -> tuple[Floats, Floats]:
        ends = np.array([low[entries.row], high[entries.row]]) * entries.value
        least, most = (total_by(entries.col, end, len(bid)) for end in (ends.min(0), ends.max(0)))
        return program.objective - most, program.objective - least

    # Ramps only lower a profit, so a bid that stays out without them needs no row.
    best = margins(matrix.take(matrix.row < program.first_ramp))[1]
    choices = np.flatnonzero(is_choice)
    extra = width[choices] * np.maximum(best[choices], 0)
    tempted = idle & (best[: program.bids] + total_by(bid[choices], extra, program.bids) > 0)
    # If all its prices are known, then so is the answer: the point is optimal.
    priced = matrix.take(matrix.row < program.first_ramp)
    tempted &= np.isin(np.arange(program.bids), bid[priced.col[(low < high)[priced.row]]])

    mine = np.append(tempted, False)[bid]
    matrix = matrix.take(mine[matrix.col])
    least, most = margins(matrix)
    is_open = mine & is_choice & (least < 0) & (most > 0)
    share = np.where(is_choice, width * (least >= 0), 1) * mine
    count, opened = int(tempted.sum()), np.flatnonzero(is_open)
    row_of, open_row = np.append(positions(tempted), -1)[bid], count + positions(is_open)
    variable = len(duals.lower) + np.arange(len(opened))
    size = program.size[: program.bids][tempted]
    sure, unsure = matrix.take(share[matrix.col] > 0), matrix.take(is_open[matrix.col])
    entries = Entries.concat(
        Entries(row_of[sure.col], sure.row, sure.value * share[sure.col] / size[row_of[sure.col]]),
        Entries(row_of[opened], variable, -width[opened] / size[row_of[opened]]),
        Entries(open_row[unsure.col], unsure.row, unsure.value),
        Entries.of(open_row[opened], variable, 1),
    )
    floor = total_by(row_of[mine], (share * program.objective)[mine], count) / size
    return Polytope(
        np.zeros(len(opened)),
        np.full(len(opened), np.inf),
        entries.merged(),
        np.concatenate([floor, program.objective[opened]]),
        np.full(count + len(opened), np.inf),
    )


def room(program: Program, x: Floats) -> tuple[Bools, Bools]:
    """Which columns can fall and which can rise, at these commitments."""
    whole, tolerance = program.polytope, AT_BOUND / program.size
    upper = whole.upper * program.per_column(x[: program.bids])
    return x - whole.lower > tolerance, upper - x > tolerance


def _ramped(program: Program) -> Bools:
    has_ramps = np.zeros(program.bids + 1, bool)
    has_ramps[program.ramp_set] = True
    return has_ramps[program.owner]


def _schedules(formulation: Formulation, x: Floats, rows: int) -> tuple[Entries, Floats]:
    """Each bid's schedule per unit of commitment, as one column over the first rows."""
    program, market = formulation.program, formulation.market
    commitment = x[: program.bids]
    is_on = commitment > AT_BOUND / program.size[: program.bids]
    share = x / program.per_column(np.where(is_on, commitment, np.inf), np.inf)
    share[: program.bids] = 1
    bid, matrix = program.bid, program.polytope.matrix
    matrix = matrix.take((program.nodes <= matrix.row) & (matrix.row < rows))
    matrix = matrix.take(share[matrix.col] != 0)
    couplings = Entries(matrix.row, bid[matrix.col], matrix.value * share[matrix.col]).merged()
    # From the steps, as the columns hold what a buyer takes as a difference of large numbers.
    steps = market.steps
    bought = steps.quantity * formulation.allocation(share).ratio
    used = np.flatnonzero((steps.bid != NONE) & (np.abs(bought) > _DUST))
    trades = Entries(market.step_node[used], steps.bid[used], bought[used]).merged()
    value = total_by(steps.bid[used], bought[used] * steps.price[used], program.bids)
    entries = Entries.concat(trades, couplings.take(np.abs(couplings.value) > _DUST))
    return entries, value - market.bids.fixed_cost / market.hours


def _volume(schedules: Entries, program: Program) -> Floats:
    return np.maximum(schedules.column_norms(program.bids), 1)


def _conditions(
    columns: Entries, gain: Floats, listed: Bools, can_fall: Bools, can_rise: Bools, size: Floats
) -> Polytope:
    """A row per listed column: it must not gain by moving in a direction open to it."""
    columns = columns.take(listed[columns.col])
    value = gain[listed] / size[listed]
    return rows_only(
        Entries(positions(listed)[columns.col], columns.row, columns.value / size[columns.col]),
        np.where(can_rise[listed], value, -np.inf),
        np.where(can_fall[listed], value, np.inf),
    )
