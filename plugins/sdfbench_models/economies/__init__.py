"""Economies whose true SDF is known. In each, returns obey the Euler equation by construction."""

from sdfbench_models.economies.affine import AffineEconomy
from sdfbench_models.economies.brandt import Brandt, BrandtPersistent
from sdfbench_models.economies.campbell_cochrane import CampbellCochrane
from sdfbench_models.economies.consumption import EpsteinZin, LognormalCrra
from sdfbench_models.economies.habits import ExternalHabit, InternalHabit
from sdfbench_models.economies.linear import LinearFactors, LinearMisspecified, LinearUseless
from sdfbench_models.economies.long_run_risk import LongRunRisk

__all__ = [
    "AffineEconomy",
    "Brandt",
    "BrandtPersistent",
    "CampbellCochrane",
    "EpsteinZin",
    "ExternalHabit",
    "InternalHabit",
    "LinearFactors",
    "LinearMisspecified",
    "LinearUseless",
    "LognormalCrra",
    "LongRunRisk",
]
