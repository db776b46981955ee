"""The no-arbitrage model of Lustig, Van Nieuwerburgh and Verdelhan's appendix, section C."""

from functools import partial

import numpy as np

from sdfbench import EstimationError, Fit, Model, Option, Recovery, Sample
from sdfbench_models.affine import pricing, wealth
from sdfbench_models.affine.estimate import N_PARAMETERS, Estimate, estimate
from sdfbench_models.affine.exhibits import affine_exhibits
from sdfbench_models.affine.states import StateBuilder, observed_yields
from sdfbench_models.columns import consumption_option

PRICED = {
    "price_of_level": pricing.SHORT,
    "price_of_slope": pricing.SPREAD,
    "price_of_market": pricing.MARKET,
    "price_of_consumption_mimic": pricing.CONSUMPTION_MIMIC,
    "price_of_income_mimic": pricing.INCOME_MIMIC,
}


class AffineModel(Model):
    """A VAR with affine prices of risk, fitted to bond yields and expected stock returns."""

    name = "affine"
    citation = "Lustig, Van Nieuwerburgh and Verdelhan, The Wealth-Consumption Ratio, appendix"
    recovery = Recovery("affine", options={"anchored": False})
    anchored = Option(True, "Tie the yield at infinite maturity to the mean 20-year yield.")
    consumption = consumption_option()

    def fit(self, sample: Sample) -> Fit:
        builder, found = self.estimate(sample)
        model = found.model
        sdf, warnings = model.real_sdf(found.states), []
        diagnostics = {
            "yield_error_basis_points": 40_000 * np.sqrt(np.nanmean(found.yield_errors**2))
        }
        if builder.filled:
            warnings.append(
                f"The 1 to 5-year yields are missing at {builder.filled} dates. There the state "
                "uses their regression on the bill rate and term_premium."
            )
        try:
            ratio = wealth.log_linear_ratio(model, model.growth_of(pricing.CONSUMPTION))
            diagnostics["mean_log_wealth_ratio"] = ratio.mean
        except EstimationError as reason:
            warnings.append(str(reason))
        return Fit(
            sdf=lambda data: model.real_sdf(builder.levels(data) - model.means),
            params={name: float(model.l0[shock]) for name, shock in PRICED.items()},
            n_params=0,
            n_first_stage=N_PARAMETERS,
            warnings=warnings,
            diagnostics=diagnostics,
            refit=lambda criterion: np.tile(sdf, (len(criterion), 1)),
            exhibits=partial(affine_exhibits, found, sample),
        )

    def estimate(self, sample: Sample) -> tuple[StateBuilder, Estimate]:
        builder = StateBuilder.trained(sample, self.consumption)
        return builder, estimate(
            builder.levels(sample), observed_yields(sample)[1:], sample.weights, self.anchored
        )
