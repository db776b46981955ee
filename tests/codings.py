"""The same SDFs, typed in different ways."""

import numpy as np

from sdfbench import FirstStage, Fit, LinearModel, Model, ParametricModel

FOUR = ("mkt_rf", "smb", "hml", "mom")
SIX = (*FOUR, "rmw", "cma")


def stacked(data, names):
    return np.column_stack([data[name] for name in names])


def tangency_shares(self, sample):
    x, weights = stacked(sample, SIX), sample.weights
    return np.linalg.solve(np.cov(x.T, aweights=weights), np.average(x, 0, weights))


class LinearTangency(LinearModel):
    name = "linear-tangency"
    shares = FirstStage(tangency_shares)

    def build_factors(self, data):
        return {"tangency": stacked(data, SIX) @ self.shares}


class ParametricTangency(ParametricModel):
    name = "parametric-tangency"
    parameters = dict.fromkeys("ab", (-3, 3))
    shares = FirstStage(tangency_shares)

    def sdf(self, params, data):
        return params["a"] + params["b"] * (stacked(data, SIX) @ self.shares)


def least_distance(sample, design):
    """The coefficients by the textbook formula."""
    weighted = sample.payoffs.T * sample.weights / sample.weights.sum()
    seen, prices = weighted @ design, np.average(sample.prices, 0, sample.weights)
    scaled = np.linalg.solve(weighted @ sample.payoffs, seen)
    return np.linalg.solve(seen.T @ scaled, scaled.T @ prices)


class GeneralTangency(Model):
    name = "general-tangency"

    def fit(self, sample):
        shares = tangency_shares(self, sample)

        def design(data):
            return np.column_stack([np.ones(len(data)), stacked(data, SIX) @ shares])

        b = least_distance(sample, design(sample))
        return Fit(sdf=lambda data: design(data) @ b, n_params=2)


class WrappedCarhart(LinearModel):
    name = "wrapped-carhart"
    factors = FOUR

    def fit(self, sample):
        return super().fit(sample)


class ParametricCarhart(ParametricModel):
    name = "parametric-carhart"
    parameters = dict.fromkeys(("intercept", *FOUR), (-30, 30))

    def sdf(self, params, data):
        return params["intercept"] + sum(params[name] * data[name] for name in FOUR)


class GeneralCarhart(Model):
    name = "general-carhart"
    declared = 5

    def fit(self, sample):
        def design(data):
            return np.column_stack([np.ones(len(data)), stacked(data, FOUR)])

        b = least_distance(sample, design(sample))
        return Fit(sdf=lambda data: design(data) @ b, n_params=self.declared)


TANGENCIES = LinearTangency(), ParametricTangency(), GeneralTangency()
CARHARTS = WrappedCarhart(), ParametricCarhart(), GeneralCarhart()
