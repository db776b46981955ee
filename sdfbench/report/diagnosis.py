"""Say why a model scores what it does, in a few sentences and one chart."""

import numpy as np

from sdfbench.exhibits import Chart, trace
from sdfbench.report.cells import p_clause
from sdfbench.report.document import Block, Bullets, Heading
from sdfbench.results.diagnosis import Diagnosis, Mispriced
from sdfbench.results.standings import SCORE_LEVEL, TEST_LEVEL, Entry
from sdfbench.results.verdict import named

# A score that is shown to two decimals hides a change smaller than this.
_SLIGHT = 0.005
# A scale within this factor of one is about right.
_ABOUT_RIGHT = 1.5
_WORST_YEARS = 3


def why_it_fails(entry: Entry, heading: str = "Where it falls short") -> list[Block]:
    """Return a heading, the sentences and the chart; or nothing, if the model has no diagnosis."""
    if entry.diagnosis is None:
        return []
    return [Heading(heading), Bullets(sentences(entry)), *chart(entry)]


def sentences(entry: Entry) -> list[str]:
    if (diagnosis := entry.diagnosis) is None:
        return []
    said = [_aim(entry, diagnosis), _assets(diagnosis), _years(diagnosis)]
    return [text for text in (*said, _addition(entry, diagnosis)) if text]


def main_fault(entry: Entry) -> str:
    """Say in one sentence whether the SDF points the wrong way, is too calm, or both."""
    diagnosis, scale = entry.diagnosis, entry.scale
    if diagnosis is None:
        return ""
    if scale is None:
        return "Its SDF is flat, so it expects every asset to earn the same."
    low, correlation = diagnosis.correlation_interval[0], diagnosis.correlation
    if correlation <= 0:
        return "Its SDF points the wrong way: its portfolio loses money on held-out periods."
    if low <= 0:
        aim = "points no better than chance"
    elif correlation < 0.5:
        aim = "points only weakly the right way"
    elif diagnosis.correlation_interval[1] < 1:
        aim = "points partly the right way"
    else:
        aim = "points the right way, as far as the data can tell"
    if scale > _ABOUT_RIGHT:
        return f"Its SDF is too calm, and {aim}."
    if scale < 1 / _ABOUT_RIGHT:
        return f"Its SDF is too volatile, and {aim}."
    return f"Its SDF is about as volatile as it should be, and {aim}."


def chart(entry: Entry) -> list[Chart]:
    diagnosis = entry.diagnosis
    if diagnosis is None or not diagnosis.years:
        return []
    ends = [diagnosis.years[0], *(year + 1 for year in diagnosis.years)]
    traces = [
        trace("", [ends[0], ends[-1]], [0, 0], "reference"),
        trace("", ends, np.cumsum([0, *diagnosis.ahead_by])),
    ]
    note = (
        f"The line falls in the years in which {entry.model} loses to {diagnosis.rival} on "
        "held-out periods, and ends at the gap between their scores."
    )
    title, axis = f"Score against {diagnosis.rival}, year by year", "Cumulative gap in score"
    return [Chart(title, "Year", axis, traces, note)]


def _aim(entry: Entry, diagnosis: Diagnosis) -> str:
    if entry.scale is None:
        return main_fault(entry)
    low, high = diagnosis.correlation_interval
    text = (
        f"{main_fault(entry)} Its portfolio has a correlation of {diagnosis.correlation:.2f} with "
        f"the attainable one ({SCORE_LEVEL:.0%} interval {low:.2f} to {high:.2f})"
    )
    if diagnosis.correlation <= 0:
        return f"{text}."
    text += f" and a scale of {entry.scale:.1f}, where 1 is right for both."
    if diagnosis.lost_to_calm >= _SLIGHT:
        magnified = 1 - diagnosis.lost_to_direction
        text += f" Magnified by that scale it would score {magnified:.2f}, not {entry.score:.2f}."
    return text


def _assets(diagnosis: Diagnosis) -> str:
    first, *others = diagnosis.mispriced
    text = (
        f"It misprices {_asset(first)} most, which earned {first.earned:.1%} a year in excess "
        f"returns where it expects {first.expected:.1%}."
    )
    if others:
        gaps = [f"{one.asset} ({one.earned:.1%} against {one.expected:.1%})" for one in others]
        text += f" Next {'are' if others[1:] else 'is'} {named(gaps)}."
    return text


def _asset(one: Mispriced) -> str:
    what = one.description.partition(" return on ")[2]
    return f"{one.asset} ({what})" if what and one.asset not in what else one.asset


def _years(diagnosis: Diagnosis) -> str:
    gaps, rival = np.array(diagnosis.ahead_by), diagnosis.rival
    if not len(gaps):
        return ""
    if np.abs(gaps).sum() < _SLIGHT:
        return f"It scores the same as {rival}, year by year."
    lost = [i for i in np.argsort(gaps) if gaps[i] < 0]
    if not lost:
        return f"It loses to {rival} in none of the {len(gaps)} years."
    worst = lost[:_WORST_YEARS]
    text = (
        f"It loses to {rival} in {len(lost)} of {len(gaps)} years, most in "
        f"{named([str(diagnosis.years[i]) for i in worst])}"
    )
    gap, cost = -gaps.sum(), -gaps[worst].sum()
    if gap < _SLIGHT:
        return f"{text}, and makes up for it in the others."
    if cost >= gap:
        return f"{text}, which cost it more than the whole gap of {gap:.2f}."
    return f"{text}, which make up {cost / gap:.0%} of the gap of {gap:.2f}."


def _addition(entry: Entry, diagnosis: Diagnosis) -> str:
    best, n_tried = diagnosis.best_addition, len(diagnosis.factors_tried)
    if best is None:
        return "No built-in factor is left to add that these assets load on."
    if best.score < (entry.score or 0) + _SLIGHT:
        return f"Adding {_either(diagnosis.factors_tried)} would not raise its score."
    among = f"Of {n_tried} built-in factors, {best.factor} would add most"
    if n_tried == 1:
        among = f"The one built-in factor left to try, {best.factor}, would help"
    sure = "more than chance would give" if best.p <= TEST_LEVEL else "within noise"
    return (
        f"{among}: with it the score goes from {entry.score or 0:.2f} to {best.score:.2f}, a gain "
        f"that is {sure} ({p_clause(best.p)})."
    )


def _either(factors: list[str]) -> str:
    if len(factors) > _WORST_YEARS:
        return f"any one of {len(factors)} built-in factors"
    return " or ".join(factors)
