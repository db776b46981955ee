"""The worker process: run the jobs that arrive on standard input, one at a time."""

import gc
import io
import os
import pickle
import queue
import signal
import sys
import threading
import time
from contextlib import suppress
from functools import partial
from importlib import import_module
from typing import IO

from sdfbench.errors import describe
from sdfbench.execution.forking import CAN_FORK, Forker, Send
from sdfbench.plugin_source.modules import remove_copies

_SECONDS_BETWEEN_REPORTS = 0.1


def main() -> None:
    # Messages keep the real pipes. Whatever a plugin prints, even from C, goes to standard error.
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # Windows has no Greek by default.
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent decides what an interrupt means.
    pipes = [incoming.fileno(), outgoing.fileno()]
    jobs: queue.SimpleQueue[tuple[bytes, bool]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(incoming, jobs), daemon=True).start()
    _import_libraries(sys.argv[1:], jobs)

    def write(message: bytes) -> None:
        outgoing.write(message)
        outgoing.flush()

    forker = Forker(write, pipes)
    while True:
        job, isolated = jobs.get()
        if isolated and CAN_FORK:
            forker.run(partial(_work, job))
        else:
            _work(job, lambda kind, content: write(pickle.dumps((kind, content))))


def _import_libraries(optional: list[str], jobs: queue.SimpleQueue[tuple[bytes, bool]]) -> None:
    """Import pandas, which should not count against a timeout, and more until a job arrives."""
    gc.disable()  # Looking for garbage among their objects would cost a fifth of the time.
    import_module("pandas")
    for name in optional:
        if jobs.empty():
            with suppress(Exception):  # A job that needs the module reports the error.
                import_module(name)
    gc.freeze()
    gc.enable()


def _work(job: bytes, send: Send) -> None:
    lock = threading.Lock()  # A job's threads may all report.
    last_report = 0.0

    def report(kind: str, content: object) -> None:
        with lock:
            send(kind, content)

    def progress(share: float) -> None:
        nonlocal last_report
        if time.monotonic() - last_report >= _SECONDS_BETWEEN_REPORTS:
            last_report = time.monotonic()
            report("progress", float(share))

    try:
        # Unpickling can import a plugin, so the clock starts before it.
        report("progress", 0.0)
        try:
            result = pickle.loads(job)(progress)
        finally:
            sys.stdout.flush()
            remove_copies()
        report("result", result)
    except BaseException as error:
        report("error", describe(error))


def _listen(incoming: IO[bytes], jobs: queue.SimpleQueue[tuple[bytes, bool]]) -> None:
    """Queue jobs until the parent closes the pipe or dies, then stop even a job that hangs."""
    try:
        while True:
            jobs.put(pickle.load(incoming))
    finally:
        os._exit(0)


if __name__ == "__main__":
    main()
