"""Fixtures shared by all tests."""

import gc
import os
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings

import sdfbench_data

pytest_plugins = ["tests.commands", "tests.figures", "tests.full_data"]
pytest_plugins += ["tests.read_once", "tests.warm_workers"]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


# The costly fixtures, each with the group of tests that one of pytest-xdist's processes takes.
GROUPS = {"stored": "site", "entered": "site", "full_build": "full"}
# These files ask for a fixture only as they run.
GROUPS |= {"test_real_files": "full", "test_standing_check_values": "full"}
# The longest groups start first, so that no process is left with one at the end.
FIRST = {"site", "full", "test_docs", "test_cluster", "test_every_model", "test_habit"}

gc.set_threshold(20_000)  # The libraries and the collected tests make a full collection slow.


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Group the tests by their costly fixture, or else by file, so that it is built only once."""
    if config.pluginmanager.hasplugin("xdist"):
        for item in items:
            item.add_marker(pytest.mark.xdist_group(_group(item)))
    if hasattr(config, "workerinput"):
        items.sort(key=lambda item: _group(item) not in FIRST)


def _group(item):
    names = {*item.fixturenames, item.path.stem}
    return next((GROUPS[name] for name in GROUPS if name in names), item.path.stem)


def pytest_collection_finish():
    # A model's snapshot follows its package's names, and would send every test file to a worker.
    for name in list(sys.modules):
        package, _, last = name.rpartition(".")
        if name.startswith("tests.") and package in sys.modules:
            vars(sys.modules[package]).pop(last, None)
    gc.freeze()


def pytest_sessionfinish():
    gc.freeze()  # Nothing needs to be taken apart at the end.


@pytest.fixture(scope="session")
def homes(tmp_path_factory):
    return tmp_path_factory.mktemp("homes")


@pytest.fixture(autouse=True)
def home(homes, monkeypatch):
    """Keep every test away from the user's own cache and datasets."""
    # A numbered folder would cost a listing of all the earlier ones.
    folder = Path(tempfile.mkdtemp(prefix="home", dir=homes))
    monkeypatch.setenv("SDFBENCH_HOME", str(folder))
    return folder


@pytest.fixture(scope="session", autouse=True)
def no_waiting_for_the_disk():
    """No test cuts the power, and a site has a thousand files."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "fsync", lambda descriptor: None)
        yield


@pytest.fixture(scope="session")
def raw():
    """The folder of publishers' real files, which the project may not ship."""
    folder = os.environ.get("SDFBENCH_TEST_RAW")
    if not folder:
        pytest.skip("set SDFBENCH_TEST_RAW to a folder of the publishers' files")
    return Path(folder)


def _embedded(name):
    return next(d for d in sdfbench_data.sdfbench_datasets() if d.name == name).load()


@pytest.fixture(scope="session")
def quarterly():
    return _embedded("us-quarterly")


@pytest.fixture(scope="session")
def monthly():
    return _embedded("us-monthly")
