"""One model's row on a board, and the declaration of each of its statistics."""

from dataclasses import dataclass, field
from typing import Annotated, Literal

from sdfbench.results.flags import EXCLUDING, FLAGS, Flag
from sdfbench.results.statistics import Statistic, declared

Status = Literal["ok", "failed", "not-applicable"]


@dataclass(kw_only=True)
class Row:
    """One model on one board. A field with a `Statistic` is a column, in this order.

    A statistic that does not apply is None, and `reasons` says why under the same key.
    """

    rank: Annotated[int | None, Statistic("#", "", "The rank; ties share one.")] = None
    model: Annotated[str, Statistic("model", "", "The model, with any options.")]
    flags: Annotated[
        list[str], Statistic("flags", "", "Reasons not to take the distance at face value.")
    ] = field(default_factory=list)
    family: Annotated[str, Statistic("family", "", "The kind of model.")] = "other"
    n_params_charged: Annotated[
        float | None,
        Statistic(
            "k",
            "parameters charged",
            "The parameters that the penalty charges: those declared, or as many as fresh fits to "
            "the draws show, if that is more.",
            name="Parameters charged",
        ),
    ] = None
    hj: Annotated[
        float | None,
        Statistic(
            "HJ",
            "largest pricing error",
            "The Hansen-Jagannathan distance: the largest pricing error on a portfolio whose "
            "payoff has a second moment of one. Lower is better.",
            "distance",
            best="low",
            name="HJ distance",
        ),
    ] = None
    hj_interval: Annotated[
        tuple[float, float] | None,
        Statistic(
            "95% int.",
            "for the true HJ",
            "A 95% interval for the true HJ. Noise raises the sample's HJ, so the interval is "
            "centred below it.",
            "interval",
            name="95% interval for HJ",
        ),
    ] = None
    hj_penalised: Annotated[
        float | None,
        Statistic(
            "penalised",
            "HJ after paying for k",
            "The square root of HJ² + 2 k E[m²] / T. A volatile SDF pays more for a parameter, "
            "even if it is the true one.",
            "distance",
            best="low",
            name="Penalised distance",
        ),
    ] = None
    p_placebo_penalised: Annotated[
        float | None,
        Statistic(
            "placebo",
            "how often luck fits as well",
            "How often the penalised distance is as low when the returns are shifted in time by "
            "two years or more. A high value means that the fit could be luck.",
            "p-value",
            best="low",
            name="Placebo, p-value",
        ),
    ] = None
    beaten_by: Annotated[
        list[str],
        Statistic(
            "beaten by",
            "at 10%, allowing for the number of rivals",
            "The rivals whose HJ is lower by more than noise, at 10% after correcting for their "
            "number; the most certain economic model first.",
        ),
    ] = field(default_factory=list)
    p_beaten: Annotated[
        float | None,
        Statistic(
            "p beaten",
            "p-value, low if a rival is better",
            "The p-value of the null that no rival has a lower HJ, corrected for their number.",
            "p-value",
            best="high",
        ),
    ] = None
    hj_held_out: Annotated[
        float | None,
        Statistic(
            "held out",
            "HJ on other assets",
            "The fitted SDF's HJ on assets that it was not fitted to.",
            "distance",
            best="low",
        ),
    ] = None
    hj_out_of_sample: Annotated[
        float | None,
        Statistic(
            "OOS",
            "HJ out of sample",
            "HJ on the second half of the window, with estimates from earlier periods only. Read "
            "it beside the constant's. It hardly penalises parameters.",
            "distance",
            best="low",
            name="Out-of-sample distance",
        ),
    ] = None
    hj_plus: Annotated[
        float | None,
        Statistic(
            "HJ+",
            "distance to the nonnegative SDFs",
            "The distance to the nearest nonnegative SDF that prices the assets.",
            "distance",
            best="low",
            name="HJ+ distance",
        ),
    ] = None
    hj_aic: Annotated[
        float | None,
        Statistic(
            "AIC",
            "HJ with a light penalty",
            "The square root of HJ² + declared k / T.",
            "distance",
            best="low",
            name="AIC distance",
        ),
    ] = None
    n_params: Annotated[
        int | None,
        Statistic(
            "declared k",
            "parameters chosen by HJ / all estimated",
            "The parameters chosen to minimise HJ; after a slash, all that were estimated.",
            name="Parameters chosen by HJ",
        ),
    ] = None
    p_spec: Annotated[
        float | None,
        Statistic(
            "spec",
            "p-value, low if the model is rejected",
            "The p-value of the null that the model prices every asset.",
            "p-value",
            best="high",
            name="Specification test, p-value",
        ),
    ] = None
    p_rank: Annotated[
        float | None,
        Statistic(
            "rank test",
            "p-value, low if every factor is related to the assets",
            "The p-value of the null that some combination of the factors is unrelated to the "
            "assets.",
            "p-value",
            best="low",
        ),
    ] = None
    p_white: Annotated[
        float | None,
        Statistic(
            "White",
            "p-value, low if a rival has a smaller HJ",
            "White's p-value of the null that no rival has a smaller HJ. It has little power, and "
            "rejects too often against a rival with a useless factor.",
            "p-value",
            best="high",
        ),
    ] = None
    p_hansen: Annotated[
        float | None,
        Statistic(
            "Hansen",
            "White's test without hopeless rivals",
            "Hansen's version, in which hopeless rivals cost no power.",
            "p-value",
            best="high",
        ),
    ] = None
    p_white_plus: Annotated[
        float | None,
        Statistic(
            "White+", "White's test on HJ+", "White's p-value on HJ+.", "p-value", best="high"
        ),
    ] = None
    p_hansen_plus: Annotated[
        float | None,
        Statistic(
            "Hansen+", "Hansen's test on HJ+", "Hansen's p-value on HJ+.", "p-value", best="high"
        ),
    ] = None
    in_confidence_set: Annotated[
        bool | None,
        Statistic(
            "MCS",
            "in the 90% confidence set",
            "Whether the model is in the 90% model confidence set for HJ.",
        ),
    ] = None
    p_placebo: Annotated[
        float | None,
        Statistic(
            "HJ placebo",
            "the placebo on HJ",
            "The placebo on the unpenalised HJ.",
            "p-value",
            best="low",
            name="Placebo on HJ alone, p-value",
        ),
    ] = None
    negative_share: Annotated[
        float | None,
        Statistic(
            "m < 0",
            "periods with a negative SDF",
            "The share of periods with a negative SDF.",
            "share",
            best="low",
            name="Periods with a negative SDF",
        ),
    ] = None
    status: Status
    message: str = ""
    warnings: list[str] = field(default_factory=list)
    window_that_works: tuple[str, str] | None = None
    description: str = ""
    citation: str = ""
    params: dict[str, float | None] = field(default_factory=dict)
    n_params_total: int | None = None
    hj_halves: tuple[float, float] | None = None
    p_constant: float | None = None
    p_confidence_set: float | None = None
    sdf_mean: float | None = None
    sdf_sd: float | None = None
    volatility_bound: float | None = None
    volatility_bound_positive: float | None = None
    reasons: dict[str, str] = field(default_factory=dict)
    caveats: list[str] = field(default_factory=list)
    diagnostics: dict[str, float | None] = field(default_factory=dict)
    columns: dict[str, int] = field(default_factory=dict)
    look_ahead: list[str] = field(default_factory=list)
    pricing_errors: list[float] | None = None
    pricing_error_ses: list[float] | None = None
    predicted_returns: list[float] | None = None
    mispriced_portfolio: list[float] | None = None
    sdf: list[float] | None = None

    def withhold(self, reason: str, *keys: str) -> None:
        """Record why the statistics under `keys` are missing."""
        self.reasons.update(dict.fromkeys(keys, reason))

    def flag(self, flag: Flag, warning: str = "") -> None:
        """Raise a flag, with the warning that explains it."""
        if flag.code not in self.flags:
            self.flags.append(flag.code)
        if warning and warning not in self.warnings:
            self.warnings.append(warning)

    @property
    def known_flags(self) -> list[Flag]:
        """Its flags, gravest first. A later version's results may hold others."""
        return [flag for code, flag in FLAGS.items() if code in self.flags]

    @property
    def competes(self) -> bool:
        """Whether it can beat another row, and has a part in the verdict."""
        return self.status == "ok" and EXCLUDING.isdisjoint(self.flags)

    @property
    def statistical(self) -> bool:
        """Whether it is a statistical rival: built from the test assets, and not from a theory."""
        return self.family == "statistical"


STATISTICS = declared(Row)
