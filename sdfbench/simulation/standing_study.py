"""Rank a field of factor models on simulated samples as a standing does, and count its errors."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from sdfbench.data.sample import Sample
from sdfbench.model.linear import LinearModel
from sdfbench.results import marks
from sdfbench.results.recovery import USELESS, Miss, StandingRates
from sdfbench.results.standings import Standing
from sdfbench.scoring.cross_section import CrossSection
from sdfbench.scoring.evaluation import evaluate
from sdfbench.scoring.standing import fill_standing
from sdfbench.simulation.summary import share_error

CAPM = "capm"


class WithNoise(LinearModel):
    """A linear model's factors, and a series that is independent of every other."""

    def __init__(self, model: LinearModel) -> None:
        super().__init__()
        self.name, self.factors = f"{model.name}+{USELESS}", (*model.factors, USELESS)


@dataclass(frozen=True)
class Outcome:
    """What one sample's standing concludes.

    Attributes:
        events: Whether each thing that `StandingRates` counts happened.
        sharpe, interval: The true model's Sharpe ratio and its interval, if it has a rank.
        population_sharpe: What the true SDF would earn if nothing had to be estimated.
    """

    events: dict[str, bool]
    sharpe: float | None
    interval: tuple[float, float] | None
    population_sharpe: float


def judge_standing(
    field: Sequence[LinearModel], truth: LinearModel, sample: Sample, population_sharpe: float
) -> Outcome:
    """The true model is one of the `field`, unless it is the constant."""
    section = CrossSection.of(sample)
    standing = Standing(track="simulated", version=1, method="held-out", rows=[])
    fill_standing(standing, section, [evaluate(m, section, folds_only=True) for m in field])
    entries = {entry.model: entry for entry in standing.rows}
    terms = {model.label: set(model.design(sample)[0]) for model in (*field, truth)}
    noisy = [label for label in terms if USELESS in terms[label]]
    nesting = [
        label for label in terms if terms[truth.label] <= terms[label] and label not in noisy
    ]
    events = {
        "noise_leads": standing.leader in noisy,
        "noise_beats_constant": bool(entries[USELESS].beats_constant),
        "any_beats_constant": any(entry.beats_constant for entry in standing.rows),
    }
    true = entries.get(truth.label)
    if true is None:
        return Outcome(events, None, None, population_sharpe)
    events["truth_leads"] = standing.leader == truth.label
    events["truth_or_larger_leads"] = standing.leader in nesting
    events["truth_behind"] = bool(true.behind_leader)
    if truth.label != CAPM and CAPM in entries:
        events["capm_behind"] = bool(entries[CAPM].behind_leader)
    return Outcome(events, true.sharpe, true.sharpe_interval, population_sharpe)


def summarise_standings(cell: StandingRates, outcomes: Sequence[Outcome]) -> None:
    """Fill in a cell from its samples, and hold it to the marks."""
    for event in outcomes[0].events:
        setattr(cell, event, fmean(outcome.events[event] for outcome in outcomes))
    if ratios := [outcome.sharpe for outcome in outcomes if outcome.sharpe is not None]:
        cell.mean_sharpe, cell.population_sharpe = fmean(ratios), outcomes[0].population_sharpe
        cell.covers_mean = _coverage(outcomes, cell.mean_sharpe)
        cell.covers_population = _coverage(outcomes, cell.population_sharpe)
    if cell.truth not in marks.MARKED_TRUTHS:
        return
    cell.missed = []
    for event, (least, most) in marks.STANDING.items():
        share = getattr(cell, event)
        if not least - _room(least, len(outcomes)) <= share <= most + _room(most, len(outcomes)):
            cell.missed.append(
                Miss(mark=event, model=cell.truth, share=share, least=least, most=most)
            )


def _coverage(outcomes: Sequence[Outcome], target: float) -> float:
    """A missing interval counts as a miss."""
    return fmean(
        o.interval is not None and o.interval[0] <= target <= o.interval[1] for o in outcomes
    )


def _room(mark: float, n_samples: int) -> float:
    return 0 if n_samples >= marks.ENOUGH_STANDINGS else 2 * share_error(mark, n_samples)
