"""The one way in which sdfbench compiles a hot loop."""

import dis
import os
import stat
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType
from typing import Any, ParamSpec, TypeVar, cast

from sdfbench.plugin_source.modules import SHIPPED
from sdfbench.storage import home

P = ParamSpec("P")
R = TypeVar("R")


def compiled(function: Callable[P, R]) -> Callable[P, R]:
    """Compile with numba on first use, cached on disk, with NumPy's rules for division.

    numba notices an edit only to the file that defines the function. So a user's function that
    reads any global but NumPy or math is compiled anew in each process, and a built-in one calls
    no compiled function of another file. Calling `compiled(loop)(...)` where it is
    needed, in place of decorating, keeps numba from loading with the plugin.

    numba keeps machine code beside the source or in the user's home. If both are read-only, it
    goes under `SDFBENCH_HOME` or in a temporary folder; failing those, each process compiles anew.
    """
    return cast(Callable[P, R], _compile(function))


@cache
def _compile(function: Callable[..., object]) -> object:
    import numba  # Slow to import, and most commands compile nothing.

    def jit(on_disk: bool) -> object:
        # numba tests a folder with tempfile, which on Windows tries two billion names in a folder
        # that denies access.
        module: Any = tempfile
        tries, module.TMP_MAX = module.TMP_MAX, 20
        try:
            return numba.njit(cache=on_disk, nogil=True, error_model="numpy")(function)
        finally:
            module.TMP_MAX = tries

    if str(function.__module__).partition(".")[0] not in SHIPPED and _reads_other_values(function):
        return jit(on_disk=False)
    with suppress(RuntimeError):  # numba's error when it finds nowhere to write.
        return jit(on_disk=True)
    settings: Any = numba.config
    chosen = settings.CACHE_DIR
    try:
        for folder in _spare_folders():
            settings.CACHE_DIR = str(folder)
            with suppress(RuntimeError):
                return jit(on_disk=True)
    finally:
        settings.CACHE_DIR = chosen
    return jit(on_disk=False)


def _reads_other_values(function: Any) -> bool:
    """Whether its machine code would hold a value that can change while its file does not."""
    codes, names = [function.__code__], set()
    for code in codes:
        codes += [constant for constant in code.co_consts if isinstance(constant, CodeType)]
        names |= {i.argval for i in dis.get_instructions(code) if i.opname == "LOAD_GLOBAL"}
    values = [function.__globals__[name] for name in names & function.__globals__.keys()]
    fixed = [sys.modules.get(name) for name in ("math", "numba", "numpy")]
    return bool(function.__closure__) or any(all(v is not m for m in fixed) for v in values)


def _spare_folders() -> Iterator[Path]:
    yield home() / "compiled"
    with suppress(OSError):
        if sys.platform == "win32":  # Each user has a temporary folder of their own.
            yield Path(tempfile.gettempdir(), "sdfbench-compiled")
        else:
            folder = Path(tempfile.gettempdir(), f"sdfbench-compiled-{os.getuid()}")
            folder.mkdir(mode=0o700, exist_ok=True)
            status = folder.lstat()
            # What is stored there gets run, so nobody else may be able to write to it.
            private = status.st_uid == os.getuid() and not status.st_mode & 0o022
            if private and stat.S_ISDIR(status.st_mode):
                yield folder
