"""The marginal rate of substitution of an investor who follows a kernel portfolio rule."""

import math

from sdfbench import Fit, InputError, Model, NotApplicable, Option, Recovery, Sample


def _shares(sample: Sample) -> dict[str, tuple[float, float]]:
    from sdfbench_models.economies.brandt import estimated_shares

    return estimated_shares(sample)


class _RiskAversion(Option[float | str]):
    """A number, or "search", which may also be spelt "none"."""

    def convert(self, value: object, model: str) -> float | str:
        if str(value).lower() in ("search", "none"):
            return "search"
        try:
            return super().convert(value, model)
        except InputError as error:
            raise InputError(f"{error} Give a number or 'search'.") from None


class CmmPortfolio(Model):
    """Marginal utility of an investor who times the market with a kernel rule."""

    name = "cmm-portfolio"
    display_name = "Brandt's portfolio rule"
    citation = "Brandt (1999)"
    family = "portfolio rule"
    recovery = Recovery("brandt", options={"bandwidth": 1}, measure=_shares)

    asset = Option("market", "The column of the risky asset's gross return.")
    predictor: Option[str | None] = Option(
        None, "The state, in place of the scaling variable.", kind=str
    )
    timing = Option(True, "With false, the investor has no predictor and holds one share.")
    bandwidth: Option[float | None] = Option(
        None, "Fix the kernel's width, in place of cross-validation.", kind=float, minimum=0.01
    )
    risk_aversion = _RiskAversion(
        5.0, "The investor's; 'search' picks it to minimise the distance.", minimum=0.1, maximum=200
    )

    def fit(self, sample: Sample) -> Fit:
        from sdfbench_models.portfolio.estimate import fit_rule

        predictor, bandwidth = self.predictor or sample.scaling, self.bandwidth
        if not self.timing:
            if self.predictor or bandwidth:
                raise NotApplicable("With timing=false, it takes no predictor or bandwidth.")
            predictor, bandwidth = None, math.inf
        elif predictor is None:
            raise NotApplicable(
                f"{sample.dataset} names no scaling variable. Set predictor=COLUMN or timing=false."
            )
        fixed = None if isinstance(self.risk_aversion, str) else self.risk_aversion
        try:
            return fit_rule(sample, self.asset, predictor, bandwidth, fixed)
        except InputError as reason:
            raise NotApplicable(str(reason)) from reason
