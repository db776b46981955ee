"""The groups of options that commands and public functions share.

Each option is declared once, as a field of a group. `with_options` spells a function's groups out
as keyword arguments, and `sdfbench.cli.options.with_flags` as flags. The command line reads this
module as it starts, so it imports nothing heavy.
"""

from __future__ import annotations

import functools
import inspect
import textwrap
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import Field, dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any, Literal, TypeVar

if TYPE_CHECKING:
    from sdfbench.data.asset_sets import Assets
    from sdfbench.data.inputs import Inputs
    from sdfbench.engine.catalogue import DatasetSpec, ModelSpec

T = TypeVar("T")

Aggregate = Literal["compound", "sum", "mean", "last"]
Scale = Literal["percent", "decimal", "gross"]
Units = Literal[Scale, "log", "log-percent", "yearly-percent", "yearly-decimal"]
DateOrder = Literal[
    "dmy", "mdy", "ymd", "excel", "sas", "stata", "r", "matlab", "next-day", "as-written"
]
Missing = float | str | Sequence[float | str] | None
Scheme = Literal["circular", "stationary"]

DEFAULT_DATASET = "us-quarterly"
FILE = "FILE[:key=value,...]"


@dataclass(frozen=True)
class Flag:
    """How the command line offers an option. `kind` is the type that it reads there."""

    kind: Any
    metavar: str | None
    help: str
    name: str | None = None


def _option(default: T, kind: Any, metavar: str | None, help: str, name: str | None = None) -> T:
    return field(default=default, metadata={Flag: Flag(kind, metavar, help, name)})


@dataclass(frozen=True, kw_only=True, eq=False)
class Data:
    """The data on which models are fitted."""

    dataset: DatasetSpec = _option(
        DEFAULT_DATASET, str, "D", "A dataset's name, or a manifest's path."
    )
    assets: Assets = _option(
        None, str, "SET", "An asset set, sets joined by +, or columns joined by commas."
    )
    start: str | None = _option(None, str, "P", "First period, as 1963, 1952Q4 or 1947-01.")
    end: str | None = _option(None, str, "P", "Last period.")
    conditional: bool = _option(
        False, bool, None, "Also price returns scaled by the lagged scaling variable."
    )
    scaling: str | None = _option(None, str, "COLUMN", "Use this as the scaling variable.")
    add: Inputs = _option((), list[str], FILE, "Join each such file's columns to the dataset.")


@dataclass(frozen=True, kw_only=True, eq=False)
class ModelFiles:
    """The models that come as files of factors, or of SDF series."""

    sdfs: Inputs = _option(
        (), list[str], FILE, "Each column of each such file is an SDF.", name="sdf"
    )
    factors: Inputs = _option((), list[str], FILE, "Each such file is one linear model.")
    base: ModelSpec | None = _option(
        None, str, "M", "Add this linear model's factors to those of each file."
    )
    join: bool = _option(False, bool, None, "Make one model of all the files of factors.")


@dataclass(frozen=True, kw_only=True, eq=False)
class Reading:
    """How to read each of a call's files, unless the file's own keys say otherwise."""

    aggregate: Aggregate | None = _option(
        None, Aggregate, "HOW", "For a file of a finer frequency: compound, sum, mean or last."
    )
    dates: DateOrder | None = _option(
        None,
        DateOrder,
        "HOW",
        "Where the dates leave it open: dmy, mdy or ymd; for day numbers excel, sas, stata, r or "
        "matlab; for times in UTC next-day or as-written.",
    )
    use: str | Sequence[str] | None = _option(
        None,
        list[str],
        "COLUMNS",
        "A file that has any of these columns keeps only those. In a long file, the columns of "
        "names and of values.",
    )
    missing: Missing = _option(
        None, list[str], "CODES", "Numbers that mark a missing value, beside the usual; or none."
    )


@dataclass(frozen=True, kw_only=True)
class OwnReturns:
    """What a user's own test assets are, and what to do about their gaps."""

    units: Units | None = _option(
        None,
        Units,
        "UNITS",
        "Of the returns: percent, decimal, gross, log, log-percent, yearly-percent or "
        "yearly-decimal. Inferred if the data leave no doubt.",
    )
    excess: bool = _option(False, bool, None, "The returns are in excess of the bill's.")
    complete: bool = _option(
        False, bool, None, "Keep the window, and leave out the assets with gaps in it."
    )
    skip_gaps: bool = _option(
        False, bool, None, "Leave out the periods that lack a value. No model can then read a lag."
    )


@dataclass(frozen=True, kw_only=True)
class Draws:
    """How to resample."""

    draws: int = _option(1000, int, "B", "Bootstrap draws; 0 skips what needs them.")
    seed: int = _option(0, int, "S", "The seed of all random numbers.")
    bootstrap: Scheme = _option("circular", Scheme, None, "The kind of blocks.")
    block_length: int | None = _option(
        None, int, "L", "The (mean) periods in a block; the default is ceil(T^0.2)."
    )
    full_refit: bool = _option(
        False, bool, None, "Re-estimate first stages too in every draw and placebo (slow)."
    )


