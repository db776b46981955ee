"""Reality checks: could the best rival's lead over a benchmark be luck?"""

from dataclasses import dataclass

import numpy as np

from sdfbench.arrays import Array

# Losses closer than this, relative to the largest, are tied: the gap is rounding error.
TIE = 1e-11
# A draw's statistic this close to the sample's equals it, as far as a search can tell.
_SAME_STATISTIC = 1e-7


@dataclass(frozen=True, eq=False)
class RealityChecks:
    """P-values, one for each model as benchmark, of the null that no rival has a smaller loss."""

    white: Array
    hansen: Array


def reality_checks(losses: Array, draws: Array, n_obs: int) -> RealityChecks:
    """Run White's (2000) and Hansen's (2003) tests as in Chen and Ludvigson (2004, section 6.2).

    With benchmark k and gaps g_j = L_k - L_j, White's statistic is max_j g_j, and each draw's
    gaps are recentred at g_j. Hansen's floors the statistic at zero and does not recentre a
    rival with g_j < -ln ln T / (4 sqrt T), so that hopeless rivals cost no power.

    Args:
        losses: L, (K,), for K ≥ 2 models: squared distances, or any mean loss.
        draws: The same losses in each bootstrap draw, (B, K).
        n_obs: T.
    """
    n_models = len(losses)
    if n_models < 2 or draws.shape[1:] != (n_models,) or not len(draws):
        raise ValueError(
            f"A reality check needs K ≥ 2 losses and (B, K) draws; got {losses.shape} and "
            f"{draws.shape}."
        )
    if not (np.isfinite(losses).all() and np.isfinite(draws).all()):
        raise ValueError("A reality check needs finite losses in the sample and in every draw.")
    threshold = -np.log(np.log(max(n_obs, 3))) / (4 * np.sqrt(n_obs))
    tie = TIE * np.abs(losses).max()
    by_model = np.ascontiguousarray(draws.T)
    white, hansen = np.empty(n_models), np.empty(n_models)
    for k in range(n_models):
        rivals = np.arange(n_models) != k
        gaps = (losses[k] - losses[rivals])[:, None]
        drawn = by_model[k] - by_model[rivals]
        white[k] = p_value((drawn - gaps).max(axis=0), gaps.max() - tie)
        relevant = (drawn - gaps * (gaps >= threshold)).max(axis=0)
        hansen[k] = p_value(np.maximum(relevant, 0), max(gaps.max(), 0) - tie)
    return RealityChecks(white, hansen)


def p_value(draws: Array, statistic: float) -> float:
    """Return (1 + the draws at or above the statistic) / (1 + B), which is never zero.

    Ties are common: in each draw in which a model falls back on one that it nests, the recentred
    gap is exactly minus the sample's. Rounding must not decide whether those draws count.
    """
    extreme = (draws >= statistic) | np.isclose(draws, statistic, rtol=_SAME_STATISTIC, atol=0)
    return (1 + int(np.count_nonzero(extreme))) / (1 + len(draws))
