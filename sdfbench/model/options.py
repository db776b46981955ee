"""Options that users set on a model, in Python or as `name:option=value`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any, Generic, Self, TypeVar, cast, overload

from sdfbench.errors import InputError, unknown

T = TypeVar("T")

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_KINDS: dict[type, str] = {
    bool: "true or false",
    int: "a whole number",
    float: "a finite number",
    str: "text",
}


class Option(Generic[T]):
    """An option, declared as a class attribute and read as `self.<name>`.

    Args:
        default: Also fixes the type: bool, int, float or str. If it is None, give `kind`.
        help: One sentence for `sdfbench models list`.
        choices, minimum, maximum: Limits on the value; both ends are allowed.
    """

    def __init__(
        self,
        default: T,
        help: str,
        *,
        kind: type | None = None,
        choices: Sequence[str] = (),
        minimum: float = -math.inf,
        maximum: float = math.inf,
    ) -> None:
        self.default, self.help = default, help
        self.kind: type = kind or type(default)
        self.choices, self.minimum, self.maximum = tuple(choices), minimum, maximum
        if self.kind not in _KINDS:
            raise TypeError("An Option holds a bool, int, float or str; say which with kind=.")

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    @overload
    def __get__(self, instance: None, owner: type) -> Self: ...
    @overload
    def __get__(self, instance: object, owner: type) -> T: ...
    def __get__(self, instance: object, owner: type) -> Self | T:
        """Give the default; a value that was set lives on the instance and comes first."""
        return self if instance is None else self.default

    def convert(self, value: object, model: str) -> T:
        """Check a value given in Python or as text, and return it in the option's type."""
        if self.default is None and (value is None or str(value).lower() == "none"):
            return cast(T, None)
        converted = _as_kind(value, self.kind)
        subject = f"Option {self.name} of {model}"
        if converted is None:
            raise InputError(f"{subject} must be {_KINDS[self.kind]}; it is {value!r}.")
        if self.choices and converted not in self.choices:
            raise unknown(f"{self.name} for {model}:", str(converted), self.choices)
        if self.kind in (int, float) and not self.minimum <= converted <= self.maximum:
            limit = (
                f"at least {self.minimum:g}"
                if converted < self.minimum
                else f"at most {self.maximum:g}"
            )
            raise InputError(f"{subject} must be {limit}; it is {value}.")
        return cast(T, converted)


def spell(value: object) -> str:
    """Write an option's value as users type it."""
    if isinstance(value, bool) or value is None:
        return str(value).lower()
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _as_kind(value: object, kind: type) -> Any:
    """Return the value as `kind`, or None if it is not one."""
    if kind is str:
        return value if isinstance(value, str) and value else None
    if kind is bool:
        return _TRUTH.get(str(value).lower())
    if isinstance(value, bool) or not isinstance(value, str | (Integral if kind is int else Real)):
        return None
    try:
        number = kind(value)
    except ValueError:
        return None
    return number if math.isfinite(number) else None
