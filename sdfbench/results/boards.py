"""The stored result of `run` and `score`. Keys may be added; none is removed or changed."""

from dataclasses import dataclass, field

from sdfbench.exhibits import Table
from sdfbench.results.row import Row as Row
from sdfbench.results.row import Status as Status
from sdfbench.results.schema import SCHEMA, Provenance
from sdfbench.results.standings import Standing

CONFIDENCE = 0.9
SIGNIFICANCE = 0.05
# One model beats another at this level, after correcting for the number of rivals.
BEATING = 0.1

Numbers = list[float | None]


@dataclass(kw_only=True)
class Pair:
    """The test that two models' distances are equal; `gap` is the first's HJ² less the second's.

    `p_one_sided` tests that the smaller is truly smaller, before correcting for the other rivals.
    """

    models: tuple[str, str]
    gap: float
    p_value: float | None
    method: str
    reason: str = ""
    p_one_sided: float | None = None


@dataclass(kw_only=True)
class Bounds:
    """The volatility bounds on a grid of SDF means; None where no nonnegative SDF has that mean."""

    means: list[float]
    plain: list[float]
    positive: Numbers


@dataclass(kw_only=True)
class Resampling:
    """The bootstrap behind a board, and how many of its draws each test could use."""

    scheme: str
    block_length: int
    draws: int
    full_refit: bool = False
    singular: int = 0
    arbitrage: int = 0
    used: int = 0
    used_plus: int = 0


@dataclass(kw_only=True)
class Board:
    """Models ranked on one dataset, asset set and window."""

    dataset: str
    assets: str
    asset_names: list[str]
    start: str
    end: str
    n_obs: int
    data_hash: str
    frequency: str = ""
    conditional: bool = False
    excess: bool = False
    scaling: str | None = None
    rank_by: str = "hj"
    track: str | None = None
    command: str = ""
    verdict: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    file_notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    resampling: Resampling | None = None
    hj_constant: float | None = None
    out_of_sample_start: str | None = None
    hj_constant_out_of_sample: float | None = None
    held_out_assets: list[str] = field(default_factory=list)
    rows: list[Row]
    pairwise: list[Pair] = field(default_factory=list)
    bounds: Bounds | None = None
    payoff_names: list[str] = field(default_factory=list)
    mean_returns: list[float] = field(default_factory=list)
    periods: list[str] = field(default_factory=list)

    def __getitem__(self, model: str) -> Row:
        """Return a model's row."""
        return {row.model: row for row in self.rows}[model]

    def scored(self) -> list[Row]:
        return [row for row in self.rows if row.status == "ok"]


@dataclass(kw_only=True)
class DatasetFacts:
    """What the pages say of a dataset. It holds none of the data."""

    name: str
    description: str
    notes: list[str]
    tables: list[Table]


@dataclass(kw_only=True)
class Results:
    """What a run stores. `skipped` says why an optional board of a suite is missing."""

    schema: int = SCHEMA
    provenance: Provenance
    standings: list[Standing] = field(default_factory=list)
    boards: list[Board]
    skipped: list[str] = field(default_factory=list)
    datasets: list[DatasetFacts] = field(default_factory=list)

    def boards_of(self, standing: Standing) -> list[Board]:
        return [board for board in self.boards if board.track == standing.track]
