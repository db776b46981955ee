"""Note a plugin's files among the inputs of the result that is being made."""

import ast
import os
from collections.abc import Iterator
from pathlib import Path

from sdfbench.plugin_source import Plugin
from sdfbench.reading_log import current_log, file_digest, note_digest, note_file

_LONGEST_NAME = 255


def note_sources(plugin: Plugin, given: Path | None = None) -> None:
    """Note its modules, and the data files that they name. `given` is its path as the user has it.

    What a plugin opens cannot be watched, so a file whose name it computes goes unnoted.
    """
    if current_log() is None:
        return
    for source in plugin.sources.values():
        if not source.file:
            continue
        path = Path(source.file)
        if given is not None and isinstance(plugin.target, Path):
            if path == plugin.target:
                path = given
            elif path.is_relative_to(given.parent.resolve()):
                path = given.parent / path.relative_to(given.parent.resolve())
        note_file(path, source.text)
        for named in _named_files(source.text, path.parent):
            if digest := file_digest(named):
                note_digest(named, digest)


def _named_files(text: bytes, folder: Path) -> Iterator[Path]:
    """Yield the paths that a module's strings may mean, from its folder or the current one."""
    try:
        constants = [n.value for n in ast.walk(ast.parse(text)) if isinstance(n, ast.Constant)]
    except (SyntaxError, ValueError):
        return
    names = sorted(
        {c for c in constants if isinstance(c, str) and c.isprintable() and len(c) < _LONGEST_NAME}
    )
    for start in dict.fromkeys([folder, Path()]):
        # A path may be written in parts, as folder / "data" / "x.csv".
        below = [start / n for n in names if n.isidentifier() and os.path.isdir(start / n)]  # noqa: PTH112
        for place in (start, *below):
            yield from (place / name for name in names if Path(name).suffix)
