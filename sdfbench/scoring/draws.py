"""A model's distances in the bootstrap draws, in each of which it is estimated again."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from sdfbench.arrays import Array
from sdfbench.errors import EstimationError
from sdfbench.scoring import shared
from sdfbench.scoring.point_estimate import EXACT, Estimate
from sdfbench.scoring.refits import Batch, Refitter
from sdfbench.stats.criterion import Criterion
from sdfbench.stats.linear import linear_coefficients
from sdfbench.stats.resampling import Bootstrap

_CONSTANT_FITS: WeakKeyDictionary[Criterion, tuple[Array, Array]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Draws:
    """What comparing models needs from each draw, all (B,); NaN where there is none.

    Attributes:
        hj: HJ².
        plus: HJ+², which is infinite where a draw holds an arbitrage.
        constant: HJ² of the best constant SDF.
        second_moment: E_w[m²], which the penalty needs.
        spanned: Whether the periods drawn span the payoffs.
    """

    hj: np.ndarray
    plus: np.ndarray
    constant: np.ndarray
    second_moment: np.ndarray
    spanned: np.ndarray


@dataclass(frozen=True, eq=False)
class Reestimates:
    """How the estimate m moves to m_w under a draw's weights w, in the B draws that succeeded.

    Attributes:
        worse_on_sample: d²(m_w, 1) - d²(m, 1), (B,), where d² is the squared distance.
        better_on_draw: d²(m, w) - d²(m_w, w), (B,).
        from_constant: E_w[(m_w - m0_w) Q], (B, N), where m0 is the best constant SDF.
        errors: E_w[m_w R - p], (B, N).
        reshaped: Whether m_w is ever more than a multiple of m.
        moved: Whether it ever differs from m at all.
    """

    worse_on_sample: Array
    better_on_draw: Array
    from_constant: Array
    errors: Array
    reshaped: bool
    moved: bool


def relative_gap(sdf: Array, other: Array) -> float:
    return float(np.sqrt(np.mean((other - sdf) ** 2) / max(float(np.mean(sdf**2)), EXACT)))


def are_multiples(sdfs: Array, sdf: Array) -> NDArray[np.bool_]:
    """Tell which of the (B, T) `sdfs` differ from `sdf` only in scale."""
    sizes = np.einsum("bt,bt->b", sdfs, sdfs) * (sdf @ sdf)
    return np.asarray((sdfs @ sdf) ** 2 >= (1 - 1e-12) * sizes)


def best_constants(criterion: Criterion) -> Array:
    """Return the constant SDF that prices best in each problem, (B, T)."""
    levels, _ = _constant_fit(criterion)
    return np.repeat(levels, criterion.weights.shape[1], axis=1)


def _constant_fit(criterion: Criterion) -> tuple[Array, Array]:
    """Return the best constants, (B, 1), and their HJ², (B,). Every model on a board needs them."""
    if criterion not in _CONSTANT_FITS:
        ones = np.ones((criterion.weights.shape[1], 1))
        levels = linear_coefficients(criterion, ones)
        _CONSTANT_FITS[criterion] = levels, criterion.squared_distance(levels * ones.T)
    return _CONSTANT_FITS[criterion]


def check_unit_weights(estimate: Estimate, refitter: Refitter) -> None:
    """Refuse a model whose draws would be centred on something other than its estimate."""
    sdf = estimate.pricing.sdf
    gap = relative_gap(sdf, refitter.under(np.ones((1, len(sdf))))[0])
    if not gap < 1e-4:
        raise EstimationError(
            f"Re-estimating on the same sample gives another SDF (relative gap {gap:.2g}). Take "
            "random numbers from sample.seed, and let any refit solve the same problem as fit."
        )


def run_draws(
    estimate: Estimate, refitter: Refitter, bootstrap: Bootstrap, *, plus: bool, reestimates: bool
) -> tuple[Draws, Reestimates | None]:
    """Estimate the model in every draw. HJ+ and `Reestimates` come only if asked for."""
    values = np.full((4, bootstrap.draws), np.nan)
    spanned = np.zeros(bootstrap.draws, dtype=bool)
    done, moves = 0, []
    for batch in refitter.solve(shared.drawn(estimate.sample, bootstrap)):
        criterion, places = batch.criterion, done + np.flatnonzero(batch.spanned)
        done += len(batch.spanned)
        if not len(criterion):
            continue
        spanned[places] = True
        if plus:
            squared, values[1, places] = criterion.squared_distance_and_plus(batch.sdfs)
        else:
            squared = criterion.squared_distance(batch.sdfs)
        values[0, places] = squared
        constants, values[2, places] = _constant_fit(criterion)
        values[3, places] = np.mean(criterion.weights * batch.sdfs**2, axis=1)
        if reestimates and np.isfinite(squared).any():
            moves.append(_reestimates(estimate, batch, squared, constants))
    draws = Draws(values[0], values[1], values[2], values[3], spanned)
    if not moves:
        return draws, None
    return draws, Reestimates(
        np.concatenate([move.worse_on_sample for move in moves]),
        np.concatenate([move.better_on_draw for move in moves]),
        np.vstack([move.from_constant for move in moves]),
        np.vstack([move.errors for move in moves]),
        any(move.reshaped for move in moves),
        any(move.moved for move in moves),
    )


def _reestimates(estimate: Estimate, batch: Batch, squared: Array, constants: Array) -> Reestimates:
    sample, sdf, good = estimate.sample, estimate.pricing.sdf, np.isfinite(squared)
    sdfs, shares = batch.sdfs[good], batch.criterion.weights[good] / len(sdf)
    held = batch.criterion.normalised(np.broadcast_to(sdf, batch.sdfs.shape))
    return Reestimates(
        sample.criterion.squared_distances(sdfs)[0] - estimate.pricing.squared,
        (batch.criterion.squared_distance(held) - squared)[good],
        (shares * (sdfs - constants[good])) @ sample.whitened.payoffs,
        (shares * sdfs) @ sample.payoffs - shares @ sample.prices,
        not are_multiples(sdfs, sdf).all(),
        not np.allclose(sdfs, held[good]),
    )
