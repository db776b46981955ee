"""The stored result of `sdfbench factors`. Keys may be added; none is ever removed.

Returns, alphas and premia are in decimals a period. A statistic that does not apply is None, and
`reasons` says why under the same key.
"""

from dataclasses import dataclass, field

from sdfbench.results.boards import Status
from sdfbench.results.schema import SCHEMA, Provenance

# The level of the rank test, and of the tests that the verdict reports.
SIGNIFICANCE = 0.05
NEARLY_NESTED = "nearly nested"


@dataclass(kw_only=True)
class Alpha:
    """`t` is None if the factors span the asset."""

    alpha: float
    t: float | None


@dataclass(kw_only=True)
class Beta:
    beta: float
    t: float | None


@dataclass(kw_only=True)
class Premium:
    """A `weak` factor is one whose betas may be all zero, or a combination of the others'."""

    name: str
    estimate: float
    t_fama_macbeth: float | None
    t_shanken: float | None
    t_robust: float | None
    weak: bool = False


@dataclass(kw_only=True)
class SecondPass:
    """Mean returns regressed on betas. Any zero-beta rate comes first in `premia`.

    Attributes:
        p_spec: The p-value of the null that the true R² is one.
        predicted_returns: The fitted mean returns, in the order of the assets.
    """

    r2: float
    r2_se: float
    p_spec: float
    premia: list[Premium]
    predicted_returns: list[float]


@dataclass(kw_only=True)
class ThreePass:
    """A factor's premium through the assets' first principal `components`, and its R² on them."""

    name: str
    components: int
    estimate: float
    t: float | None
    r2: float


@dataclass(kw_only=True)
class FactorMean:
    """A traded factor's mean, which is its premium whatever the assets."""

    name: str
    estimate: float
    t: float | None


@dataclass(kw_only=True)
class Spanning:
    """A traded factor regressed on a model's; if it is the model's `own`, on the others."""

    factor: str
    own: bool
    alpha: float
    t: float | None
    r2: float
    betas: dict[str, Beta]


@dataclass(kw_only=True)
class FactorModel:
    """One linear model. `betas` is by asset and then by factor."""

    model: str
    status: Status
    message: str = ""
    window_that_works: tuple[str, str] | None = None
    description: str = ""
    citation: str = ""
    factors: list[str] = field(default_factory=list)
    traded: bool = False
    flags: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    reasons: dict[str, str] = field(default_factory=dict)
    mean_absolute_alpha: float | None = None
    grs: float | None = None
    p_grs: float | None = None
    squared_sharpe: float | None = None
    squared_sharpe_adjusted: float | None = None
    p_rank: float | None = None
    ols: SecondPass | None = None
    gls: SecondPass | None = None
    three_pass: list[ThreePass] | None = None
    means: list[FactorMean] | None = None
    alphas: dict[str, Alpha] | None = None
    betas: dict[str, dict[str, Beta]] | None = None
    time_series_r2: dict[str, float] | None = None
    spanning: list[Spanning] | None = None

    def withhold(self, reason: str, *keys: str) -> None:
        """Record why the statistics under `keys` are missing."""
        self.reasons.update(dict.fromkeys(keys, reason))


@dataclass(kw_only=True)
class FactorPair:
    """Tests that two models are equally good. A gap is the first's figure less the second's.

    Attributes:
        method: "nested", "nearly nested", "non-nested" or "identical", as read from the factors'
            values. Nearly nested models get the tests for nested ones.
        sharpe_gap: Between the adjusted squared Sharpe ratios.
        p_r2_ols_normal, p_r2_gls_normal: The last step alone of the test for non-nested models.
    """

    models: tuple[str, str]
    method: str = ""
    sharpe_gap: float | None = None
    sharpe_gap_se: float | None = None
    p_sharpe: float | None = None
    r2_gap_ols: float | None = None
    p_r2_ols: float | None = None
    p_r2_ols_normal: float | None = None
    r2_gap_gls: float | None = None
    p_r2_gls: float | None = None
    p_r2_gls_normal: float | None = None
    reasons: dict[str, str] = field(default_factory=dict)


@dataclass(kw_only=True)
class FactorTables:
    """Linear models on one set of assets, whose returns are in `excess` if a bill was given."""

    schema: int = SCHEMA
    provenance: Provenance
    dataset: str
    assets: str
    asset_names: list[str]
    start: str
    end: str
    n_obs: int
    frequency: str
    data_hash: str
    conditional: bool
    excess: bool
    lags: int
    three_pass_lags: int | None = None
    zero_beta: bool
    window_note: str = ""
    notes: list[str]
    warnings: list[str]
    mean_returns: list[float]
    models: list[FactorModel]
    pairs: list[FactorPair]

    def scored(self) -> list[FactorModel]:
        return [model for model in self.models if model.status == "ok"]
