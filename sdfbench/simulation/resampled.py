"""Economies of a track's own rows, in which one model's fit to them is the truth."""

from dataclasses import replace

import numpy as np
import pandas as pd

from sdfbench.data.panel import Panel
from sdfbench.data.sample import Sample
from sdfbench.model.contract import Model
from sdfbench.results.recovery import USELESS
from sdfbench.scoring.cross_section import excess_returns
from sdfbench.scoring.point_estimate import scored_sdf
from sdfbench.simulation.economy import Economy, Simulation
from sdfbench.stats.sharpe import Performance, implied_portfolio

PREFIX = "resampled-"


class ResampledEconomy(Economy):
    """Real rows drawn independently, which keeps their fat tails, and a column of noise.

    The true SDF m is a model's fit to `sample`, and must read no lags. Each asset's returns are
    lowered by (E[mR] - p) / E[m], so that m prices them.

    Attributes:
        sharpe: The yearly Sharpe ratio of the portfolio that m implies, in population.
    """

    def __init__(self, truth: Model, panel: Panel, sample: Sample) -> None:
        self.name, self._fit = f"{PREFIX}{truth.label}", truth.fit(sample)
        self._sdf, assets = scored_sdf(self._fit, sample), list(sample.asset_names)
        rows = panel.frame.loc[sample.periods].dropna(axis="columns")
        errors = self._sdf @ sample.returns / len(sample) - (0 if sample.excess else 1)
        rows[assets] -= errors / self._sdf.mean()
        self._population = Panel(
            name=self.name, frame=rows, asset_sets={"resampled": assets}, excess=panel.excess
        )
        returns = excess_returns(Sample(self._population))
        earned = Performance(returns @ implied_portfolio(returns, self._sdf))
        self.sharpe = earned.sharpe * sample.periods_per_year**0.5

    def simulate(self, periods: int, rng: np.random.Generator) -> Simulation:
        drawn = rng.integers(len(self._sdf), size=periods)
        frame = self._population.frame.iloc[drawn].assign(**{USELESS: rng.standard_normal(periods)})
        frame.index = pd.period_range(
            "1900", periods=periods, freq=self._population.periods.freqstr
        )
        panel = replace(self._population, frame=frame)
        return Simulation(panel=panel, sdf=self._sdf[drawn], params=self._fit.params)
