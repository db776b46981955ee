"""The assets and periods on which a track scores its models."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sdfbench.arrays import Array
from sdfbench.data.sample import Sample
from sdfbench.errors import InputError, NotApplicable
from sdfbench.scoring.probes import BILL
from sdfbench.stats.sharpe import attainable_squared_sharpe

FOLDS = 10


@dataclass(frozen=True, eq=False)
class CrossSection:
    """A track's assets.

    Attributes:
        sample: All of them, over the track's window. Models are fitted to this.
        record: The same, from the window's start for as long as they have returns.
        boards: Each board's assets, over the same window.
    """

    sample: Sample
    record: Sample
    boards: Sequence[Sample] = ()

    @classmethod
    def of(cls, sample: Sample) -> "CrossSection":
        """Return a cross-section with no boards and no periods past its window."""
        return cls(sample, sample)

    def __post_init__(self) -> None:
        n_assets = max(returns.shape[1] for returns in self.excess_returns)
        training = len(self.sample) - len(folds(len(self.sample))[0])
        if len(self.sample) < 2 * FOLDS or training <= n_assets + 2:
            raise InputError(
                f"{len(self.sample)} periods are too few to hold out a tenth and fit {n_assets} "
                "assets to the rest. Use a longer window or fewer assets."
            )

    @cached_property
    def excess_returns(self) -> list[Array]:
        """Those of the whole cross-section, and then of each board, (T, n) each."""
        return [excess_returns(sample) for sample in (self.sample, *self.boards)]

    @cached_property
    def names(self) -> list[str]:
        """Those of the whole cross-section's excess returns."""
        sample = self.sample
        names = [name for name in sample.asset_names if sample.excess or name != BILL]
        if sample.conditional:
            names += [f"{name} x {sample.scaling}" for name in names]
        return names

    @cached_property
    def attainable(self) -> list[float]:
        """θ², the greatest squared Sharpe ratio a period, of each of the `excess_returns`."""
        return [attainable_squared_sharpe(returns) for returns in self.excess_returns]


def folds(n_obs: int) -> list[np.ndarray]:
    """Return the rows of each contiguous block that is held out in turn."""
    return np.array_split(np.arange(n_obs), FOLDS)


def excess_returns(sample: Sample) -> Array:
    """Return the risky assets' returns over the bill, or as they are if they are excess ones.

    A conditional sample adds each of them times last period's scaling variable.
    """
    unrecorded, returns = sample.for_model(sample.seed), sample.returns
    if not sample.excess:
        try:
            bill = unrecorded[BILL]
        except NotApplicable as reason:
            raise InputError(
                f"A standing needs returns over the bill. {reason} Name the bill's gross return "
                f"{BILL}, or give excess returns."
            ) from None
        returns = returns[:, [name != BILL for name in sample.asset_names]] - bill[:, None]
    if not returns.size:
        raise InputError(f"{sample.assets} holds no risky asset. Add one.")
    if sample.conditional:
        z = unrecorded.column(sample.scaling, lag=1)
        returns = np.hstack([returns, returns * ((z - z.mean()) / z.std())[:, None]])
    return np.asarray(returns)
