"""A log of the user's files, and of the named datasets, that one call has read.

Whatever reads a file of the user's notes it here, so that a result can list all that it rests on:
also the files behind a manifest, a suite or an entry.
"""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class ReadingLog:
    """SHA-256 digests by path, and by a dataset's name. One that is not built has None."""

    files: dict[str, str] = field(default_factory=dict)
    datasets: dict[str, str | None] = field(default_factory=dict)


_CURRENT: ContextVar[ReadingLog | None] = ContextVar("reading_log", default=None)


@contextmanager
def logging_reads() -> Iterator[ReadingLog]:
    """Yield a new log of what the block reads. The log of an enclosing block gets none of it."""
    log = ReadingLog()
    token = _CURRENT.set(log)
    try:
        yield log
    finally:
        _CURRENT.reset(token)


def current_log() -> ReadingLog | None:
    return _CURRENT.get()


def note_file(path: str | os.PathLike[str], content: bytes) -> None:
    note_digest(path, hashlib.sha256(content).hexdigest())


def note_digest(path: str | os.PathLike[str], digest: str) -> None:
    if log := _CURRENT.get():
        log.files.setdefault(Path(path).as_posix(), digest)


def note_dataset(name: str, digest: str | None) -> None:
    if log := _CURRENT.get():
        log.datasets.setdefault(name, digest)


def file_digest(path: Path) -> str | None:
    """Return a file's SHA-256, or None if it cannot be read."""
    try:
        if not path.is_file():  # Reading a named pipe would wait for ever.
            return None
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except (OSError, ValueError):
        return None
