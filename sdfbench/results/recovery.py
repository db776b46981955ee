"""What the simulation studies report. Keys may be added; none is ever removed."""

from dataclasses import dataclass, field

from sdfbench.results.schema import SCHEMA, Provenance

# The measures that the ranking study compares, and its model whose one factor is pure noise.
RANKED_BY = ("penalised", "hj", "aic", "out-of-sample")
USELESS = "useless"


@dataclass(kw_only=True)
class RecoveredParameter:
    """One parameter over the replications that succeeded.

    `bias` is the mean error. `coverage` is that of 95% intervals, if the model gives any; a
    replication without one counts as a miss. The `_se` keys are Monte Carlo errors.
    """

    true: float
    median: float
    bias: float
    rmse: float
    coverage: float | None
    bias_se: float
    coverage_se: float | None
    identified: bool = True


@dataclass(kw_only=True)
class Experiment:
    """One model on one economy at one sample size.

    `sdf_error` is the median root mean squared gap to the true SDF, whose standard deviation is
    `sdf_sd`. `missed` lists the marks that it missed.
    """

    economy: str
    model: str
    periods: int
    reps: int
    failures: int
    passed: bool
    parameters: dict[str, RecoveredParameter] = field(default_factory=dict)
    sdf_error: float | None = None
    sdf_error_se: float | None = None
    sdf_sd: float | None = None
    missed: list[str] = field(default_factory=list)
    failure_message: str = ""


@dataclass(kw_only=True)
class Identification:
    """The shares of all replications in which a model has the least HJ, or is in the 90% set."""

    economy: str
    model: str
    periods: int
    reps: int
    failures: int
    wins: float
    in_confidence_set: float


@dataclass(kw_only=True)
class ErrorRate:
    """How often a test rejects at `level`: its size if `null_true`, and otherwise its power."""

    economy: str
    contest: str
    test: str
    periods: int
    reps: int
    failures: int
    level: float
    null_true: bool
    rejections: float
    rejections_se: float

    @property
    def over_rejects(self) -> bool:
        return self.null_true and self.rejections > self.level + 2 * self.rejections_se


@dataclass(kw_only=True)
class Competitor:
    """One model in one cell of the ranking study. A share is None where nothing was tested.

    Attributes:
        distance: Its HJ distance in the population; None for the useless model.
        counts_as_true: Whether that is zero, and it is not a statistical model.
        first: By measure, the share of all samples in which it ranks first.
        beaten: This and the rest are shares of the samples in which it was scored.
        beaten_without_allowance: The same, if a rival's measured overfit stayed in the gap.
        covered: Its 95% interval holds `distance`. A missing interval counts as a miss.
        spec_rejects, rank_rejects, placebo_rejects: At 5%. The placebo is the penalised one.
        by_construction: It is flagged as fitting by construction.
    """

    model: str
    failures: int
    failure_message: str = ""
    distance: float | None = None
    counts_as_true: bool = False
    first: dict[str, float] = field(default_factory=dict)
    mean_rank: dict[str, float | None] = field(default_factory=dict)
    beaten: float | None = None
    beaten_without_allowance: float | None = None
    covered: float | None = None
    spec_rejects: float | None = None
    rank_rejects: float | None = None
    placebo_rejects: float | None = None
    by_construction: float | None = None


@dataclass(kw_only=True)
class Miss:
    """A share that is outside its mark; `mark` is the share's key in `Competitor` or the cell."""

    mark: str
    model: str
    share: float | None
    least: float
    most: float


@dataclass(kw_only=True)
class Ranking:
    """One field of models on one calibrated economy, at one size.

    `truth_first` is, by measure, the share of samples in which a model that counts as true ranks
    first. The true model's own share is its `first`.
    """

    economy: str
    entered: str
    truth: str
    assets: int
    periods: int
    reps: int
    truth_first: dict[str, float] = field(default_factory=dict)
    models: list[Competitor] = field(default_factory=list)
    missed: list[Miss] = field(default_factory=list)

    def __getitem__(self, model: str) -> Competitor:
        return {one.model: one for one in self.models}[model]


@dataclass(kw_only=True)
class StandingRates:
    """What standings conclude where `truth` is true, as shares of the samples of one track's rows.

    A share that speaks of the true model is None if that is the constant.

    Attributes:
        field: The models that are ranked. Two have a factor of pure noise.
        truth_or_larger_leads: The leader is the true model, or one without noise that nests it.
        mean_sharpe: The true model's held-out Sharpe ratio, on average over the samples.
        population_sharpe: What it would earn if nothing had to be estimated.
        covers_mean, covers_population: Its 90% interval holds each of those.
        missed: The marks that the cell misses; None if it has none to meet.
    """

    track: str
    truth: str
    field: list[str]
    periods: int
    reps: int
    failures: int
    truth_leads: float | None = None
    truth_or_larger_leads: float | None = None
    noise_leads: float | None = None
    truth_behind: float | None = None
    capm_behind: float | None = None
    noise_beats_constant: float | None = None
    any_beats_constant: float | None = None
    mean_sharpe: float | None = None
    population_sharpe: float | None = None
    covers_mean: float | None = None
    covers_population: float | None = None
    missed: list[Miss] | None = None


@dataclass(kw_only=True)
class Recovered:
    """The studies of `recover`. `skipped` says why a model has no experiment."""

    schema: int = SCHEMA
    provenance: Provenance
    experiments: list[Experiment]
    identification: list[Identification] = field(default_factory=list)
    error_rates: list[ErrorRate] = field(default_factory=list)
    rankings: list[Ranking] = field(default_factory=list)
    standings: list[StandingRates] = field(default_factory=list)
    economies: dict[str, str] = field(default_factory=dict)
    skipped: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
