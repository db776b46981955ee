"""Compute a stored result again: from its recorded call, or from its command if it has none."""

import inspect
import json
import re
import shlex
import subprocess
import sys
from collections.abc import Mapping
from contextlib import ExitStack, chdir
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

from sdfbench.api.recording import from_stored, marks_in
from sdfbench.errors import EstimationError, InputError, listed, unknown
from sdfbench.options import Execution
from sdfbench.results.schema import Call, Provenance

# A result may name only these, each of which computes a result and writes nothing.
_FUNCTIONS = {"benchmark", "run", "score", "fit", "factors"}
_FUNCTIONS |= {"portfolio", "recover", "replicate", "screen"}
_NEVER_RECORDED = ("--out", "--scheduler")
_FILE_IN_A_COMMAND = re.compile(r"(.+\.[A-Za-z]\w*)(:.*)?")


class CannotRun(Exception):
    """The result cannot be computed again, for the reason given."""


def input_paths(origin: Provenance) -> list[str]:
    """Return a result's inputs. Of an earlier version's, only those in its command are known."""
    if origin.call is not None:
        return [one.path for one in origin.inputs]
    matches = map(_FILE_IN_A_COMMAND.fullmatch, _words(origin.command))
    return [match[1] for match in matches if match]


def starting_folder(origin: Provenance, file: Path, given: str | Path | None) -> Path:
    """Return the folder at which a result's relative paths start: the one with most of its inputs.

    A result that was moved with its inputs belongs with those, even if the originals remain.
    """
    if given is not None:
        if not (folder := Path(given).expanduser()).is_dir():
            raise InputError(f"{given} is not a folder. Name the one in which the result was made.")
        return folder.resolve()
    relative = [path for path in input_paths(origin) if not Path(path).is_absolute()]
    if not relative:
        return Path.cwd()
    above = list(file.resolve().parents)
    made_in = Path(origin.call.folder if origin.call else "").expanduser().resolve()
    folders = [made_in, *above] if made_in in above else [*above, made_in]
    counts = {
        folder: sum(_is_file(folder / path) for path in relative)
        for folder in (*folders, Path.cwd())
    }
    if not any(counts.values()):
        return made_in if made_in.is_dir() else Path.cwd()
    return max(counts, key=counts.__getitem__)


def run_again(
    stored: dict[str, Any],
    origin: Provenance,
    folder: Path,
    objects: Mapping[str, object],
    execution: Execution,
) -> dict[str, Any]:
    """Return the new result as JSON values."""
    if origin.call is None:
        if objects:
            raise InputError("An earlier sdfbench stored this result, so it takes no `objects`.")
        return _from_command(stored, origin.command, folder, execution)
    return _from_call(origin.call, folder, objects, execution)


def _from_call(
    call: Call, folder: Path, objects: Mapping[str, object], execution: Execution
) -> dict[str, Any]:
    function = _function(call.function)
    parameters = inspect.signature(function).parameters
    try:
        inspect.signature(function).bind(**call.arguments)
    except TypeError as error:
        raise CannotRun(f"Its arguments do not suit {call.function}: {error}.") from None
    held = {name: list(marks_in(value, "object")) for name, value in call.arguments.items()}
    for name in objects:
        if not (held.get(name) or any(marks_in(call.arguments.get(name), "model"))):
            raise unknown("argument that held an object:", name, (n for n in held if held[n]))
    if lacking := [name for name, marks in held.items() if marks and name not in objects]:
        kinds = listed(dict.fromkeys(str(m.get("name")) for name in lacking for m in held[name]))
        example = ", ".join(f'"{name}": ...' for name in lacking)
        raise CannotRun(
            f"It was made in Python from objects that a result does not store ({kinds}). Give "
            f"them again in Python: sdfbench.verify(DIR, objects={{{example}}})."
        )
    running = {k: v for k, v in vars(replace(execution, cache=False)).items() if k in parameters}
    try:
        with chdir(folder), ExitStack() as stack:
            arguments = {
                name: objects[name] if name in objects else from_stored(value, stack)
                for name, value in call.arguments.items()
            }
            return dict(function(**arguments | running).to_dict())
    except (InputError, EstimationError) as error:
        raise CannotRun(str(error)) from error


def _from_command(
    stored: dict[str, Any], command: str, folder: Path, execution: Execution
) -> dict[str, Any]:
    words = _words(command)
    if words[:1] != ["sdfbench"] or len(words) < 2:
        raise CannotRun(f"It records no command of sdfbench's, but {command!r}.")
    parameters = inspect.signature(_function(words[1])).parameters
    if any(word.startswith(_NEVER_RECORDED) for word in words):
        raise CannotRun(f"sdfbench would not have recorded the command {command!r}.")
    if held := [word for word in words if re.fullmatch(r"<\w+>", word)]:
        raise CannotRun(
            f"It was made in Python from objects that it does not store: {listed(held)}."
        )
    # "Every model" meant those of that day.
    if words[1] in ("run", "factors") and not {"--model", "--suite", "--factors"} & set(words):
        rows = [row for board in stored.get("boards", ()) for row in board["rows"]]
        for row in stored.get("models", rows):
            words += ["--model", row["model"]]
    words += ["--format", "json"]
    if "cache" in parameters:
        words.append("--no-cache")
    for name in ("jobs", "timeout"):
        if name in parameters and (value := getattr(execution, name)) is not None:
            words += [f"--{name}", str(value)]
    done = subprocess.run(
        [sys.executable, "-P", "-m", *words],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        check=False,
    )
    try:
        return dict(json.loads(done.stdout))
    except ValueError:
        raise CannotRun(done.stderr.rpartition("error: ")[2].strip()) from None


def _function(name: str) -> Any:
    if name not in _FUNCTIONS:
        raise CannotRun(f"It names {name!r}, which makes no result in this sdfbench.")
    return getattr(import_module(f"sdfbench.api.{name}"), name)


def _words(command: str) -> list[str]:
    try:
        return shlex.split(command)
    except ValueError:
        return []


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # A folder above the result may be closed to this user.
        return False
