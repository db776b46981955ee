"""Compare the numbers of a stored result with those of the same result, computed again."""

import math
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

# The text under these keys tells the records of a list apart.
_NAMING_KEYS = ["track", "dataset", "assets", "economy", "model", "models", "name", "title"]
_NAMING_KEYS += ["table", "item", "state", "exercise"]
# Other text is wording, which may improve. This text is part of the answer.
_ANSWERS_IN_WORDS = ("status", "leader", "start", "end", "from", "to")
# A published result has these series taken out.
_WITHHELD = ("sdf",)
# Below this, a difference is rounding noise even around zero.
_NOISE = 1e-9


@dataclass(frozen=True)
class Difference:
    where: str
    stored: Any
    now: Any


@dataclass
class Comparison:
    """Walks two results as JSON. Keys and records that only the new one has are no difference.

    Attributes:
        tolerance: The relative gap within which two numbers agree.
        skipped: Keys whose content is not compared.
        differences: Of a list of numbers, only the first that differs.
        new_models: Models that have a row only in the new result.
    """

    tolerance: float
    skipped: Collection[str] = ()
    n_numbers: int = 0
    differences: list[Difference] = field(default_factory=list)
    new_models: dict[str, None] = field(default_factory=dict)

    def compare(self, stored: Any, now: Any, where: tuple[str, ...] = ()) -> None:
        if isinstance(stored, dict) and isinstance(now, dict):
            for key, value in stored.items():
                if key not in self.skipped and not (key in _WITHHELD and value is None):
                    self.compare(value, now.get(key), (*where, key))
        elif isinstance(stored, list) and isinstance(now, list):
            if any(isinstance(item, dict) for item in stored):
                self._records(stored, now, where)
            else:
                self._values(stored, now, where)
        elif _is_number(stored) and _is_number(now):
            self.n_numbers += 1
            if not math.isclose(stored, now, rel_tol=self.tolerance, abs_tol=_NOISE):
                self._differ(where, stored, now)
        elif stored != now and (where[-1] in _ANSWERS_IN_WORDS or _has_numbers([stored, now])):
            self._differ(where, stored, now)

    def _records(self, stored: list[Any], now: list[Any], where: tuple[str, ...]) -> None:
        keys = [key for key in _NAMING_KEYS if any(key in _as_dict(item) for item in stored)]
        before, after = _by_name(stored, keys), _by_name(now, keys)
        for name, record in before.items():
            self.compare(record, after.get(name), (*where[:-1], f"{where[-1]}[{name}]"))
        known = [_as_dict(record).get("model") for record in stored]
        for record in map(_as_dict, now):
            if "model" in keys and record.get("model") not in known:
                self.new_models[str(record.get("model"))] = None

    def _values(self, stored: list[Any], now: list[Any], where: tuple[str, ...]) -> None:
        if len(stored) != len(now):
            if _has_numbers([stored, now]):
                self._differ(where, stored, now)
            return
        first = len(self.differences)
        for index, pair in enumerate(zip(stored, now, strict=True)):
            self.compare(*pair, (*where[:-1], f"{where[-1]}[{index}]"))
        del self.differences[first + 1 :]

    def _differ(self, where: tuple[str, ...], stored: Any, now: Any) -> None:
        self.differences.append(Difference(".".join(where), _brief(stored), _brief(now)))


def _by_name(records: list[Any], keys: list[str]) -> dict[str, Any]:
    """Name each record by its text under `keys`, and number those that this leaves alike."""
    named, seen = {}, Counter[str]()
    for record in records:
        values = [_as_dict(record).get(key) for key in keys]
        words = [w for v in values for w in (v if isinstance(v, list) else [v])]
        name = ", ".join(dict.fromkeys(word for word in words if isinstance(word, str) and word))
        seen[name] += 1
        named[name if name and seen[name] == 1 else f"{name} #{seen[name]}".strip()] = record
    return named


def _as_dict(record: Any) -> dict[str, Any]:
    return record if isinstance(record, dict) else {}


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _has_numbers(value: Any) -> bool:
    """Tell whether there is a number or a truth value anywhere in `value`."""
    if isinstance(value, dict | list):
        return any(map(_has_numbers, value.values() if isinstance(value, dict) else value))
    return isinstance(value, int | float)


def _brief(value: Any) -> Any:
    if isinstance(value, list):
        return f"{len(value)} values"
    return "a record" if isinstance(value, dict) else value
