"""Test the rows of a board two at a time, and say who beats whom."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from sdfbench.arrays import Array
from sdfbench.data.sample import Sample
from sdfbench.results import flags
from sdfbench.results.boards import BEATING, Board, Pair, Row
from sdfbench.results.standings import STATISTICAL
from sdfbench.scoring.comparisons import complete_draws, too_few
from sdfbench.scoring.draws import best_constants
from sdfbench.scoring.point_estimate import EXACT
from sdfbench.scoring.row import Score
from sdfbench.stats.distances import penalty
from sdfbench.stats.factors.nesting import nested_copy
from sdfbench.stats.influence import Pricing
from sdfbench.stats.linear import linear_coefficients
from sdfbench.stats.pairwise import Linear, bootstrap_pair_test, linear_pair_test, normal_p_value
from sdfbench.stats.reality import TIE

# A copy stands in for a model only if that changes the gap in HJ² by at most this share.
_SAME_GAP = 0.1


@dataclass(frozen=True, eq=False)
class _Side:
    """One side of a pairwise test. `drawn` is HJ² in each draw."""

    score: Score
    pricing: Pricing
    drawn: Array | None

    @property
    def overfit(self) -> float:
        """How much of HJ² fitting its parameters removes by chance: k E[m²] / T."""
        return float(penalty(self.pricing.sdf, self.score.row.n_params_charged or 0)) / 2


def add_pairwise_tests(board: Board, sample: Sample, scores: Sequence[Score]) -> None:
    """Test every pair of rows, and every row against the best constant SDF."""

    def pricing(sdf: Array) -> Pricing:
        return Pricing(sdf, sample.whitened, sample.excess)

    sides = [
        _Side(s, pricing(np.array(s.row.sdf)), s.draws.hj if s.draws else None) for s in scores
    ]
    board.pairwise = [_test(sample, a, b) for a, b in combinations(sides, 2)]
    flat = pricing(best_constants(sample.criterion)[0])
    board.hj_constant = math.sqrt(flat.squared)
    constant = Score(Row(model="", status="ok"), design=np.ones((len(sample), 1)))
    for side in sides:
        draws = side.score.draws
        pair = _test(sample, side, _Side(constant, flat, draws.constant if draws else None))
        side.score.row.p_constant = pair.p_value
        if pair.reason:
            side.score.row.withhold(pair.reason, "p_constant")
    _add_who_beats_whom([score.row for score in scores], board.pairwise)


def _test(sample: Sample, a: _Side, b: _Side) -> Pair:
    pair = Pair(
        models=(a.score.row.model, b.score.row.model),
        gap=a.pricing.squared - b.pricing.squared,
        p_value=None,
        method="bootstrap",
    )
    worse, better = (a, b) if pair.gap > 0 else (b, a)
    if spikes := [s.score.no_draws for s in (a, b) if flags.ONE_PERIOD.code in s.score.row.flags]:
        pair.reason = spikes[0]
    elif worse.score.design is not None and better.score.design is not None:
        large = Linear(better.pricing, better.score.design)
        small = _nested_in(sample, Linear(worse.pricing, worse.score.design), large)
        test = linear_pair_test(small, large)
        pair.p_value, pair.method, pair.p_one_sided = test.p_value, test.method, test.one_sided
    elif worse.pricing.sdf.std() <= EXACT and better.score.p_flat is not None:
        pair.p_value = pair.p_one_sided = better.score.p_flat
        pair.method = "against a constant"
    else:
        # A measured charge may be large, and the normal test would take its gain for a real one.
        allowance = max(better.overfit - worse.overfit, 0) * better.score.measured
        pair.p_one_sided = normal_p_value(worse.pricing, better.pricing, allowance)
        _add_bootstrap_test(pair, a, b)
    if pair.p_one_sided is not None and abs(pair.gap) <= TIE * worse.pricing.squared + EXACT**2:
        pair.p_one_sided = 1.0
    return pair


def _nested_in(sample: Sample, small: Linear, large: Linear) -> Linear:
    """Return the larger model's own copy of the smaller one, if only rounding sets them apart.

    A file's factors often repeat a dataset's in all but the last digits, and the tests for models
    that are not nested have almost no power there.
    """
    if small.design.shape[1] < 2 or np.ptp(small.design[:, 0]) or np.ptp(large.design[:, 0]):
        return small
    copy = nested_copy(small.design[:, 1:], large.design[:, 1:], traded=False)
    if copy is None:
        return small
    design = np.column_stack([small.design[:, 0], copy])
    sdf = design @ linear_coefficients(sample.criterion, design)[0]
    pricing = Pricing(sdf, sample.whitened, sample.excess)
    gap = small.pricing.squared - large.pricing.squared
    close = abs(pricing.squared - small.pricing.squared) <= _SAME_GAP * gap
    return Linear(pricing, design) if close else small


def _add_bootstrap_test(pair: Pair, a: _Side, b: _Side) -> None:
    if a.drawn is None or b.drawn is None:
        pair.reason = a.score.no_draws or b.score.no_draws
        return
    draws = complete_draws([a.drawn, b.drawn])
    pair.reason = too_few(len(draws), len(a.drawn))
    if not pair.reason:
        losses = np.array([a.pricing.squared, b.pricing.squared])
        pair.p_value = bootstrap_pair_test(losses, draws).p_value


def _add_who_beats_whom(rows: Sequence[Row], pairs: Sequence[Pair]) -> None:
    """Set p_i = min(1, R min_j p_ij) over the rivals j with a lower HJ, of R rivals in all.

    By Bonferroni's inequality, a model that no rival truly beats is called beaten at most as
    often as the level.
    """
    against: dict[str, dict[str, float]] = {row.model: {} for row in rows}
    for pair in pairs:
        worse, better = pair.models if pair.gap > 0 else reversed(pair.models)
        if pair.p_one_sided is not None:
            against[worse][better] = pair.p_one_sided
    statistical = {row.model for row in rows if row.family == STATISTICAL}
    for row in rows:
        rivals = [other.model for other in rows if other.competes and other is not row]
        if flags.ONE_PERIOD.code in row.flags:
            row.withhold(row.reasons["p_spec"], "p_beaten")
        elif not rivals:
            row.withhold("There is no rival to test it against.", "p_beaten")
        else:
            p = {name: min(len(rivals) * against[row.model].get(name, 1.0), 1.0) for name in rivals}
            row.p_beaten = min(p.values())
            winners = (name for name in rivals if p[name] <= BEATING)
            row.beaten_by = sorted(winners, key=lambda name: (name in statistical, p[name], name))
