"""The built-in models. They enter through the same hooks as any other plugin."""

from sdfbench import Economy, Model, hookimpl
from sdfbench.replication import Replication
from sdfbench_models import (
    affine,
    campbell_cochrane,
    consumption,
    economies,
    ezw,
    factors,
    habit,
    long_run_risk,
    papers,
    portfolio,
    statistical,
)

# An outsider's model may take one of these names, which were not always reserved.
REPLACEABLE = frozenset(
    {"ff6", "q4", "q5", "liquidity", "intermediary", "pca", "rp-pca", "ridge"}
    | {"ultimate-consumption", "campbell-cochrane", "long-run-risk", "entropy", "max-sharpe"}
    | {"sy4", "dhs3", "bs6", "bond-capm"}
)


@hookimpl
def sdfbench_models() -> list[type[Model]]:
    return [
        factors.Constant,
        factors.Capm,
        factors.FamaFrench3,
        factors.Carhart,
        factors.FamaFrench5,
        factors.FamaFrench6,
        factors.Q4,
        factors.Q5,
        factors.Liquidity,
        factors.Mispricing,
        factors.Behavioural,
        factors.BarillasShanken,
        factors.BondCapm,
        factors.Intermediary,
        statistical.Pca,
        statistical.RiskPremiumPca,
        statistical.Ridge,
        statistical.Entropy,
        statistical.MaxSharpe,
        consumption.Ccapm,
        consumption.ScaledCcapm,
        consumption.UltimateConsumption,
        consumption.Crra,
        campbell_cochrane.CampbellCochrane,
        long_run_risk.LongRunRisk,
        affine.AffineModel,
        portfolio.CmmPortfolio,
        # Work starts from the end of this list, so the slowest models stand there.
        habit.ExternalHabit,
        habit.InternalHabit,
        ezw.EpsteinZinWeil,
    ]


@hookimpl
def sdfbench_economies() -> list[type[Economy]]:
    return [
        economies.LognormalCrra,
        economies.LinearFactors,
        economies.LinearMisspecified,
        economies.LinearUseless,
        economies.EpsteinZin,
        economies.InternalHabit,
        economies.ExternalHabit,
        economies.LongRunRisk,
        economies.CampbellCochrane,
        economies.Brandt,
        economies.BrandtPersistent,
        economies.AffineEconomy,
    ]


@hookimpl
def sdfbench_replications() -> list[type[Replication]]:
    return [
        papers.ChenLudvigson,
        papers.ChenFavilukisLudvigson,
        papers.Brandt,
        papers.LustigVanNieuwerburghVerdelhan,
    ]
