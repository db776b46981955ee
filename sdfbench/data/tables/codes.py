"""Find the numbers that are not measurements: codes for a missing value, and counts."""

import re
from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sdfbench.arrays import Array
from sdfbench.data.tables.remarks import Doubt
from sdfbench.errors import InputError, listed
from sdfbench.options import Missing
from sdfbench.periods import label

# French's codes are never data. The others are CRSP's and those in common use.
_SURE_CODES = (-99.99, -999.0)
_NINES = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.99, 99999, 999999)
_CRSP_CODES = (-44, -55, -66, -77, -88)
USUAL_CODES = (*(-code for code in _NINES), *_CRSP_CODES)
# A code is often rescaled along with the returns around it, and even made gross.
_GROSS_CODES = (0.0001, 0.01, -98.0, -98.99)
_CODES = np.round([*np.outer(USUAL_CODES, (0.01, 1, 100)).ravel(), *_NINES, *_GROSS_CODES], 5)
# How many standard deviations out a code must lie: if repeated, and if it stands once.
_FAR_REPEATED, _FAR_ONCE = 3.0, 6.0
# A lone code, or one that a crash could equal and that is seen only a few times, is also this
# many times as far out as any other value on its side.
_APART, _FEW = 1.25, 3
_FEWEST_TO_COMPARE = 8
_QUARTILES_APART = 1.349  # standard deviations of a normal variable
_COUNTED = "obs|stocks?|stks?|firms?|long|short|assets|funds|names|factors"
_COUNT_NAME = re.compile(
    r"(n|no|nr|num|numb|number|cnt|count)([\W_].*)?|.*[\W_](n|count|cnt)"
    rf"|(n|num|no|number)(of)?({_COUNTED})|obs",
    re.IGNORECASE,
)
_IDENTIFIER = re.compile(r"(.*[\W_])?id|permno|permco|gvkey", re.IGNORECASE)
_SMALLEST_COUNT = 5


def stated_codes(missing: Missing) -> tuple[float, ...] | Literal["none"]:
    """Read the codes that a user gives: numbers, or "none"."""
    given = [missing] if isinstance(missing, str | int | float) else list(missing or ())
    words = [word.strip() for item in given for word in str(item).lower().split(",")]
    if words == ["none"]:
        return "none"
    try:
        return tuple(map(float, words))
    except ValueError:
        raise InputError(
            f"--missing takes numbers, or none alone; it got {listed(words)}. "
            "Cells like NA need no option."
        ) from None


def mask_codes(
    frame: pd.DataFrame, stated: Sequence[float], *, in_memory: bool = False
) -> tuple[pd.DataFrame, str, list[str]]:
    """Return `frame` without the `stated` codes and those that cannot be data.

    With it come a note on what was masked, and warnings of values that may be codes or data.
    In a user's DataFrame, a value that could be a return is never masked where that leaves a hole.
    """
    values = frame.to_numpy()
    rounded = np.round(np.clip(values, -1e100, 1e100), 5)
    coded = np.isin(rounded, _SURE_CODES) | np.isin(values, stated)
    suspect = np.isin(rounded, _CODES) & ~coded
    doubts: list[str] = []
    crashes = None
    for column in map(int, np.flatnonzero(suspect.any(axis=0))):
        cells = np.where(coded[:, column], np.nan, rounded[:, column])
        sure, unsure = _codes_among(cells[~np.isnan(cells)])
        if in_memory:
            kept = [code for code in sure if _may_be_data(code, cells, suspect[:, column])]
            sure, unsure = [code for code in sure if code not in kept], [*unsure, *kept]
        for code in (*sure, *unsure):
            rows = np.flatnonzero(cells == code)
            if lone_loss := len(rows) == 1 and _is_loss(code):
                if crashes is None:
                    crashes = _crashes(pd.DataFrame(rounded).mask(suspect | coded))
                if crashes[rows[0]]:
                    continue
            coded[rows, column] = code in sure
            seen = f"{frame.columns[column]!r} is {code:g} in {label(frame.index[rows[0]])}"
            if code in unsure:
                doubts.append(f"{seen}. If that marks a missing value, set --missing={code:g}.")
            elif lone_loss:
                doubts.append(f"{seen}, read as missing. For a true loss, set --missing to none.")
    more = f" {len(doubts) - 1} more values are in like doubt." if len(doubts) > 1 else ""
    doubts = [Doubt(doubt + more) for doubt in doubts[:1]]
    if not coded.any():
        return frame, "", doubts
    codes = listed(f"{code:g}" for code in np.unique(rounded[coded]))
    names = frame.columns[np.flatnonzero(coded.any(axis=0))]
    where = listed(names) if len(names) <= 4 else f"{len(names)} columns"
    return frame.mask(coded), f"read {codes} as missing ({coded.sum()} in {where}).", doubts


