"""Identify the code that comes with sdfbench, which is all that a cached result may depend on."""

import hashlib
import os
import sys
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path

import cloudpickle

from sdfbench.errors import InputError

_FRAMEWORK = Path(__file__).parent.parent


def shipped_files() -> list[str]:
    """List the source files of sdfbench and of the models that come with it."""
    folders = [_FRAMEWORK]
    if (models := find_spec("sdfbench_models")) and models.origin:
        folders.append(Path(models.origin).parent)
    files = []
    for folder in folders:
        for below, subfolders, names in os.walk(folder):
            subfolders[:] = sorted(name for name in subfolders if name.isidentifier())
            modules = (n for n in sorted(names) if n.endswith(".py") and n[:-3].isidentifier())
            files += [f"{below}{os.sep}{name}" for name in modules]
    return files


def shipped_source_digest() -> str:
    digest = hashlib.sha256()
    for file in map(Path, shipped_files()):
        digest.update(file.name.encode() + hashlib.sha256(file.read_bytes()).digest())
    return digest.hexdigest()


def environment_digest() -> str:
    """Digest sdfbench's source, Python's version and that of every installed distribution."""
    installed = {info.name for folder in sys.path for info in Path(folder).glob("*.dist-info")}
    text = "\n".join([shipped_source_digest(), sys.version, *sorted(installed)])
    return hashlib.sha256(text.encode()).hexdigest()


def model_digest(model: object) -> str | None:
    """Digest a model's or an economy's state and its class's name; None if it has no pickle."""
    try:
        return hashlib.sha256(cloudpickle.dumps(model)).hexdigest()
    except Exception:
        return None


@dataclass(frozen=True)
class Installation:
    """sdfbench's own files as a run found them. Its workers import them at later times."""

    stamps: dict[str, tuple[int, int] | None] = field(
        default_factory=lambda: {file: _stamp(file) for file in shipped_files()}
    )

    def refuse_a_change(self) -> None:
        for file, stamp in self.stamps.items():
            if _stamp(file) != stamp:
                raise InputError(
                    f"{file} changed during the run, so its results could mix two versions of "
                    "sdfbench. Run the command again."
                )


def _stamp(file: str) -> tuple[int, int] | None:
    try:
        status = os.stat(file)  # noqa: PTH116  A Path would double the cost of every check.
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size
