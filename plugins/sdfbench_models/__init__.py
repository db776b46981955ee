"""The built-in models. They enter through the same hooks as any other plugin."""

from sdfbench import Economy, Model, hookimpl
from sdfbench_models import consumption, economies, ezw, factors, habit, portfolio


@hookimpl
def sdfbench_models() -> list[type[Model]]:
    return [
        factors.Constant,
        factors.Capm,
        factors.FamaFrench3,
        factors.Carhart,
        factors.FamaFrench5,
        consumption.Ccapm,
        consumption.ScaledCcapm,
        consumption.Crra,
        ezw.EpsteinZinWeil,
        habit.InternalHabit,
        habit.ExternalHabit,
        portfolio.CmmPortfolio,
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
    ]
