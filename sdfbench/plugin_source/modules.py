"""Read a user's Python modules once, and import them later as they were then.

A run hands these sources to every job, so saving a file changes nothing in a run that has begun,
and a machine of a cluster needs no copy of its own.
"""

import ast
import atexit
import os
import sys
import sysconfig
import tempfile
from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec, SourceFileLoader
from importlib.util import find_spec, spec_from_file_location
from pathlib import Path
from types import CodeType

from sdfbench.errors import InputError

# The libraries whose versions can change a number.
LIBRARIES = ("numpy", "scipy", "pandas", "numba")
SHIPPED = ("sdfbench", "sdfbench_models", "sdfbench_data")

_NEVER_A_USERS = {"__main__", *SHIPPED, *LIBRARIES, *sys.builtin_module_names}
_LIBRARY_FOLDERS = {"site-packages", "dist-packages"}
_COPIES = ExitStack()
atexit.register(_COPIES.close)


@dataclass(frozen=True)
class Source:
    """One module. Paths are text, because a cluster's machines may run another system.

    Attributes:
        file: Is empty for a package without an `__init__.py`.
        folders: Where a package has its modules; None if it is no package.
    """

    file: str
    text: bytes
    folders: tuple[str, ...] | None


Sources = Mapping[str, Source]


def read_sources(
    roots: Mapping[str, Path | None], folder: Path | None = None, packages: Container[str] = ()
) -> dict[str, Source]:
    """Read some modules and all that they import, at the top or in a function, except libraries.

    Args:
        roots: The modules by name, each with its file if an import would not find it.
        folder: Is searched before the import path.
        packages: Installed packages that are not to be taken for libraries.
    """
    if folder and (folder.name in _LIBRARY_FOLDERS or folder == Path(sysconfig.get_path("stdlib"))):
        folder = None  # What stands beside an installed module is no helper of its.
    found: dict[str, Source] = {}
    waiting, seen = list(roots), set()
    while waiting:
        name = waiting.pop(0)
        parent, _, last = name.rpartition(".")
        if parent and parent not in seen:
            waiting[:0] = [parent, name]
            continue
        if name in seen:
            continue
        seen.add(name)
        if file := roots.get(name):
            source = _read(file)
        elif not parent:
            own = name in packages and name not in sys.stdlib_module_names
            source = _top_level(name, folder, own)
        elif parent not in found:
            continue
        elif last == "*":
            files = (file for f in found[parent].folders or () for file in Path(f).glob("*.py"))
            waiting += [f"{parent}.{file.stem}" for file in files if file.stem != "__init__"]
            continue
        else:
            source = _search(last, found[parent].folders or ())
        if source:
            found[name] = source
            waiting += imported_names(source.text, parent if source.folders is None else name)
    return found


def imported_names(text: bytes, package: str) -> Iterator[str]:
    """Yield each dotted name that a module of `package` may import."""
    try:
        tree = ast.parse(text)
    except (SyntaxError, ValueError):
        return  # Importing the file gives the error, with its line.
    parts = package.split(".") if package else []
    for node in ast.walk(tree):
        match node:
            case ast.Import(names):
                yield from (alias.name for alias in names)
            case ast.ImportFrom(module, names, level) if level <= len(parts):
                start = parts[: len(parts) + 1 - level] if level else []
                if module:
                    start.append(module)
                yield from (".".join([*start, alias.name]) for alias in names)
            case ast.Call(function, [ast.Constant(str(name)), *_]):
                dynamic = ast.unparse(function).endswith(("import_module", "__import__"))
                if dynamic and all(map(str.isidentifier, name.split("."))):
                    yield name


def _top_level(name: str, folder: Path | None, even_if_installed: bool) -> Source | None:
    if name in _NEVER_A_USERS:
        return None
    beside = _search(name, [str(folder)]) if folder else None
    if beside and beside.file:
        return beside
    try:
        spec = find_spec(name)
    except ValueError:  # It was made by hand, without a spec.
        file = getattr(sys.modules.get(name), "__file__", None)
        spec = spec_from_file_location(name, file) if file else None
    if spec is None:
        return beside
    if spec.origin is None:
        places = [
            *(beside.folders or () if beside else ()),
            *(spec.submodule_search_locations or ()),
        ]
        folders = tuple(place for place in places if even_if_installed or not _is_installed(place))
        return Source("", b"", folders) if folders else None
    if spec.origin.endswith(".py") and (even_if_installed or not _is_installed(spec.origin)):
        return _read(Path(spec.origin))
    return None


