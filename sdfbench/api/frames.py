"""Make a Panel from a pandas DataFrame."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from sdfbench.api.listings import load_dataset
from sdfbench.data.assembly import Piece, assemble
from sdfbench.data.balance import with_complete_assets
from sdfbench.data.bills import bill_columns
from sdfbench.data.extension import Changes, extend
from sdfbench.data.inputs import Reader, as_keys
from sdfbench.data.names import built_with_later_data, folded, standard_name
from sdfbench.data.panel import Panel
from sdfbench.data.screening import series_of
from sdfbench.data.tables.remarks import notes_of, warnings_of
from sdfbench.engine.catalogue import DatasetSpec
from sdfbench.errors import InputError, listed
from sdfbench.options import Reading, Units, with_options
from sdfbench.periods import Frequency


@with_options()
def from_frame(
    frame: "pd.DataFrame | pd.Series[float]",
    *,
    extends: DatasetSpec | None = None,
    assets: Sequence[str] | Mapping[str, Sequence[str]] | None = None,
    units: Units | None = None,
    factor_units: Units | None = None,
    column_units: Mapping[str, Units] | None = None,
    excess: bool | None = None,
    name: str | None = None,
    frequency: Frequency | None = None,
    rename: Mapping[str, str] | None = None,
    start: str | None = None,
    end: str | None = None,
    scaling: str | None = None,
    instruments: Sequence[str] | None = None,
    look_ahead: Sequence[str] | None = None,
    complete: bool = False,
    shift: int | None = None,
    reading: Reading,
) -> Panel:
    """Return the Panel for a frame that is dated by its index or by a column.

    The arguments mean what a manifest's keys do. What was inferred is in the Panel's `notes`.

    Args:
        extends: A dataset to which the frame's columns are joined. It keeps its window, asset
            sets, scaling variable and marks, but for those that are given here.
        assets: The test assets' columns, or several sets of them by name. By default, every
            column but a bill called RF, the standard columns, `scaling` and `instruments`.
        units: The assets' units, such as "percent", "decimal" or "gross".
        factor_units, column_units: The same for the standard factors, and for single columns.
        excess: Whether the assets are returns in excess of the risk-free rate.
    """
    if isinstance(frame, pd.Series) and frame.name is not None:
        frame = frame.to_frame()
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"`frame` must be a pandas DataFrame or a named Series, not {type(frame).__name__}."
        )
    base = None if extends is None else load_dataset(extends)
    if base is not None:
        if frequency not in (None, base.frequency):
            raise InputError(f"{base.name} is {base.frequency}, and stays so. Drop `frequency`.")
        frequency = base.frequency
    source = name or "data"
    keys = {"units": units, "factor_units": factor_units, "shift": shift}
    given_keys = {key: value for key, value in keys.items() if value is not None}
    given_keys_by_column = {"rename": _by_name(rename), "column_units": _by_name(column_units)}
    reader = Reader(reading)
    try:
        table = reader.read(
            {"path": frame, **given_keys, **given_keys_by_column}, "dataset", frequency, source
        )
    except InputError as error:
        raise InputError(as_keys(str(error))) from None
    reader.check_used()
    piece = Piece.of(table)
    instruments = None if instruments is None else _names(instruments)
    look_ahead = None if look_ahead is None else _names(look_ahead)
    remarks: list[str] = []
    if assets is None and base is None:
        others = [scaling or "", *(instruments or ()), *(look_ahead or ())]
        series, remarks = series_of(table)
        bills = [name for name in bill_columns(table, series) if folded(name) == "rf"]
        assets = _default_assets(series, [*others, *bills], bool(excess))
        remarks.append(f"{source}: took {len(assets)} columns as test assets ({listed(assets)}).")
    given = {} if assets is None else assets if isinstance(assets, Mapping) else {"assets": assets}
    sets = {key: _names(members) for key, members in given.items()}
    if base is not None:
        changes = Changes(
            assets=sets,
            excess=excess,
            start=start,
            end=end,
            scaling=scaling,
            instruments=instruments,
            look_ahead=look_ahead,
        )
        panel = extend(base, [piece], changes)
        panel = replace(panel, name=name or base.name, warnings=tuple(map(as_keys, panel.warnings)))
        return with_complete_assets(panel) if complete else panel
    assembly = assemble(source, [piece], sets, excess=bool(excess), frequency=frequency)
    remarks += assembly.remarks
    if look_ahead is None:
        look_ahead, more = built_with_later_data(assembly.frame.columns)
        remarks += more
    panel = Panel(
        name=source,
        frame=assembly.frame,
        asset_sets=assembly.asset_sets,
        start=start,
        end=end,
        scaling=None if scaling is None else assembly.column(scaling),
        instruments=tuple(map(assembly.column, instruments or ())),
        look_ahead=tuple(map(assembly.column, look_ahead)),
        excess=bool(excess),
        notes=notes_of(remarks),
        warnings=tuple(map(as_keys, warnings_of(remarks))),
    )
    return with_complete_assets(panel) if complete else panel


def _names(names: Sequence[str]) -> list[str]:
    """Take a lone name for a list of one, and column labels such as 1 for their text."""
    return [names] if isinstance(names, str) else [str(name) for name in names]


def _by_name(values: Mapping[str, str] | None) -> dict[str, str]:
    return {str(name): value for name, value in (values or {}).items()}


def _default_assets(series: Sequence[str], others: Sequence[str], excess: bool) -> list[str]:
    left_out = set(map(folded, filter(None, others)))
    asset_names = (None,) if excess else (None, "tbill")
    return [
        column
        for column in series
        if standard_name(column) in asset_names and folded(column) not in left_out
    ]