@dataclass(frozen=True, kw_only=True)
class Execution:
    """Where the work is done. None of these changes a result."""

    jobs: int | None = _option(None, int, "N", "Workers; the default is up to one a core.")
    scheduler: str | None = _option(
        None, str, "ADDRESS", "Do the work on this Dask scheduler's cluster."
    )
    timeout: float = _option(
        600.0, float, "SECONDS", "Stop a model that makes no progress for this long."
    )
    cache: bool = _option(True, bool, None, "Reuse and store finished work.")


GROUPS = (Data, ModelFiles, Reading, OwnReturns, Draws, Execution)
Spelling = Callable[[Field[Any], Any], inspect.Parameter]


def flat(*groups: object) -> dict[str, Any]:
    """Return the options of several groups by name."""
    return {name: value for group in groups for name, value in vars(group).items()}


def changed(group: object) -> list[str]:
    """Name the options of a group that do not have their defaults."""
    usual = vars(type(group)())

    def is_usual(name: str, value: object) -> bool:
        if value is None or isinstance(value, list | tuple):
            return not value
        return isinstance(value, str | int | float) and value == usual[name]

    return [name for name, value in vars(group).items() if not is_usual(name, value)]


def with_options(
    *,
    positional: Sequence[str] = (),
    without: Collection[str] = (),
    defaults: Mapping[str, object] | None = None,
) -> Callable[[Callable[..., T]], Callable[..., T]]:
    """Offer the fields of each parameter that is annotated with a group as keyword arguments.

    The function receives whole groups, and its signature and docstring show the single options.
    A caller inside sdfbench may also pass a whole group, under its parameter's name.

    Args:
        positional: Options that may also follow the function's own positional arguments.
        without: Options that the function does not take.
        defaults: Those in which it differs from the group.
    """

    def keyword(option: Field[Any], default: Any) -> inspect.Parameter:
        kind = inspect.Parameter.KEYWORD_ONLY
        return inspect.Parameter(option.name, kind, default=default, annotation=option.type)

    def decorate(function: Callable[..., T]) -> Callable[..., T]:
        spelt = spelt_out(function, keyword, positional, without, defaults or {})
        offered = inspect.signature(spelt).parameters
        lines = [
            textwrap.fill(
                f"{option.name}: {option.metadata[Flag].help}",
                width=92,
                initial_indent=" " * 4,
                subsequent_indent=" " * 8,
            )
            for group in _groups_of(function).values()
            for option in fields(group)
            if option.name in offered
        ]
        spelt.__doc__ = "\n".join([inspect.getdoc(function) or "", "", "Shared options:", *lines])
        return spelt

    return decorate


def spelt_out(
    function: Callable[..., T],
    spell: Spelling,
    positional: Sequence[str],
    without: Collection[str],
    defaults: Mapping[str, object],
) -> Callable[..., T]:
    """Wrap `function` so that it takes the parameter that `spell` gives for each option."""
    original, groups = inspect.signature(function), _groups_of(function)
    parameters: dict[str, inspect.Parameter] = {}
    for name, parameter in original.parameters.items():
        if name not in groups:
            parameters[name] = parameter
            continue
        for option in fields(groups[name]):
            if option.name not in without:
                parameters[option.name] = spell(option, defaults.get(option.name, option.default))
    moved = [
        parameters.pop(n).replace(kind=inspect.Parameter.POSITIONAL_OR_KEYWORD) for n in positional
    ]
    ordered = sorted([*parameters.values(), *moved], key=lambda parameter: parameter.kind)
    signature = original.replace(parameters=ordered)

    @functools.wraps(function)
    def wrapper(*args: Any, **keywords: Any) -> T:
        whole = {n: keywords.pop(n) for n, g in groups.items() if isinstance(keywords.get(n), g)}
        try:
            given = signature.bind(*args, **keywords).arguments
        except TypeError as error:
            raise TypeError(f"{function.__name__}() {error}") from None
        for name, group in groups.items():
            names = [option.name for option in fields(group) if option.name not in without]
            usual = whole.get(name) or group(**{n: defaults[n] for n in names if n in defaults})
            given[name] = replace(usual, **{n: given.pop(n) for n in names if n in given})
        return function(**given)

    vars(wrapper)["__signature__"] = signature
    wrapper.__annotations__ = {p.name: p.annotation for p in ordered}
    return wrapper


def _groups_of(function: Callable[..., object]) -> dict[str, Any]:
    """Return the group of each parameter that takes one. An annotation may be the group's name."""
    return {
        name: group
        for name, parameter in inspect.signature(function).parameters.items()
        for group in GROUPS
        if parameter.annotation in (group, group.__name__)
    }
