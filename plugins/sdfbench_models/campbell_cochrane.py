"""An external habit. s is the log surplus ratio less its steady state, ln S."""

from collections.abc import Mapping

import numpy as np

from sdfbench import FirstStage, Option, ParametricModel, Recovery, Sample
from sdfbench.modelling import Array, compiled
from sdfbench_models.columns import ConsumptionModel


def surplus(shocks: Array, persistence: float, steady: float) -> Array:
    """Return s from zero, (T + 1,): s' = φ s + λ (Δc' - μ), with λ = max(√(1 - 2s)/S - 1, 0)."""
    s = np.zeros(len(shocks) + 1)
    for t, shock in enumerate(shocks):
        sensitivity = max(np.sqrt(max(1 - 2 * s[t], 0)) / steady - 1, 0)
        s[t + 1] = persistence * s[t] + sensitivity * shock
    return s


class CampbellCochrane(ConsumptionModel, ParametricModel):
    """A slow-moving external habit, with the surplus ratio built from past consumption."""

    name = "campbell-cochrane"
    display_name = "Campbell-Cochrane habit"
    citation = "Campbell and Cochrane (1999)"
    parameters = {"discount": (0.0, np.inf), "curvature": (0.1, 150.0)}  # noqa: RUF012
    scale = "discount"
    recovery = Recovery("campbell-cochrane")
    persistence = Option(0.87, "The surplus ratio's yearly persistence.", minimum=0, maximum=0.999)
    moments = FirstStage(ConsumptionModel.growth_moments)

    def sdf(self, params: Mapping[str, float], data: Sample) -> Array:
        """m' = β exp(-α (Δc' + s' - s)), with S = σ √(α / (1 - φ))."""
        growth, (mu, sigma) = self.growth(data), self.moments
        alpha, phi = params["curvature"], self.persistence ** (1 / data.periods_per_year)
        s = compiled(surplus)(growth - mu, phi, sigma * np.sqrt(alpha / (1 - phi)))
        return params["discount"] * np.exp(-alpha * (growth + s[1:] - s[:-1]))
