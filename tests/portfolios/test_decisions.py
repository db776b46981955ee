"""Kernel rules against root-finders, dynamic programming and simulation."""

import math
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from scipy.optimize import brentq, minimize

from sdfbench.estimation.kernel import Rule
from sdfbench.estimation.kernel.bandwidth import choose_kernel
from sdfbench.estimation.kernel.decisions import (
    by_horizon,
    consumption_influence,
    share_covariance,
    unconditional_consumption,
)
from sdfbench.estimation.kernel.problem import Investor, Observations
from sdfbench.estimation.kernel.regression import regression_shares
from sdfbench.estimation.kernel.significance import overidentification_test, slope_test
from sdfbench.estimation.kernel.solver import Solver
from sdfbench.estimation.kernel.weights import Kernel

STATES = np.linspace(-1.5, 1.5, 9)[:, None]


def market(n_obs=600, slope=0.006, n_assets=1, seed=0, correlation=-0.9):
    """Return observations with a persistent state."""
    rng = np.random.default_rng(seed)
    shocks, z = rng.standard_normal((n_obs, n_assets + 1)), np.zeros(n_obs + 1)
    news = correlation * shocks[:, 1] + math.sqrt(1 - correlation**2) * shocks[:, 0]
    for t in range(n_obs):
        z[t + 1] = 0.9 * z[t] + 0.436 * news[t]
    excess = 0.006 + slope * z[:-1, None] + 0.04 * shocks[:, 1:]
    return Observations.of(1.002, excess, z[:-1], end_states=z[1:])


def weights_at(data, kernel, state):
    return np.exp(-0.5 * (((data.states - state) / (kernel.bandwidth * kernel.unit)) ** 2).sum(1))


def root(data, weights, gamma):
    re = data.excess[:, 0]
    ends = (1 - 1e-12) * -1.002 / np.array([re.max(), re.min()])
    return brentq(lambda a: weights @ ((1.002 + a * re) ** -gamma * re), *ends, xtol=1e-13)


@pytest.mark.parametrize("gamma", [1, 2.5, 10])
def test_shares_solve_the_weighted_euler_equation(gamma):
    data = market(slope=0.0, seed=1)
    kernel, solver = Kernel.scaled_to(data, 2.0), Solver(data, Investor(gamma))
    expected = [root(data, weights_at(data, kernel, state), gamma) for state in STATES]
    assert solver.at(kernel, STATES).shares[:, 0] == pytest.approx(expected, abs=1e-6)
    weights = weights_at(data, kernel, data.states[7]) * (np.arange(600) != 7)
    [held_out] = solver.leaving_out([kernel])
    assert held_out.shares[7, 0] == pytest.approx(root(data, weights, gamma), abs=1e-6)


@pytest.mark.parametrize("bounds", [(-math.inf, math.inf), (0.0, 0.7)])
def test_several_assets_match_a_general_optimiser(bounds):
    data = market(n_assets=3)
    investor, kernel = Investor(5, 0.99, *bounds), Kernel.scaled_to(data, 2.0)
    found = Solver(data, investor).at(kernel, STATES[::4]).shares
    for state, shares in zip(STATES[::4], found, strict=True):
        w = weights_at(data, kernel, state)
        best = minimize(
            lambda a, w=w: w @ (1.002 + data.excess @ a) ** -4.0,
            np.zeros(3),
            bounds=[bounds] * 3,
            tol=1e-14,
        )
        assert shares == pytest.approx(best.x, abs=1e-4)
    assert regression_shares(data, investor, STATES[4:5])[0] == pytest.approx(found[1], abs=0.2)


def test_an_infinite_bandwidth_and_a_remote_state_give_the_unconditional_rule():
    data = market()
    solver, flat = Solver(data, Investor(5)), Kernel.scaled_to(data, math.inf)
    [[share]] = solver.unconditional.shares
    for left, step in enumerate(islice(by_horizon(solver, flat, STATES), 3), start=1):
        assert step.shares == pytest.approx(share)
        assert step.consumption == pytest.approx(unconditional_consumption(solver, left)[0])
    remote, narrow = np.array([[50.0]]), Kernel.scaled_to(data, 1.0)
    assert solver.at(narrow, remote).shares == pytest.approx(share)
    assert narrow.shrinkage(data, remote) == pytest.approx(1)


def hedging(gamma, **design):
    data = market(**design)
    path = by_horizon(Solver(data, Investor(gamma)), Kernel.scaled_to(data, 2), STATES)
    first, *_, last = islice(path, 12)
    return np.abs(last.shares - first.shares).max()


def test_hedging_demand_needs_predictable_returns_and_more_than_log_utility():
    assert hedging(5) > 0.1
    assert hedging(1) < 1e-7
    assert hedging(5, n_obs=2000, slope=0, correlation=0) < 0.002