def _may_be_data(code: float, cells: Array, suspect: NDArray[np.bool_]) -> bool:
    """Tell whether a code is a loss that a return could be, and is no run at a column's end."""
    if code <= -100 or round(100 * code, 3) in _SURE_CODES:
        return False
    rows, data = np.flatnonzero(cells == code), np.flatnonzero(~suspect & ~np.isnan(cells))
    inside = len(data) > 0 and ((rows > data[0]) & (rows < data[-1])).any()
    return bool(inside) or (len(rows) == 1 and _is_loss(code))


def _is_loss(code: float) -> bool:
    """Tell the codes that a crash could equal, in percent or decimals."""
    return code in _CRSP_CODES or round(100 * code, 3) in _CRSP_CODES


def _crashes(frame: pd.DataFrame) -> list[bool]:
    """Mark the rows in which most columns fell far."""
    low, centre, high = frame.quantile([0.25, 0.5, 0.75]).to_numpy()
    fell = frame < centre - _FAR_REPEATED * (high - low) / _QUARTILES_APART
    return list(2 * fell.sum(axis=1) > frame.count(axis=1))


def _codes_among(values: Array) -> tuple[list[float], list[float]]:
    """Return the usual codes that stand out from a column's other values: surely, and perhaps."""
    suspect = np.isin(values, _CODES)
    others = np.unique(values[~suspect])
    codes, counts = np.unique(values[suspect], return_counts=True)
    if not len(others):
        return list(codes[~np.isin(codes, _GROSS_CODES)]) if len(values) > len(codes) else [], []
    if len(others) < _FEWEST_TO_COMPARE:
        return list(codes[np.abs(codes) > 10 * max(1, np.abs(others).max())]), []
    centre, spread = centre_and_spread(others)
    gross = abs(centre - 1) < 0.2 and spread < 0.3
    sure, unsure = [], []
    for code, count in zip(codes, counts, strict=True):
        distance = abs(code - centre)
        beside = (others - centre) * np.sign(code - centre)
        if distance <= _FAR_REPEATED * spread or (code in _GROSS_CODES and not gross):
            continue
        if count > (_FEW if _is_loss(code) else 1):
            far = count > 2 * (beside >= distance).sum()
        else:
            far = distance > _APART * beside.max() and (count > 1 or distance > _FAR_ONCE * spread)
        # Among returns in whole percents, -66 is as natural as -65.
        digits = 0 if code <= -1 else 2
        natural = count == 1 and _is_loss(code) and (others.round(digits) == others).all()
        if far and not natural:
            sure.append(code)
        elif distance > beside.max() and (far or distance > 1.1 * beside.max()):
            unsure.append(code)
    return sure, unsure


def centre_and_spread(values: Array) -> tuple[float, float]:
    """Estimate a mean and a standard deviation in a way that outliers do not move."""
    low, centre, high = np.quantile(values, (0.25, 0.5, 0.75))
    return float(centre), float(high - low) / _QUARTILES_APART


def is_count_name(name: str) -> bool:
    """Tell whether a column's name is one of those given to counts and identifiers."""
    return bool(_COUNT_NAME.fullmatch(name)) or is_identifier(name)


def is_identifier(name: str) -> bool:
    """Tell whether a column's name is one of those given to the numbers that name a series."""
    return bool(_IDENTIFIER.fullmatch(name))


def is_count(name: str, values: Array) -> bool:
    """Tell a count or an identifier from a measurement; a dummy of 0 and 1 is a measurement."""
    values = values[~np.isnan(values)]
    if not len(values) or values.min() < 0:
        return False
    whole = bool((values % 1 == 0).all())
    if np.median(values) >= _SMALLEST_COUNT:
        return whole or is_count_name(name)
    return whole and is_count_name(name)
