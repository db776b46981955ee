"""Score and rank the models of a track by what their portfolios earn, and test the gaps."""

import math
import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from sdfbench.periods import label
from sdfbench.results import flags
from sdfbench.results.standings import (
    SCORE_LEVEL,
    STATISTICAL,
    TEST_LEVEL,
    Entry,
    Record,
    Standing,
)
from sdfbench.results.verdict import standing_verdict
from sdfbench.scoring.cross_section import CrossSection
from sdfbench.scoring.diagnosis import add_years
from sdfbench.scoring.evaluation import Evaluation
from sdfbench.scoring.out_of_sample import first_held_out
from sdfbench.stats.sharpe import Performance, holm, normal_interval

_CAPM = "capm"
# Scores and Sharpe ratios that agree to this many decimals share a rank.
_DECIMALS = 6
# A score below this is shown as zero.
_LEAST_SCORE = 0.005
# A Sharpe ratio over fewer periods than this has no usable interval.
_SHORTEST_RECORD = 12


def fill_standing(
    standing: Standing,
    section: CrossSection,
    evaluations: Sequence[Evaluation],
    since: Mapping[str, pd.Period] | None = None,
) -> None:
    """Set a standing's rows, leader and verdict.

    A model's record starts in the period that `since` gives it, or else after its citation.
    """
    sample = section.sample
    standing.n_obs, standing.n_assets = section.excess_returns[0].shape
    standing.attainable_sharpe = math.sqrt(section.attainable[0] * sample.periods_per_year)
    standing.real_time_start = label(sample.periods[first_held_out(sample)])
    earned = {}
    for evaluation in evaluations:
        if evaluation.held_out is not None:
            earned[evaluation.entry.model] = _add_scores(evaluation, section)
    _add_records(section, evaluations, since or {})

    entries = [evaluation.entry for evaluation in evaluations]
    ranked = [entry for entry in entries if entry.model in earned and not entry.message]
    for entry in ranked:
        entry.rank = 1 + sum(_merit(other) > _merit(entry) for other in ranked)
    standing.rows = sorted(sorted(entries, key=lambda e: e.model), key=_merit, reverse=True)
    standing.rows.sort(key=lambda entry: (entry.rank is None, entry.score is None))
    _flag_too_good(ranked)

    _compare_with_constant(ranked, earned, Performance(np.zeros(len(sample))))
    leaders = (e for e in standing.rows if e.credible and e.economic and not e.self_reported)
    if leader := next(leaders, None):
        standing.leader = leader.model
        _compare_with_leader(leader, ranked, earned, section.attainable[0])
    add_years(standing, section, earned)
    standing.verdict = standing_verdict(standing)


def _merit(entry: Entry) -> tuple[float, float]:
    return round(entry.score or 0, _DECIMALS), round(entry.sharpe or 0, _DECIMALS)


def _add_scores(evaluation: Evaluation, section: CrossSection) -> Performance:
    """Set the score, (2c mean(r) - c² var(r)) / θ², and return what the tests are to use."""
    entry, yearly = evaluation.entry, math.sqrt(section.sample.periods_per_year)
    whole, *boards = map(Performance, np.asarray(evaluation.held_out))
    attainable, *on_boards = section.attainable
    low, high = whole.sharpe_interval(SCORE_LEVEL)
    entry.score = whole.gain() / attainable
    entry.score_interval = whole.gain(low) / attainable, whole.gain(high) / attainable
    entry.scores = [one.gain() / most for one, most in zip(boards, on_boards, strict=True)]
    if whole.flat:
        entry.reasons["sharpe"] = "A flat SDF implies no portfolio."
    else:
        entry.sharpe, entry.scale = yearly * whole.sharpe, whole.scale
        entry.sharpe_interval = yearly * low, yearly * high
    # An SDF that is all but flat has the Sharpe ratio of its direction, and prices nothing by it.
    if whole.scale > 1 and entry.score < _LEAST_SCORE:
        return Performance(np.zeros(len(section.sample)))
    return whole


