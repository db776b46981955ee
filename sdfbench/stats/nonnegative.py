"""The quadratic programme of a linear SDF that may not be negative.

It has few unknowns and one constraint a period, which suits the dual active-set method of
Goldfarb and Idnani (1983): start at the unconstrained minimum and add the worst violation.
"""

import numpy as np

from sdfbench.arrays import Array
from sdfbench.compiled import compiled

# An SDF value above this counts as nonnegative.
_FEASIBLE = -1e-11
# A unit constraint normal that the active ones leave less of is in their span.
_SPANNED = 1e-9
_MOST_STEPS = 1000


@compiled
def nearest_nonnegative(design: Array, weights: Array, start: Array, directions: Array) -> Array:
    """For each problem, return b = start + directions @ z for the shortest z with X b ≥ 0.

    Args:
        design: X, (T, k).
        weights: (B, T); only periods of positive weight are constrained.
        start: (B, k).
        directions: (B, k, j).
    """
    solution = np.empty_like(start)
    for b in range(len(start)):
        rows = design[np.flatnonzero(weights[b])]
        move = np.ascontiguousarray(directions[b])
        shortest = _least_distance(np.dot(rows, move), np.dot(rows, start[b].copy()))
        solution[b] = start[b] + np.dot(move, shortest)
    return solution


@compiled
def _least_distance(normals: Array, offsets: Array) -> Array:
    """Minimise ||z||² subject to offsets + normals @ z ≥ 0; NaN if that cannot be done."""
    size = normals.shape[1]
    z = np.zeros(size)
    active = np.zeros((size + 1, size))
    duals = np.zeros(size + 1)
    n_active, adding = 0, -1
    for _ in range(_MOST_STEPS):
        slack = offsets + np.dot(normals, z)
        if adding < 0:
            adding = int(np.argmin(slack))
            if slack[adding] >= _FEASIBLE:
                return z
            duals[n_active] = 0.0
        norm = np.sqrt(np.dot(normals[adding], normals[adding]))
        normal = normals[adding] / norm
        step, mix = _split(normal, active, n_active)
        room = np.dot(step, step)
        full = -slack[adding] / norm / room if room > _SPANNED**2 else np.inf
        length, blocking = full, -1
        for i in range(n_active):
            if mix[i] > 0 and duals[i] / mix[i] < length:
                length, blocking = duals[i] / mix[i], i
        if not np.isfinite(length):
            break
        if np.isfinite(full):
            z += length * step
        for i in range(n_active):
            duals[i] -= length * mix[i]
        duals[n_active] += length
        if blocking < 0:
            for j in range(size):
                active[n_active, j] = normal[j]
            n_active, adding = n_active + 1, -1
        else:
            for i in range(blocking, n_active):
                duals[i] = duals[i + 1]
                for j in range(size):
                    active[i, j] = active[i + 1, j]
            n_active -= 1
    return z * np.nan


@compiled
def _split(normal: Array, active: Array, n_active: int) -> tuple[Array, Array]:
    """Write `normal` as a mix of the active normals plus a part orthogonal to them."""
    basis = np.empty((n_active + 1, len(normal)))
    factor = np.zeros((n_active + 1, n_active + 1))
    rest = normal
    for i in range(n_active + 1):
        rest = active[i].copy() if i < n_active else normal.copy()
        for _ in range(2):  # Gram-Schmidt needs a second pass to stay orthogonal.
            for j in range(i):
                overlap = np.dot(basis[j], rest)
                factor[j, i] += overlap
                rest -= overlap * basis[j]
        factor[i, i] = np.sqrt(np.dot(rest, rest))
        for j in range(len(normal)):
            basis[i, j] = rest[j] / factor[i, i]
    mix = np.zeros(n_active)
    for i in range(n_active - 1, -1, -1):
        mix[i] = factor[i, n_active]
        for j in range(i + 1, n_active):
            mix[i] -= factor[i, j] * mix[j]
        mix[i] /= factor[i, i]
    return rest, mix
