"""The habit estimators against the paper's equations, and the internal habit's two traps."""

from dataclasses import replace

import numpy as np
import pytest

import sdfbench
from sdfbench import Sample
from sdfbench.modelling import Criterion
from sdfbench.scoring import fit_row
from sdfbench.scoring.point_estimate import estimate
from sdfbench_models.habit import ExternalHabit, InternalHabit
from sdfbench_models.habit.euler import NETWORK, euler_terms
from sdfbench_models.habit.marginal_utility import InternalUtility, surplus_growth
from sdfbench_models.habit.search import PreferenceSearch
from tests.derivatives import jacobian
from tests.exhibits import exhibits_of

each_habit = pytest.mark.parametrize("habit", [InternalHabit, ExternalHabit])


@pytest.fixture(scope="module")
def sample(quarterly):
    return Sample(quarterly, end="2001Q4")


@pytest.mark.parametrize("model", [InternalHabit(), InternalHabit(guarded=False), ExternalHabit()])
def test_the_jacobian_matches_numerical_derivatives(model, sample):
    problem = model.first_step(sample).problem
    point = problem.starts(1)[0]
    numerical = jacobian(lambda x: problem(x)[0], point)
    np.testing.assert_allclose(problem(point)[1], numerical, atol=1e-7)


def test_without_a_habit_both_are_crra(sample):
    found = InternalHabit().first_step(sample)
    points = found.solution.points.copy()
    points[:, NETWORK:] = 0
    found = replace(found, solution=replace(found.solution, points=points))
    crra = 0.98 * sample["consumption_growth"] ** -7
    np.testing.assert_allclose(InternalUtility(found, sample).sdf(0.98, 7), crra)
    np.testing.assert_allclose(0.98 * np.exp(-7 * surplus_growth(found, sample)), crra)
    points[0, :2] = 0.98, 7
    np.testing.assert_allclose(
        found.problem.residuals(points[0]), (crra[:, None] * sample.returns - 1)[:-3]
    )


def test_a_linear_habit_gives_the_equation_of_ferson_and_constantinides():
    a, delta, gamma = 0.6, 0.97, 3.0
    growth = np.random.default_rng(0).normal(0.005, 0.01, 30)
    ratios, c = np.exp(-growth)[None], np.exp(np.cumsum([0, *growth]))
    habit = (a * ratios[0], np.full((1, 30), a), np.empty((0, 30)), np.empty((1, 0, 30)))
    price, cost = euler_terms(np.array([delta, gamma, 1]), growth, ratios, habit, 1)
    u = (c[1:] - a * c[:-1]) ** -gamma
    marginal = u[:-1] - a * delta * u[1:]
    np.testing.assert_allclose(price[0], delta * marginal[1:] / u[:-2])
    np.testing.assert_allclose(cost[0], marginal[:-1] / u[:-2])


def test_marginal_utility_is_the_derivative_of_lifetime_utility(sample):
    problem = InternalHabit().first_step(sample).problem
    point = problem.starts(1)[0]
    delta, gamma = point[:2]
    level = np.exp(np.cumsum([0, *np.log(sample.history("consumption_growth", 3))]))

    def surplus(c):
        ratios = np.column_stack([c[3 - lag : len(c) - lag] for lag in (1, 2, 3)]) / c[3:, None]
        return c[3:] * (1 - problem.network.evaluate(point[NETWORK:], ratios).value)

    def utility(at):
        s = surplus(np.where(np.arange(len(level)) == 23, at, level))[20:]
        return delta ** np.arange(len(s)) @ s ** (1 - gamma) / (1 - gamma)

    phi = jacobian(utility, level[23:24])[0] * surplus(level)[20] ** gamma
    assert problem.terms(point)[1][0, 20] == pytest.approx(phi, rel=1e-5)


def test_the_criterion_as_printed_vanishes_as_the_habit_takes_all(sample):
    printed, guarded = (InternalHabit(guarded=flag).first_step(sample) for flag in (False, True))
    external = ExternalHabit().first_step(sample)
    assert printed.habit.value.min() > 0.97
    assert printed.criterion < external.criterion / 900
    assert guarded.habit.value.max() < 0.9
    assert guarded.criterion == pytest.approx(external.criterion, rel=0.2)