def _add_records(
    section: CrossSection, evaluations: Sequence[Evaluation], since: Mapping[str, pd.Period]
) -> None:
    """Give each model its real-time Sharpe ratio in the window, and since its publication."""
    sample, yearly = section.sample, math.sqrt(section.sample.periods_per_year)
    periods = section.record.periods[first_held_out(sample) :]
    capm = next((e.real_time for e in evaluations if e.entry.model == _CAPM), None)
    for evaluation in evaluations:
        entry, returns = evaluation.entry, evaluation.real_time
        if returns is None:
            continue
        in_window = Performance(returns[: len(sample) - first_held_out(sample)])
        if not in_window.flat:
            entry.sharpe_real_time = yearly * in_window.sharpe
        start = since.get(entry.model) or _year_after(entry.citation)
        if start is None:
            entry.reasons["since_publication"] = "No citation or date says when it was published."
            continue
        first, stop = int((periods.start_time < start.start_time).sum()), len(returns)
        if stop - first < _SHORTEST_RECORD:
            entry.reasons["since_publication"] = (
                f"Its data end in {label(periods[stop - 1])}, fewer than {_SHORTEST_RECORD} "
                f"periods after the start of {start}."
            )
        elif not (own := Performance(returns[first:])).flat:
            low, high = own.sharpe_interval(SCORE_LEVEL)
            entry.since_publication = record = Record(
                start=label(periods[first]),
                end=label(periods[stop - 1]),
                sharpe=yearly * own.sharpe,
                sharpe_interval=(yearly * low, yearly * high),
            )
            if capm is not None and len(capm) >= stop:
                record.capm_sharpe = yearly * Performance(capm[first:stop]).sharpe


def _year_after(citation: str) -> pd.Period | None:
    # A number in a range of pages, or in a longer code, is not a year.
    years = re.findall(r"(?<![\d./–-])(?:19|20)\d\d(?![\d/–-]|\.\d)", citation)
    return pd.Period(max(years), "Y") + 1 if years else None


def _flag_too_good(ranked: Sequence[Entry]) -> None:
    """Flag a self-reported entry that outscores every model that mines these assets honestly."""
    rivals = [_merit(e)[0] for e in ranked if e.family == STATISTICAL and not e.self_reported]
    for entry in ranked:
        if entry.self_reported and rivals and _merit(entry)[0] > max(rivals):
            entry.flag(flags.TOO_GOOD)


def _compare_with_constant(
    ranked: Sequence[Entry], earned: Mapping[str, Performance], constant: Performance
) -> None:
    """A weak model counts in the correction, since it was tried, but never beats the constant."""
    tested = [entry for entry in ranked if entry.sharpe is not None]
    p_values = {entry.model: earned[entry.model].p_not_above(constant) for entry in tested}
    for entry in ranked:
        entry.beats_constant = False
    for entry, p in zip(tested, _corrected(tested, p_values), strict=True):
        entry.p_beats_constant, entry.beats_constant = p, entry.credible and p <= TEST_LEVEL


def _compare_with_leader(
    leader: Entry, ranked: Sequence[Entry], earned: Mapping[str, Performance], attainable: float
) -> None:
    best, others = earned[leader.model], [entry for entry in ranked if entry is not leader]
    p_values = {entry.model: best.p_not_above(earned[entry.model]) for entry in others}
    leader.behind_leader = False
    for entry, p in zip(others, _corrected(others, p_values), strict=True):
        entry.p_behind_leader, entry.behind_leader = p, p <= TEST_LEVEL
    for entry in ranked:
        own = earned[entry.model]
        gap, influence = best.gain() - own.gain(), best.gain_influence - own.gain_influence
        entry.behind_by = normal_interval(gap / attainable, influence / attainable, SCORE_LEVEL)


def _corrected(entries: Sequence[Entry], p_values: Mapping[str, float]) -> list[float]:
    """Apply Holm's correction, so that no self-reported entry changes a built-in model's test.

    A built-in model is corrected among the built-in ones, and any other among all.
    """
    adjusted: dict[str, float] = {}
    for family in (entries, [entry for entry in entries if not entry.self_reported]):
        models = [entry.model for entry in family]
        adjusted |= zip(models, holm(np.array([p_values[m] for m in models])).tolist(), strict=True)
    return [adjusted[entry.model] for entry in entries]
