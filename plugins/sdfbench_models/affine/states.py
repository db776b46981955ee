"""Build the model's state from a dataset, with weights estimated on the training rows only."""

from dataclasses import dataclass

import numpy as np

from sdfbench import EstimationError, NotApplicable, Sample
from sdfbench.modelling import Array
from sdfbench_models.columns import log_growth

YIELDS = ("yield_1y", "yield_3y", "yield_5y", "yield_10y", "yield_20y")
# A dataset may bring these states ready-made.
READY_MADE = ("cp_factor", "consumption_mimic", "income_mimic")
_PORTFOLIOS = [f"S{size}V{value}" for size in range(1, 6) for value in range(1, 6)]
_MOST_FILLED = 4
_FEWEST_PERIODS = 80


def observed_yields(data: Sample) -> Array:
    """Return continuously compounded quarterly yields, (T + 1, 5), with NaN in any gap."""
    quoted = np.column_stack([data.history(name, 1, gaps=True) for name in YIELDS])
    if np.nanmax(np.abs(quoted), initial=0) > 0.5:
        raise NotApplicable("The yields are not in decimals a year. Give 5% as 0.05.")
    return np.log1p(quoted / 2) / 2


@dataclass(frozen=True, eq=False)
class StateBuilder:
    """The regressions behind the constructed states.

    Attributes:
        filler: Gives the 1, 3 and 5-year yields, in the few periods that lack them, from the bill
            rate and `term_premium`; None if no period does.
        factor: The Cochrane-Piazzesi weights on a constant and those three yields.
        mimics: The weights of the 25 portfolios, (25, 2), with the rest in the bill; None if the
            dataset brings the states.
    """

    consumption: str
    filled: int
    filler: Array | None
    factor: Array
    mimics: Array | None

    @classmethod
    def trained(cls, sample: Sample, consumption: str) -> "StateBuilder":
        if sample.frequency != "quarterly":
            raise NotApplicable("It is written for quarterly data.")
        three, weights = observed_yields(sample)[:, :3], sample.weights
        if len(sample) < _FEWEST_PERIODS:
            raise NotApplicable(f"Its VAR of ten states needs {_FEWEST_PERIODS} quarters.")
        whole, filler = np.asarray(np.isfinite(three).all(axis=1)), None
        filled = int(np.count_nonzero(~whole))
        if filled > _MOST_FILLED:
            raise NotApplicable(
                f"The 1, 3 or 5-year yield is missing in {filled} periods, and at most "
                f"{_MOST_FILLED} are filled in. Choose a window that has them."
            )
        if filled:
            filler = _regress(np.nan_to_num(three[1:]), _proxies(sample)[1:], weights * whole[1:])
            three = np.where(whole[:, None], three, _proxies(sample) @ filler)
        # Log prices of bonds of 1 to 5 years; the 2 and 4-year yields are interpolated.
        spread_over = np.array([[1, 0.5, 0, 0, 0], [0, 0.5, 1, 0.5, 0], [0, 0, 0, 0.5, 1]])
        prices = -4 * np.arange(1, 6) * (three @ spread_over)
        excess = (prices[4:, :-1] - prices[:-4, 1:]).mean(axis=1) + prices[:-4, 0]
        factor = _regress(excess, _with_constant(three[:-4]), weights[3:])
        mimics = None
        if not all(name in sample for name in READY_MADE):
            growth = np.column_stack(_growth(sample, consumption))[1:]
            returns = _excess_returns(sample)[1:]
            slopes = _regress(growth, _with_constant(returns), weights)[1:]
            paths = np.column_stack([sample["market"], returns @ slopes])
            sds = np.sqrt(np.diag(np.cov(paths.T, aweights=weights)))
            mimics = slopes * sds[0] / sds[1:]
        return cls(consumption, filled, filler, factor, mimics)

    def levels(self, data: Sample) -> Array:
        """Return the state, (T + 1, 10), from the period before the window."""
        three, short = observed_yields(data)[:, :3], _short_yield(data)
        if self.filler is not None:
            three = np.where(np.isfinite(three), three, _proxies(data) @ self.filler)
        if self.mimics is None:
            factor, *mimics = (data.history(name, 1) for name in READY_MADE)
        else:
            factor, mimics = (
                _with_constant(three) @ self.factor,
                _log_mimics(data, self.mimics),
            )
        return np.column_stack(
            [
                *(factor, short, np.log(data.history("inflation", 1)), three[:, 2] - short),
                -np.log(data.history("dividend_yield", 1) / 4),
                np.log(data.history("market", 1)),
                *mimics,
                *_growth(data, self.consumption),
            ]
        )


def _short_yield(data: Sample) -> Array:
    """The bill's rate is quoted as a discount."""
    return -np.log1p(-data.history("yield_3m", 1) / 4)


def _proxies(data: Sample) -> Array:
    return _with_constant(np.column_stack([_short_yield(data), data.history("term_premium", 1)]))


def _growth(data: Sample, consumption: str) -> list[Array]:
    return [log_growth(data, name, 1) for name in (consumption, "labour_income_growth")]


def _excess_returns(data: Sample) -> Array:
    bill = data.history("tbill", 1)
    return np.column_stack([data.history(name, 1) - bill for name in _PORTFOLIOS])


def _log_mimics(data: Sample, weights: Array) -> list[Array]:
    gross = data.history("tbill", 1)[:, None] + _excess_returns(data) @ weights
    if gross.min() <= 0:
        raise EstimationError(
            "A mimicking portfolio loses everything in one quarter, so it has no log return. Try "
            "another window."
        )
    return list(np.log(gross).T)


def _with_constant(x: Array) -> Array:
    return np.column_stack([np.ones(len(x)), x])


def _regress(y: Array, x: Array, weights: Array) -> Array:
    root = np.sqrt(weights)
    return np.asarray(np.linalg.lstsq((root * x.T).T, (root * y.T).T)[0])
