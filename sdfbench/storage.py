"""Where sdfbench keeps files, and how it writes them."""

import errno
import os
import sys
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from platformdirs import user_data_path

# A container's user may have no home at all. That is treated as a home that cannot be written to.
_NO_HOME = Path("/no-home-folder/sdfbench")
_PAUSES = (0.01, 0.05, 0.25, 1.0) if os.name == "nt" else ()
_LOCK_TRIES = 600


def home() -> Path:
    """Return the folder of downloads, built datasets and the cache."""
    if override := os.environ.get("SDFBENCH_HOME"):
        return Path(override).expanduser()
    with suppress(RuntimeError):
        if (folder := user_data_path("sdfbench")).is_absolute():
            return folder
    return _NO_HOME


def write_atomically(path: Path, content: bytes | str, *, durable: bool = True) -> None:
    """Replace `path` in one step: a reader sees the old file or the new one, never a part.

    If `durable`, wait for the disk, so that this holds after a power cut too.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{uuid.uuid4().hex}.part")
    try:
        write_new(partial, content, durable=durable)
        replace(partial, path)
    finally:
        partial.unlink(missing_ok=True)


def write_new(path: Path, content: bytes | str, *, durable: bool = True) -> None:
    with path.open("xb") as file:
        file.write(content.encode() if isinstance(content, str) else content)
        if durable:
            file.flush()
            os.fsync(file.fileno())


def replace(source: Path, target: Path) -> None:
    _patiently(lambda: source.replace(target))


def remove(path: Path) -> None:
    _patiently(lambda: path.unlink(missing_ok=True))


def _patiently(change: Callable[[], object]) -> None:
    """Windows refuses to change a file while another run or a virus scanner is reading it."""
    for pause in _PAUSES:
        try:
            change()
        except PermissionError:
            time.sleep(pause)
        else:
            return
    change()


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make other runs wait for the folder. The lock ends with its process, and leaves no file."""
    with ExitStack() as held:
        if sys.platform == "win32":
            flags = os.O_CREAT | os.O_EXCL | os.O_TEMPORARY  # Windows deletes it when it is closed.
            for _ in range(_LOCK_TRIES):
                # A file that is about to be deleted gives a PermissionError.
                with suppress(FileExistsError, PermissionError):
                    held.callback(os.close, os.open(folder / ".sdfbench-lock", flags))
                    break
                time.sleep(0.1)
            else:
                raise OSError(errno.EBUSY, "Another run holds its file .sdfbench-lock")
        else:
            import fcntl

            descriptor = os.open(folder, os.O_RDONLY)
            held.callback(os.close, descriptor)
            with suppress(OSError):  # Some network file systems have no locks.
                fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