def test_without_the_guard_the_second_step_mines_poles(quarterly):
    sample = Sample(quarterly)
    first = InternalHabit().first_step(sample)
    free, guarded = (
        InternalHabit(guarded=flag).second_step(first, sample) for flag in (False, True)
    )
    assert free.diagnostics["lowest_marginal_utility"] < 0
    assert free.sdf(sample).min() < 0 < guarded.sdf(sample).min()
    assert free.sdf(sample).std() > 3 * guarded.sdf(sample).std()
    distances = [sdfbench.hj_distance(fit.sdf(sample), sample.returns) for fit in (free, guarded)]
    assert distances[0] < distances[1] - 0.03
    assert "do-not-rank" in fit_row(InternalHabit(guarded=False), sample).flags


def test_check_values_on_the_papers_window(quarterly_full):
    sample = Sample(quarterly_full, "six-bill", "1952Q4", "2001Q4")
    internal, external = (
        estimate(habit(scaling="cay_lettau"), sample).row
        for habit in (InternalHabit, ExternalHabit)
    )
    unrestricted = estimate(ExternalHabit(scaling="cay_lettau", monotone=False), sample).row
    assert unrestricted.hj == pytest.approx(0.43, abs=0.01)
    assert external.hj == pytest.approx(unrestricted.hj, abs=0.005)
    assert 0.47 <= internal.hj <= 0.49
    for row in (internal, external):
        assert row.diagnostics["smd_criterion"] == pytest.approx(0.006, abs=0.001)


def test_the_default_external_habit_meets_the_check_value(quarterly_full):
    """The check is a range, since first steps that fit almost equally differ in HJ by 0.01."""
    sample = Sample(quarterly_full, "six-bill", "1952Q4", "2001Q4")
    row = estimate(ExternalHabit(scaling="cay_lettau"), sample).row
    assert 0.43 <= row.hj <= 0.445


@each_habit
def test_each_option_changes_the_answer(habit, sample):
    plain = estimate(habit(), sample).row.hj
    changes = {"lags": 2, "units": 2, "instruments": "fourier", "guarded": False}
    changes |= {"scaling": "default_premium", "timing": "beginning"}
    changes |= {"floor": 0.8} if habit is InternalHabit else {"monotone": False}
    for name, value in changes.items():
        assert estimate(habit(**{name: value}), sample).row.hj != plain, name


def test_fit_shows_errors_derivatives_and_both_tests(quarterly):
    tables, charts = exhibits_of(InternalHabit(), Sample(quarterly, end="1990Q4"), draws=4)
    first, _, linearity, nested = tables
    assert all(row[2] > 0 for row in first.rows)
    assert linearity.rows[0][4] == 4
    free, external, internal = (row[-1] for row in nested.rows)
    assert free <= min(external, internal)
    assert len(charts) == 5


@pytest.mark.parametrize(("floor", "warned"), [(0, True), (0.1, True), (0.5, False)])
def test_a_low_floor_warns_of_poles(sample, floor, warned):
    row = fit_row(InternalHabit(floor=floor), sample)
    assert ("poles of the SDF. Do not rank" in row.warnings[0]) == warned
    assert ("do-not-rank" in row.flags) == warned


def test_beginning_of_quarter_timing_on_the_papers_window(quarterly_full):
    sample = Sample(quarterly_full, "six-bill", "1952Q4", "2001Q4")
    row = estimate(ExternalHabit(scaling="cay_lettau", timing="beginning"), sample).row
    assert row.hj == pytest.approx(0.300, abs=0.002)


@pytest.mark.parametrize("floor", [0.0, 0.5])
def test_the_admissible_discounts_end_where_a_plain_scan_says(sample, floor):
    polynomials = InternalUtility(InternalHabit().first_step(sample), sample).at(
        np.geomspace(0.1, 100, 12)
    )
    ends, scan = polynomials.admissible((0.001, 1.2), floor), np.linspace(0.001, 1.2, 4801)
    phi = np.vander(scan, 4, increasing=True) @ polynomials.terms
    clear = phi.min(axis=2) > np.maximum(floor * phi.mean(axis=2), 0)
    assert (ends[:, 1] < 1.2).any()
    for found, row in zip(ends, clear, strict=True):
        expected = scan[row][[0, -1]] if row.any() else [np.nan] * 2
        np.testing.assert_allclose(found, expected, atol=3e-4)


@pytest.mark.parametrize("floor", [0.5, None])
def test_a_batch_of_problems_is_solved_as_each_is_alone(sample, floor):
    search = PreferenceSearch(InternalUtility(InternalHabit().first_step(sample), sample), floor)
    batch = Criterion.rotated(sample.whitened, np.arange(8, 32))
    together = batch.squared_distance(search.minimise(batch).sdfs)
    for few in (slice(0, 4), slice(20, 24)):
        alone = batch.take(few).squared_distance(search.minimise(batch.take(few)).sdfs)
        np.testing.assert_allclose(together[few], alone, rtol=1e-6)
