"""What Windows does differently, simulated on any system."""

import _thread
import errno
import os
import signal
import tempfile
import threading
import time
from types import SimpleNamespace

import numba
import pytest

from sdfbench import InputError, storage
from sdfbench.compiled import compiled
from sdfbench.execution.pool import Job, Workers
from sdfbench.report.folder import check_folder


@pytest.fixture
def denied(tmp_path, monkeypatch):
    """A folder that denies access, though `os.access` calls it writable, as Windows does."""
    folder, tries = tmp_path / "denied", []
    folder.mkdir()

    def refusing(function):
        def call(path, *arguments, **options):
            if not str(path).startswith(str(folder)):
                return function(path, *arguments, **options)
            tries.append(path)
            assert len(tries) < 1000, "It would go on for hours."
            raise PermissionError(errno.EACCES, "Access is denied")

        return call

    windows = SimpleNamespace(**vars(os) | {"name": "nt", "open": refusing(os.open)})
    monkeypatch.setattr(tempfile, "_os", windows)
    monkeypatch.setattr(tempfile, "TMP_MAX", 2**31 - 1)
    monkeypatch.setattr(storage, "write_new", refusing(storage.write_new))
    return folder


def test_an_out_folder_that_denies_access_is_refused_at_once(denied):
    with pytest.raises(InputError, match="Access is denied"):
        check_folder(denied, "results")


def test_machine_code_goes_elsewhere_if_its_folder_denies_access(denied, monkeypatch):
    def double(x):
        return 2 * x

    monkeypatch.setattr(numba.config, "CACHE_DIR", str(denied))
    assert not compiled(double).stats.cache_path.startswith(str(denied))


@pytest.fixture
def at_a_terminal():
    """A process that a script starts in the background ignores Ctrl-C."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_ctrl_c_ends_the_wait_for_a_job_that_is_silent(at_a_terminal):
    """Like Ctrl-C on Windows, `interrupt_main` does not wake a thread that waits on a lock."""

    def interrupt_soon(share):
        threading.Timer(0.1, _thread.interrupt_main).start()

    with Workers(1, timeout=30) as workers:
        with pytest.raises(KeyboardInterrupt):
            workers.run_one(Job(lambda progress: time.sleep(60)), interrupt_soon)
        [process] = workers._busy
        assert time.monotonic() < process.deadline
    assert process.popen.returncode is not None
