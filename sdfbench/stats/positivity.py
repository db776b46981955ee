"""The distance to the nonnegative SDFs (Hansen and Jagannathan 1997).

HJ+² = max over λ of E[m² - max(m - λ'R, 0)² - 2λ'p]. The objective is concave and piecewise
quadratic, so Newton's method with an exact line search ends in a few steps. This is footnote 18 of
Chen, Favilukis and Ludvigson (2012), which leaves out the prices p.
"""

import numpy as np

from sdfbench.arrays import Array
from sdfbench.compiled import compiled

_MOST_STEPS = 500
# Stop when the nearest SDF's pricing errors are this small, relative to the size of the problem.
_PRICED = 1e-10
# Keeps the Hessian invertible when fewer periods than payoffs have a positive SDF.
_RIDGE = 1e-11
# A portfolio of price -1 that never loses more than this is an arbitrage: any nonnegative SDF
# that priced it would have a mean above the reciprocal.
_ARBITRAGE = 1e-7
# Cholesky's method is trusted while no payoff has a larger variance inflation factor.
_MOST_INFLATION = 1e8


@compiled
def solve_all(payoffs: Array, prices: Array, shares: Array, sdfs: Array) -> Array:
    """Return HJ+², (B,), given (T, N) payoffs, (B, N) mean prices and (B, T) shares and SDFs."""
    n_payoffs = payoffs.shape[1]
    values = np.empty(len(sdfs))
    for b in range(len(sdfs)):
        drawn = np.flatnonzero(shares[b])
        roots = np.empty(len(drawn))
        sdf = np.empty(len(drawn))
        rows = np.empty((len(drawn), n_payoffs))
        for i, t in enumerate(drawn):
            roots[i] = np.sqrt(shares[b, t])
            sdf[i] = roots[i] * sdfs[b, t]
            for n in range(n_payoffs):
                rows[i, n] = roots[i] * payoffs[t, n]
        values[b] = _solve(rows, prices[b], sdf, roots)
    return values


@compiled
def solve_unweighted(payoffs: Array, prices: Array, sdf: Array) -> float:
    """Return HJ+² of the (T,) `sdf` on (T, N) payoffs that are not whitened, at (N,) prices.

    They are whitened by Cholesky's method, which is several times as fast as QR. The result is
    NaN if they are too close to collinear for that.
    """
    n_obs, n_payoffs = payoffs.shape
    upper = np.dot(payoffs.T, payoffs)
    norms = np.sqrt(np.diag(upper))
    _factor(upper, 0.0)
    inverse = np.eye(n_payoffs)
    for i in range(n_payoffs):
        _solve_transposed(upper, inverse[i])
        # Row i of U⁻¹ has the reciprocal of the norm that the other payoffs leave of payoff i.
        if not norms[i] ** 2 * np.dot(inverse[i], inverse[i]) < _MOST_INFLATION:
            return np.nan
    root = 1 / np.sqrt(n_obs)
    rows, roots = np.dot(payoffs, inverse), np.full(n_obs, root)
    return _solve(rows, np.dot(prices, inverse) / root, root * sdf, roots)


@compiled
def _solve(rows: Array, prices: Array, sdf: Array, roots: Array) -> float:
    """Solve one problem whose `rows` and `sdf` carry the square roots of the weights."""
    size = np.sqrt(np.dot(sdf, sdf) + np.dot(prices, prices))
    if not np.isfinite(size):
        return np.nan
    multipliers = np.zeros(len(prices))
    gap = sdf.copy()  # m - λ'R
    active = np.empty(rows.shape)
    for _ in range(_MOST_STEPS):
        nearest = np.maximum(gap, 0.0)
        errors = np.dot(nearest, rows) - prices
        if np.sqrt(np.dot(errors, errors)) <= _PRICED * size:
            return float(np.dot(sdf - nearest, sdf - nearest))
        count = 0
        for t in range(len(gap)):
            if gap[t] > 0:
                for n in range(len(prices)):
                    active[count, n] = rows[t, n]
                count += 1
        step = _solve_ridge(np.dot(active[:count].T, active[:count]), errors)
        multipliers += _step_length(gap, np.dot(rows, step), np.dot(step, prices)) * step
        move = np.dot(rows, multipliers)
        gap = sdf - move
        if _is_arbitrage(move, roots, np.dot(multipliers, prices)):
            return np.inf
    return np.nan


@compiled
def _is_arbitrage(payoff: Array, roots: Array, price: float) -> bool:
    worst = 0.0
    for t in range(len(payoff)):
        worst = max(worst, -payoff[t] / roots[t])
    return price < 0 and worst <= -_ARBITRAGE * price


@compiled
def _solve_ridge(matrix: Array, right: Array) -> Array:
    """Solve (matrix + ridge) x = right by Cholesky's method, overwriting `matrix`."""
    _factor(matrix, _RIDGE)
    x = right.copy()
    _solve_transposed(matrix, x)
    for i in range(len(x) - 1, -1, -1):
        total = x[i]
        for k in range(i + 1, len(x)):
            total -= matrix[i, k] * x[k]
        x[i] = total / matrix[i, i]
    return x


@compiled
def _factor(matrix: Array, ridge: float) -> None:
    """Overwrite the upper triangle with U, where U'U = matrix + ridge."""
    size = np.uint64(len(matrix))  # numba checks a signed index, and then cannot vectorise.
    for i in range(size):
        for k in range(i):
            above = matrix[k, i]
            for j in range(i, size):
                matrix[i, j] -= above * matrix[k, j]
        pivot = np.sqrt(max(matrix[i, i], 0.0) + ridge)
        for j in range(i, size):
            matrix[i, j] /= pivot
        matrix[i, i] = pivot


@compiled
def _solve_transposed(upper: Array, x: Array) -> None:
    """Overwrite `x` with the solution z of U'z = x."""
    for i in range(len(x)):
        if x[i] != 0:
            x[i] = solved = x[i] / upper[i, i]
            for k in range(i + 1, len(x)):
                x[k] -= upper[i, k] * solved


@compiled
def _step_length(gap: Array, move: Array, price: float) -> float:
    """Find the root s of Σ max(gap - s move, 0) move - price, which falls as s grows."""
    low, high, length = 0.0, np.inf, 1.0
    for _ in range(60):
        slope, curvature, scale = -price, 0.0, abs(price)
        for t in range(len(gap)):
            left = gap[t] - length * move[t]
            if left > 0:
                slope += left * move[t]
                curvature += move[t] ** 2
                scale += abs(left * move[t])
        if abs(slope) <= 1e-13 * scale or (slope > 0 and curvature == 0):
            break
        if slope > 0:
            low = length
        else:
            high = length
        newton = length + slope / curvature
        length = newton if low < newton < high else (low + min(high, 4 * length)) / 2
    return length
