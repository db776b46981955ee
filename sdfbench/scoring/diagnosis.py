"""Explain a model's score from the held-out returns that gave it."""

import math
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from sdfbench.arrays import Array
from sdfbench.data.names import FACTORS
from sdfbench.errors import NotApplicable
from sdfbench.results.boards import SIGNIFICANCE
from sdfbench.results.diagnosis import Addition, Diagnosis, Mispriced
from sdfbench.results.standings import SCORE_LEVEL, Entry, Standing
from sdfbench.scoring.additions import Folds
from sdfbench.scoring.cross_section import CrossSection
from sdfbench.stats.factor_tests import rank_test
from sdfbench.stats.payoffs import collinear_columns, triangular_factor
from sdfbench.stats.sharpe import Performance, holm

TRADED_FACTORS = (*FACTORS, "hml_devil", "mgmt", "perf", "pead", "fin", "liquidity", "bond_market")
_MOST_MISPRICED = 3


def diagnose(section: CrossSection, returns: Array, sdfs: Array, design: Array) -> Diagnosis:
    """Say all that concerns one model alone.

    A portfolio's correlation with the tangency portfolio is its Sharpe ratio over θ, the greatest.
    The sample's own tangency portfolio is mostly noise, so it is not used.

    Args:
        returns: The held-out returns r, (T,).
        sdfs: The SDF fitted without each fold, (F, T).
        design: A constant and its factors, or a constant and the SDF, (T, k).
    """
    own, attainable = Performance(returns), section.attainable[0]
    correlation, low, high = (
        float(np.clip(sharpe / math.sqrt(attainable), -1, 1))
        for sharpe in (own.sharpe, *own.sharpe_interval(SCORE_LEVEL))
    )
    aimed = max(own.sharpe, 0) ** 2 / attainable
    diagnosis = Diagnosis(
        correlation=correlation,
        correlation_interval=(low, high),
        lost_to_direction=1 - aimed,
        lost_to_calm=max(aimed - own.gain() / attainable, 0),
        mispriced=_mispriced(section, returns),
    )
    if additions := _additions(section, own, sdfs, design):
        diagnosis.factors_tried = [addition.factor for addition in additions]
        diagnosis.best_addition = max(additions, key=lambda one: (one.score, one.sharpe))
    return diagnosis


def _mispriced(section: CrossSection, returns: Array) -> list[Mispriced]:
    """The model expects an asset to earn Cov(Re, r), since r holds Σ⁻¹ times its expectations."""
    assets, per_year = section.excess_returns[0], section.sample.periods_per_year
    earned, expected = assets.mean(axis=0), (returns - returns.mean()) @ assets / len(assets)
    return [
        Mispriced(
            asset=section.names[i],
            description=section.sample.description(section.names[i]),
            earned=per_year * float(earned[i]),
            expected=per_year * float(expected[i]),
        )
        for i in np.argsort(-np.abs(earned - expected))[:_MOST_MISPRICED]
    ]


def _additions(
    section: CrossSection, own: Performance, sdfs: Array, design: Array
) -> list[Addition]:
    """Try each built-in factor that the assets load on. A weak one would score by luck."""
    sample, folds = section.sample.for_model(section.sample.seed), Folds(section)
    free, payoffs = folds.free_columns(sdfs, design), sample.whitened.payoffs
    if free.shape[1] >= payoffs.shape[1]:
        return []
    weak = free.shape[1] > 1 and rank_test(payoffs, free)[0].p_value > SIGNIFICANCE
    beside = free[:, :1] if weak else free
    earned = {}
    for name in filter(sample.__contains__, TRADED_FACTORS):
        with suppress(NotApplicable):  # The factor lacks some of the window.
            factor = sample[name]
            if collinear_columns(triangular_factor(np.column_stack([free, factor]))):
                continue
            if rank_test(payoffs, np.column_stack([beside, factor]))[0].p_value > SIGNIFICANCE:
                continue
            wider = folds.extended(sdfs, np.column_stack([free, factor]))
            if (returns := folds.earned(wider)) is not None:
                earned[name] = Performance(returns)
    p_values = holm(np.array([one.p_not_above(own) for one in earned.values()]))
    yearly, attainable = math.sqrt(sample.periods_per_year), section.attainable[0]
    return [
        Addition(factor=name, score=one.gain() / attainable, sharpe=yearly * one.sharpe, p=float(p))
        for (name, one), p in zip(earned.items(), p_values, strict=True)
    ]


def add_years(standing: Standing, section: CrossSection, earned: Mapping[str, Performance]) -> None:
    """Split the gap between each model's score and its rival's among the calendar years."""
    years, positions = np.unique(section.sample.periods.year, return_inverse=True)
    for entry in standing.rows:
        rival = _rival(standing, entry)
        if entry.diagnosis is None or rival is None:
            continue
        terms = earned[entry.model].gain_influence - earned[rival].gain_influence
        entry.diagnosis.rival, entry.diagnosis.years = rival, years.tolist()
        gaps = np.bincount(positions, terms) / len(terms) / section.attainable[0]
        entry.diagnosis.ahead_by = gaps.tolist()


def _rival(standing: Standing, entry: Entry) -> str | None:
    if standing.leader not in (None, entry.model):
        return standing.leader
    others = (e for e in standing.rows if e is not entry and e.credible and not e.self_reported)
    return next((other.model for other in others), None)
