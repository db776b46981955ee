"""Why a model scores what it does. It holds yearly figures, and no series by period."""

from dataclasses import dataclass, field


@dataclass(kw_only=True)
class Mispriced:
    """An asset's yearly mean excess return, and what the model expects it to be."""

    asset: str
    description: str = ""
    earned: float
    expected: float


@dataclass(kw_only=True)
class Addition:
    """A model's held-out score and yearly Sharpe ratio with one more factor.

    `p` tests that its Sharpe ratio does not rise, with Holm's correction for the factors tried.
    """

    factor: str
    score: float
    sharpe: float
    p: float


@dataclass(kw_only=True)
class Diagnosis:
    """All of it rests on the held-out returns of the portfolio that the SDF implies.

    Attributes:
        correlation: Of that portfolio with the attainable one: the ratio of their Sharpe ratios.
        lost_to_direction: 1 - correlation², or 1 if the correlation is negative.
        lost_to_calm: What the score would gain if the SDF could be magnified. The score and the
            two losses sum to 1.
        mispriced: The assets with the largest pricing errors, largest first.
        rival: The leader. Failing another that leads, the best built-in model that is not weak.
        years, ahead_by: What each year adds to its score less the rival's. They sum to the gap.
        factors_tried: The built-in traded factors that the assets load on and that it lacks.
        best_addition: The one of them that gives it the highest score.
    """

    correlation: float
    correlation_interval: tuple[float, float]
    lost_to_direction: float
    lost_to_calm: float
    mispriced: list[Mispriced]
    rival: str | None = None
    years: list[int] = field(default_factory=list)
    ahead_by: list[float] = field(default_factory=list)
    factors_tried: list[str] = field(default_factory=list)
    best_addition: Addition | None = None
