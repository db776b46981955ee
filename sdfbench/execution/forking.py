"""Run a job in a copy of a worker, which starts with the libraries already imported.

A new process spends about a second on imports, far more than a linear model spends on a board.
The copy ends with its job, so a plugin still leaves nothing behind for the next one.
"""

import ctypes
import gc
import os
import pickle
import signal
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import IO, NoReturn

from sdfbench.plugin_source.modules import LIBRARIES

Send = Callable[[str, object], None]

# Windows has no fork, and the system libraries of macOS may crash after one.
CAN_FORK = sys.platform == "linux"
_PR_SET_PDEATHSIG = 1
_HEADER_BYTES = 8
# Plugins often use these. Each takes a second to import, and starts no thread in doing so.
_MODELLERS_LIBRARIES = ("sklearn", "statsmodels")


def ending(code: int) -> str:
    cause = f"was killed by signal {-code}" if code < 0 else f"exited with code {code}"
    return f"Its process {cause}."


class Forker:
    """Forks this process for each job. Before that, it imports the libraries that the last used.

    Args:
        write: Passes on one pickled message, `(kind, content)`.
        private: File descriptors that a copy must not keep open.
    """

    def __init__(self, write: Callable[[bytes], None], private: list[int]) -> None:
        self._write, self._private = write, private
        self._wanted: list[str] = []

    def run(self, work: Callable[[Send], None]) -> None:
        """Call `work` in a copy. It sends "progress" messages, then one of another kind."""
        self._warm_up()
        reading, writing = os.pipe()
        worker = os.getpid()
        # The one other thread only waits on a pipe, and holds nothing that the copy needs.
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            copy = os.fork()
        if copy == 0:
            _be_the_copy(work, writing, [reading, *self._private], worker)
        os.close(writing)
        with os.fdopen(reading, "rb") as pipe:
            last = self._relay(pipe)
        code = os.waitstatus_to_exitcode(os.waitpid(copy, 0)[1])
        self._write(last or pickle.dumps(("error", ending(code))))

    def _relay(self, pipe: IO[bytes]) -> bytes | None:
        """Pass on progress and return the last message; None if the copy died before its end."""
        while size := int.from_bytes(pipe.read(_HEADER_BYTES)):
            if len(frame := pipe.read(size)) < size:
                break
            message, imported = pickle.loads(frame)
            if imported is not None:
                self._wanted = imported
                return bytes(message)
            self._write(message)
        return None

    def _warm_up(self) -> None:
        wanted, self._wanted = self._wanted, []
        with warnings.catch_warnings(action="ignore"):
            for name in wanted:
                with suppress(Exception):  # A job that needs the module reports the error.
                    import_module(name)
        if "numba.core.registry" in sys.modules:
            with suppress(AttributeError):  # numba does this before its first call.
                sys.modules["numba.core.registry"].cpu_target.target_context.refresh()
        gc.collect(1)
        gc.freeze()  # A collection in the copy would touch, and so duplicate, every page.


def _be_the_copy(
    work: Callable[[Send], None], writing: int, private: list[int], worker: int
) -> NoReturn:
    try:
        # A job that hangs is stopped by killing the worker, and the copy must go with it.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
        if os.getppid() != worker:
            os._exit(1)
        for descriptor in private:
            os.close(descriptor)
        if "numpy.random" in sys.modules:
            sys.modules["numpy.random"].seed()  # Unseeded draws must not look repeatable.
        known, pipe = set(sys.modules), os.fdopen(writing, "wb")

        def send(kind: str, content: object) -> None:
            imported = None if kind == "progress" else _libraries_since(known)
            frame = pickle.dumps((pickle.dumps((kind, content)), imported))
            pipe.write(len(frame).to_bytes(_HEADER_BYTES) + frame)
            pipe.flush()

        work(send)
        os._exit(0)
    finally:
        os._exit(1)


def _libraries_since(known: set[str]) -> list[str]:
    """List the modules imported since `known` that are safe to share: never those of a plugin."""
    shared = ("sdfbench", *LIBRARIES, *_MODELLERS_LIBRARIES)
    return [m for m in list(sys.modules) if m not in known and m.partition(".")[0] in shared]
