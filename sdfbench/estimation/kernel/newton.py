"""Damped Newton for the best portfolio under each of many sets of weights."""

import math

import numpy as np
from numpy.typing import NDArray

from sdfbench.arrays import Array
from sdfbench.compiled import compiled

# No return may ruin the portfolio, however small its weight. So every row also gets a tiny weight
# on log utility, which keeps the shares far enough from ruin for floats to tell the difference.
# Away from ruin it moves a share by about 1e-10.
_BARRIER = 1e-10
# The search ends when the gain that Newton predicts is this small a part of one row's barrier.
_CONVERGED = 1e-6
# Below this predicted gain, expected utility is too coarse to judge a step; its slope is not.
_RESOLVED = 1e-11
_TO_RUIN = 0.99
_MOST_STEPS = 500
_MOST_HALVINGS = 60
_RUNAWAY = 1e9
_MOST_PIVOTS = 20
_ROUNDING = 1e-14


@compiled
def maximise(
    weights: Array,
    left_out: NDArray[np.int64],
    bill: Array,
    excess: Array,
    gamma: float,
    limits: tuple[float, float, float],
    shares: Array,
    utility: Array,
) -> None:
    """Maximise U = Σ_t w_t u(Rf + α'Re) for each row w of `weights`.

    The limits are low ≤ α ≤ high and Σ|α| ≤ cap. Where none binds, the first-order condition is
    the weighted Euler equation for the shares (equation 14).

    Args:
        weights: (S, T); each row sums to one.
        left_out: For each row, the observation that it ignores, or -1.
        shares: (S, N). On entry, solvent shares within the limits. On return α, or NaN if U has
            no maximum.
        utility: On return U, (S,).
    """
    n_obs, n = excess.shape
    low, high, cap = limits
    gradient, step, trial = np.empty(n), np.empty(n), np.empty(n)
    target, hessian, work = np.empty(n), np.empty((n, n)), np.empty((n + 4, n))
    for s in range(len(weights)):
        w, skip, share = weights[s], left_out[s], shares[s]
        value = _evaluate(w, skip, bill, excess, gamma, share, gradient, hessian)
        converged = False
        for _ in range(_MOST_STEPS):
            maximise_quadratic(gradient, hessian, share, low, high, cap, target, work)
            gain = 0.0
            for i in range(n):
                step[i] = target[i] - share[i]
                for j in range(n):
                    gain += step[i] * hessian[i, j] * (target[j] - share[j])
            if not abs(gain) < math.inf:
                break
            size = _short_of_ruin(skip, bill, excess, share, step)
            if gain < _CONVERGED * _BARRIER / n_obs:
                for i in range(n):
                    share[i] = target[i] if size == 1 else share[i] + size * step[i]
                converged = True
                break
            accepted, reached = False, value
            for _ in range(_MOST_HALVINGS):
                for i in range(n):
                    trial[i] = target[i] if size == 1 else share[i] + size * step[i]
                reached = _evaluate(w, skip, bill, excess, gamma, trial, gradient, hessian)
                slope = noise = 0.0
                for i in range(n):
                    slope += gradient[i] * step[i]
                    noise += _ROUNDING * abs(gradient[i] * share[i])
                if gain < _RESOLVED * (1 + abs(value)):
                    # Along the cap the gradient is large, and its terms cancel only to rounding.
                    accepted = slope >= -gain / 2 - noise * (cap < math.inf)
                else:
                    accepted = slope >= 0 or reached >= value + 1e-4 * size * gain
                if accepted:
                    break
                size /= 2
            largest = 0.0
            for i in range(n):
                share[i] = trial[i]
                largest = max(largest, abs(trial[i]))
            value = reached
            if not accepted or largest > _RUNAWAY:
                break
        utility[s] = value
        if not converged:
            for i in range(n):
                share[i] = math.nan


@compiled
def _evaluate(
    w: Array,
    skip: int,
    bill: Array,
    excess: Array,
    gamma: float,
    share: Array,
    gradient: Array,
    hessian: Array,
) -> float:
    """Return U, and fill in its gradient and minus its Hessian."""
    n_obs, n = excess.shape
    barrier, power = _BARRIER / n_obs, 1 - gamma
    for i in range(n):
        gradient[i] = 0.0
        for j in range(n):
            hessian[i, j] = 0.0
    value = 0.0
    for t in range(n_obs):
        if t == skip:
            continue
        gross = bill[t]
        for i in range(n):
            gross += share[i] * excess[t, i]
        log = math.log(gross)
        grown = math.expm1(power * log)
        value += w[t] * (grown / power if power != 0 else log) + barrier * log
        first = (w[t] * (1 + grown) + barrier) / gross
        second = (gamma * w[t] * (1 + grown) + barrier) / (gross * gross)
        for i in range(n):
            gradient[i] += first * excess[t, i]
            for j in range(n):
                hessian[i, j] += second * excess[t, i] * excess[t, j]
    # At the edge of ruin one return swamps the rest, and rounding would make the matrix singular.
    for i in range(n):
        hessian[i, i] *= 1 + _ROUNDING
    return value


