"""SDFs that are estimated from returns alone: the statistical rivals of the economic models."""

from sdfbench_models.statistical.components import Pca, RiskPremiumPca
from sdfbench_models.statistical.entropy import Entropy
from sdfbench_models.statistical.max_sharpe import MaxSharpe
from sdfbench_models.statistical.ridge import Ridge

__all__ = ["Entropy", "MaxSharpe", "Pca", "Ridge", "RiskPremiumPca"]
