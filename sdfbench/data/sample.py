"""What a model sees: one window of a panel, and the payoffs to price in it."""

from __future__ import annotations

import copy
import hashlib
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from sdfbench.arrays import Array, frozen
from sdfbench.data.asset_sets import Assets, choose_assets
from sdfbench.data.coverage import missing_periods, nearest_windows
from sdfbench.data.panel import Panel
from sdfbench.data.window import choose_window
from sdfbench.errors import InputError, NotApplicable, did_you_mean
from sdfbench.periods import PERIODS_PER_YEAR, label
from sdfbench.stats.criterion import Criterion
from sdfbench.stats.payoffs import Whitened, whiten


class Sample:
    """The T periods on which models are fitted and scored.

    A model reads series with `sample[name]`, `column` and `history`. Rows before the window are
    there for lags. Rows after it are read only through `history(leads=...)` and `retimed`, and
    `leads_read` records each such read. All arrays are read-only.

    Attributes:
        periods: The window.
        returns: The test assets, (T, n): gross returns, or excess returns if `excess`.
        payoffs, prices: What an SDF must price, both (T, N). These are the returns and ones,
            except that a conditional sample adds each return times 1 + the standardised lagged
            scaling variable, and that excess returns cost zero and follow a unit payoff.
        weights: How often each period counts, (T,). They are ones, except in a bootstrap draw.
        scaling, instruments: Column names, as in `Panel`.
        seed: The seed for any random numbers that the model needs.
    """

    def __init__(
        self,
        panel: Panel,
        assets: Assets = None,
        start: str | None = None,
        end: str | None = None,
        *,
        conditional: bool = False,
        seed: int = 0,
    ) -> None:
        self.dataset = panel.name
        chosen = choose_assets(panel, assets)
        self.assets, self.asset_names = chosen.label, chosen.columns
        self.frequency = panel.frequency
        self.periods_per_year = PERIODS_PER_YEAR[self.frequency]
        self.scaling = panel.scaling
        self.instruments = tuple(panel.instruments)
        self.excess = panel.excess
        self.conditional = conditional
        self.seed = seed
        self._first, self._stop = choose_window(panel, chosen, start, end)
        frame = panel.with_later_rows()
        self._panel, self._periods = panel, pd.PeriodIndex(frame.index)
        self._series, self._outdated = frozen(frame.to_numpy().T), panel.outdated_columns
        self._position = {name: i for i, name in enumerate(panel.frame.columns)}
        self._read: dict[str, int] = {}
        self._leads: dict[str, int] = {}
        self._retimed: frozenset[str] = frozenset()
        self._set_payoffs(self._stop - self._first)

    def __len__(self) -> int:
        return len(self.weights)

    def __repr__(self) -> str:
        window = f"{label(self.periods[0])} to {label(self.periods[-1])}"
        return f"<Sample of {self.dataset}, {self.assets}, {window}>"

    def __getitem__(self, name: str) -> Array:
        return self.column(name)

    def __contains__(self, name: str) -> bool:
        return name in self._position

    @property
    def periods(self) -> pd.PeriodIndex:
        return self._periods[self._first : self._stop]

    def column(self, name: str | None, lag: int = 0) -> Array:
        """Return a series over the window, (T,), as it stood `lag` periods earlier.

        Raises:
            NotApplicable: The dataset lacks the column, or one of those values.
        """
        return self._rows(name, lag, -lag)

    def history(self, name: str | None, lags: int, *, leads: int = 0, gaps: bool = False) -> Array:
        """Return a series from `lags` periods before the window to `leads` periods after it.

        Its shape is (lags + T + leads,). A model that asks for leads declares them in `Model.lead`.
        With `gaps`, a missing value is NaN, and the model must deal with it.
        """
        if leads < 0:
            raise ValueError(f"leads must be 0 or more; it is {leads}.")
        return self._rows(name, lags, leads, gaps)

    def asset_set(self, name: str) -> tuple[str, ...]:
        """Return the columns of one of the dataset's asset sets, or of several joined by "+"."""
        try:
            return choose_assets(self._panel, name).columns
        except InputError as error:
            raise NotApplicable(str(error)) from None

    def description(self, name: str) -> str:
        """Return what the dataset says of a column, if anything."""
        return self._panel.column_descriptions.get(name, "")

    def retimed(self, name: str) -> Sample:
        """Return the sample with one series dated a period earlier: row t holds its row t + 1.

        A model that follows such a timing convention declares it in `Model.timing_shift`.
        """
        if name in self.asset_names:
            raise NotApplicable(f"{name} is a test asset, so its dates cannot be moved.")
        other = copy.copy(self)
        other._retimed = self._retimed | {name}
        return other

    @property
    def columns_read(self) -> dict[str, int]:
        """The deepest lag of each column read so far, here or in a sample derived from this."""
        return dict(self._read)

    @property
    def leads_read(self) -> dict[str, int]:
        """Like `columns_read`, the furthest lead of each column that was read past a window."""
        return dict(self._leads)

    @cached_property
    def criterion(self) -> Criterion:
        """The distance on this sample, under its weights, as a batch of one problem."""
        criterion, usable = Criterion.weighted(self.whitened, self.weights[None], self.excess)
        if not usable[0]:
            raise InputError(
                f"The {np.count_nonzero(self.weights)} periods of positive weight do not span the "
                f"{len(self.payoff_names)} payoffs. Give more periods a weight."
            )
        return criterion

    @cached_property
    def data_hash(self) -> str:
        """A digest of every value up to the window's end."""
        names = (label(self._periods[0]), label(self.periods[-1]), *self._position)
        digest = hashlib.sha256("\0".join(names).encode())
        series = self._series[:, : self._stop]
        digest.update(np.where(np.isnan(series), np.nan, series).astype("<f8").data)
        return digest.hexdigest()

    def reweighted(self, weights: ArrayLike) -> Sample:
        """Return the sample with row weights, which are scaled to a mean of one."""
        w = np.asarray(weights, dtype=np.float64)
        if w.shape != (len(self),) or not np.isfinite(w).all() or w.min() < 0 or not w.any():
            raise InputError(f"weights must be {len(self)} numbers, none negative, not all zero.")
        other = self._copy()
        other.weights = frozen(w / w.mean())
        return other

    def rotated(self, shift: int) -> Sample:
        """Return a placebo, in which the payoffs move `shift` rows down and the columns stay."""
        other = self._copy()
        other.returns, other.payoffs, other.prices = (
            frozen(np.roll(a, shift, axis=0)) for a in (self.returns, self.payoffs, self.prices)
        )
        whitened = self.whitened
        other.whitened = Whitened(
            np.roll(whitened.payoffs, shift, axis=0),
            np.roll(whitened.prices, shift, axis=0),
            whitened.factor,
        )
        return other

    def head(self, n_obs: int, trained_on: int | None = None) -> Sample:
        """Return the first `n_obs` periods, with unit weights, as a window of their own.

        Conditional payoffs are standardised on the first `trained_on` periods (default: all).
        """
        if not 0 < n_obs <= len(self):
            raise InputError(f"n_obs must be from 1 to {len(self)}; it is {n_obs}.")
        return self._on_rows(self._first, self._first + n_obs, trained_on or n_obs)

    def stalled(self, n_obs: int, trained_on: int) -> Sample:
        """Return `head` of the whole window, with every series held still after `n_obs` periods."""
        other, last = self._copy(), self._first + n_obs - 1
        other._series = frozen(self._series[:, np.arange(self._series.shape[1]).clip(max=last)])
        return other.head(len(self), trained_on)

    def with_values(self, columns: Mapping[str, Array]) -> Sample:
        """Return `head` of the whole window, with other values, (T,), in some of its columns."""
        other, series = self._copy(), self._series.copy()
        for name, values in columns.items():
            series[self._position[name], self._first : self._stop] = values
        other._series = frozen(series)
        return other.head(len(self))

    def within(self, usable: NDArray[np.bool_]) -> Sample | None:
        """Return the sample on the nearest window of the dataset's `usable` rows, if any."""
        assets = self._series[[self._position[name] for name in self.asset_names]]
        usable = usable & np.isfinite(assets).all(axis=0)
        if self.conditional and self.scaling:
            usable &= np.append(False, np.isfinite(self._series[self._position[self.scaling], :-1]))
        for first, stop in nearest_windows(usable, self._first, self._stop):
            with suppress(InputError):  # The window is too short for the payoffs.
                return self._on_rows(first, stop, stop - first)
        return None

    def for_model(self, seed: int) -> Sample:
        """Return the sample with a model's own seed and a fresh record of the columns read."""
        other = self._copy()
        other.seed, other._read, other._leads = seed, {}, {}
        return other

    def _on_rows(self, first: int, stop: int, trained_on: int) -> Sample:
        other = self._copy()
        other.__dict__.pop("data_hash", None)
        other._first, other._stop = first, stop
        other._set_payoffs(trained_on)
        return other

    def _copy(self) -> Sample:
        other = copy.copy(self)
        other.__dict__.pop("criterion", None)
        return other

    def _rows(self, name: str | None, lag: int, lead: int, gaps: bool = False) -> Array:
        """Return a series from `lag` rows before the window's start to `lead` after its end."""
        if name is None:
            raise NotApplicable(f"{self.dataset} names no scaling variable.")
        if lag < 0:
            raise ValueError(
                f"A lag of {lag} would read the future of {name}. If that is by design, set "
                f"lead = {-lag} on the model and read history(name, 0, leads={-lag})."
            )
        if name not in self._position:
            hint = did_you_mean(str(name), self._position, similarity=0.75)
            absent = self._panel.absent_columns
            advice = f" {absent[name]}" if name in absent else hint
            raise NotApplicable(f"{self.dataset} has no column {name!r}.{advice}")
        if name in self._outdated:
            raise NotApplicable(f"In {self.dataset}, {self._outdated[name]}")
        shift = name in self._retimed
        if self._panel.skips_periods and (lag or lead or shift):
            raise NotApplicable(f"It reads {name} in other periods, and --skip-gaps left some out.")
        series, reach = self._series[self._position[name]], (shift - lag, shift + lead)
        first, stop = self._first + reach[0], self._stop + reach[1]
        values: Array = series[first:stop]
        if first < 0 or stop > len(series) or not (gaps or np.isfinite(values).all()):
            present = np.isfinite(series) | gaps
            raise missing_periods(self.dataset, name, self._periods, present, (first, stop), reach)
        self._read[name] = max(lag, self._read.get(name, 0))
        if reach[1] > 0:
            self._leads[name] = max(reach[1], self._leads.get(name, 0))
        return values

    def _set_payoffs(self, trained_on: int) -> None:
        columns = [self._position[name] for name in self.asset_names]
        returns = self._series[columns, self._first : self._stop].T
        self.weights = frozen(np.ones(len(returns)))
        payoffs, names = returns, list(self.asset_names)
        prices = np.full(returns.shape, 0.0 if self.excess else 1.0)
        if self.conditional:
            scale = self._instrument(trained_on)[:, None]
            payoffs, prices = (np.hstack([a, a * scale]) for a in (payoffs, prices))
            names += [f"{name} x {self.scaling}" for name in self.asset_names]
        if self.excess:
            payoffs, prices = (np.column_stack([self.weights, a]) for a in (payoffs, prices))
            names.insert(0, "a constant")
        self.returns, self.payoffs, self.prices = frozen(returns), frozen(payoffs), frozen(prices)
        self.payoff_names = tuple(names)
        self.whitened = whiten(self.payoffs, self.prices, names)

    def _instrument(self, trained_on: int) -> Array:
        """Return 1 + the standardised lagged scaling variable."""
        plain = self.for_model(self.seed)
        plain._retimed = frozenset()
        try:
            z = plain.column(self.scaling, lag=1)
        except NotApplicable as reason:
            raise InputError(
                f"A conditional board needs last period's scaling variable. {reason} "
                "Choose another window, or another column with --scaling."
            ) from None
        if np.ptp(z[:trained_on]) == 0:
            raise InputError(f"The scaling variable {self.scaling} is constant. Choose another.")
        return np.asarray(1 + (z - z[:trained_on].mean()) / z[:trained_on].std())
