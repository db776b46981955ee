"""Say in sentences what a screen shows."""

from collections import Counter
from collections.abc import Sequence

from sdfbench.report.cells import p_clause
from sdfbench.report.factors.tables import PERIOD
from sdfbench.results.screen import LEVEL, Candidate, Screened, Search
from sdfbench.results.standings import TEST_LEVEL
from sdfbench.results.verdict import named

_MOST_NAMED = 3


def finding(result: Screened) -> list[str]:
    """Say who adds to the base, how sure that is, and how many could not be tested."""
    said = [_answer(result), _best(result), _narrow(result.candidates), _reality_checks(result)]
    if n_left := len(result.untested):
        said.append(f"Another {'one' if n_left == 1 else n_left} could not be tested.")
    return [text for text in said if text]


def held_out(result: Screened) -> list[str]:
    """Say what the search is worth on periods that it did not see."""
    search = result.search
    if search is None or result.search_sharpe is None:
        return ["The search has no held-out score: the track has too few assets."]
    several, said = len(result.candidates) > 1, [_on_the_track(result, search)]
    if mix := search.mix:
        if several:
            said.append(f"A search for the clearest alpha chooses {_choices(mix.chosen)}.")
        said.append(
            f"Held as an asset beside the base's factors, it takes their held-out Sharpe "
            f"ratio from {mix.base_sharpe:.2f} to {mix.sharpe:.2f}."
        )
    if several:
        said.append("If the list was drawn up from these same returns, no correction undoes that.")
    return said


def is_weak(candidate: Candidate) -> bool:
    return candidate.p_rank is not None and candidate.p_rank > LEVEL


def _answer(result: Screened) -> str:
    tested, base = result.candidates, result.base
    passed = [one.name for one in tested if one.passes]
    if len(tested) == 1:
        verb = "adds" if passed else "is not shown to add"
        return f"{tested[0].name} {verb} to {base}, at {LEVEL:.0%}."
    how = f"at {LEVEL:.0%} after correcting for the search"
    if not passed:
        text = f"None of {len(tested)} candidates is shown to add to {base}, {how}"
    elif len(passed) <= _MOST_NAMED:
        verb = "adds" if len(passed) == 1 else "each add"
        text = f"Of {len(tested)} candidates, {named(passed)} {verb} to {base}, {how}"
    else:
        text = f"Of {len(tested)} candidates, {len(passed)} each add to {base}, {how}"
    alone = sum(one.p <= LEVEL and (one.traded or not is_weak(one)) for one in tested)
    return f"{text}; {alone} would seem to without that." if alone > len(passed) else f"{text}."


def _best(result: Screened) -> str:
    best, alone = result.candidates[0], len(result.candidates) == 1
    subject = "It has" if alone else f"The best is {best.name}, with"
    figures = f"t = {best.t:.2f}"
    if not alone and not best.passes:
        figures += f", corrected {p_clause(best.p_adjusted)}"
    if best.alpha is not None:
        period = PERIOD[result.frequency]
        return f"{subject} an alpha of {best.alpha:.2%} a {period} ({figures})."
    text = f"{subject} a coefficient of {best.coefficient:.3g} in the SDF ({figures})"
    if is_weak(best):
        text += f", but the assets hardly load on it (rank test, {p_clause(best.p_rank or 0)})"
    return f"{text}."


def _narrow(tested: Sequence[Candidate]) -> str:
    narrow = [one.name for one in tested if one.passes and one.p_strict > LEVEL]
    if not narrow:
        return ""
    who = named(narrow) if len(narrow) <= _MOST_NAMED else f"{len(narrow)} of those that pass"
    return f"A stricter test, which allows for more serial correlation, would fail {who}."


def _reality_checks(result: Screened) -> str:
    if len(result.candidates) == 1:
        return ""
    return (
        f"For the null that nothing adds anything, White's {p_clause(result.p_white)} and "
        f"Hansen's {p_clause(result.p_hansen)}."
    )


def _on_the_track(result: Screened, search: Search) -> str:
    base, sharpe, several = result.base, result.search_sharpe or 0, len(result.candidates) > 1
    if not any(search.chosen):
        lacking = "clearly load on no candidate" if several else "hardly load on it"
        return (
            f"The track's assets {lacking}, so the held-out score stays that of {base}: "
            f"{search.base_score:.2f}, with a Sharpe ratio of {search.base_sharpe:.2f}."
        )
    gain = "no gain"
    if sharpe > search.base_sharpe:
        sure = "a clear gain" if search.p_gain <= TEST_LEVEL else "a gain within noise"
        gain = f"{sure} ({p_clause(search.p_gain)})"
    subject = f"On held-out periods, {base} with {result.candidates[0].name}"
    if several:
        subject = (
            "Run again with each tenth of the periods held out, the search for the best fit to the "
            f"track's assets chooses {_choices(search.chosen)}. It"
        )
    return (
        f"{subject} scores {search.score:.2f}, with a Sharpe ratio of {sharpe:.2f}, against "
        f"{search.base_score:.2f} and {search.base_sharpe:.2f} for {base} alone: {gain}."
    )


def _choices(chosen: Sequence[str | None]) -> str:
    counts = Counter(name or "nothing" for name in chosen).most_common()
    if len(counts) == 1:
        return f"{counts[0][0]} every time"
    return named([f"{name} ({count})" for name, count in counts], _MOST_NAMED)
