"""The marginal rate of substitution of an investor who follows a kernel portfolio rule."""

from sdfbench import Fit, InputError, Model, NotApplicable, Option, Recovery, Sample


def _shares(sample: Sample) -> dict[str, tuple[float, float]]:
    from sdfbench_models.economies.brandt import estimated_shares

    return estimated_shares(sample)


class CmmPortfolio(Model):
    """Marginal utility of an investor who times the market with a kernel rule."""

    name = "cmm-portfolio"
    citation = "Brandt (1999)"
    # The rule is that of a given investor, so her risk aversion is set and not estimated.
    recovery = Recovery("brandt", options={"risk_aversion": 5, "bandwidth": 1}, measure=_shares)

    asset = Option("market", "The column of the risky asset's gross return.")
    predictor: Option[str | None] = Option(
        None, "The state, in place of the scaling variable.", kind=str
    )
    bandwidth: Option[float | None] = Option(
        None, "Fix the kernel's width, in place of cross-validation.", kind=float, minimum=0.01
    )
    risk_aversion: Option[float | None] = Option(
        None, "Fix risk aversion at this value.", kind=float, minimum=0.1, maximum=200
    )

    def fit(self, sample: Sample) -> Fit:
        from sdfbench_models.portfolio.estimate import Reader, fit_rule

        reader = Reader(self.asset, self.predictor or sample.scaling)
        try:
            return fit_rule(sample, reader, self.bandwidth, self.risk_aversion)
        except InputError as reason:
            raise NotApplicable(str(reason)) from reason
