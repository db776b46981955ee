"""Where sdfbench keeps files, and how it writes them."""

import os
import uuid
from pathlib import Path

from platformdirs import user_data_path


def home() -> Path:
    """Return the folder of downloads, built datasets and the cache."""
    override = os.environ.get("SDFBENCH_HOME")
    return Path(override).expanduser() if override else user_data_path("sdfbench")


def write_atomically(path: Path, content: bytes | str) -> None:
    """Replace `path` in one step: a reader sees the old file or the new one, never a part."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{uuid.uuid4().hex}.part")
    try:
        with partial.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
