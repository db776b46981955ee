"""Settle the units of returns, where the numbers leave no doubt."""

import re
from collections.abc import Mapping, Sequence
from typing import cast, get_args

import numpy as np

from sdfbench.data.kinds import (
    Profile,
    called,
    is_bill,
    known,
    profiles_of,
)
from sdfbench.data.screening import check_overlap, check_stillness, check_unit_changes
from sdfbench.data.tables import DataTable
from sdfbench.data.tables.remarks import Doubt
from sdfbench.data.units import EXAMPLES, stating
from sdfbench.errors import InputError, listed
from sdfbench.options import Scale, Units
from sdfbench.periods import PERIODS_PER_YEAR

_LOG = re.compile(
    r"(?<![a-z])(d?(log|ln)[pr]?(?![a-z]| equity| index)|(ln|l)ret)|logret|logarithm|dlog"
    r"|continuously.comp"
)
_NO_DIVIDENDS = re.compile(
    r"(?<![a-z])((vw|ew)?retx|(w/?o|wout|without|excluding|ex|no).?div(idends?|s)?|price.returns?)(?![a-z])"
)
_LEVEL_NAME = re.compile(r"price|index|level|close|nav|cum|log|fx|exch|usd|eur|gbp")
_NEAR = 0.2  # A typical return over one period, in decimals, is smaller than this.
_LEAST_PAID = 0.1  # percent a year
# Only whole numbers with this yearly volatility are more likely basis points than percent.
_MOST_IN_WHOLE_PERCENT = 60.0
# No yearly rate in decimals is above the first, and none in percent above the second.
_MOST_YEARLY = (0.25, 40.0)


def group_by_scale(profiles: Mapping[str, Profile]) -> dict[Scale, list[str]]:
    """Sort the columns whose scale is plain into groups, the largest first."""
    groups: dict[Scale, list[str]] = {}
    for name, found in profiles.items():
        if found.scale is not None:
            groups.setdefault(found.scale, []).append(name)
    return dict(sorted(groups.items(), key=lambda item: -len(item[1])))


def describe_groups(groups: Mapping[Scale, Sequence[str]]) -> str:
    """Say which columns look like which units, the odd ones first."""
    return ", and ".join(
        f"{listed(names) if len(names) <= 6 else f'{len(names)} columns, such as {names[0]},'} "
        f"{'looks' if len(names) == 1 else 'look'} like {EXAMPLES[units]}"
        for units, names in reversed(list(groups.items()))
    )


def return_units(table: DataTable, columns: Sequence[str]) -> dict[str, Units]:
    """Return the units of those `columns` that plainly are returns, which may differ."""
    profiles = profiles_of(table, columns)
    groups = group_by_scale(profiles)
    risky = [name for name, found in profiles.items() if found.kind == "risky"]
    units: dict[str, Units] = {name: s for s, names in groups.items() for name in names}
    for scale in groups if len(groups) == 1 else ():
        calm = [name for name in columns if name not in units and name not in risky]
        units |= {
            name: scale for name in calm if is_bill(table, name, profiles[name], scale, risky)
        }
    return units


def settle_units(
    table: DataTable, columns: Sequence[str], stated: Units | None, *, what: str, option: str
) -> tuple[Units, list[str]]:
    """Return the units that the returns in `columns` share, with remarks.

    `option` is how a user states the units. Those that are `stated` are used, with a warning if
    the numbers speak against them. Otherwise any doubt is a refusal.
    """
    profiles = profiles_of(table, columns)
    groups = group_by_scale(profiles)
    risky = [name for name, found in profiles.items() if found.kind == "risky"]
    source = table.source
    if stated == "log" and list(groups) == ["percent"]:
        stated = "log-percent"
    scale = next(iter(groups), None) if stated is None else _scale_of(stated)
    steady = [name for name, found in profiles.items() if found.kind == "steady"]
    remarks: list[str] = []
    if stated is None and (doubt := _doubt_of_units(table, profiles, what, option)):
        if not table.in_memory:
            raise InputError(" ".join([*check_unit_changes(table, columns), doubt]))
        scale = scale or likeliest_scale(table, risky or columns)
        remarks.append(Doubt(f"{doubt} For now they are read as {EXAMPLES[scale]}."))
    units = stated or cast(Scale, scale)
    remarks += check_stillness(table, risky) + _against_labels(
        table, columns, steady, units, option
    )
    unsteady = [name for name in columns if name not in steady]
    remarks += check_overlap(table, unsteady, stated=stated is not None)
    if stated is None or stated not in get_args(Scale):
        bills = f", with {listed(steady)} as a bill's" if steady and stated is None else ""
        remarks.append(f"{source}: read the {what} as {EXAMPLES[units]}{bills}.")
    if stated is not None:
        remarks += _against_stated(table, profiles, stated, what, option)
    return units, remarks


