"""The continuation value's recursion and the SDF, with their derivatives, compiled."""

import math

import numpy as np

from sdfbench.modelling import Array, compiled


@compiled
def run_recursion(
    point: Array,
    preferences: tuple[float, float, float],
    growth: Array,
    growth_terms: Array,
    pieces: Array,
    reach: float,
    states: Array,
    out: Array,
) -> None:
    """Run the law of motion of V/C through the sample, and compute the SDF of equation 8:

        m' = β g'^-ρ (v' g' / K)^(ρ-θ),  K^(1-ρ) = (v^(1-ρ) - (1 - β)) / β.

    The state x is ln v less its resting level, and s is the drift at that level. With a = 1 - ρ
    and κ = β exp(a s), the same SDF in a form that stays accurate near ρ = 1 is

        ln m' = ln β - θ ln g' + (θ - ρ) (s + ln(1 + (exp(a x) - 1) / κ) / a - x').

    Args:
        point, growth_terms, pieces, reach: The k parameters and the sieve; see `ValueSieve`.
        preferences: β, θ and ρ.
        growth: ln g, (T,).
        states: Receives x, (T + 1,).
        out: Receives m in its first row, and ∂m/∂point in the next k, (1 + k or more, T).
    """
    discount, risk_aversion, rho = preferences
    n_obs, size, n_terms = len(growth), (pieces.shape[1] + 1) // 2, len(growth_terms)
    splines, persistence = _run_states(point, growth_terms, pieces, reach, states)

    a, gap, drift = 1 - rho, risk_aversion - rho, point[0]
    log_discount, kappa = math.log(discount), discount * math.exp(a * drift)
    sdf, by_drift = out[0], out[1]
    excess, certain, by_state = np.empty(n_obs), np.empty(n_obs), np.empty(n_obs)
    for t in range(n_obs):
        excess[t] = math.expm1(a * states[t])
    for t in range(n_obs):
        certain[t] = math.log1p(excess[t] / kappa) / a if a != 0 else states[t] / kappa
    for t in range(n_obs):
        surprise = drift + certain[t] - states[t + 1]
        sdf[t] = math.exp(log_discount - risk_aversion * growth[t] + gap * surprise)
    for t in range(n_obs):
        by_drift[t] = sdf[t] * gap * kappa / (kappa + excess[t])
        by_state[t] = (1 + excess[t]) / (kappa + excess[t])

    # Each other parameter acts through x: ∂x' = its direct effect on f + persistence ∂x.
    for p in range(1, len(point)):
        row = out[1 + p]
        if p == 1:
            row[:] = 0.0
        elif p <= size:
            for t in range(n_obs):
                row[t] = splines[p - 2, t]
        else:
            i, j = divmod(p - size - 1, n_terms)
            for t in range(n_obs):
                row[t] = splines[size - 1 + i, t] * growth_terms[j, t]
        before = 1.0 if p == 1 else 0.0
        for t in range(n_obs):
            after = row[t] + persistence[t] * before
            row[t] = sdf[t] * gap * (by_state[t] * before - after)
            before = after


@compiled
def _run_states(
    point: Array, growth_terms: Array, pieces: Array, reach: float, states: Array
) -> tuple[Array, Array]:
    """Fill in x' = f(x, ln g'). Return each of `pieces` at each x, (2n - 1, T), and ∂f/∂x, (T,).

    Only the middle loop must go period by period. The others are over whole series, for speed.
    """
    n_intervals, n_functions, order = pieces.shape
    n_terms, n_obs = growth_terms.shape
    size, width = (n_functions + 1) // 2, 2 * reach / n_intervals

    # Given a period's growth, f is a polynomial in x on each interval.
    law = np.zeros((n_intervals, order, n_obs))
    for k in range(n_intervals):
        for p in range(order):
            row, own = law[k, p], 0.0
            for i in range(size - 1):
                own += point[2 + i] * pieces[k, i, p]
            row[:] = own
            for j in range(n_terms):
                response = 0.0
                for i in range(size):
                    response += point[size + 1 + i * n_terms + j] * pieces[k, size - 1 + i, p]
                for t in range(n_obs):
                    row[t] += response * growth_terms[j, t]

    intervals, offsets = np.empty(n_obs, dtype=np.int64), np.empty(n_obs)
    persistence = np.empty(n_obs)
    states[0] = state = point[1]
    for t in range(n_obs):
        offset, k = min(max(state, -reach), reach) + reach, 0
        while k < n_intervals - 1 and offset >= width:
            offset, k = offset - width, k + 1
        value, slope = law[k, order - 1, t], 0.0
        for p in range(order - 2, -1, -1):
            slope = slope * offset + value
            value = value * offset + law[k, p, t]
        intervals[t], offsets[t] = k, offset
        persistence[t] = 0.0 if abs(state) > reach else slope
        states[t + 1] = state = value

    splines = np.zeros((n_functions, n_obs))
    for k in range(n_intervals):
        for i in range(n_functions):
            row = splines[i]
            for p in range(order - 1, -1, -1):
                coefficient = pieces[k, i, p]
                for t in range(n_obs):
                    row[t] = row[t] * offsets[t] + coefficient if intervals[t] == k else row[t]
    return splines, persistence
