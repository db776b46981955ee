"""Where a plugin's code comes from, an entry point or a single file, and how it is imported."""

import hashlib
import importlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType
from typing import Self

from sdfbench.plugin_source.modules import Sources, importing_from, read_sources

PROJECT = "sdfbench"
FILE_MODULE = "_sdfbench_plugin_"


@dataclass(frozen=True)
class Plugin:
    """Where a plugin comes from: an entry point's `module:object`, or a file.

    Attributes:
        sources: Its module, which comes first if it is a file, and the user's modules that it
            imports. Whenever and wherever it is loaded, they stand in for the files.
    """

    name: str
    target: str | Path
    built_in: bool = False
    sources: Sources = field(default_factory=dict, compare=False, repr=False)

    def as_it_is_now(self) -> Self:
        """Return the plugin with its sources read, so that later edits do not reach it."""
        if isinstance(self.target, Path):
            name = FILE_MODULE + hashlib.sha256(bytes(self.target)).hexdigest()[:12]
            return replace(self, sources=read_sources({name: self.target}, self.target.parent))
        module = self.target.partition(":")[0].strip()
        return replace(self, sources=read_sources({module: None}, None, module.split(".")[:1]))

    @contextmanager
    def loaded(self) -> Iterator[object]:
        if isinstance(self.target, Path):
            with _imported(self.target, self.sources or self.as_it_is_now().sources) as module:
                yield module
        else:
            with importing_from(self.sources):
                yield EntryPoint(self.name, self.target, PROJECT).load()

    def __getstate__(self) -> dict[str, object]:
        """A Windows path could not be unpickled by a cluster that runs Linux."""
        return vars(self) | {"target": (str(self.target), isinstance(self.target, Path))}

    def __setstate__(self, state: dict[str, tuple[str, bool]]) -> None:
        target, is_file = state["target"]
        vars(self).update(state, target=Path(target) if is_file else target)


def installed_plugins() -> list[Plugin]:
    """List the entry points of group `sdfbench`, the built-in ones first."""
    plugins = {
        Plugin(point.name, point.value, getattr(point.dist, "name", "") == PROJECT)
        for point in entry_points(group=PROJECT)
    }
    return sorted(plugins, key=lambda plugin: (not plugin.built_in, plugin.name, plugin.target))


@contextmanager
def _imported(path: Path, sources: Sources) -> Iterator[ModuleType]:
    """Run the file as a module, with its folder first on the import path.

    Helpers imported from that folder are forgotten afterwards, so that an edit takes effect and
    two plugins may each have a `helpers.py`. No bytecode is written: it would miss an edit made
    within the same second.
    """
    if not sources:
        raise OSError(f"{path} cannot be read.")
    name = next(iter(sources))
    sys.modules.pop(name, None)
    known, wrote_bytecode = set(sys.modules), sys.dont_write_bytecode
    sys.path.insert(0, str(path.parent))
    sys.dont_write_bytecode = True
    importlib.invalidate_caches()
    try:
        with importing_from(sources):
            yield importlib.import_module(name)
    finally:
        sys.dont_write_bytecode = wrote_bytecode
        new = set(sys.modules) - known - {name}
        helpers = {top for top in new if "." not in top and _is_beside(top, path.parent)}
        sys.path.remove(str(path.parent))
        for helper in new:
            if helper.partition(".")[0] in helpers:
                del sys.modules[helper]


def _is_beside(name: str, folder: Path) -> bool:
    """Whether a top-level module or package came from `folder`, not from a clone that it holds."""
    module = getattr(sys.modules[name], "__dict__", {})
    if "__path__" in module:
        return folder / name in map(Path, module["__path__"])
    return module.get("__file__") == str(folder / f"{name}.py")