@compiled
def maximise_quadratic(
    gradient: Array,
    hessian: Array,
    start: Array,
    low: float,
    high: float,
    cap: float,
    x: Array,
    work: Array,
) -> None:
    """Fill in the x that maximises g'd - d'Hd/2, where d = x - start, within the limits.

    The limits are low ≤ x ≤ high and Σ|x| ≤ cap, and `start` must meet them. This is a primal
    active-set method. Each share is either held where it is, or free on one side of zero, where
    the cap is linear. x is NaN if the search fails. `work` is scratch space, (N + 4, N).
    """
    n = len(x)
    # `side` is the sign of a free share, and zero for a held one.
    side, slope, step, along = work[n], work[n + 1], work[n + 2], work[n + 3]
    for i in range(n):
        x[i] = start[i]
        side[i] = math.copysign(1.0, x[i]) if low < x[i] < high else 0.0
    capped, price, solved = False, 0.0, False
    for _ in range(_MOST_PIVOTS * (n + 1)):
        for i in range(n):
            slope[i] = gradient[i]
            for j in range(n):
                slope[i] -= hessian[i, j] * (x[j] - start[j])
        if solved and capped and price < 0:
            capped = False
        elif solved and not _release(x, slope, price, low, high, side):
            return
        price = _free_step(hessian, slope, side, capped, step, along, work)
        # Go as far as the first limit. Index n stands for the cap.
        size, blocked, edge, exposure, growth = 1.0, -1, 0.0, 0.0, 0.0
        for i in range(n):
            exposure += abs(x[i])
            growth += side[i] * step[i]
            limit = high if step[i] > 0 else low
            if cap < math.inf and side[i] * step[i] < 0 and side[i] * limit < 0:
                limit = 0.0
            if step[i] != 0 and (limit - x[i]) / step[i] < size:
                size, blocked, edge = (limit - x[i]) / step[i], i, limit
        if not capped and growth > 0 and (cap - exposure) / growth < size:
            size, blocked, capped = max((cap - exposure) / growth, 0.0), n, True
        for i in range(n):
            x[i] += size * step[i]
        if 0 <= blocked < n:
            x[blocked], side[blocked] = edge, 0.0
        solved = blocked < 0
    for i in range(n):
        x[i] = math.nan


@compiled
def _free_step(
    hessian: Array, slope: Array, side: Array, capped: bool, step: Array, along: Array, work: Array
) -> float:
    """Fill in Newton's step in the free shares, and return the cap's Lagrange multiplier.

    If `capped`, the step leaves the exposure as it is.
    """
    n, n_free = len(step), 0.0
    for i in range(n):
        free = abs(side[i])
        n_free += free
        step[i], along[i] = slope[i] * free, side[i]
        for j in range(n):
            work[i, j] = hessian[i, j] * free * abs(side[j])
        work[i, i] += 1 - free
    # The matrix is positive definite, so elimination needs no pivoting.
    for i in range(n):
        for row in range(n):
            if row != i:
                factor = work[row, i] / work[i, i]
                step[row] -= factor * step[i]
                along[row] -= factor * along[i]
                for j in range(i, n):
                    work[row, j] -= factor * work[i, j]
    growth = per_price = 0.0
    for i in range(n):
        step[i] /= work[i, i]
        along[i] /= work[i, i]
        growth += side[i] * step[i]
        per_price += side[i] * along[i]
    if not capped:
        return 0.0
    for i in range(n):
        step[i] = step[i] - growth / per_price * along[i] if n_free > 1 else 0.0
    return growth / per_price


@compiled
def _release(x: Array, slope: Array, price: float, low: float, high: float, side: Array) -> bool:
    """Free the held share that gains most from moving, and tell whether there is one."""
    best, chosen, chosen_side = 0.0, -1, 0.0
    for i in range(len(x)):
        for way in (-1.0, 1.0):
            if side[i] == 0 and (x[i] < high if way > 0 else x[i] > low):
                sign = way if x[i] == 0 else math.copysign(1.0, x[i])
                gain = way * (slope[i] - price * sign) - _ROUNDING * (abs(slope[i]) + price)
                if gain > best:
                    best, chosen, chosen_side = gain, i, sign
    if chosen >= 0:
        side[chosen] = chosen_side
    return chosen >= 0


@compiled
def _short_of_ruin(skip: int, bill: Array, excess: Array, share: Array, step: Array) -> float:
    """Return how much of the step leaves every return of the portfolio positive."""
    size = 1.0
    for t in range(len(bill)):
        gross, change = bill[t], 0.0
        for i in range(len(share)):
            gross += share[i] * excess[t, i]
            change += step[i] * excess[t, i]
        if t != skip and -change * size > _TO_RUIN * gross:
            size = -_TO_RUIN * gross / change
    return size
