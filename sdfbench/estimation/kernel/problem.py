"""The investor, and the observations from which her rules are estimated."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sdfbench.arrays import Array
from sdfbench.errors import InputError, listed

# Above this, marginal utility in a bad year leaves the range of a float.
MOST_RISK_AVERSION = 200.0
_COLLINEAR = 1e-7


class NoBestPortfolio(InputError):
    """Expected utility has no maximum in this sample."""


@dataclass(frozen=True)
class Investor:
    """Power utility of consumption, with the same limits on the share of each risky asset.

    Attributes:
        risk_aversion: γ.
        discount: β, from one decision to the next.
    """

    risk_aversion: float
    discount: float = 0.99
    min_share: float = -math.inf
    max_share: float = math.inf

    def __post_init__(self) -> None:
        if not 0 < self.risk_aversion <= MOST_RISK_AVERSION:
            raise InputError(
                f"Risk aversion (gamma) must be above zero and at most {MOST_RISK_AVERSION:g}; "
                f"it is {self.risk_aversion:g}. Use 1 for log utility."
            )
        if not 0 < self.discount < math.inf:
            raise InputError(f"The discount factor must be above zero; it is {self.discount:g}.")
        if not self.min_share < self.max_share:
            raise InputError(
                f"The least share, {self.min_share:g}, must be below the greatest, "
                f"{self.max_share:g}."
            )

    def utility(self, gross: Array) -> Array:
        """Return (R^(1-γ) - 1) / (1-γ), or ln R at γ = 1; -inf where R is not positive."""
        power = 1 - self.risk_aversion
        solvent = gross > 0
        logs = np.log(np.where(solvent, gross, 1.0))
        with np.errstate(over="ignore"):
            return np.where(solvent, np.expm1(power * logs) / power if power else logs, -np.inf)

    def certainty_equivalent(self, gross: Array) -> float:
        """Return the sure gross return that is as good as a draw from `gross`; 0 after ruin."""
        if gross.min() <= 0:
            return 0.0
        power = 1 - self.risk_aversion
        mean = float(self.utility(gross / gross.min()).mean())
        return float(gross.min()) * math.exp(math.log1p(power * mean) / power if power else mean)


@dataclass(frozen=True, eq=False)
class Observations:
    """Returns from one decision to the next; build them with `observe`.

    Attributes:
        bill: Rf, (T,), gross. It may be risky in real terms.
        excess: Re, (T, N), over the bill.
        states: z when each return starts, (T, K).
        counts: How often each row counts, (T,); all are positive.
        span: How many periods each return compounds. Rows that are closer than this overlap.
    """

    bill: Array
    excess: Array
    states: Array
    counts: Array
    assets: tuple[str, ...]
    predictors: tuple[str, ...]
    span: int = 1

    def __len__(self) -> int:
        return len(self.bill)

    def take(self, rows: slice | NDArray[np.int64]) -> Observations:
        return replace(
            self,
            bill=self.bill[rows],
            excess=self.excess[rows],
            states=self.states[rows],
            counts=self.counts[rows],
        )

    def given(self, predictors: Sequence[int]) -> Observations:
        """Return the observations with only some of the predictors, by position."""
        names = tuple(self.predictors[k] for k in predictors)
        return replace(self, states=self.states[:, list(predictors)], predictors=names)

    def compounded(self, span: int) -> Observations:
        """Return the T - span + 1 overlapping buy-and-hold returns over `span` of these rows."""
        if not 1 <= span <= len(self):
            raise InputError(f"The span must be from 1 to {len(self)} periods; it is {span}.")
        if span == 1:
            return self
        gross = np.column_stack([self.bill, self.bill[:, None] + self.excess])
        held = np.lib.stride_tricks.sliding_window_view(gross, span, axis=0).prod(axis=2)
        starts = self.take(slice(len(held)))
        return replace(starts, bill=held[:, 0], excess=held[:, 1:] - held[:, :1], span=span)

    def portfolio_returns(self, shares: Array) -> Array:
        """Return Rp = Rf + α'Re, (T,), for one portfolio, (N,), or one a row, (T, N)."""
        return np.asarray(self.bill + (self.excess * shares).sum(axis=1))

    def spread(self) -> Array:
        """Return σ(z), (K,), refusing a constant predictor."""
        mean = np.average(self.states, axis=0, weights=self.counts)
        spread: Array = np.sqrt(np.average((self.states - mean) ** 2, axis=0, weights=self.counts))
        for name, constant in zip(self.predictors, spread <= 1e-12 * np.abs(mean), strict=True):
            if constant:
                raise InputError(
                    f"The predictor {name} is constant over the {len(self)} periods used, so it "
                    "cannot tell states apart. Choose another predictor or window."
                )
        return spread


def observe(
    bill: ArrayLike,
    excess: ArrayLike,
    states: ArrayLike,
    counts: ArrayLike = 1.0,
    *,
    assets: Sequence[str] = (),
    predictors: Sequence[str] = (),
) -> Observations:
    """Check and label one-period data. Row t of `states` must be known before return t starts.

    `bill` and `counts` may be numbers; `excess` and `states` may be vectors.
    """
    returns, z = (np.asarray(a, dtype=np.float64) for a in (excess, states))
    if len(returns) != len(z) or not len(z):
        raise InputError(f"Each return needs a state; there are {len(returns)} and {len(z)}.")
    returns, z = (np.ascontiguousarray(a.reshape(len(a), -1)) for a in (returns, z))
    safe, often = (np.full(len(z), a, dtype=np.float64) for a in (bill, counts))
    if not all(np.isfinite(a).all() for a in (safe, returns, z, often)):
        raise InputError("Returns, states and counts must be finite. Remove the missing rows.")
    if safe.min() <= 0 or often.min() <= 0:
        raise InputError("The bill's gross returns and the counts must all be above zero.")
    return Observations(
        safe,
        returns,
        z,
        often,
        tuple(assets) or tuple(f"asset {i + 1}" for i in range(returns.shape[1])),
        tuple(predictors) or tuple(f"z{k + 1}" for k in range(z.shape[1])),
    )


def require_risk(data: Observations, investor: Investor) -> None:
    """Refuse assets that are copies of one another, or that an investor would hold without end."""
    returns = f"{len(data)} returns" + (f" over {data.span} periods" if data.span > 1 else "")
    for name, excess in zip(data.assets, data.excess.T, strict=True):
        if not excess.any():
            raise NoBestPortfolio(f"{name} is the same as the bill. Choose another risky asset.")
        for one_sided, limit, fault, bound in (
            (excess.min() >= 0, investor.max_share, "loses to", "a greatest"),
            (excess.max() <= 0, investor.min_share, "beats", "a least"),
        ):
            if one_sided and math.isinf(limit):
                raise NoBestPortfolio(
                    f"{name} never {fault} the bill in these {returns}, so its best share is "
                    f"infinite. Use a longer window or a shorter rebalancing period, or set "
                    f"{bound} share."
                )
    if len(data.assets) > 1:
        scaled = data.excess / np.linalg.norm(data.excess, axis=0)
        sizes, mixes = np.linalg.eigh(scaled.T @ scaled)
        if sizes[0] < _COLLINEAR**2:
            names = listed(np.array(data.assets)[np.abs(mixes[:, 0]) > 1e-4])
            raise NoBestPortfolio(f"The excess returns of {names} are collinear. Drop one of them.")
