"""Minimise the distance over a bounded family of SDF paths: first on a grid, then locally."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sdfbench.arrays import Array
from sdfbench.stats.criterion import Criterion

_LINE_POINTS = 201
_SOBOL_POINTS_PER_PARAMETER = 256
_GRID_STARTS = 8
# A grid point this close to a bound tells a minimum on the bound from one just inside it.
_EDGE = 1e-7
# Stands for the distance, or an error, of a path that is not finite.
_HUGE = 1e50
_TOLERANCE = 1e-12
_MOST_CELLS = 4_000_000


@dataclass(frozen=True, eq=False)
class Minimum:
    """The best SDF in each of B problems; NaN where the search failed.

    Attributes:
        point: θ, (B, k).
        scale: c, (B,).
        sdfs: c x(θ), (B, T).
    """

    point: Array
    scale: Array
    sdfs: Array


class Family:
    """The SDFs c x(θ) with θ in a box, and c either 1 or in closed form within `scale_bounds`.

    `path` maps θ, (k,), to x, (T,). Where it is not finite, θ is taken to be inadmissible.
    """

    def __init__(
        self,
        path: Callable[[Array], Array],
        bounds: Array,
        scale_bounds: tuple[float, float] | None,
    ) -> None:
        self._path = path
        self._low, self._high = bounds.reshape(-1, 2).T
        self._scale_bounds = scale_bounds
        self._grid = _unit_grid(len(self._low))
        self._grid_paths = self._paths(self._grid)

    def minimise(self, criterion: Criterion, start: Array | None = None) -> Minimum:
        """Search each problem. A good `start`, (k,), replaces all but the best grid start."""
        on_grid = self._grid_distances(criterion)
        if len(self._low) == 0:
            unit = np.empty((len(criterion), 0))
        elif len(self._low) == 1:
            unit = self._along_line(criterion, on_grid)[:, None]
        else:
            starts = self._grid[np.argsort(on_grid, axis=1)[:, :_GRID_STARTS]]
            if start is not None:
                starts = starts[:, :2]
                starts[:, 1] = np.clip((start - self._low) / (self._high - self._low), 0, 1)
            unit = np.array(
                [self._in_box(criterion.take(slice(b, b + 1)), s) for b, s in enumerate(starts)]
            )
        found = np.isfinite(unit).all(axis=1) & (on_grid.min(axis=1) < _HUGE)
        paths = np.full(criterion.weights.shape, np.nan)
        if found.any():
            paths[found] = self._paths(unit[found])
        scale = criterion.rescale(criterion.project_own(paths), self._scale_bounds)[0]
        return Minimum(self._point(unit), scale[:, 0], scale * paths)

    def _point(self, unit: Array) -> Array:
        return np.clip(self._low + unit * (self._high - self._low), self._low, self._high)

    def _paths(self, units: Array) -> Array:
        with np.errstate(all="ignore"):
            paths = np.array([self._path(point) for point in self._point(units)])
            paths[~(np.abs(paths) < _HUGE).all(axis=1)] = np.nan
        return paths

    def _errors(self, criterion: Criterion, projected: Array) -> Array:
        errors = criterion.rescale(projected, self._scale_bounds)[1]
        return np.where(np.abs(errors) < _HUGE, errors, _HUGE)

    def _grid_distances(self, criterion: Criterion) -> Array:
        size = max(1, _MOST_CELLS // criterion.target.size)
        pieces = [
            (self._errors(criterion, criterion.project(paths.T)) ** 2).sum(axis=1)
            for paths in np.split(self._grid_paths, range(size, len(self._grid), size))
        ]
        return np.concatenate(pieces, axis=1)

    def _along_line(self, criterion: Criterion, on_grid: Array) -> Array:
        from scipy.optimize.elementwise import find_minimum

        def distance(unit: Array, problems: NDArray[np.int64]) -> Array:
            some = criterion if len(problems) == len(criterion) else criterion.take(problems)
            errors = self._errors(some, some.project_own(self._paths(unit[:, None])))
            return np.asarray((errors**2).sum(axis=(1, 2)))

        line = self._grid[:, 0]
        best = on_grid.argmin(axis=1)
        unit: Array = line[best]
        inside = np.flatnonzero((best > 0) & (best < len(line) - 1))
        if inside.size:
            bracket = (line[best[inside] - 1], unit[inside], line[best[inside] + 1])
            result = find_minimum(
                distance, bracket, args=(inside,), tolerances={"xatol": 1e-9, "frtol": 1e-15}
            )
            # A bracket is invalid (-1) only if its points tie to rounding error.
            unit[inside] = np.select(
                [result.status == 0, result.status == -1], [result.x, unit[inside]], np.nan
            )
        return unit

    def _in_box(self, problem: Criterion, starts: Array) -> Array:
        from scipy.optimize import least_squares

        def errors(unit: Array) -> Array:
            return self._errors(problem, problem.project_own(self._paths(unit[None]))).ravel()

        with np.errstate(all="ignore"):
            runs = [
                least_squares(
                    errors,
                    start,
                    bounds=(0, 1),
                    x_scale="jac",
                    ftol=_TOLERANCE,
                    xtol=_TOLERANCE,
                    gtol=_TOLERANCE,
                    max_nfev=1000 * len(start),
                )
                for start in starts
            ]
        lowest = min(run.cost for run in runs)
        converged = [run for run in runs if run.success and run.cost <= lowest * (1 + 1e-6)]
        if not converged:
            return np.full(starts.shape[1], np.nan)
        return np.asarray(min(converged, key=lambda run: run.cost).x)


def _unit_grid(n_parameters: int) -> Array:
    if n_parameters == 0:
        return np.empty((1, 0))
    if n_parameters == 1:
        return np.sort(np.append(np.linspace(0, 1, _LINE_POINTS), [_EDGE, 1 - _EDGE]))[:, None]
    from scipy.stats import qmc

    power = int(np.ceil(np.log2(_SOBOL_POINTS_PER_PARAMETER * n_parameters)))
    points: Array = qmc.Sobol(n_parameters, scramble=False).random_base2(power)
    return points + 0.5 ** (power + 1)
