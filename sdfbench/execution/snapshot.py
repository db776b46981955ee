"""Send an object to the workers as its user holds it now.

A pickle only names the classes and functions that can be imported, so a worker would use them as
they are on the disk, without what a notebook has changed. A snapshot also carries the source of
the user's modules, and the value of every name in them and in their classes. A worker imports the
source, and then sets each name whose value differs.
"""

import functools
import io
import marshal
import pickle
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from types import CellType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from sdfbench.errors import InputError, describe
from sdfbench.plugin_source import FILE_MODULE
from sdfbench.plugin_source.modules import Source, Sources, imported_names, install, read_sources

# A module's name, and the qualified name of one of its classes or "" for the module itself.
_Owner = tuple[str, str]
# Pickled values by name; None for one that cannot be pickled.
_Values = dict[str, bytes | None]

# Python fills these in by itself, some of them only when they are first used.
_AUTOMATIC = {"__dict__", "__weakref__", "__slotnames__", "__annotations__", "_abc_impl"}
_AUTOMATIC |= {"__annotate_func__", "__annotations_cache__", "__firstlineno__", "__module__"}
_FUNCTION_STATE = ("__name__", "__qualname__", "__doc__", "__defaults__", "__kwdefaults__")
_LRU_CACHE = type(functools.cache(int))
_NEVER_CUT_OFF = (type, FunctionType, ModuleType, str, int, float, tuple, type(None))
_DELETED = object()
# A larger value, such as a mapped file, is not copied to every job.
_MOST_BYTES = 200_000_000


class Snapshot:
    """Pickles as `value`, as that is now. Unpickle it only in a process that ends with its job.

    Args:
        as_held: If false, the user's modules are taken as they are on the disk now.

    Attributes:
        pickled: The value alone, without its modules.
        left_out: The names whose values could not be copied, such as an open database. A worker
            has them as an import makes them.
    """

    def __init__(self, value: object, *, as_held: bool = True) -> None:
        content = io.BytesIO()
        pickler = _Recorder(content)
        pickler.dump(value)
        self.pickled = content.getvalue()
        self.left_out: list[str] = []
        self._sources: dict[str, Source] = {}
        self._values: dict[_Owner, _Values] = {}
        self._read(pickler)
        if as_held:
            self._hold(pickler, type(value))

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self._sources, self._values, self.pickled)

    def _read(self, named: "_Recorder") -> None:
        for name in named.modules:
            if name in sys.modules and name not in self._sources:
                file = None
                if name.startswith(FILE_MODULE):
                    file = Path(str(sys.modules[name].__file__))
                found = read_sources({name: file}, file.parent if file else None, named.packages)
                self._sources = found | self._sources

    def _hold(self, named: "_Recorder", kind: type) -> None:
        """Pickle the names of the user's modules, until those lead to no further module."""
        bases = [base for base in kind.__mro__ if base.__module__.startswith("sdfbench.")]
        modules: list[str] | None = None
        while modules != (modules := self._modules(named)):
            for name in modules:
                borrowed = self._borrowed(name)
                for qualname, owner in _owners(sys.modules[name]):
                    self._values[name, qualname] = _pickled(owner, self._sources, borrowed, named)
            for base in bases:
                values = _pickled(base, self._sources, {}, named)
                self._values[base.__module__, base.__qualname__] = values
            self._read(named)
        self.left_out = [
            ".".join(filter(None, (*owner, name)))
            for owner, values in self._values.items()
            for name, content in values.items()
            if content is None
        ]

    def _modules(self, named: "_Recorder") -> list[str]:
        names = {**named.modules, **self._sources}
        return [name for name in names if name in sys.modules and _is_held(name, self._sources)]

    def _borrowed(self, name: str) -> dict[int, "_Borrowed"]:
        """Find the objects that a module has from libraries. A copy would be cut off from those."""
        borrowed = {}
        text = self._sources[name].text if name in self._sources else b""
        for imported in imported_names(text, ""):
            library, _, wanted = imported.rpartition(".")
            if library in sys.modules and not _is_held(library, self._sources):
                for key, value in vars(sys.modules[library]).items():
                    if wanted in (key, "*") and not isinstance(value, _NEVER_CUT_OFF):
                        borrowed[id(value)] = _Borrowed(library, key)
        return borrowed


def _is_held(module: str, sources: Sources) -> bool:
    """Whether it is the user's, or that of a built-in model, which a user may change too."""
    return module in sources or module.partition(".")[0] == "sdfbench_models"


class _Recorder(cloudpickle.Pickler):  # type: ignore[misc]
    """Notes what unpickling will import.

    Attributes:
        modules: All of it, in order.
        packages: Those that extend a class of sdfbench's: a user's own, even if installed.
    """

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.modules: dict[str, None] = {}
        self.packages: set[str] = set()

    def reducer_override(self, value: Any) -> Any:
        reduced = super().reducer_override(value)
        if isinstance(value, ModuleType):
            self.modules[value.__name__] = None
        elif isinstance(value, type | FunctionType | _LRU_CACHE) and reduced is NotImplemented:
            self.modules[str(value.__module__)] = None
        if isinstance(value, type):
            for kind in value.__mro__:
                if any(base.__module__.startswith("sdfbench.") for base in kind.__mro__):
                    self.packages.add(kind.__module__.partition(".")[0])
        return reduced


