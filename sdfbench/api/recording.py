"""Record in a result the call that made it and all that the call read, so that it can be run again.

Arguments are stored as JSON. A value that JSON lacks becomes a dictionary with a `kind`.
"""

import functools
import hashlib
import inspect
import math
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, suppress
from dataclasses import fields
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import msgspec
import numpy as np
import pandas as pd

from sdfbench.api.report import Report
from sdfbench.data.panel import Panel
from sdfbench.errors import InputError, describe
from sdfbench.execution.fingerprint import shipped_source_digest
from sdfbench.model.contract import Model
from sdfbench.options import GROUPS, Execution
from sdfbench.plugin_source import Plugin
from sdfbench.plugin_source.inputs import note_sources
from sdfbench.plugin_source.modules import SHIPPED
from sdfbench.reading_log import current_log, logging_reads, note_digest
from sdfbench.results.schema import Call, InputFile
from sdfbench.tracks import Track

P = ParamSpec("P")
R = TypeVar("R", bound=Report)

_WITHOUT_EFFECT = {option.name for option in fields(Execution)}


def recorded(function: Callable[P, R]) -> Callable[P, R]:
    """Fill in the provenance of a public function's result, for `verify`."""
    signature = inspect.signature(function)

    @functools.wraps(function)
    def wrapper(*args: P.args, **keywords: P.kwargs) -> R:
        if current_log():  # Another recorded function is the caller, and the result is its own.
            return function(*args, **keywords)
        with logging_reads() as log:
            report = function(*args, **keywords)
            arguments = _stored_arguments(signature, args, keywords)
        origin = report._content().provenance  # type: ignore[attr-defined]
        origin.inputs = [InputFile(path=path, sha256=digest) for path, digest in log.files.items()]
        origin.datasets, origin.source_sha256 = log.datasets, shipped_source_digest()
        origin.call = Call(function=function.__name__, arguments=arguments)
        if any(not Path(path).is_absolute() for path in log.files):
            origin.call.folder = _current_folder()
        return report

    return wrapper


def _stored_arguments(
    signature: inspect.Signature, args: tuple[object, ...], keywords: Mapping[str, object]
) -> dict[str, Any]:
    """Return the arguments that differ from their defaults and can change a number."""
    given = dict(zip(signature.parameters, args, strict=False))
    for name, value in keywords.items():
        given |= vars(value) if isinstance(value, GROUPS) else {name: value}
    arguments = {}
    for name, parameter in signature.parameters.items():
        if name in given and name not in _WITHOUT_EFFECT:
            value, default = to_stored(given[name]), to_stored(parameter.default)
            if value != default and not (value in (None, []) and default in (None, [])):
                arguments[name] = value
    return arguments


def _current_folder() -> str:
    """Name the folder without the user's name, which a shared result should not carry."""
    with suppress(ValueError, RuntimeError):
        return ("~" / Path.cwd().relative_to(Path.home())).as_posix()
    return Path.cwd().as_posix()


def to_stored(value: object) -> Any:
    """Write an argument as JSON. Of data and code that are held in memory, keep only a mark."""
    if isinstance(value, np.generic | np.ndarray | pd.Index):
        value = value.tolist()
    match value:
        case float() if not math.isfinite(value):
            return {"kind": "float", "text": str(value)}
        case None | str() | int() | float():
            return value
        case os.PathLike() | pd.Period():
            return str(value) if isinstance(value, pd.Period) else os.fspath(value)
        case list() | tuple() | range():
            return [to_stored(item) for item in value]
        case Mapping():
            return {"kind": "keys", "keys": {str(k): to_stored(v) for k, v in value.items()}}
        case Track():
            return {"kind": "track", "keys": msgspec.to_builtins(value)}
        case Panel():
            for path, digest in value.inputs.items():
                note_digest(path, digest)
            return {"kind": "object", "name": "Panel", "sha256": value.digest()}
        case pd.DataFrame() | pd.Series():
            return {"kind": "object", "name": type(value).__name__, "sha256": _digest(value)}
    if isinstance(value, Model) or (isinstance(value, type) and issubclass(value, Model)):
        return _stored_model(value)
    return {"kind": "object", "name": type(value).__name__}


def _digest(data: "pd.DataFrame | pd.Series[Any]") -> str | None:
    """Digest the values, index and names. There is none if a cell holds a list or the like."""
    frame = pd.DataFrame(data)
    try:
        rows = pd.util.hash_pandas_object(frame).to_numpy()
    except TypeError:
        return None
    return hashlib.sha256(ascii(list(frame.columns)).encode() + rows.tobytes()).hexdigest()


def _stored_model(model: Model | type[Model]) -> Any:
    """Store a built-in model by its label, and another by its file, if that can be imported."""
    kind = model if isinstance(model, type) else type(model)
    label = model.label if isinstance(model, Model) else getattr(kind, "name", "")
    if kind.__module__.partition(".")[0] in SHIPPED:
        return label
    mark = {"kind": "object", "name": kind.__name__}
    module = sys.modules.get(kind.__module__)
    file = Path(getattr(module, "__file__", None) or "")
    # A class that was made with type() claims to be from the module abc.
    if file.suffix != ".py" or not file.is_file() or kind.__module__ in ("abc", "types"):
        return mark
    plugin = Plugin(file.name, file.resolve()).as_it_is_now()
    with suppress(ValueError):
        file = file.resolve().relative_to(Path.cwd())
    note_sources(plugin, file)
    # Importing a script would run it again, and a package's module needs its package.
    if kind.__module__ != file.stem or getattr(module, kind.__name__, None) is not kind:
        return mark
    options = {}
    if isinstance(model, Model):
        options = {name: to_stored(getattr(model, name)) for name in kind.declared_options()}
    return {"kind": "model", "name": kind.__name__, "file": file.as_posix(), "options": options}


def marks_in(stored: Any, kind: str) -> Iterator[dict[str, Any]]:
    """Yield the values of one kind in a stored argument."""
    if isinstance(stored, dict) and stored.get("kind") == kind:
        yield stored
    elif isinstance(stored, dict | list):
        for item in stored.values() if isinstance(stored, dict) else stored:
            yield from marks_in(item, kind)


def from_stored(stored: Any, stack: ExitStack) -> Any:
    """Make an argument again. A model's file stays imported until `stack` is closed."""
    match stored:
        case list():
            return [from_stored(item, stack) for item in stored]
        case {"kind": "float", "text": "inf" | "-inf" | "nan" as text}:
            return float(text)
        case {"kind": "keys", "keys": dict(keys)}:
            return {key: from_stored(value, stack) for key, value in keys.items()}
        case {"kind": "track", "keys": dict(keys)}:
            return msgspec.convert(keys, Track)
        case {"kind": "model", "name": str(name), "file": str(file), "options": dict(options)}:
            try:
                module = stack.enter_context(Plugin(name, Path(file).resolve()).loaded())
                chosen = {key: from_stored(value, stack) for key, value in options.items()}
                return getattr(module, name)().with_options(**chosen)
            except (Exception, SystemExit) as error:
                raise InputError(f"{name} of {file} did not load. {describe(error)}") from error
        case dict():
            raise InputError(f"This sdfbench cannot read the stored argument {stored}.")
    return stored