def _doubt_of_units(
    table: DataTable, profiles: Mapping[str, Profile], what: str, option: str
) -> str:
    """Say why the units of some returns cannot be inferred, or return nothing if they can."""
    groups, source = group_by_scale(profiles), table.source
    scale = next(iter(groups), None)
    risky = [name for name, found in profiles.items() if found.kind == "risky"]
    steady = [name for name, found in profiles.items() if found.kind == "steady"]
    odd = [
        name
        for name in steady
        if not any(
            is_bill(table, name, profiles[name], s, risky)
            for s in {scale, profiles[name].scale}
            if s
        )
    ]
    # A column named as a bill, on a scale that is in doubt, needs only its units.
    if scale is None:
        odd = [n for n in odd if not (profiles[n].named_bill and profiles[n].bill_scales)]
    if odd:
        return str(_not_returns(table, odd, profiles, option))
    if scale is None:
        yearly = ", or for yearly rates to yearly-percent or yearly-decimal" if steady else ""
        return (
            f"{source}: the numbers do not show whether the {what} are in percent, decimals "
            f"or gross. Set {option} to the one that they are in{yearly}."
        )
    if len(groups) > 1:
        return (
            f"{source}: the scales of the {what} disagree: {describe_groups(groups)}. Put all "
            f"in the same units. Only if they already are, state them with {option}."
        )
    if scale == "percent" and _in_basis_points(table, risky):
        return (
            f"{source}: the {what} look like basis points. Divide them by 100. "
            f"Only if they are in percent already, state that with {option}."
        )
    return ""


def likeliest_scale(table: DataTable, columns: Sequence[str]) -> Scale:
    """Return the scale that suits some columns best, where the numbers leave doubt."""
    values = np.concatenate([known(table, name) for name in columns])
    if not len(values) or (values.min() >= 0 and abs(np.median(values) - 1) < _NEAR):
        return "gross"
    return "decimal" if values.min() >= -1 and abs(np.median(values)) < _NEAR else "percent"


def _in_basis_points(table: DataTable, risky: Sequence[str]) -> bool:
    labels = " ".join([table.title, table.preamble, *risky]).lower()
    if re.search(r"basis.points|(?<![a-z])bps(?![a-z])", labels):
        return True
    columns = [known(table, name) for name in risky]
    if not columns or any((values % 1).any() for values in columns):
        return False
    volatility = np.median([values.std() for values in columns])
    return bool(volatility * np.sqrt(PERIODS_PER_YEAR[table.frequency]) > _MOST_IN_WHOLE_PERCENT)


def _scale_of(units: Units) -> Scale:
    return "percent" if units.endswith("percent") else "gross" if units == "gross" else "decimal"


