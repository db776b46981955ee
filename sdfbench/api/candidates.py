"""Sort the columns of a user's files into candidates of each kind, and those that lack periods."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sdfbench.data.coverage import nearest_windows
from sdfbench.data.supplied import Supplied
from sdfbench.data.traded import unlike_a_return
from sdfbench.errors import InputError, listed, unknown
from sdfbench.periods import label
from sdfbench.results.screen import Untested, Window
from sdfbench.results.verdict import named
from sdfbench.scoring.cross_section import FOLDS, CrossSection
from sdfbench.scoring.screening import Candidates

ALL = "all"
_MOST_REASONS = 5


@dataclass(frozen=True)
class Column:
    """A candidate's name, the model that its file would be, and its place in the panel."""

    name: str
    file: str
    place: str


def columns_of(supplied: Supplied) -> list[Column]:
    """List every column. A header that two files share is named after its file too."""
    counts = Counter(name for columns in supplied.factors.values() for name in columns)
    return [
        Column(f"{name} ({file})" if counts[name] > 1 else name, file, place)
        for file, columns in supplied.factors.items()
        for name, place in columns.items()
    ]


def stated_kinds(
    columns: Sequence[Column], traded: Sequence[str], not_traded: Sequence[str]
) -> dict[str, bool]:
    """Return whether each column of which the user spoke is traded.

    A word is a column, a file's stem or "all", and the narrower word decides.
    """
    names = [column.name for column in columns]
    known = dict.fromkeys([*names, *(column.file for column in columns), ALL])
    said: dict[str, bool] = {}
    for kind, words in ((True, traded), (False, not_traded)):
        for word in (part for one in words for part in ([one] if one in known else one.split(","))):
            if word not in known:
                raise unknown("candidate or file", word, known)
            if said.setdefault(word, kind) != kind:
                raise InputError(f"{word} is given as both traded and not traded. Choose one.")
    return {
        column.name: said[word]
        for column in columns
        for word in (ALL, column.file, column.name)
        if word in said
    }


def complete_candidates(
    supplied: Supplied, columns: Sequence[Column], stated: dict[str, bool], section: CrossSection
) -> tuple[Candidates, list[str]]:
    """Return the columns that fill the window, with notes on what was guessed of them."""
    sample = section.sample
    values = supplied.panel.frame.loc[sample.periods, [c.place for c in columns]].to_numpy(
        copy=True
    )
    complete = np.isfinite(values).all(axis=0)
    traded, doubts = np.ones(len(columns), dtype=bool), {}
    guessed, percent, unscaled = [], [], []
    for j in np.flatnonzero(complete).tolist():
        name, units = columns[j].name, supplied.units.get(columns[j].place)
        if np.ptp(values[:, j]) == 0:
            continue
        if name in stated:
            traded[j] = stated[name]
        elif doubt := unlike_a_return(
            name, values[:, j], units, sample.periods_per_year, among=len(columns)
        ):
            traded[j], doubts[name] = False, doubt
        else:
            guessed.append(name)
        if traded[j] and units == "gross":
            raise InputError(
                f"{name} looks like a gross return, and an alpha needs an excess return. Take the "
                "bill's return from it, or add --not-traded for it."
            )
        if traded[j] and units == "percent":
            values[:, j] /= 100
            percent.append(name)
        elif traded[j] and units is None:
            unscaled.append(name)
    notes = _notes(guessed, doubts, percent, unscaled)
    return Candidates([c.name for c in columns], values, traded).only(complete), notes


def _notes(
    guessed: list[str], doubts: dict[str, str], percent: list[str], unscaled: list[str]
) -> list[str]:
    notes = []
    if guessed:
        notes.append(
            f"Took {_some(guessed)} for excess returns. If one is not, its alpha means nothing: "
            "add --not-traded with its name, its file's or all."
        )
    if doubts:
        reasons = list(doubts.values())[:_MOST_REASONS]
        notes.append(
            f"Took {_some(list(doubts))} as not traded: {'; '.join(reasons)}. For an excess "
            "return, add --traded with its name, its file's or all."
        )
    if percent:
        notes.append(f"Took {_some(percent)} to be in percent, which changes alphas and no test.")
    if unscaled:
        notes.append(
            f"Took {_some(unscaled)} to be in decimals, which changes alphas and no test. For "
            "percent, write FILE:units=percent."
        )
    return notes


def _some(names: Sequence[str]) -> str:
    return named(names) if len(names) <= _MOST_REASONS else f"{len(names)} candidates"


def short_histories(
    supplied: Supplied, columns: Sequence[Column], section: CrossSection, reads: Sequence[str]
) -> tuple[list[Untested], Window | None]:
    """List the columns that lack periods, and give one window that takes in half of them.

    Each gets its longest stretch of the window that is enough for a screen, or else one elsewhere
    in the dataset. `reads` are the base's columns, which that stretch must have too.
    """
    sample, frame = section.sample, supplied.panel.frame
    periods = pd.PeriodIndex(frame.index)
    first = int((periods < sample.periods[0]).sum())
    stop = first + len(sample)
    usable = frame[[*sample.asset_names, *reads]].notna().to_numpy().all(axis=1)
    least = max(2 * FOLDS, (len(section.names) + 4) * FOLDS // (FOLDS - 1) + 1)
    untested, stretches = [], []
    for column, present in zip(
        columns, np.isfinite(frame[[c.place for c in columns]].to_numpy()).T, strict=True
    ):
        if present[first:stop].all():
            continue
        lacking = int((~present[first:stop]).sum())
        record = Untested(name=column.name, reason=f"It lacks {lacking} of {len(sample)} periods.")
        windows = nearest_windows(present & usable, first, stop)
        if found := next(((low, high) for low, high in windows if high - low >= least), None):
            record.window = label(periods[found[0]]), label(periods[found[1] - 1])
            stretches.append(found)
        else:
            record.reason += f" Nowhere has it {least} in a row that the track's data have too."
        untested.append(record)
    shared = _longest_shared(np.array(stretches), least) if stretches else None
    return untested, shared and (label(periods[shared[0]]), label(periods[shared[1] - 1]))


def _longest_shared(stretches: np.ndarray, least: int) -> tuple[int, int] | None:
    """Return the longest run of rows that lies in half of the (K, 2) `stretches`, if any does."""
    half, runs = (len(stretches) + 1) // 2, []
    for low in np.unique(stretches[:, 0]):
        ends = np.sort(stretches[stretches[:, 0] <= low, 1])
        if len(ends) >= half and ends[-half] - low >= least:
            runs.append((int(low), int(ends[-half])))
    return max(runs, key=lambda run: run[1] - run[0], default=None)


def nothing_to_test(untested: Sequence[Untested], window: Window | None) -> InputError:
    window = window or next((one.window for one in untested if one.window), None)
    reasons = " ".join(f"{one.name}: {one.reason}" for one in untested[:_MOST_REASONS])
    if rest := untested[_MOST_REASONS:]:
        reasons += f" Nor can {listed(one.name for one in rest)}."
    advice = "Give other candidates, or another --track or --base."
    if window:
        advice = f"Add --start {window[0]} --end {window[1]}."
    return InputError(f"No candidate can be tested in this window. {reasons} {advice}")
