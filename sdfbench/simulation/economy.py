"""The contract of an economy: simulated data together with the truth behind them."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from sdfbench.arrays import Array
from sdfbench.data.panel import Panel
from sdfbench.model.contract import Model


@dataclass(frozen=True, kw_only=True, eq=False)
class Simulation:
    """One history of an economy.

    Attributes:
        panel: The data, whose default window has the periods asked for; earlier rows are lags.
        sdf: The true SDF over that window.
        params: The true parameters, under the names that models give their estimates.
    """

    panel: Panel
    sdf: Array
    params: Mapping[str, float]


@dataclass(frozen=True, kw_only=True)
class Contest:
    """Two models on which to measure the error rates of the board's tests.

    Attributes:
        true: Whether the benchmark, and whether the rival, prices the assets.
        tied: Whether their population distances are equal. If not, the rival's is smaller.
    """

    name: str
    benchmark: Model
    rival: Model
    true: tuple[bool, bool]
    tied: bool


class Economy(ABC):
    """A process for returns and macroeconomic series whose SDF is known.

    Set `name`. The docstring's first line describes the economy.
    """

    name: str
    contests: Sequence[Contest] = ()

    @abstractmethod
    def simulate(self, periods: int, rng: np.random.Generator) -> Simulation:
        """Draw a history, taking all randomness from `rng`."""

    @property
    def description(self) -> str:
        return (type(self).__doc__ or "").strip().partition("\n")[0]
