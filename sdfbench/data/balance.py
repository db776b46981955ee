"""Find the window and the assets that leave no gap in an unbalanced panel."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from sdfbench.data.joining import Span, calendar, describe_overlap, filled_span, overlap, span_text
from sdfbench.data.panel import Panel
from sdfbench.data.tables.remarks import Doubt
from sdfbench.errors import InputError, listed
from sdfbench.options import OwnReturns
from sdfbench.periods import frequency_of, label, parse_period

Named = tuple[str, pd.DataFrame]

_LONGEST_CLOSURE = 14  # days
_SPARE_PERIODS = 1  # Excess returns have a constant among their payoffs.


def balanced(
    returns: Named, others: Sequence[Named], start: str | None, end: str | None, own: OwnReturns
) -> tuple[pd.DataFrame, list[str]]:
    """Return the returns on a window that they and the `others` fill, with remarks.

    The window shrinks to where every asset has begun and none has ended. With `complete` it
    stays, and the assets that do not fill it are left out. With `skip_gaps`, so are the periods
    that still lack a value.
    """
    (source, frame), complete = returns, own.complete
    periods, remarks = _shared(returns, others, start, end)
    filled = frame.reindex(periods).notna()
    usable = filled.copy()
    for _, other in others:
        usable.loc[other.reindex(periods).isna().any(axis=1)] = False
    span = span_text((periods[0], periods[-1]))
    kept = usable.any(axis=1) if complete else usable.all(axis=1)
    if own.skip_gaps and kept.any() and not kept.all():
        skipped = listed(map(label, periods[~kept]))
        remarks.append(f"Left out the periods that lack a value: {skipped}.")
        periods, filled, usable = periods[kept], filled[kept], usable[kept]
    whole = filled.all()
    if complete and whole.any() and not whole.all():
        remarks.append(f"{source}: {_left_out(whole, span)}.")
        frame = frame.loc[:, whole]
        if 2 * whole.sum() < len(whole):
            remarks.append(Doubt(f"--complete left out most assets. {what_is_complete(usable)}"))
    elif not whole.all():
        begun = (filled.cummax() & filled[::-1].cummax()[::-1]).all(axis=1)
        if complete or (not begun.all() and begun.sum() <= len(whole)):
            problem = "no asset fills" if complete else "too few periods have all the assets in"
            raise InputError(f"{source}: {problem} {span}. {what_is_complete(usable)}")
        if not begun.all():
            inner = periods[begun]
            remark = f"{source}: {_ragged(filled, inner)}"
            if whole.any():
                remark += f" (--complete keeps {span} instead, with {_assets(whole.sum())})"
            remark += "."
            remarks.append(Doubt(remark) if 2 * len(inner) < len(periods) else remark)
            periods = inner
    for name, part in ((source, frame), *others):
        if problem := _hole(name, part, periods):
            raise InputError(f"{problem} {what_is_complete(usable)}")
    remarks.append(
        f"The window is {span_text((periods[0], periods[-1]))}: {len(periods)} "
        f"{frequency_of(periods)} periods of {_assets(frame.shape[1])}."
    )
    return frame.reindex(periods), remarks if own.skip_gaps else remarks + _closures(
        source, periods
    )


def what_is_complete(filled: pd.DataFrame, option: str = "--complete") -> str:
    """Say which windows and assets have no gap; `filled` marks the values that are there."""
    flags, periods = filled.to_numpy(), filled.index
    n_obs, n_assets = flags.shape
    rows = np.arange(1, n_obs + 1)[:, None]
    # At [t, k], how many periods in a row, ending at t, some k + 1 assets all fill.
    runs = -np.sort(np.maximum.accumulate(np.where(flags, 0, rows), axis=0) - rows, axis=1)
    counts = np.arange(1, n_assets + 1)
    # A window in which still more assets are complete would keep those too.
    exact = runs > np.column_stack([runs[:, 1:], np.zeros(n_obs, int)])
    runs = np.where(exact & (runs > counts + _SPARE_PERIODS), runs, 0)

    def window(last: int, length: int) -> str:
        return f"--start {label(periods[last + 1 - length])} --end {label(periods[last])}"

    choices = []
    shared = int(flags.all(axis=1).sum())
    if option == "--complete" and shared > max(n_assets + _SPARE_PERIODS, runs[:, -1].max()):
        choices.append(f"--skip-gaps keeps every asset, in the {shared} periods that have them all")
    if length := int(runs[:, -1].max()):
        choices.append(f"{window(int(runs[:, -1].argmax()), length)} keeps every asset")
    if 0 < (whole := int(flags.all(axis=0).sum())) < min(n_assets, n_obs - _SPARE_PERIODS):
        choices.append(f"{option} keeps all {n_obs} periods, with {_assets(whole)}")
    last, most = map(int, np.unravel_index((runs * counts).argmax(), runs.shape))
    if 0 < (length := int(runs[last, most])) < n_obs and most + 1 < n_assets:
        choices.append(
            f"{window(last, length)} with {option} keeps the most data, with {_assets(most + 1)}"
        )
    if not choices:
        return "No window has more periods than complete assets. Fill the gaps."
    return f"Fill the gaps, or choose: {'; '.join(choices)}."


def with_complete_assets(panel: Panel) -> Panel:
    """Return `panel` with only those assets of each set that fill the set's window."""
    sets, notes = {}, []
    for key, assets in panel.asset_sets.items():
        frame = panel.frame[list(assets)]
        start, end = panel.windows.get(key, (panel.start, panel.end))
        periods = _between(panel.periods, filled_span(frame), start, end)
        filled, span = frame.reindex(periods).notna(), span_text((periods[0], periods[-1]))
        if not (whole := filled.all()).any():
            advice = what_is_complete(filled, "`complete`").replace("--", "")
            raise InputError(f"No asset of the set {key!r} fills {span}. {advice}")
        sets[key] = tuple(whole.index[whole])
        notes += [] if whole.all() else [f"Asset set {key}: {_left_out(whole, span)}."]
    return replace(panel, asset_sets=sets, notes=(*panel.notes, *notes))


