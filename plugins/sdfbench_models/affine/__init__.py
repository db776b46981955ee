"""The no-arbitrage model of Lustig, Van Nieuwerburgh and Verdelhan's appendix, section C."""

from functools import partial

import numpy as np

from sdfbench import EstimationError, Fit, Model, Option, Recovery, Sample
from sdfbench_models.affine import pricing, wealth
from sdfbench_models.affine.estimate import N_VAR_PARAMETERS, Estimate, estimate
from sdfbench_models.affine.exhibits import affine_exhibits
from sdfbench_models.affine.risk_prices import Restrictions, projected
from sdfbench_models.affine.states import StateBuilder, observed_yields
from sdfbench_models.columns import consumption_option

PRICED = {
    "price_of_cp_factor": pricing.CP,
    "price_of_level": pricing.SHORT,
    "price_of_slope": pricing.SPREAD,
    "price_of_market": pricing.MARKET,
    "price_of_consumption_mimic": pricing.CONSUMPTION_MIMIC,
    "price_of_income_mimic": pricing.INCOME_MIMIC,
}
_LARGE_YIELD_ERROR = 200
_SLOPE_SHOCKS = {"cp": pricing.CP, "spread": pricing.SPREAD}


class AffineModel(Model):
    """A VAR with affine prices of risk, fitted to bond yields and expected stock returns."""

    name = "affine"
    display_name = "Affine term structure"
    citation = "Lustig, Van Nieuwerburgh and Verdelhan, The Wealth-Consumption Ratio, appendix"
    family = "term structure"
    recovery = Recovery("affine", options={"anchored": False})

    prices = Option(
        "varying", "Whether prices of risk move with the state.", choices=("varying", "constant")
    )
    projected = Option(True, "Score the SDF's projection on the five-year bond and the stocks.")
    slope_shock = Option(
        "cp",
        "The shock priced beside the short yield's. The appendix prices the spread's.",
        choices=tuple(_SLOPE_SHOCKS),
    )
    anchored = Option(True, "Tie the yield at infinite maturity to the mean 20-year yield.")
    consumption = consumption_option()

    def fit(self, sample: Sample) -> Fit:
        builder, found = self.estimate(sample)
        model, free = found.model, found.free
        scored = projected(model) if self.projected else model
        sdf, warnings = scored.real_sdf(found.states), []
        error = 40_000 * np.sqrt(np.nanmean(found.yield_errors**2))
        diagnostics = {"yield_error_basis_points": error}
        if error > _LARGE_YIELD_ERROR:
            warnings.append(f"It misses the observed yields by {error:,.0f} basis points.")
        if builder.filled:
            warnings.append(
                f"The 1 to 5-year yields are missing at {builder.filled} dates. There the state "
                "uses their regression on the bill rate and term_premium."
            )
        if free.anchored and not found.anchored:
            warnings.append(
                "The VAR is explosive on this window, so with constant prices of risk there is no "
                "yield at infinite maturity to anchor."
            )
        try:
            ratio = wealth.log_linear_ratio(model, model.growth_of(pricing.CONSUMPTION))
            diagnostics["mean_log_wealth_ratio"] = ratio.mean
        except EstimationError as reason:
            warnings.append(str(reason))
        return Fit(
            sdf=lambda data: scored.real_sdf(builder.levels(data) - model.means),
            params={name: float(model.l0[shock]) for name, shock in PRICED.items()},
            n_params=0,
            n_first_stage=N_VAR_PARAMETERS + free.n_bond_prices + free.n_equity_prices,
            # The bond prices of risk are fitted to yields, and those of stocks to mean returns.
            first_stage_charge=free.n_equity_prices,
            warnings=warnings,
            diagnostics=diagnostics,
            refit=lambda criterion: np.tile(sdf, (len(criterion), 1)),
            exhibits=partial(affine_exhibits, found, sample),
        )

    def estimate(self, sample: Sample) -> tuple[StateBuilder, Estimate]:
        builder = StateBuilder.trained(sample, self.consumption)
        free = Restrictions(
            _SLOPE_SHOCKS[self.slope_shock], self.prices == "varying", self.anchored
        )
        yields = observed_yields(sample)[1:]
        return builder, estimate(builder.levels(sample), yields, sample.weights, free)