def test_two_states_match_brute_force_dynamic_programming():
    # (state, excess return, next state), each as likely as the others in its state.
    events = np.array(
        [[0, 0.2, 0], [0, -0.15, 1], [0, 0.03, 0], [1, 0.3, 0], [1, -0.1, 1], [1, 0.02, 1]]
    )
    data = Observations.of(1.01, events[:, 1], events[:, 0], counts=100, end_states=events[:, 2])
    solver, states = Solver(data, Investor(4, 0.95)), np.array([[0.0], [1.0]])
    path = by_horizon(solver, Kernel.scaled_to(data, 0.01), states)
    shares, eaten = np.linspace(0, 2, 2001)[:, None], np.linspace(0.1, 0.9, 1601)
    value = np.full(2, -1 / 3)
    for step in islice(path, 3):
        best = []
        for s in range(2):
            _, excess, following = events[events[:, 0] == s].T
            later = (value[following.astype(int)] * (1.01 + shares * excess) ** -3).mean(axis=1)
            total = -(eaten**-3) / 3 + 0.95 * (1 - eaten) ** -3 * later[:, None]
            i, j = np.unravel_index(total.argmax(), total.shape)
            assert step.shares[s, 0] == pytest.approx(shares[i, 0], abs=1e-3)
            assert step.consumption[s] == pytest.approx(eaten[j], abs=5e-4)
            best.append(total.max())
        value = np.array(best)


@pytest.mark.parametrize("span", [1, 6])
def test_standard_errors_match_the_spread_of_estimates(span):
    shares, errors = [], []
    for seed in range(200):
        data = market(seed=seed, slope=0, correlation=0).compounded(span)
        solver, kernel = Solver(data, Investor(5)), Kernel.scaled_to(data, 2.0)
        shares.append(solver.at(kernel, STATES[4:5]).shares[0])
        errors.append(np.sqrt(share_covariance(solver, kernel, STATES[4], shares[-1])))
    assert np.mean(errors) == pytest.approx(np.std(shares), rel=0.2)


def test_cross_validation_narrows_the_kernel_as_the_state_matters_more():
    def chosen(slope):
        solvers = (Solver(market(slope=slope, seed=s), Investor(5)) for s in range(9))
        return np.median([choose_kernel(solver).bandwidth for solver in solvers])

    assert chosen(0) > 2 * chosen(0.015)


@pytest.mark.slow
def test_the_tests_keep_their_size_and_have_power():
    def p_values(seed, slope):
        data, investor = market(seed=seed, slope=slope, correlation=0), Investor(5)
        rng, kernel = np.random.default_rng(seed), Kernel.scaled_to(data, 2.0)
        slopes = slope_test(data, 1, investor, kernel, STATES[None, [2, 6]], 39, rng)
        return overidentification_test(Solver(data, investor), 1).p_value, slopes.p_two_sided()[0]

    size = (np.array([p_values(seed, 0) for seed in range(200)]) <= 0.05).mean(axis=0)
    power = (np.array([p_values(seed, 0.008) for seed in range(20)]) <= 0.05).mean(axis=0)
    assert size == pytest.approx(0.05, abs=0.04)
    assert 0 < size[0] <= 0.05  # J is conservative.
    assert size[1] == pytest.approx(0.05, abs=0.03)
    assert power.min() > 0.8


@pytest.mark.parametrize("bandwidth", [0.5, 2, 11])
def test_the_factored_weights_are_the_gaussian_ones(bandwidth):
    data = market()
    kernel = Kernel.scaled_to(data, bandwidth)
    for states in (data.states, 1.3 * data.end_states):
        of_data, of_states = kernel.factors(data, states)
        expected = np.array([weights_at(data, kernel, state) for state in states])
        assert np.abs(of_states @ of_data.T - expected).max() < 1e-11
    smoother = kernel.weights(data, data.states)
    trace = np.trace(smoother / smoother.sum(axis=1, keepdims=True))
    assert kernel.effective_parameters(data) == pytest.approx(trace)


@pytest.mark.parametrize("limits", [{}, {"max_exposure": 0.6}])
def test_consumptions_influence_is_its_derivative_in_a_rows_count(limits):
    data, investor = market(200, n_assets=2), Investor(5, **limits)
    kernel = Kernel.scaled_to(data, 3.0)

    def fourth(step):
        solver = Solver(replace(data, counts=np.exp(step * (np.arange(200) == 17))), investor)
        return solver, list(islice(by_horizon(solver, kernel, STATES[::4]), 4))[-1]

    slopes = (fourth(1e-3)[1].consumption - fourth(-1e-3)[1].consumption) / 2e-3
    solver, chosen = fourth(0)
    assert consumption_influence(solver, kernel, chosen)[17] == pytest.approx(slopes, rel=1e-4)


@pytest.mark.parametrize(("span", "left"), [(1, 1), (6, 5)])
@pytest.mark.slow
def test_consumptions_errors_match_the_spread_of_estimates(span, left):
    found = []
    for seed in range(150):
        rule = Rule(market(400, seed=seed, slope=0, correlation=0), Investor(5), 4.0, span)
        *_, chosen = islice(rule.by_horizon(STATES[4:5]), left)
        in_state = [chosen.consumption[0], rule.consumption_errors(chosen)[0]]
        found.append([in_state, rule.unconditional_consumption(left)])
    estimates, errors = np.array(found).T
    assert errors.mean(axis=1) == pytest.approx(estimates.std(axis=1), rel=0.2)
