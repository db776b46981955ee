"""The consumption CAPM: linear, scaled, over three years, and with power utility."""

import math
from collections.abc import Mapping
from types import MappingProxyType

import numpy as np

from sdfbench import LinearModel, Option, ParametricModel, Recovery, Sample
from sdfbench.modelling import Array
from sdfbench_models.columns import ConsumptionModel, scaling_option


class Ccapm(ConsumptionModel, LinearModel):
    """Linear in log consumption growth."""

    name = "ccapm"
    display_name = "Consumption CAPM"
    citation = "Breeden (1979)"

    def build_factors(self, data: Sample) -> dict[str, Array]:
        return {"growth": self.growth(data)}


class ScaledCcapm(ConsumptionModel, LinearModel):
    """Linear in log consumption growth, last period's scaling variable and their product."""

    name = "scaled-ccapm"
    display_name = "Scaled consumption CAPM"
    citation = "Lettau and Ludvigson (2001)"
    scaling = scaling_option()

    def build_factors(self, data: Sample) -> dict[str, Array]:
        """m' = b0 + b1 z + b2 Δc' + b3 z Δc'."""
        growth = self.growth(data)
        column = self.scaling or data.scaling
        z = self.timed(data).column(column, lag=1)
        return {f"lagged_{column}": z, "growth": growth, f"lagged_{column}_x_growth": z * growth}


class UltimateConsumption(ConsumptionModel, LinearModel):
    """Linear in log consumption growth over this period and the next eleven."""

    name = "ultimate-consumption"
    display_name = "Ultimate consumption"
    citation = "Parker and Julliard (2005)"
    lead = Option(11, "The later periods of growth to add; the paper has 11 quarters.", minimum=0)

    def build_factors(self, data: Sample) -> dict[str, Array]:
        return {"growth": np.correlate(self.growth(data, leads=self.lead), np.ones(self.lead + 1))}


class Crra(ConsumptionModel, ParametricModel):
    """Power utility: m = discount x growth^-risk_aversion."""

    name = "crra"
    display_name = "Power utility"
    citation = "Lucas (1978); Hansen and Singleton (1982)"
    parameters = MappingProxyType({"discount": (0.0, math.inf), "risk_aversion": (0.0, 150.0)})
    scale = "discount"
    recovery = Recovery("lognormal-crra")

    def sdf(self, params: Mapping[str, float], data: Sample) -> Array:
        """m' = β (C'/C)^-θ, equation 5 of Chen, Favilukis and Ludvigson (2012) at ρ = θ."""
        growth = self.growth(data)
        return params["discount"] * np.exp(-params["risk_aversion"] * growth)
