"""Invented returns and factors, and the ways to save and read them."""

import numpy as np
import pandas as pd

from sdfbench.data import extension, own_returns, supplied
from sdfbench.data.inputs import Reader
from sdfbench.options import Data, ModelFiles, OwnReturns, Reading, with_options

RNG = np.random.default_rng(19)
DATES = pd.period_range("1995-01", periods=120, freq="M", name="date")
MARKET = pd.Series(RNG.normal(0.006, 0.04, 120), DATES).round(4)
BILL = pd.Series(0.003 + 0.001 * np.sin(np.arange(120) / 12), DATES).round(5)
EXCESS = pd.DataFrame(
    np.outer(MARKET, [0.8, 1.0, 1.1, 1.3]) + RNG.normal(0, 0.01, (120, 4)), DATES, list("ABCD")
).round(4)
NET = EXCESS.add(BILL, axis=0).round(4)
PERCENT = (100 * NET).round(2)


def save(frame, name="returns.csv", title="", **options):
    """Write a file in the current folder, and return its name."""
    with open(name, "w", encoding="utf-8") as file:  # noqa: PTH123
        file.write(title + frame.to_csv(**options))
    return name


@with_options(positional=["sdfs"])
def read_supplied(returns, *, own: OwnReturns, files: ModelFiles, reading: Reading, data: Data):
    reader = Reader(reading)
    found = own_returns.read_supplied(returns, own, files, reader, data)
    reader.check_used()
    return found


@with_options(positional=["sdfs", "factors"])
def join_supplied(panel, *, files: ModelFiles, reading: Reading, taken=()):
    return supplied.join_supplied(panel, files, Reader(reading), taken)


def extended(panel, add, aggregate=None):
    return extension.extended(panel, add, Reader(Reading(aggregate=aggregate)))


def read(frame, **options):
    """Save returns and read them as `score` does; a name stands for a saved file."""
    return read_supplied(frame if isinstance(frame, str) else save(frame), **options).panel


def assert_net(panel, expected=NET):
    found = panel.frame[list(next(iter(panel.asset_sets.values())))] - 1
    pd.testing.assert_frame_equal(found, expected, check_freq=False, atol=1e-9, rtol=0)


def said(panel):
    return " ".join(panel.notes)


def warned(panel):
    return " ".join(panel.warnings)