def _is_installed(path: str) -> bool:
    if _LIBRARY_FOLDERS & set(Path(path).parts):
        return True
    return Path(path).is_relative_to(sysconfig.get_path("stdlib"))


def _search(name: str, folders: Sequence[str]) -> Source | None:
    """Find a module as an import would. A compiled extension has no source, and is left to that."""
    for folder in map(Path, folders):
        for place, stem in ((folder / name, "__init__"), (folder, name)):
            if any(os.path.exists(place / f"{stem}{suffix}") for suffix in EXTENSION_SUFFIXES):  # noqa: PTH110
                return None
            if source := _read(place / f"{stem}.py"):
                return source
    plain = tuple(str(path) for folder in folders if os.path.isdir(path := Path(folder, name)))  # noqa: PTH112
    return Source("", b"", plain) if plain else None


def _read(file: Path) -> Source | None:
    with suppress(OSError):
        # Windows and macOS would open Helper.py for helper.py, which an import does not.
        if file.is_file() and file.name in os.listdir(file.parent):  # noqa: PTH208
            folders = (str(file.parent),) if file.name == "__init__.py" else None
            return Source(str(file), file.read_bytes(), folders)
    return None


@contextmanager
def importing_from(sources: Sources) -> Iterator[None]:
    """Within the block, an import of one of these modules runs the source that was read."""
    finder = install(sources)
    try:
        yield
    finally:
        sys.meta_path.remove(finder)


def install(sources: Sources) -> "_Finder":
    """Import these modules from their sources from now on."""
    for other in sys.meta_path:
        if isinstance(other, _Finder):
            for name in sorted(sources.keys() & other.sources.keys()):
                if sources[name].text != other.sources[name].text:
                    raise InputError(
                        f"Two plugins that must share a process have different modules named "
                        f"{name}: {other.sources[name].file} and {sources[name].file}. Rename one."
                    )
    finder = _Finder(sources)
    sys.meta_path.insert(0, finder)
    return finder


def remove_copies() -> None:
    """Delete the temporary files that stood in for sources which the disk no longer has."""
    _COPIES.close()


class _Finder:
    def __init__(self, sources: Sources) -> None:
        self.sources, self._path = sources, list(sys.path)

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: object = None
    ) -> ModuleSpec | None:
        source = self.sources.get(name)
        if source is None:
            return None
        others = (finder for finder in sys.meta_path if not isinstance(finder, _Finder))
        usual = next(filter(None, (finder.find_spec(name, path) for finder in others)), None)
        if not source.file:
            plain = ModuleSpec(name, None, is_package=True)
            plain.submodule_search_locations = list(source.folders or ())
            return usual or plain
        file = source.file
        if usual and usual.origin and usual.origin != file:
            added = (Path(entry).absolute() for entry in sys.path if entry not in self._path)
            if any(Path(usual.origin).is_relative_to(folder) for folder in added):
                return None  # The plugin has itself put another module of this name on the path.
            if not Path(file).exists():
                file = usual.origin  # This machine keeps the package, and its data, elsewhere.
        return spec_from_file_location(
            name,
            file,
            loader=_Loader(name, file, source.text),
            submodule_search_locations=None if source.folders is None else [str(Path(file).parent)],
        )


class _Loader(SourceFileLoader):
    """Uses no bytecode from the disk, which would miss an edit made within the same second."""

    def __init__(self, name: str, file: str, text: bytes) -> None:
        super().__init__(name, file)
        self._text = text

    def get_code(self, fullname: str) -> CodeType:
        file = Path(self.path)
        on_disk = _read(file)
        if on_disk is None or on_disk.text != self._text:
            # Tracebacks quote the file that code names, and numba files machine code under it.
            scratch = tempfile.TemporaryDirectory("-sdfbench", ignore_cleanup_errors=True)
            file = Path(_COPIES.enter_context(scratch), self.path.replace("\\", "/").split("/")[-1])
            file.write_bytes(self._text)
        return compile(self._text, file, "exec", dont_inherit=True)
