"""The stored result of `sdfbench screen`. Keys may be added; none is ever removed.

Alphas are in decimals a period, and Sharpe ratios are yearly. It holds no series by period.
"""

from dataclasses import dataclass, field
from typing import Literal

from sdfbench.results.schema import SCHEMA, Provenance

# The chance that some useless candidate passes.
LEVEL = 0.05

Window = tuple[str, str]


@dataclass(kw_only=True)
class Candidate:
    """One column, tested beside the base.

    Attributes:
        alpha: Its intercept on the base, if it is traded.
        coefficient: Its coefficient in the SDF, if it is not.
        t, p: Of that one of the two, with no correction.
        p_adjusted: Corrected for the whole search. For one that is not traded, it covers the rank
            test too.
        p_strict: The same, allowing for more serial correlation in a traded one.
        appraisal_ratio: The yearly Sharpe ratio of what the base leaves of a traded one.
        p_rank: Of the test that the track's assets see nothing of it beyond the base.
        score, sharpe: Those of the base with it, as in a standing. The best of many is flattered.
    """

    name: str
    traded: bool
    alpha: float | None = None
    coefficient: float | None = None
    t: float
    p: float
    p_adjusted: float
    p_strict: float
    passes: bool
    appraisal_ratio: float | None = None
    p_rank: float | None = None
    score: float | None = None
    sharpe: float | None = None


@dataclass(kw_only=True)
class Untested:
    """A column that was left out, and for one that lacks periods, a window that has it."""

    name: str
    reason: str
    window: Window | None = None


@dataclass(kw_only=True)
class Mix:
    """The held-out Sharpe ratio of the best mix of traded factors, with and without a candidate.

    Each training fold has `chosen` the one whose alpha has the largest |t|.
    """

    chosen: list[str]
    sharpe: float
    base_sharpe: float


@dataclass(kw_only=True)
class Search:
    """The search as a model: each training fold adds the candidate that prices the assets best.

    Attributes:
        chosen: Each fold's choice. One whose assets clearly load on no candidate keeps the base.
        score, base_score, base_sharpe: As in the track's standing.
        p_gain: Of the null that the search's Sharpe ratio there is no higher than the base's.
    """

    chosen: list[str | None]
    score: float
    sharpe_interval: tuple[float, float]
    base_score: float
    base_sharpe: float
    p_gain: float
    mix: Mix | None = None


@dataclass(kw_only=True)
class Screened:
    """Candidates in order, the best first.

    Attributes:
        alphas_on: The base's factors, or the held-out returns of the portfolio that it implies.
        p_white, p_hansen: Of the null that no candidate adds anything.
        search_sharpe: The held-out Sharpe ratio of the `search`, on the track's assets.
        window_for_more: The longest window that takes in half of those that lack periods.
    """

    schema: int = SCHEMA
    provenance: Provenance
    finding: list[str] = field(default_factory=list)
    base: str
    alphas_on: Literal["factors", "portfolio"]
    track: str
    dataset: str
    start: str
    end: str
    n_obs: int
    n_assets: int
    frequency: str
    data_hash: str
    p_white: float
    p_hansen: float
    search_sharpe: float | None
    search: Search | None
    candidates: list[Candidate]
    untested: list[Untested] = field(default_factory=list)
    window_for_more: Window | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
