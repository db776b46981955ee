"""What a search among factors is worth on periods that it did not see."""

import math
from collections.abc import Sequence

import numpy as np

from sdfbench.arrays import Array
from sdfbench.results.screen import LEVEL, Candidate, Mix, Search
from sdfbench.results.standings import SCORE_LEVEL
from sdfbench.scoring.screening import Screen
from sdfbench.stats.factors.screening import alphas, rank_p_values
from sdfbench.stats.payoffs import whiten
from sdfbench.stats.sharpe import Performance


def score_search(screen: Screen, records: Sequence[Candidate]) -> tuple[float, Search] | None:
    """Give each record its score, and return the search's yearly Sharpe ratio and its record.

    Each training fold adds to the base the candidate that leaves the least distance, and holds the
    implied portfolio in the periods that it left out. That needs an asset to spare.
    """
    if not screen.has_room:
        return None
    folds, names = screen.folds, screen.candidates.names
    attainable, yearly = screen.section.attainable[0], _yearly(screen)
    distances = np.full((len(folds.training), len(names)), np.inf)
    earned, by_name = np.zeros(screen.candidates.values.shape), {one.name: one for one in records}
    for j, values in enumerate(screen.candidates.values.T):
        sdfs = folds.extended(screen.base.sdfs, np.column_stack([screen.free, values]))
        if (returns := folds.earned(sdfs)) is not None:
            distances[:, j], earned[:, j] = folds.squared_distances(sdfs), returns
            own, record = Performance(returns), by_name[names[j]]
            record.score, record.sharpe = own.gain() / attainable, yearly * own.sharpe
    chosen, joined = [], np.array(screen.base.held_out)
    for rows, of_each in zip(folds.training, distances, strict=True):
        choice = _closest(screen, rows, of_each)
        chosen.append(None if choice is None else names[choice])
        if choice is not None:
            joined[~rows] = earned[~rows, choice]
    own = Performance(joined)
    base, (low, high) = Performance(screen.base.held_out), own.sharpe_interval(SCORE_LEVEL)
    return yearly * own.sharpe, Search(
        chosen=chosen,
        score=own.gain() / attainable,
        sharpe_interval=(yearly * low, yearly * high),
        base_score=base.gain() / attainable,
        base_sharpe=yearly * base.sharpe,
        p_gain=own.p_not_above(base),
        mix=_best_mix(screen),
    )


def _closest(screen: Screen, rows: np.ndarray, distances: Array) -> int | None:
    """Choose by distance, among the candidates that pass the rank test by Bonferroni's bound.

    A useless factor's portfolio is a random one, signed to fit. The best of many is close to the
    assets' own tangency portfolio, and so raises even a held-out score.
    """
    sample, design = screen.section.sample, screen.for_coefficients[rows]
    payoffs = whiten(sample.payoffs[rows], sample.prices[rows])
    p_rank = rank_p_values(screen.candidates.values[rows], design, payoffs)
    eligible = np.where(p_rank <= LEVEL / len(distances), distances, np.inf)
    return int(eligible.argmin()) if np.isfinite(eligible).any() else None


def _best_mix(screen: Screen) -> Mix | None:
    """In each fold, add the traded candidate whose alpha has the largest |t| to the factors."""
    if not screen.base.traded:
        return None
    factors, candidates = screen.base.design[:, 1:], screen.candidates
    chosen, (own, base) = [], np.zeros((2, len(factors)))
    for rows in screen.folds.training:
        usable = candidates.only(candidates.traded & ~screen.idle(rows))
        if not usable.names:
            return None
        j = int(np.abs(alphas(usable.values[rows], screen.for_alphas[rows]).t).argmax())
        chosen.append(usable.names[j])
        own[~rows] = _tangency_returns(np.column_stack([factors, usable.values[:, j]]), rows)
        base[~rows] = _tangency_returns(factors, rows)
    sharpe, base_sharpe = (_yearly(screen) * Performance(one).sharpe for one in (own, base))
    return Mix(chosen=chosen, sharpe=sharpe, base_sharpe=base_sharpe)


def _tangency_returns(factors: Array, rows: np.ndarray) -> Array:
    """Return what Σ⁻¹μ, estimated on some rows of the (T, k) factors, earns on the others."""
    means = factors[rows].mean(axis=0)
    centred = factors[rows] - means
    return np.asarray(factors[~rows] @ np.linalg.solve(centred.T @ centred / len(centred), means))


def _yearly(screen: Screen) -> float:
    return math.sqrt(screen.section.sample.periods_per_year)