def _not_returns(
    table: DataTable, odd: Sequence[str], profiles: Mapping[str, Profile], option: str
) -> InputError:
    """Refuse steady columns, and offer the unit for yearly rates only where it could be right."""
    one = len(odd) == 1
    problem = (
        f"{table.source}: {listed(odd)} {'moves' if one else 'move'} too steadily for "
        f"{table.frequency} returns, and not as a bill's do: such columns look like prices, "
        "cumulative returns, exchange rates, yearly yields or overlapping returns."
    )
    values = np.concatenate([known(table, name) for name in odd])
    rates = all(profiles[name].named_bill or "yield" in called(table, name) for name in odd)
    # What starts at one, or at zero, and then drifts far is an index or a cumulative return.
    drifts = min(abs(values[0] - 1), abs(values[0])) < 0.15 and np.ptp(values) > _MOST_YEARLY[0]
    unnamed = one and not drifts and not _LEVEL_NAME.search(called(table, odd[0]))
    if not (rates or unnamed) or np.abs(values).max() > _MOST_YEARLY[1]:
        return InputError(
            f"{problem} Convert them to returns over each period, or leave them out. Only if they "
            f"truly are such returns, state their units with {option}."
        )
    unit = "yearly-percent" if np.abs(values).max() > _MOST_YEARLY[0] else "yearly-decimal"
    if values.min() >= 1 and values.max() < 1 + _MOST_YEARLY[0]:
        problem += " If 1.03 there means 3% a year, write it as 3."
    if len(odd) == len(profiles) and option.startswith("--"):
        fix = f"set {option} {unit}"
    else:
        fix = stating(table, odd, unit)
    return InputError(
        f"{problem} For {EXAMPLES[cast(Units, unit)]}, {fix}. Convert any other kind to returns "
        "over each period; only if it already is such a return, state its units in the same way."
    )


def _against_labels(
    table: DataTable, columns: Sequence[str], steady: Sequence[str], units: Units, option: str
) -> list[str]:
    """Warn where names, titles or dates speak against simple returns in `units`."""
    if units not in ("percent", "decimal"):
        return []
    remarks: list[str] = []
    labels = f"{table.source} {table.title} {' '.join(called(table, n) for n in columns)}".lower()
    if found := _NO_DIVIDENDS.search(labels):
        remarks.append(
            Doubt(
                f"{table.source} says {found[0]!r}, so its returns may lack dividends, which "
                "lowers every alpha by the dividend yield. Give total returns."
            )
        )
    logs = [name for name in columns if _LOG.search(called(table, name))]
    titled = _LOG.search(f"{table.source} {table.title} {table.preamble}".lower())
    if logs or titled:
        unit = "log-percent" if units == "percent" else "log"
        sign = "its name or title says" if titled else f"the names {listed(logs)} say"
        fix = f"set {option} {unit}"
        if not option.startswith("--") or (not titled and len(logs) < len(columns)):
            logs = list(columns) if titled else logs
            fix = stating(table, logs, unit)
        remarks.append(
            Doubt(f"{table.source} was read as simple returns, but {sign} log. If so, {fix}.")
        )
    for name in steady if units == "percent" else ():
        values = known(table, name)
        paid = values.mean() * PERIODS_PER_YEAR[table.frequency]
        # A rate that is truly near zero is mostly rounding, and not so even as this.
        if paid < _LEAST_PAID and values.mean() > 2 * values.std():
            remarks.append(
                Doubt(
                    f"{table.source}: read in percent, {name} pays almost nothing. If it is in "
                    f"decimals, {stating(table, [name], 'decimal')}."
                )
            )
    return remarks


def _against_stated(
    table: DataTable, profiles: Mapping[str, Profile], stated: Units, what: str, option: str
) -> list[str]:
    scale = _scale_of(stated)
    said = f"{table.source}: the {what} are said to be {stated}, but"
    if scale != "percent" and (signed := [name for name in profiles if name in table.percent]):
        raise InputError(
            f"{said} {listed(signed)} has % signs. Put all in the same units, and set {option} "
            "to those."
        )
    risky = [name for name, found in profiles.items() if found.kind == "risky"]
    problems = []
    if stated.startswith("yearly"):
        problems += [f"{listed(risky)} moves like a return, not like a rate"] if risky else []
    else:
        odd = {s: names for s, names in group_by_scale(profiles).items() if s != scale}
        problems += [describe_groups(odd)] if odd else []
        levels = [
            name
            for name, found in profiles.items()
            if found.kind == "steady" and not found.scale and scale not in found.bill_scales
        ]
        if levels:
            kinds = "a price, a yearly yield or returns that may overlap"
            problems.append(f"{listed(levels)} moves like {kinds}")
    return [
        Doubt(f"{said} {p}. They were read as {stated}: check that this is right.")
        for p in problems
    ]
