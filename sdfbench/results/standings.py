"""A track's standing, as `sdfbench benchmark` stores it. Keys may be added; none is removed."""

from dataclasses import dataclass, field
from typing import Literal

import msgspec

from sdfbench.results.diagnosis import Diagnosis
from sdfbench.results.flags import EXCLUDING, FLAGS, WEAK_FACTOR, Flag
from sdfbench.results.submissions import Submission

# The level of the intervals, and that of the tests after Holm's correction.
SCORE_LEVEL, TEST_LEVEL = 0.9, 0.1
# The families that the verdicts tell apart. Statistical models are built from the test assets.
BASELINE, CONSUMPTION, STATISTICAL = "baseline", "consumption", "statistical"

Interval = tuple[float, float]
Status = Literal["ok", "failed", "not-applicable"]


class Record(msgspec.Struct, kw_only=True, rename={"start": "from", "end": "to"}):
    """A model's real-time Sharpe ratio between two periods, beside the CAPM's in the same ones.

    `start` and `end` are stored as "from" and "to".
    """

    start: str
    end: str
    sharpe: float
    sharpe_interval: Interval
    capm_sharpe: float | None = None


@dataclass(kw_only=True)
class Entry:
    """One model on a track. Sharpe ratios are yearly, and are those of its implied portfolio.

    Attributes:
        rank: None if the model cannot be fitted on every fold, looks ahead or ignores the row
            weights. `message` then says why.
        score: The share of the attainable squared Sharpe ratio that it earns on held-out periods.
        scores: The same SDF's score on each board's assets.
        scale: 1 if the SDF is as volatile as it should be, and more if it is too calm.
        sharpe_real_time: Over the window's second half, from fits to earlier periods only.
        behind_by: The interval for the leader's score less this one.
        behind_leader, beats_constant: One-sided tests of the Sharpe ratio. Their p-values have
            Holm's correction.
        p_rank: Of the test that its factors, or its SDF, are unrelated to the assets.
        diagnosis: Why it scores what it does. Only a ranked model has one.
        newcomer: Whether the run's arguments entered it.
        self_reported: Whether its code or its data are not sdfbench's own.
        submission: Its authors, paper, licence and date, if it came from a folder of entries.
        params: Its estimates on the whole window.
        reasons: Why a statistic is missing, under that statistic's key.
    """

    model: str
    rank: int | None = None
    score: float | None = None
    score_interval: Interval | None = None
    scores: list[float | None]
    sharpe: float | None = None
    sharpe_interval: Interval | None = None
    scale: float | None = None
    sharpe_real_time: float | None = None
    since_publication: Record | None = None
    behind_by: Interval | None = None
    behind_leader: bool | None = None
    p_behind_leader: float | None = None
    beats_constant: bool | None = None
    p_beats_constant: float | None = None
    p_rank: float | None = None
    diagnosis: Diagnosis | None = None
    family: str = "other"
    flags: list[str] = field(default_factory=list)
    newcomer: bool = False
    self_reported: bool = False
    submission: Submission | None = None
    status: Status = "ok"
    message: str = ""
    window_that_works: tuple[str, str] | None = None
    display_name: str = ""
    description: str = ""
    citation: str = ""
    params: dict[str, float | None] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    reasons: dict[str, str] = field(default_factory=dict)

    def flag(self, flag: Flag) -> None:
        self.flags = [code for code in FLAGS if code in (*self.flags, flag.code)]

    @property
    def known_flags(self) -> list[Flag]:
        """Its flags, gravest first. A later version's results may hold others."""
        return [flag for code, flag in FLAGS.items() if code in self.flags]

    @property
    def economic(self) -> bool:
        return self.family not in (BASELINE, STATISTICAL)

    @property
    def credible(self) -> bool:
        """Whether it may lead or beat the constant: it is ranked, not weak and not disowned."""
        return self.rank is not None and not {*EXCLUDING, WEAK_FACTOR.code} & set(self.flags)


@dataclass(kw_only=True)
class Standing:
    """A track's models in order.

    Attributes:
        standard: False if the window is not the track's.
        method: "held-out", or "boards" in a stored standing whose score is the mean over the
            boards of 1 - (penalised distance / the constant's)². That one has no Sharpe ratios.
        downloaded: Whether `sdfbench data fetch` must build its dataset.
        assets: The cross-section to which each model is fitted.
        boards: The names of the track's boards, in the order of each row's `scores`.
        attainable_sharpe: The greatest yearly Sharpe ratio of the cross-section, net of noise.
        fingerprint: Identifies the data, the track and its version.
        leader: The best ranked built-in economic model that is not weak.
        verdict: At most three sentences, and then a line for each of the best self-reported rows.
    """

    track: str
    version: int
    standard: bool = True
    method: Literal["held-out", "boards"] = "boards"
    description: str = ""
    dataset: str = ""
    downloaded: bool = False
    assets: str = ""
    n_assets: int | None = None
    start: str = ""
    end: str = ""
    n_obs: int | None = None
    real_time_start: str | None = None
    boards: list[str] = field(default_factory=list)
    attainable_sharpe: float | None = None
    fingerprint: str | None = None
    command: str = ""
    leader: str | None = None
    verdict: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    file_notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    rows: list[Entry]

    def __getitem__(self, model: str) -> Entry:
        return {entry.model: entry for entry in self.rows}[model]
