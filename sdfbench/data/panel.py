"""A dataset in memory."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from sdfbench.data.outdated import outdated_columns
from sdfbench.errors import InputError, listed, unknown
from sdfbench.periods import Frequency, frequency_of, label, parse_period


@dataclass(frozen=True, kw_only=True)
class Source:
    """Where some of a dataset's columns come from, and on what terms."""

    name: str
    publisher: str = ""
    vintage: str = ""
    sha256: str = ""
    terms: str = ""


@dataclass(frozen=True, kw_only=True, eq=False)
class Panel:
    """Aligned series with the asset sets and the window on which models are compared.

    Row t holds what is realised over period t or known at its end. Test assets are gross
    returns, or excess returns in decimals if `excess`. Factors are in decimals. A series may be
    missing (NaN) outside the periods in which it is used.

    Attributes:
        frame: One float column a series, on an increasing PeriodIndex.
        later: Some of the columns from the frame's last period on, for models that declare a
            lead. It serves only while its first row agrees with the frame's last.
        asset_sets: Names of columns, by the name of the set. The first set is the default.
        start, end: The default window; where None, the first or last period that has all the
            chosen assets. Rows before the window serve as lags.
        windows: The default (start, end) of the asset sets that have one of their own.
        scaling: The column whose lag scales conditional models and conditional payoffs.
        instruments: Columns, besides `scaling` and consumption growth, that conditional
            estimators use as instruments.
        look_ahead: Columns that were built with later data, such as cay.
        skips_periods: Whether periods have been left out, so that no model can read a lag.
        notes: What a reader of results on this dataset should know.
        warnings: What may be wrong with how the data were read.
        absent_columns: For a column or an asset set that the dataset lacks, a sentence that
            says what would supply it.
        inputs: The SHA-256 of each of the user's files that it was read from, by path.
    """

    name: str
    frame: pd.DataFrame = field(repr=False)
    later: pd.DataFrame | None = field(default=None, repr=False)
    asset_sets: Mapping[str, Sequence[str]]
    start: str | None = None
    end: str | None = None
    windows: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    scaling: str | None = None
    instruments: Sequence[str] = ()
    look_ahead: Sequence[str] = ()
    excess: bool = False
    skips_periods: bool = False
    description: str = ""
    column_descriptions: Mapping[str, str] = field(default_factory=dict, repr=False)
    notes: Sequence[str] = field(default=(), repr=False)
    warnings: Sequence[str] = field(default=(), repr=False)
    absent_columns: Mapping[str, str] = field(default_factory=dict, repr=False)
    sources: Sequence[Source] = field(default=(), repr=False)
    inputs: Mapping[str, str] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        self._check_periods()
        self._check_columns()
        # In one block of memory, the columns are read by every sample without a copy.
        frame = self.frame.astype(np.float64).copy().rename_axis("date")
        object.__setattr__(self, "frame", frame)
        if self.later is not None:
            object.__setattr__(self, "later", self.later.copy())
        if unsaid := [text for text in self.outdated_columns.values() if text not in self.warnings]:
            object.__setattr__(self, "warnings", (*self.warnings, *unsaid))

    @property
    def outdated_columns(self) -> dict[str, str]:
        """The columns that need a rebuild, and that no model may read, each with the reason."""
        return outdated_columns(self.column_descriptions)

    @property
    def periods(self) -> pd.PeriodIndex:
        index = self.frame.index
        if not isinstance(index, pd.PeriodIndex):
            raise InputError(
                f"The frame of dataset {self.name!r} has a {type(index).__name__}. "
                "Give it a PeriodIndex, for example with frame.to_period('Q')."
            )
        return index

    @property
    def frequency(self) -> Frequency:
        return frequency_of(self.periods)

    def to_frame(self) -> pd.DataFrame:
        """Return a copy of all the series."""
        return self.frame.copy()

    def digest(self) -> str:
        """Return a SHA-256 of the series, with their names and periods."""
        frame = self.with_later_rows()
        names = "\n".join([*frame.columns, str(frame.index[0]), str(frame.index[-1])])
        # NaN has several bit patterns.
        values = np.nan_to_num(frame.to_numpy(dtype="<f8"), nan=-np.inf)
        return hashlib.sha256(names.encode(errors="replace") + values.tobytes()).hexdigest()

    def without_inputs(self) -> "Panel":
        """Return the panel as a registered dataset, whose files are not the user's."""
        return replace(self, inputs={})

    def with_later_rows(self) -> pd.DataFrame:
        """Return the frame, continued by `later` if that follows on from it."""
        if self.later is None:
            return self.frame
        last = self.frame.iloc[-1:].reindex(columns=self.later.columns)
        if not last.equals(self.later.iloc[:1]):
            return self.frame
        return pd.concat([self.frame, self.later.iloc[1:]])

    def _check_periods(self) -> None:
        periods = self.periods
        if periods.empty:
            raise InputError(f"Dataset {self.name!r} has no rows.")
        # Trading days and weeks have gaps by nature; other frequencies may have none.
        steps = np.diff(periods.astype("int64"))
        gapped = self.skips_periods or self.frequency in ("daily", "weekly")
        bad = steps < 1 if gapped else steps != 1
        if bad.any():
            at = int(bad.argmax())
            raise InputError(
                f"In dataset {self.name!r}, {label(periods[at + 1])} follows "
                f"{label(periods[at])}. Give each period once, in order and without gaps."
            )
        for argument, text in (("start", self.start), ("end", self.end)):
            if text is not None:
                parse_period(text, periods, f"The {argument} of dataset {self.name!r},")
        for name, window in self.windows.items():
            if name not in self.asset_sets:
                raise unknown("asset set in `windows`:", name, self.asset_sets)
            for text in window:
                parse_period(text, periods, f"In the window of {name},")

    def _check_columns(self) -> None:
        columns = self.frame.columns
        if not all(isinstance(name, str) for name in columns):
            raise InputError(f"Dataset {self.name!r} has a column whose name is not text.")
        if columns.has_duplicates:
            repeated = listed(columns[columns.duplicated()].unique())
            raise InputError(f"Dataset {self.name!r} repeats the columns {repeated}. Rename them.")
        is_numeric = pd.api.types.is_numeric_dtype
        text = [str(name) for name, kind in self.frame.dtypes.items() if not is_numeric(kind)]
        if text:
            raise InputError(
                f"In dataset {self.name!r}, these columns are not numbers: {listed(text)}. "
                "Convert or remove them."
            )
        if not self.asset_sets or not all(self.asset_sets.values()):
            raise InputError(f"Dataset {self.name!r} needs asset sets with at least one column.")
        named = [name for assets in self.asset_sets.values() for name in assets]
        named += [*self.instruments, *self.look_ahead, *([self.scaling] if self.scaling else [])]
        for name in named:
            if name not in columns:
                raise unknown(f"column of dataset {self.name!r}:", name, columns)
