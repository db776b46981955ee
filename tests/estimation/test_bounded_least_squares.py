import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import lsq_linear

from sdfbench import EstimationError, InputError
from sdfbench.estimation.smd import least_squares, start_warnings


def rosenbrock(x):
    return np.array([10 * (x[1] - x[0] ** 2), 1 - x[0]]), np.array([[-20 * x[0], 10], [-1, 0]])


def two_valleys(x):
    """Minima near -1 and 1; the second is lower."""
    return np.array([x[0] ** 2 - 1, 0.1 * (x[0] - 2)]), np.array([[2 * x[0]], [0.1]])


@given(st.integers(0, 10_000), st.integers(1, 12))
def test_bounded_linear_problems_agree_with_scipy(seed, size):
    rng = np.random.default_rng(seed)
    matrix = rng.normal(size=(30, size)) * 10 ** rng.uniform(-2, 2, size)
    target = 3 * rng.normal(size=30)
    lower, upper = -rng.random(size), rng.random(size)
    ours = least_squares(lambda x: (matrix @ x - target, matrix), np.zeros(size), lower, upper)
    theirs = lsq_linear(matrix, target, (lower, upper), method="bvls", tol=1e-14)
    assert ours.converged
    assert ours.criterion == pytest.approx(2 * theirs.cost, rel=1e-8)
    assert ((lower <= ours.point) & (ours.point <= upper)).all()


def test_it_follows_a_curved_valley_to_a_zero_residual():
    solution = least_squares(rosenbrock, [-1.2, 1])
    assert solution.converged
    assert solution.point == pytest.approx([1, 1], abs=1e-8)


def test_a_parameter_rests_exactly_on_its_bound():
    solution = least_squares(rosenbrock, [3, 1], upper=[0.5, np.inf])
    assert solution.point[0] == 0.5
    assert solution.point[1] == pytest.approx(0.25)


def test_equal_bounds_fix_a_parameter():
    solution = least_squares(rosenbrock, [0, 0], [2, -9], [2, 9])
    assert solution.point == pytest.approx([2, 4])


def test_a_parameter_without_effect_stays_at_its_start():
    solution = least_squares(lambda x: (x[:1] - 3, np.array([[1.0, 0.0]])), [0, 7])
    assert solution.point == pytest.approx([3, 7])


def test_it_steps_back_from_inadmissible_points():
    def logarithm(x):
        return np.array([np.log(x[0]) + 5 if x[0] > 0 else np.nan]), np.array([[1 / x[0]]])

    solution = least_squares(logarithm, [[-1.0], [1.0]])
    assert solution.point == pytest.approx(np.exp(-5))
    assert solution.criteria[0] == np.inf
    with pytest.raises(EstimationError, match="not finite at any of the 1 starts"):
        least_squares(logarithm, [-1.0])


def test_the_best_start_wins_and_a_lone_winner_is_flagged():
    lone = least_squares(two_valleys, [[-2], [-0.5], [2]])
    assert lone.point[0] > 0
    assert lone.agreeing.tolist() == [False, False, True]
    assert "only one of 3" in start_warnings(lone)[0]
    assert start_warnings(least_squares(two_valleys, [[-2], [0.5], [2]])) == []


def test_running_out_of_evaluations_is_reported():
    solution = least_squares(rosenbrock, [-1.2, 1], max_evaluations=3)
    assert (solution.converged, solution.evaluations) == (False, 3)
    assert "still improving" in start_warnings(solution)[0]


def test_a_loose_tolerance_stops_sooner():
    loose, tight = (least_squares(two_valleys, [5], tolerance=t) for t in (1e-1, 1e-14))
    assert loose.evaluations < tight.evaluations


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((rosenbrock, [np.nan, 0]), "finite numbers"),
        ((rosenbrock, [0, 0], 1, 0), "No lower bound may exceed"),
        ((rosenbrock, [0, 0], [0, 0, 0]), "one number or 2"),
        ((lambda x: (np.ones(3), np.ones((2, 3))), [0, 0]), "3 residuals by 2 parameters"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        least_squares(*arguments)
