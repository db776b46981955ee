"""Judge whether a factor from a user's file is an excess return, which alphas need."""

import re

import numpy as np

from sdfbench.arrays import Array
from sdfbench.data.names import FACTORS, standard_name
from sdfbench.options import Units

_NOT_A_RETURN = re.compile(
    r"non.?traded|innov|shock|surprise|noise|consum|gdp|inflation|unemploy|risk.?factor"
)
# An excess return's volatility and Sharpe ratio, over a year.
_LEAST_VOLATILITY = 0.02
_HIGHEST_SHARPE_RATIO = 2.0
_MOST_AUTOCORRELATION = 0.25
# A mean of fewer standard deviations than this has been taken out.
_DEMEANED = 1e-4


def unlike_a_return(
    name: str,
    values: Array,
    units: Units | None,
    periods_per_year: int,
    *,
    among: int | None = None,
) -> str:
    """Say why a factor is hardly an excess return, or return nothing if it may be one.

    `units` are those in which it is plausibly a return, if any. No check can show that it is one:
    an innovation may move just as a return does. A strategy from a search `among` so many gets
    wider limits, and may be named for a surprise or for noise.
    """
    if standard_name(name) in FACTORS and abs(values.mean()) < values.std():
        return ""
    centred = values - values.mean()
    memory = centred[1:] @ centred[:-1] / (centred @ centred)
    sharpe_ratio = abs(values.mean()) / values.std() * periods_per_year**0.5
    noise = 2 / np.sqrt(len(values))
    highest, least, words = _HIGHEST_SHARPE_RATIO, _LEAST_VOLATILITY, name.lower()
    if among is not None:
        noise = max(noise, np.sqrt(2 * np.log(among) / len(values)))
        highest, least, words = 2 * highest, 0.75 * least, re.sub("surprise|noise", " ", words)
    if sharpe_ratio > highest + noise * periods_per_year**0.5 / 2:
        return f"{name} would have a yearly Sharpe ratio of {sharpe_ratio:.1f}"
    if abs(values.mean()) < _DEMEANED * values.std():
        return f"{name} has a mean of zero, as a residual does"
    if abs(memory) > _MOST_AUTOCORRELATION + noise:
        return f"{name} has an autocorrelation of {memory:.2f}"
    volatility = values.std() * periods_per_year**0.5 / (100 if units == "percent" else 1)
    if units is None or volatility < least:
        return f"{name} does not have the volatility of a return"
    if standard_name(name) not in (None, *FACTORS) or _NOT_A_RETURN.search(words):
        return f"{name} is not named like a return"
    return ""
