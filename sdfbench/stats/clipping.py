"""What nonnegativity adds to HJ², found by updating a draw's factorisation for a few periods.

Let Z, (T, N), be the payoffs with the square roots of the weights, whitened so that Z'Z = I, and
let y be the nearest SDF that prices them, weighted in the same way. The nearest nonnegative one
is x = y + M ν, where M = I - ZZ' and ν ≥ 0 is zero outside the periods that are clipped:

    HJ+² - HJ² = max over ν ≥ 0 of -2 ν'y - ν'Mν.

Each round adds the periods in which x is negative, or nearly so, to a set of candidates, and
maximises over those by projected successive over-relaxation. The search is in single precision,
which halves its cost. The objective is then evaluated in double precision, and since it is flat
at its maximum, the error in ν enters only squared.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdfbench.arrays import Array
from sdfbench.compiled import compiled

Single = NDArray[np.float32]

_MOST_SWEEPS = 1000
_RELAXATION = 1.5
# Sweeps end when one gains less than this share of the objective: while the candidates are still
# being found, and at the end.
_ROUGH, _FINE = 3e-2, 1e-11
# A period is a candidate if x is below this share of the root mean square of its negative values.
_MARGIN = 0.3
# Single precision is not trusted if L⁻¹ has a larger sum of squares, or M a smaller diagonal.
_MOST_TRACE, _LEAST_DIAGONAL = 1e5, 1e-3
# At the maximum ν'x = 0. Double precision must confirm that, to this share of the objective.
_SLACK = 1e-4
# Rows of M are padded to a multiple of this, so that their loops are whole vector instructions.
_LANES = 32
# A product of matrices first copies both, so fewer rows than this are multiplied one by one.
_FEW_ROWS = 12


@compiled
def clip_all(payoffs: Array, shares: Array, root_inverses: Array, pricing: Array) -> Array:
    """Return HJ+² - HJ², (B,), or NaN for a problem that needs the general solver.

    Args:
        payoffs: Q, (T, N).
        shares: The weights over T, (B, T).
        root_inverses: L⁻¹, (B, N, N), where L L' is the weighted second moment of Q.
        pricing: The nearest SDFs that price the payoffs, (B, T).
    """
    n_obs, n_payoffs = payoffs.shape
    # With more candidates than this, the general solver is the quicker.
    room = min(n_obs, round(3 * (n_obs * n_payoffs**2) ** (1 / 3)))
    single = payoffs.astype(np.float32)
    rows = np.empty((room, n_payoffs), np.float32)
    matrix = np.zeros((room, room + _LANES), np.float32)
    extra = np.full(len(shares), np.nan)
    for b in range(len(shares)):
        roots = np.sqrt(shares[b])
        start = roots * pricing[b]
        if not np.isfinite(np.dot(start, start)):
            continue
        negative = np.minimum(start, 0.0)
        size = np.sqrt(np.dot(negative, negative))
        if size == 0:
            extra[b] = 0.0
            continue
        start /= size
        root_inverse = root_inverses[b].astype(np.float32)
        if np.dot(root_inverse.ravel(), root_inverse.ravel()) > _MOST_TRACE:
            continue
        periods, multipliers = _search(single, roots, root_inverse, start, rows, matrix)
        if len(periods):
            value = _objective(payoffs, roots, root_inverses[b], start, periods, multipliers)
            extra[b] = size**2 * value
    return extra


@compiled
def _search(
    payoffs: Single, roots: Array, root_inverse: Single, start: Array, rows: Single, matrix: Single
) -> tuple[NDArray[np.int64], Single]:
    """Return the candidates and their ν, or none. `rows` and `matrix` receive their Z and M."""
    n_obs, room = len(payoffs), len(rows)
    periods, waiting = np.empty(room, np.int64), roots > 0
    multipliers, nearest = np.zeros(room, np.float32), np.zeros(room + _LANES, np.float32)
    gaps, tolerance = start.copy(), _ROUGH
    # For a literal number, numba would compile the functions that take it a second time.
    used: Any = np.int64(0)
    sweeps: Any = np.int64(_MOST_SWEEPS)
    while True:
        count, squares = 0, 0.0
        for t in range(n_obs):
            if waiting[t] and gaps[t] < 0:
                count += 1
                squares += gaps[t] ** 2
        if not count and tolerance == _FINE:
            return periods[:used], multipliers[:used]
        total = used
        if count:
            margin = _MARGIN * np.sqrt(squares / count)
            for t in range(n_obs):
                if waiting[t] and gaps[t] < margin:
                    if total == room:
                        return periods[:0], multipliers[:0]
                    periods[total], nearest[total], waiting[t] = t, gaps[t], False
                    total += 1
            _extend(payoffs, roots, root_inverse, periods[used:total], used, rows, matrix)
        if count <= used // 16:
            tolerance = _FINE
        used = total
        sweeps = _relax(matrix, nearest, multipliers[:used], tolerance, sweeps)
        if not sweeps:
            return periods[:0], multipliers[:0]
        move = np.dot(payoffs, np.dot(np.dot(multipliers[:used], rows[:used]), root_inverse))
        for t in range(n_obs):
            gaps[t] = start[t] - roots[t] * move[t]


@compiled
def _extend(
    payoffs: Single,
    roots: Array,
    root_inverse: Single,
    periods: NDArray[np.int64],
    used: int,
    rows: Single,
    matrix: Single,
) -> None:
    """Add these periods to the first `used` rows of Z, and to M."""
    total = used + len(periods)
    fresh = np.empty((len(periods), payoffs.shape[1]), np.float32)
    for i in range(len(periods)):
        root, payoff, row = np.float32(roots[periods[i]]), payoffs[periods[i]], fresh[i]
        for n in range(len(row)):
            row[n] = root * payoff[n]
    _multiply(fresh, root_inverse, rows[used:total])
    products = np.empty((len(periods), total), np.float32)
    _multiply(rows[used:total], rows[:total], products)
    for i in range(len(periods)):
        row, product = matrix[used + i], products[i]
        for j in range(total):
            row[j] = -product[j]
        row[used + i] += 1
    for j in range(used):
        row = matrix[j, used:total]
        for i in range(len(row)):
            row[i] = -products[i, j]


@compiled
def _multiply(left: Single, right: Single, product: Single) -> None:
    """Set `product` to left right'."""
    if len(left) < _FEW_ROWS:
        for i in range(len(left)):
            np.dot(right, left[i], product[i])
    else:
        np.dot(left, right.T, product)


