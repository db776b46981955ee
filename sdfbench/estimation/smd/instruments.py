"""The basis functions P(w) on which conditional moments are projected."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from sdfbench.arrays import Array
from sdfbench.data.sample import Sample
from sdfbench.errors import InputError, NotApplicable, listed, unknown

# With four variables this gives Chen and Ludvigson's 15, 9 and 5 columns for 7, 17 and 26 assets.
_MOST_MOMENTS = 160
_PERIODS_PER_COLUMN = 4


def power_basis(w: Array, degree: int = 2, *, cross: bool = True) -> Array:
    """Return a constant and the monomials of the (T, d) `w` up to `degree`, lowest degree first.

    Without `cross`, products of different variables are left out.
    """
    _check_basis(w, degree, "degree")
    terms = [
        list(term)
        for order in range(degree + 1)
        for term in combinations_with_replacement(range(w.shape[1]), order)
        if cross or len(set(term)) < 2
    ]
    return np.column_stack([w[:, term].prod(axis=1) for term in terms])


def fourier_basis(w: Array, frequencies: int = 1) -> Array:
    """Return a constant, then sin(k u) and cos(k u) for k = 1 to `frequencies`.

    u = 2 arctan(w / 2) maps each standardised column of the (T, d) `w` into (-π, π), so values
    far apart never wrap round to the same angle.
    """
    _check_basis(w, frequencies, "frequencies")
    angle = 2 * np.arctan(w / 2)
    waves = [wave(k * angle) for k in range(1, frequencies + 1) for wave in (np.sin, np.cos)]
    return np.column_stack([np.ones(len(w)), *waves])


_BUILDERS: dict[str, Callable[[Array], Array]] = {
    "cross": power_basis,
    "squares": lambda w: power_basis(w, cross=False),
    "linear": lambda w: power_basis(w, 1),
    "fourier": fourier_basis,
}
BASES = ("auto", *_BUILDERS)


@dataclass(frozen=True, eq=False)
class Instruments:
    """A basis in lagged, standardised columns of a dataset. Build it with `for_sample`.

    Attributes:
        columns: The names of the d conditioning variables w.
        basis: "linear", "squares" (adds squares), "cross" (adds products too) or "fourier".
        lag: Row t holds P(w) of period t - lag.
        centre, spread: The means and standard deviations of w on the training rows, (d,).
        warnings: Says so if the dataset names fewer conditioning variables than usual.
    """

    columns: tuple[str, ...]
    basis: str
    lag: int
    centre: Array
    spread: Array
    warnings: tuple[str, ...] = ()

    @classmethod
    def for_sample(
        cls,
        sample: Sample,
        consumption: str = "consumption_growth",
        *,
        lag: int = 1,
        scaling: str | None = None,
        basis: str = "auto",
    ) -> Instruments:
        """Use the scaling variable, the sample's instruments and consumption growth.

        "auto" takes the largest power basis that keeps assets times columns at 160 or fewer and
        has four periods for each column, and otherwise the linear one.

        Raises:
            NotApplicable: A variable is missing or constant, or the window is too short.
        """
        if basis not in BASES:
            raise unknown("instrument basis", basis, BASES)
        scaling = scaling or sample.scaling
        named = (scaling, *sample.instruments, consumption)
        columns = tuple(dict.fromkeys(name for name in named if name))
        w = _variables(sample, columns, lag)[sample.weights > 0]
        for name, extent in zip(columns, np.ptp(w, axis=0), strict=True):
            if extent == 0:
                raise NotApplicable(f"{name} is constant in the window, so it is no instrument.")
        sizes = {name: build(w[:1]).shape[1] for name, build in _BUILDERS.items()}
        most = len(sample) // _PERIODS_PER_COLUMN
        if basis == "auto":
            room = min(most, _MOST_MOMENTS // len(sample.asset_names))
            basis = next((name for name in ("cross", "squares") if sizes[name] <= room), "linear")
        if sizes[basis] > most:
            raise NotApplicable(
                f"Its {sizes[basis]} instruments need {sizes[basis] * _PERIODS_PER_COLUMN} "
                f"periods, and the window has {len(sample)}. Use a longer window."
            )
        wanted = {"scaling variable": scaling, "instruments": sample.instruments}
        warnings = []
        if lacking := [kind for kind, names in wanted.items() if not names]:
            warnings.append(
                f"{sample.dataset} names no {' and no '.join(lacking)}, so the first step "
                f"conditions on {listed(columns)} alone."
            )
        return cls(columns, basis, lag, w.mean(axis=0), w.std(axis=0), tuple(warnings))

    def matrix(self, data: Sample, lag: int | None = None) -> Array:
        """Return P, (T, J), on any window, with the training rows' scaling.

        `lag` replaces the basis's own; 0 gives what is known at the end of each period.
        """
        w = _variables(data, self.columns, self.lag if lag is None else lag)
        return _BUILDERS[self.basis]((w - self.centre) / self.spread)


def _variables(data: Sample, columns: tuple[str, ...], lag: int) -> Array:
    return np.column_stack([data.column(name, lag) for name in columns])


def _check_basis(w: Array, size: int, name: str) -> None:
    if np.ndim(w) != 2:
        raise InputError(f"w must have a column for each variable; its shape is {np.shape(w)}.")
    if size < 1:
        raise InputError(f"{name} must be at least 1; it is {size}.")
