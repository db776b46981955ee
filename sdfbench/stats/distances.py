"""Hansen-Jagannathan distances."""

import math

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sdfbench.arrays import Array
from sdfbench.errors import EstimationError, InputError
from sdfbench.stats.payoffs import Whitened, whiten


def hj_distance(sdf: ArrayLike, payoffs: ArrayLike, prices: ArrayLike | None = None) -> float:
    """Return the Hansen-Jagannathan distance, sqrt(e'G⁻¹e) with e = E[mR - p] and G = E[RR'].

    It is the largest pricing error on a portfolio whose payoff has a second moment of one
    (Hansen and Jagannathan 1997; Chen and Ludvigson 2004, section 6.2).

    Args:
        sdf: m, (T,).
        payoffs: R, (T, N).
        prices: p, (N,) or (T, N). The default is one, as for gross returns.
    """
    m, r, p = _prepare(sdf, payoffs, prices)
    whitened = whiten(r, p[None], _names(payoffs))
    return float(np.linalg.norm(m @ whitened.payoffs / len(m) - whitened.prices.mean(axis=0)))


def hj_plus_distance(sdf: ArrayLike, payoffs: ArrayLike, prices: ArrayLike | None = None) -> float:
    """Return the root mean squared distance to the nonnegative SDFs that price the payoffs.

    The arguments are those of `hj_distance`. The result is infinite if the sample holds an
    arbitrage, since no such SDF then exists.
    """
    from sdfbench.stats.positivity import solve_unweighted

    m, r, p = _prepare(sdf, payoffs, prices)
    squared = math.nan
    if len(m) > len(p):
        squared = solve_unweighted(np.array(r, order="C"), p, np.array(m))
    if math.isnan(squared):
        whitened = whiten(r, p[None], _names(payoffs))
        squared = squared_plus_distance(whitened, np.ones((1, len(m))), m[None])[0]
    if math.isnan(squared):
        raise EstimationError("The search for the nearest nonnegative SDF did not converge.")
    return math.sqrt(squared)


def squared_plus_distance(whitened: Whitened, weights: Array, sdfs: Array) -> Array:
    """Return HJ+², (B,), of the (B, T) `sdfs` under the (B, T) row weights.

    The value is infinite where the weighted rows hold an arbitrage, so that no nonnegative SDF
    prices the payoffs, and NaN where the SDF is not finite or the solver did not converge.
    """
    from sdfbench.stats.positivity import solve_all

    shares = np.ascontiguousarray(weights / weights.shape[1])
    sdfs = np.array(sdfs, dtype=np.float64, order="C")
    return solve_all(whitened.payoffs, shares @ whitened.prices, shares, sdfs)


def aic_distance(hj: float, n_params: int, n_obs: int) -> float:
    """Return sqrt(HJ² + k/T), where k parameters were chosen to minimise HJ.

    This is footnote 16 of Chen, Favilukis and Ludvigson (2012).
    """
    return math.sqrt(hj**2 + n_params / n_obs)


def penalty(sdfs: Array, n_params: float, weights: Array | float = 1.0) -> Array:
    """Return 2 k E[m²] / T for (..., T) `sdfs`. The penalised distance is sqrt(HJ² + this).

    Fitting k parameters lowers HJ² by about k E[m²] / T in sample, and raises it by as much on
    new data. The noise in a pricing error grows with E[m²], so a volatile SDF pays more.
    """
    return np.asarray(2 * n_params * np.mean(weights * sdfs**2, axis=-1) / sdfs.shape[-1])


def _prepare(
    sdf: ArrayLike, payoffs: ArrayLike, prices: ArrayLike | None
) -> tuple[Array, Array, Array]:
    """Return m, (T,), R, (T, N), and the mean prices, (N,)."""
    _check_labels(sdf, payoffs, prices)
    m, r = _numbers(sdf, "sdf"), _numbers(payoffs, "payoffs")
    m = m[:, 0] if m.ndim == 2 and m.shape[1] == 1 else m
    r = r[:, None] if r.ndim == 1 else r
    if m.ndim != 1 or r.ndim != 2 or len(m) != len(r) or not r.size:
        raise InputError(
            f"sdf must have shape (T,) and payoffs (T, N); they have {m.shape} and {r.shape}."
        )
    p = np.ones(1) if prices is None else _numbers(prices, "prices")
    if prices is not None and p.shape not in ((), r.shape[1:], r.shape):
        raise InputError(f"prices must have shape {r.shape[1:]} or {r.shape}; it has {p.shape}.")
    if p.ndim == 2:
        p = p.mean(axis=0)
    return m, r, np.full(r.shape[1], p)


def _names(payoffs: ArrayLike) -> list[str] | None:
    return [str(name) for name in payoffs.columns] if isinstance(payoffs, pd.DataFrame) else None


def _numbers(values: ArrayLike, argument: str) -> Array:
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{argument} must hold only numbers: {error}") from error
    finite = np.isfinite(array)
    if not finite.all():
        row = np.argwhere(np.atleast_1d(~finite))[0, 0]
        raise InputError(
            f"{argument} has a missing or infinite value at position {row}. "
            "Pass only periods in which every series has a value."
        )
    return array


def _check_labels(sdf: object, payoffs: object, prices: object) -> None:
    """Refuse pandas objects whose labels differ, since they are matched by position."""
    if not isinstance(payoffs, pd.Series | pd.DataFrame):
        return
    pairs = []
    if isinstance(sdf, pd.Series | pd.DataFrame):
        pairs.append(("the rows of sdf and payoffs", sdf.index, payoffs.index))
    if isinstance(prices, pd.DataFrame):
        pairs.append(("the rows of prices and payoffs", prices.index, payoffs.index))
    if isinstance(payoffs, pd.DataFrame) and isinstance(prices, pd.Series | pd.DataFrame):
        pairs.append(("the assets of prices and payoffs", prices.axes[-1], payoffs.columns))
    for what, left, right in pairs:
        if not left.equals(right):
            raise InputError(
                f"The labels of {what} differ. Align them with .align(join='inner'), "
                "or pass arrays to match them by position."
            )
