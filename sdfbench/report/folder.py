"""Write a report's files into a folder, never touching a file that sdfbench did not write.

The folder may hold the user's own files, or be where they work, so it is never swapped for another.
The new files are written aside and then renamed one by one, and a failure undoes those renames.
"""

import json
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from sdfbench import storage
from sdfbench.errors import InputError

# Lists the files that sdfbench wrote, and the kind of report that they belong to.
LEDGER = ".sdfbench-files.json"
_STAGING = ".sdfbench-staging-"
_FRONT_PAGE = "index.html"
# It is the front page during the renames, so that a killed run leaves no plausible mixture.
_UNFINISHED = (
    '<!doctype html><html lang="en"><meta charset="utf-8"><title>Unfinished report</title>'
    "<p>sdfbench has not finished replacing this report, so its files may come from two runs. "
    "If it is no longer running, run the command again.</p></html>"
)


def check_folder(folder: Path, kind: str, names: Iterable[str] = ()) -> set[str]:
    """Refuse a folder that cannot take a `kind` of report; return the files written earlier."""
    names = list(names)
    _check_writable(folder)
    ours = _written_earlier(folder, kind, names)
    for below in {folder / part for name in (*names, *ours) for part in Path(name).parents}:
        if os.path.lexists(below):
            _check_writable(below)
    return ours


def write_folder(folder: Path, kind: str, files: Mapping[str, str | bytes]) -> None:
    """Replace an earlier report whole, or leave it whole and say which file was in the way."""
    _check_writable(folder)
    try:
        with _folders_for(folder, [LEDGER]), storage.locked(folder):
            ours = check_folder(folder, kind, files)
            with _folders_for(folder, files):
                _apply(folder, _steps(kind, files, ours))
            for name in ours - files.keys():
                _remove_if_empty(folder / parent for parent in Path(name).parents[:-1])
    except OSError as error:
        raise _unwritable(folder, error) from error


def _written_earlier(folder: Path, kind: str, names: list[str]) -> set[str]:
    ours: set[str] = set()
    if (folder / LEDGER).exists():
        try:
            ledger = json.loads((folder / LEDGER).read_bytes())
            earlier = ledger["kind"]
            ours = {name for name in ledger["files"] if _inside(folder, name)}
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise InputError(f"{folder / LEDGER} is damaged. Choose another folder.") from error
        if earlier != kind:
            raise InputError(f"{folder} holds a {earlier} report. Choose another folder for this.")
    # Windows and macOS take Mine.html and mine.html for one file.
    spellings = {name.casefold(): folder / name for name in ours if (folder / name).exists()}
    for name in names:
        if name not in ours and (folder / name).exists():
            other = spellings.get(name.casefold())
            if other is None or not other.samefile(folder / name):
                raise InputError(
                    f"{folder / name} was not written by sdfbench and will not be replaced. "
                    "Move it, or choose another folder."
                )
    return ours


@dataclass(frozen=True)
class _Step:
    """Give a file this content, or delete it if that is None."""

    name: str
    content: str | bytes | None


def _steps(kind: str, files: Mapping[str, str | bytes], ours: set[str]) -> list[_Step]:
    """Order the changes so that the ledger always lists every file, and the front page is last."""

    def ledger(names: Iterable[str]) -> _Step:
        return _Step(LEDGER, json.dumps({"kind": kind, "files": sorted(names)}, indent=1))

    steps = [ledger(ours | files.keys())]
    if _FRONT_PAGE in ours and _FRONT_PAGE in files:
        steps.append(_Step(_FRONT_PAGE, _UNFINISHED))
    steps += [_Step(name, None) for name in sorted(ours - files.keys())]
    steps += [_Step(name, files[name]) for name in sorted(files, key=lambda n: n == _FRONT_PAGE)]
    return [*steps, ledger(files)]


def _apply(folder: Path, steps: list[_Step]) -> None:
    for abandoned in folder.glob(f"{_STAGING}*"):
        shutil.rmtree(abandoned, ignore_errors=True)
    staging = folder / f"{_STAGING}{uuid.uuid4().hex[:8]}"
    begun: list[Path] = []
    copies: dict[Path, Path] = {}
    stuck: list[Path] = []
    target = folder
    try:
        staging.mkdir()
        for number, step in enumerate(steps):
            target = folder / step.name
            if step.content is not None:
                storage.write_new(staging / f"new-{number}", step.content)
            if os.path.lexists(target) and target not in copies:
                copies[target] = staging / f"old-{number}-{target.name}"
                shutil.copy2(target, copies[target], follow_symlinks=False)
        for number, step in enumerate(steps):
            target = folder / step.name
            begun.append(target)
            if step.content is None:
                storage.remove(target)
            else:
                storage.replace(staging / f"new-{number}", target)
    except BaseException as error:
        # A step that raised an OSError changed nothing, but Ctrl-C may come just after a change.
        stuck = _undo(folder, begun[:-1] if isinstance(error, OSError) else begun, copies)
        if not isinstance(error, OSError):
            raise
        if stuck:
            outcome = (
                f"{stuck[0]} could not be put back, so the folder mixes two reports until you run "
                f"the command again. The earlier files are in {staging}."
            )
        else:
            outcome = "The folder is as it was."
        raise InputError(
            f"Cannot write {target}: {error.strerror or error}. {outcome} Close the file if it is "
            "open, or choose another folder."
        ) from error
    finally:
        if not stuck:
            shutil.rmtree(staging, ignore_errors=True)


def _undo(folder: Path, changed: list[Path], copies: Mapping[Path, Path]) -> list[Path]:
    """Put back the earlier files, last first, and return those that could not be."""
    stuck: list[Path] = []
    for target in reversed(dict.fromkeys(changed)):
        if stuck and target in (folder / LEDGER, folder / _FRONT_PAGE):
            continue  # The ledger and the front page must go on describing a mixture.
        try:
            if target in copies:
                storage.replace(copies[target], target)
            else:
                storage.remove(target)
        except OSError:
            stuck.append(target)
    return stuck


@contextmanager
def _folders_for(folder: Path, names: Iterable[str]) -> Iterator[None]:
    """Make the folders that these files need, and afterwards remove the new ones left empty."""
    made: list[Path] = []
    try:
        for parent in sorted({(folder / name).parent for name in names}):
            made[:0] = takewhile(lambda p: not os.path.lexists(p), (parent, *parent.parents))
            parent.mkdir(parents=True, exist_ok=True)
        yield
    finally:
        _remove_if_empty(made)


def _remove_if_empty(folders: Iterable[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()


def _check_writable(folder: Path) -> None:
    """Write a file there and leave no trace. Permissions alone miss a full or read-only disk."""
    nearest = next(filter(os.path.lexists, (folder, *folder.parents)), folder)
    # The module tempfile would try one name after another where Windows denies access.
    probe = folder / f".sdfbench-{uuid.uuid4().hex[:8]}"
    try:
        if nearest.is_file():
            raise InputError(f"{nearest} is a file, where --out needs a folder. Choose another.")
        with _folders_for(folder, [probe.name]):
            try:
                storage.write_new(probe, b"\n", durable=False)
            finally:
                with suppress(OSError):
                    storage.remove(probe)
    except OSError as error:
        raise _unwritable(folder, error) from error


def _unwritable(folder: Path, error: OSError) -> InputError:
    return InputError(
        f"Cannot write to {folder}: {error.strerror or error}. Choose another folder."
    )


def _inside(folder: Path, name: str) -> bool:
    return (folder / name).resolve().is_relative_to(folder.resolve())