@compiled
def _relax(
    matrix: Single, nearest: Single, multipliers: Single, tolerance: float, sweeps: int
) -> int:
    """Improve ν and x in place. Return how many of the `sweeps` are left, or 0 if it fails."""
    used = len(multipliers)
    width = (used + _LANES - 1) // _LANES * _LANES
    rates = np.empty(used, np.float32)
    for i in range(used):
        if matrix[i, i] < _LEAST_DIAGONAL:
            return 0
        rates[i] = _RELAXATION / matrix[i, i]
    for left in range(sweeps - 1, 0, -1):
        gain = np.float32(0)
        for i in range(used):
            step = max(-rates[i] * nearest[i], -multipliers[i])
            if step != 0:
                multipliers[i] += step
                gain += step * step * matrix[i, i]
                for j in range(width):
                    nearest[j] += step * matrix[i, j]
        # y is scaled so that the objective is at least one. It is ν'Mν, and seldom below ν'ν / 10.
        if gain <= tolerance * max(1.0, 0.1 * np.dot(multipliers, multipliers)):
            return left
    return 0


@compiled
def _objective(
    payoffs: Array,
    roots: Array,
    root_inverse: Array,
    start: Array,
    periods: NDArray[np.int64],
    multipliers: Single,
) -> float:
    """Return -2 ν'y - ν'Mν, or NaN if ν is not at the maximum."""
    moments, linear, quadratic = np.zeros(payoffs.shape[1]), 0.0, 0.0
    for i, t in enumerate(periods):
        multiplier = np.float64(multipliers[i])
        linear -= multiplier * start[t]
        quadratic += multiplier**2
        weight, payoff = multiplier * roots[t], payoffs[t]
        for n in range(len(moments)):
            moments[n] += weight * payoff[n]
    whitened = np.dot(root_inverse, moments)
    quadratic -= np.dot(whitened, whitened)
    return 2 * linear - quadratic if abs(linear - quadratic) <= _SLACK * linear else np.nan
