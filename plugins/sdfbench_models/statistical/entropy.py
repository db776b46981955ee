"""The positive SDF nearest a constant, in relative entropy, that prices the training rows."""

import numpy as np

from sdfbench import Fit, NotApplicable, Sample
from sdfbench.modelling import Array, Criterion
from sdfbench_models.statistical.basis import StatisticalModel, bill_of, excess_returns, named

_MOST_STEPS, _MOST_HALVINGS = 100, 40
# The search ends when the squared HJ distance on the excess returns is below this.
_PRICED = 1e-22
# Once the gain that Newton's method predicts is this small, its full step is safe.
_NEAR = 1e-8


class Entropy(StatisticalModel):
    """The positive SDF nearest a constant that prices the assets exactly: exp(a + θ'Re)."""

    name = "entropy"
    display_name = "Minimum entropy"
    citation = "Ghosh, Julliard and Taylor, An Information-Theoretic Asset Pricing Model"

    def fit(self, sample: Sample) -> Fit:
        names = self.basis_names(sample)
        returns, bill = excess_returns(sample, names), bill_of(sample)
        if not names or np.linalg.matrix_rank(returns[sample.weights > 0]) < len(names):
            raise NotApplicable("Its basis needs risky assets, none a combination of the others.")
        root = np.linalg.qr(returns * np.sqrt(sample.weights / len(sample))[:, None]).R
        whitened = np.linalg.solve(root.T, returns.T).T
        theta = tilt(whitened, sample.weights, np.zeros(len(names)))
        if theta is None:
            raise NotApplicable(
                "These periods hold an arbitrage, so no positive SDF prices them. Use a longer "
                "window or fewer assets."
            )
        slopes = np.linalg.solve(root, theta)
        level = _level(returns @ slopes, sample.weights, bill)

        def refit(criterion: Criterion) -> Array:
            sdfs = np.full(criterion.weights.shape, np.nan)
            for sdf, weights in zip(sdfs, criterion.weights, strict=True):
                if (again := tilt(whitened, weights, theta)) is not None:
                    exponents = whitened @ again
                    with np.errstate(over="ignore"):
                        sdf[:] = np.exp(_level(exponents, weights, bill) + exponents)
            return sdfs

        return Fit(
            sdf=lambda data: np.exp(level + excess_returns(data, names) @ slopes),
            params=named(np.append(level, slopes), names),
            n_params=min(len(names) + 1, len(sample.payoff_names)) - sample.excess,
            refit=refit,
        )


def tilt(returns: Array, weights: Array, start: Array) -> Array | None:
    """Return the θ that minimises f = ln E_w[exp(θ'x)], by damped Newton steps.

    Under the probabilities q ∝ w exp(θ'x), the gradient is the mean of x and the Hessian is its
    covariance. There is no minimum, and the result is None, if the rows hold an arbitrage.

    Args:
        returns: x, (T, n), with second moments near the identity.
    """
    x, log_shares = returns[weights > 0], np.log(weights[weights > 0] / weights.sum())
    theta, value = start, _log_sum_exp(log_shares + x @ start)
    for _ in range(_MOST_STEPS):
        # Below this, θ'x is negative in every period, so that -θ is an arbitrage.
        if value < log_shares.min():
            return None
        q = np.exp(log_shares + x @ theta - value)
        gradient = q @ x
        if gradient @ gradient < _PRICED:
            return theta
        centred = (x - gradient) * np.sqrt(q)[:, None]
        try:
            step = -np.linalg.solve(centred.T @ centred, gradient)
        except np.linalg.LinAlgError:
            return None
        for _ in range(_MOST_HALVINGS):
            trial, gain = _log_sum_exp(log_shares + x @ (theta + step)), -gradient @ step
            if trial <= value - gain / 4 or 0 < gain < _NEAR:
                break
            step /= 2
        theta, value = theta + step, trial
    return None


def _level(exponents: Array, weights: Array, bill: Array) -> float:
    """Return the a at which exp(a + exponents) prices the bill."""
    rows = weights > 0
    return -_log_sum_exp(exponents[rows] + np.log((weights * bill)[rows] / weights.sum()))


def _log_sum_exp(values: Array) -> float:
    largest = values.max()
    return float(largest + np.log(np.exp(values - largest).sum()))
