"""The words of a standing, each defined once for every page that uses it."""

from sdfbench.report.document import Terms
from sdfbench.results.standings import SCORE_LEVEL, TEST_LEVEL

_MEANINGS = {
    "Score": "The share of the attainable squared Sharpe ratio that the portfolio implied by a "
    "model's SDF earns, in periods that the fit did not see. A constant scores 0, and a perfect "
    "model 1.",
    "Sharpe": "A portfolio's yearly Sharpe ratio is its mean excess return over its volatility. "
    "The attainable one is the best that any portfolio of the track's assets can expect.",
    f"{SCORE_LEVEL:.0%} interval": "The interval of the Sharpe ratio.",
    "Scale": "1 if the SDF is as volatile as it should be, and more if it is too calm.",
    "Real time": "The Sharpe ratio over the second half of the window, from fits to earlier "
    "periods alone.",
    "Vs leader": f'"Behind" if a one-sided test at {TEST_LEVEL:.0%}, corrected for the number of '
    'models, finds its Sharpe ratio below the leader\'s. Otherwise "close", or "above" if it '
    "ranks higher.",
    "Vs constant": '"Beats" if the same test finds its Sharpe ratio above zero, and it is not '
    "weak.",
    "Leader": "The best built-in economic model that is not weak. An economic model is one whose "
    "factors come from a theory or a published sort.",
    "Weak": "Its factors may be unrelated to the assets, so its score may be luck.",
    "Statistical rival": "A model built from the test assets themselves. It shows what there is to "
    "find, and never leads.",
    "Self-reported": "Its code or its data are an entrant's own. Only later data can show that it "
    "was not mined from these returns.",
    "Board": "A classical table on part of a track's assets. It fits each model anew, and ranks by "
    "the Hansen-Jagannathan (HJ) distance, the largest pricing error that the model leaves.",
}


def terms(*names: str) -> Terms:
    return Terms([(name, _MEANINGS[name]) for name in names])


def meaning(heading: str) -> str:
    """Return the definition of a column's heading, if it has one."""
    return _MEANINGS.get(heading.capitalize(), "")