class _ValuePickler(_Recorder):
    """Pickles the user's functions with their code, so that equal bytes mean equal functions."""

    def __init__(self, file: io.BytesIO, sources: Sources) -> None:
        super().__init__(file)
        self._sources = sources

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, FunctionType):
            name = str(value.__globals__.get("__name__"))
            in_module = getattr(sys.modules.get(name), "__dict__", None) is value.__globals__
            if in_module and _is_held(name, self._sources):
                self.modules[name] = None
                return _reduce_function(value, name)
        elif isinstance(value, _LRU_CACHE):
            if value.__module__ == "__main__" or _is_held(value.__module__, self._sources):
                return _wrapped, (functools.lru_cache, value.cache_parameters(), value.__wrapped__)
        elif isinstance(value, functools.cached_property):
            return functools.cached_property, (value.func,), {"attrname": value.attrname}
        elif type(value).__name__ == "CPUDispatcher":  # numba's own pickle is never the same twice.
            return _wrapped, (sys.modules["numba"].jit, value.targetoptions, value.py_func)
        return super().reducer_override(value)


class _Limited(io.BytesIO):
    def write(self, content: Any) -> int:
        if self.tell() + memoryview(content).nbytes > _MOST_BYTES:
            raise OverflowError
        return super().write(content)


def _reduce_function(function: FunctionType, module: str) -> tuple[Any, ...]:
    cells = {}
    for index, cell in enumerate(function.__closure__ or ()):
        with suppress(ValueError):  # An empty cell has no contents.
            cells[index] = cell.cell_contents
    state = {name: getattr(function, name) for name in _FUNCTION_STATE} | vars(function)
    # Later versions of marshal write reference counts, which differ between processes.
    code = marshal.dumps(function.__code__, 2)
    return _new_function, (code, module), (state, cells), None, None, _fill_function


def _new_function(marshalled: bytes, module: str) -> FunctionType:
    code = marshal.loads(marshalled)
    closure = tuple(CellType() for _ in code.co_freevars)
    return FunctionType(code, vars(import_module(module)), closure=closure)


def _fill_function(function: Any, content: tuple[dict[str, object], dict[int, object]]) -> None:
    state, cells = content
    for name, value in state.items():
        setattr(function, name, value)
    for index, value in cells.items():
        function.__closure__[index].cell_contents = value


def _wrapped(decorator: Callable[..., Any], options: dict[str, Any], function: object) -> object:
    return decorator(**options)(function)


def _owners(owner: ModuleType | type, module: str = "") -> Iterator[tuple[str, ModuleType | type]]:
    """Yield a module and the classes that it defines, each with its qualified name."""
    qualname = owner.__qualname__ if isinstance(owner, type) else ""
    module = module or owner.__name__
    yield qualname, owner
    for name, member in list(vars(owner).items()):
        here = module, f"{qualname}.{name}".lstrip(".")
        if isinstance(member, type) and (member.__module__, member.__qualname__) == here:
            yield from _owners(member, module)


def _members(owner: ModuleType | type) -> dict[str, object]:
    if isinstance(owner, type):
        members = {"__bases__": owner.__bases__, **vars(owner)}
        return {name: value for name, value in members.items() if name not in _AUTOMATIC}
    return {name: value for name, value in vars(owner).items() if name[:2] + name[-2:] != "____"}


def _pickled(
    owner: ModuleType | type,
    sources: Sources,
    borrowed: Mapping[int, "_Borrowed"],
    named: _Recorder | None = None,
) -> _Values:
    """Pickle each member apart, and add the modules that they name to `named`."""
    values: _Values = {}
    for name, value in _members(owner).items():
        content = _Limited()
        pickler = _ValuePickler(content, sources)
        try:
            pickler.dump(borrowed.get(id(value), value))
        except Exception:
            values[name] = None
            continue
        values[name] = content.getvalue()
        if named:
            named.modules |= pickler.modules
            named.packages |= pickler.packages
    return values


class _Borrowed:
    def __init__(self, library: str, name: str) -> None:
        self._library, self._name = library, name

    def __reduce__(self) -> tuple[Any, ...]:
        return getattr, (sys.modules[self._library], self._name)


def _restore(sources: Sources, values: dict[_Owner, _Values], pickled: bytes) -> object:
    install(sources)
    changes: list[tuple[object, str, object]] = []
    for (module, qualname), held in values.items():
        owner: Any = import_module(module)
        name = qualname
        try:
            for part in filter(None, qualname.split(".")):
                owner = getattr(owner, part)
            imported = _pickled(owner, sources, {})
            for name, content in held.items():
                if content is not None and content != imported.get(name):
                    changes.append((owner, name, pickle.loads(content)))
            for name in imported.keys() - held.keys():
                if not isinstance(vars(owner)[name], ModuleType):
                    changes.append((owner, name, _DELETED))
        except Exception as error:
            raise InputError(
                f"{name} of {module}, as you hold it, could not be rebuilt in a worker. "
                f"{describe(error)} If its file has changed, reload the module."
            ) from error
    # Only now, so that every module has been imported as it was for the user: before the changes.
    for owner, name, value in changes:
        if value is _DELETED:
            delattr(owner, name)
        else:
            setattr(owner, name, value)
    return pickle.loads(pickled)
