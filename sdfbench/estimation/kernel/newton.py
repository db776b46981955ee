"""Damped Newton for the best portfolio under each of many sets of weights."""

import math

import numpy as np
from numpy.typing import NDArray

from sdfbench.arrays import Array
from sdfbench.compiled import compiled

# Every return bounds leverage, however small its weight: this much log utility, spread over the
# rows, keeps that bound at a distance that floats can resolve. It moves other shares by 1e-10.
_BARRIER = 1e-10
# The search ends when the gain that Newton predicts is this small a part of one row's barrier.
_CONVERGED = 1e-6
# Below this predicted gain, expected utility is too coarse to judge a step; its slope is not.
_RESOLVED = 1e-11
_TO_RUIN = 0.99
_MOST_STEPS = 500
_MOST_HALVINGS = 60
_RUNAWAY = 1e9


@compiled
def maximise(
    weights: Array,
    left_out: NDArray[np.int64],
    bill: Array,
    excess: Array,
    gamma: float,
    low: float,
    high: float,
    shares: Array,
    utility: Array,
    curvature: Array,
) -> None:
    """Maximise U = Σ_t w_t u(Rf + α'Re) over low ≤ α ≤ high, for each row w of `weights`.

    Args:
        weights: (S, T); each row sums to one.
        left_out: For each row, the observation that it ignores, or -1.
        shares: (S, N). It brings solvent starting values and takes α, or NaN if U has no maximum.
        utility, curvature: They take U, (S,), and minus its Hessian, (S, N, N).
    """
    n_obs, n = excess.shape
    gradient, step, trial = np.empty(n), np.empty(n), np.empty(n)
    work = np.empty((n, n))
    free = np.empty(n)
    for s in range(len(weights)):
        w, skip, share, hessian = weights[s], left_out[s], shares[s], curvature[s]
        value = _evaluate(w, skip, bill, excess, gamma, share, gradient, hessian)
        converged = False
        for _ in range(_MOST_STEPS):
            gain = _direction(share, low, high, gradient, hessian, free, work, step)
            if not 0 <= gain < math.inf:
                break
            size = _longest(skip, bill, excess, share, step, low, high)
            if gain < _CONVERGED * _BARRIER / n_obs:
                for i in range(n):
                    share[i] = min(max(share[i] + size * step[i], low), high)
                converged = True
                break
            accepted, reached = False, value
            for _ in range(_MOST_HALVINGS):
                for i in range(n):
                    trial[i] = share[i] + size * step[i]
                    if step[i] != 0:
                        limit = high if step[i] > 0 else low
                        if (limit - share[i]) / step[i] <= size:
                            trial[i] = limit
                reached = _evaluate(w, skip, bill, excess, gamma, trial, gradient, hessian)
                slope = 0.0
                for i in range(n):
                    slope += gradient[i] * step[i]
                if gain < _RESOLVED * (1 + abs(value)):
                    accepted = slope >= -gain / 2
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
    return value


@compiled
def _direction(
    share: Array,
    low: float,
    high: float,
    gradient: Array,
    hessian: Array,
    free: Array,
    work: Array,
    step: Array,
) -> float:
    """Fill in Newton's step in the shares that no bound holds, and return gradient'step."""
    n = len(share)
    for i in range(n):
        held = (share[i] <= low and gradient[i] <= 0) or (share[i] >= high and gradient[i] >= 0)
        free[i] = 0.0 if held else 1.0
    settled = False
    while not settled:
        for i in range(n):
            step[i] = gradient[i] * free[i]
            for j in range(n):
                work[i, j] = hessian[i, j] * free[i] * free[j]
            work[i, i] += 1 - free[i]
        # The matrix is positive definite, so elimination needs no pivoting.
        for i in range(n):
            for row in range(n):
                if row != i:
                    factor = work[row, i] / work[i, i]
                    step[row] -= factor * step[i]
                    for j in range(i, n):
                        work[row, j] -= factor * work[i, j]
        settled = True
        for i in range(n):
            step[i] /= work[i, i]
            if (share[i] <= low and step[i] < 0) or (share[i] >= high and step[i] > 0):
                free[i], settled = 0.0, False
    gain = 0.0
    for i in range(n):
        gain += gradient[i] * step[i]
    return abs(gain)


@compiled
def _longest(
    skip: int, bill: Array, excess: Array, share: Array, step: Array, low: float, high: float
) -> float:
    """Return how much of the step stays within the bounds and short of ruin."""
    size = 1.0
    for i in range(len(share)):
        if step[i] != 0:
            size = min(size, ((high if step[i] > 0 else low) - share[i]) / step[i])
    for t in range(len(bill)):
        gross, change = bill[t], 0.0
        for i in range(len(share)):
            gross += share[i] * excess[t, i]
            change += step[i] * excess[t, i]
        if t != skip and -change * size > _TO_RUIN * gross:
            size = -_TO_RUIN * gross / change
    return size
