"""The contract of an economy: simulated data together with the truth behind them."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from sdfbench.arrays import Array
from sdfbench.data.panel import Panel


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


class Economy(ABC):
    """A process for returns and macroeconomic series whose SDF is known."""

    name: str

    @abstractmethod
    def simulate(self, periods: int, rng: np.random.Generator) -> Simulation:
        """Draw a history, taking all randomness from `rng`."""