def _assets(count: int) -> str:
    return "1 asset" if count == 1 else f"{count} assets"


def _left_out(whole: "pd.Series[bool]", span: str) -> str:
    rest = ", ".join(whole.index[~whole])
    return f"kept {_assets(whole.sum())} with no gap from {span}, and left out {rest}"


def _ragged(filled: pd.DataFrame, inner: pd.PeriodIndex) -> str:
    """Name the columns that begin last and end first, where that shortens the window."""
    clauses = []
    for word, edge, outside in (
        ("before", inner[0], filled.index < inner[0]),
        ("after", inner[-1], filled.index > inner[-1]),
    ):
        if outside.any():
            names = filled.columns[~filled[outside].any()]
            clauses.append(f"{listed(names)} has no values {word} {label(edge)}")
    return ", and ".join(clauses)


def _shared(
    returns: Named, others: Sequence[Named], start: str | None, end: str | None
) -> tuple[pd.PeriodIndex, list[str]]:
    """Return the periods, from `start` to `end`, that the returns and every other series span."""
    spans = [(source, filled_span(frame)) for source, frame in (returns, *others)]
    remarks = [describe_overlap(spans)] if len({span for _, span in spans}) > 1 else []
    periods = calendar([returns[1]], [returns[1]])
    periods = _between(periods, overlap(spans), start, end)
    columns = [
        (f"{name!r} of {source}", filled_span(frame[[name]]))
        for source, frame in others
        for name in frame.columns
    ]
    first, last = overlap([("the window", (periods[0], periods[-1])), *columns])
    inner = _between(periods, (first, last), None, None)
    for name, span in columns:
        if span[0] == first > periods[0]:
            remarks.append(f"Column {name} has no values before {label(first)}.")
        if span[1] == last < periods[-1]:
            remarks.append(f"Column {name} has no values after {label(last)}.")
    return inner, remarks


def _between(
    periods: pd.PeriodIndex, span: Span, start: str | None, end: str | None
) -> pd.PeriodIndex:
    first, last = span
    since = first if start is None else max(first, parse_period(start, periods, "The start"))
    until = last if end is None else min(last, parse_period(end, periods, "The end", last=True))
    periods = periods[(periods >= since) & (periods <= until)]
    if periods.empty:
        raise InputError(
            f"No period lies between the start, {start or label(first)}, and the end, "
            f"{end or label(last)}. Choose them in order, within {span_text(span)}."
        )
    return periods


def _hole(source: str, frame: pd.DataFrame, periods: pd.PeriodIndex) -> str:
    """Describe the first gap inside the window, if there is one."""
    missing = frame.reindex(periods).isna()
    holes = periods[missing.any(axis=1)]
    if holes.empty:
        return ""
    names = missing.columns[missing.iloc[periods.get_loc(holes[0])].to_numpy()]
    what = f"no value of {listed(names)}" if holes[0] in frame.index else "no row"
    more = f" ({len(holes)} periods have holes, the last being {label(holes[-1])})"
    return (
        f"{source} has {what} for {label(holes[0])}, a hole inside the window "
        f"{span_text((periods[0], periods[-1]))}{more if len(holes) > 1 else ''}."
    )


def _closures(source: str, periods: pd.PeriodIndex) -> list[str]:
    steps = np.diff(periods.astype("int64"))
    if not (steps > _LONGEST_CLOSURE).any():
        return []
    at = int(steps.argmax())
    return [
        Doubt(
            f"{source} has no returns between {label(periods[at])} and {label(periods[at + 1])}. "
            "Unless the market was closed, rows are missing."
        )
    ]
