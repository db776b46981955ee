"""Record how to reproduce a result."""

import inspect
import platform
import shlex
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from importlib import metadata
from pathlib import Path

from sdfbench.data.tables.keys import spelt
from sdfbench.model.contract import Model
from sdfbench.options import GROUPS, flat
from sdfbench.results.schema import Provenance

_LIBRARIES = ("sdfbench", "numpy", "scipy", "pandas", "numba")
# These change how fast a result comes, never what it is.
_WITHOUT_EFFECT = ("jobs", "cache", "timeout", "scheduler")
# A list is given on the command line by repeating a flag in the singular.
_FLAGS = {
    "models": "model",
    "sdfs": "sdf",
    "predictors": "predictor",
    "studies": "study",
    "tracks": "track",
}

_version = cache(metadata.version)


def versions() -> dict[str, str]:
    return {name: _version(name) for name in _LIBRARIES} | {"python": platform.python_version()}


def provenance(command: str, seed: int, draws: int) -> Provenance:
    return Provenance(versions=versions(), seed=seed, draws=draws, command=command)


def command_line(
    function: Callable[..., object], arguments: Mapping[str, object], *positional: object
) -> str:
    """Write a call of a public function as the command that does the same, without defaults."""
    defaults = flat(*(group() for group in GROUPS))
    defaults |= {name: p.default for name, p in inspect.signature(function).parameters.items()}
    words = ["sdfbench", function.__name__, *map(_word, positional)]
    for name, value in arguments.items():
        if name == "assets" and isinstance(value, Iterable) and not isinstance(value, str):
            value = ",".join(value)
        simple = isinstance(value, str | int | float | None)
        if name in _WITHOUT_EFFECT or value is None or (simple and value == defaults.get(name)):
            continue
        flag = f"--{_FLAGS.get(name, name).replace('_', '-')}"
        for item in value if isinstance(value, list | tuple) else [value]:
            words += [flag] if item is True else [flag, _word(item)]
    return shlex.join(words)


def _word(value: object) -> str:
    if isinstance(value, str | Path | int | float):
        return str(value)
    if isinstance(value, Mapping) and "path" in value:
        return spelt(_word(value["path"]), {k: v for k, v in value.items() if k != "path"})
    if isinstance(value, Model):
        return value.label
    # An object that exists only in Python has no spelling on the command line.
    return f"<{getattr(value, '__name__', type(value).__name__)}>"
