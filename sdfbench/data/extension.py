"""Join a user's series to a dataset, which keeps all else that it has."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from sdfbench.data.assembly import Piece, assemble
from sdfbench.data.inputs import Inputs, Reader
from sdfbench.data.names import built_with_later_data
from sdfbench.data.panel import Panel
from sdfbench.data.tables.remarks import notes_of, warnings_of
from sdfbench.errors import InputError, listed


@dataclass(frozen=True, kw_only=True)
class Changes:
    """What a user says of a dataset, where a manifest's keys are given. None changes nothing."""

    assets: Mapping[str, Sequence[str]] | None = None
    excess: bool | None = None
    start: str | None = None
    end: str | None = None
    scaling: str | None = None
    instruments: Sequence[str] | None = None
    look_ahead: Sequence[str] | None = None


def extended(panel: Panel, add: Inputs, reader: Reader) -> Panel:
    """Return `panel` with the columns of the files, DataFrames or Series in `add`.

    What was inferred follows the panel's own `notes` and `warnings`.
    """
    tables = reader.read_all(add, "add", panel.frequency)
    if not tables:
        return panel
    return extend(panel, [Piece.of(table) for table in tables], Changes())


def extend(base: Panel, pieces: Sequence[Piece], changes: Changes) -> Panel:
    """Join tables to `base`.

    The sets in `assets` come before those of `base`, and `look_ahead` adds to its marks.
    """
    assets, start, end = changes.assets, changes.start, changes.end
    scaling, instruments, look_ahead = changes.scaling, changes.instruments, changes.look_ahead
    if changes.excess not in (None, base.excess):
        raise InputError(
            f"The assets of {base.name} are {'excess' if base.excess else 'total'} returns, and "
            "a dataset holds one kind. Drop `excess`, and give any new assets as the same kind."
        )
    if shared := [name for name in assets or {} if name in base.asset_sets]:
        raise InputError(f"{base.name} already has the asset set {listed(shared)}. Rename yours.")
    assembly = assemble(base.name, pieces, assets or {}, excess=base.excess, base=base)
    added = pd.Index(assembly.frame.columns).difference(base.frame.columns, sort=False)
    remarks = list(assembly.remarks)
    if look_ahead is None:
        look_ahead, more = built_with_later_data(added)
        remarks += more
    return replace(
        base,
        frame=assembly.frame,
        asset_sets={**assembly.asset_sets, **base.asset_sets},
        start=start or base.start,
        end=end or base.end,
        windows={key: (start or a, end or b) for key, (a, b) in base.windows.items()},
        scaling=base.scaling if scaling is None else assembly.column(scaling),
        instruments=tuple(
            base.instruments if instruments is None else map(assembly.column, instruments)
        ),
        look_ahead=tuple(dict.fromkeys([*base.look_ahead, *map(assembly.column, look_ahead)])),
        absent_columns={k: text for k, text in base.absent_columns.items() if k not in added},
        inputs={**base.inputs, **assembly.inputs},
        notes=(*base.notes, *notes_of(remarks)),
        warnings=(*base.warnings, *warnings_of(remarks)),
    )
