"""Where sdfbench keeps files, and how it writes them."""

import os
import time
import uuid
from contextlib import suppress
from pathlib import Path

from platformdirs import user_data_path

# A container's user may have no home at all. That is treated as a home that cannot be written to.
_NO_HOME = Path("/no-home-folder/sdfbench")
_PAUSES = (0.01, 0.05, 0.25, 1.0) if os.name == "nt" else ()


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
        with partial.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        replace(partial, path)
    finally:
        partial.unlink(missing_ok=True)


def replace(source: Path, target: Path) -> None:
    """Windows refuses to replace a file while another run or a virus scanner is reading it."""
    for pause in _PAUSES:
        try:
            source.replace(target)
        except PermissionError:
            time.sleep(pause)
        else:
            return
    source.replace(target)
