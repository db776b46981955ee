"""The built-in models. They enter through the same hooks as any other plugin."""

from sdfbench import Model, hookimpl
from sdfbench_models import consumption, ezw, factors, habit, portfolio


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
