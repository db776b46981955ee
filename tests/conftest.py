"""Fixtures shared by all tests."""

import os
from pathlib import Path

import pytest
from hypothesis import settings

import sdfbench_data

pytest_plugins = ["tests.commands", "tests.figures", "tests.full_data", "tests.warm_workers"]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Keep the tests of a costly fixture, or else of a file, in one of pytest-xdist's processes."""
    if config.pluginmanager.hasplugin("xdist"):
        for item in items:
            shared = [
                name for name in ("stored", "entered", "full_build") if name in item.fixturenames
            ]
            group = {"entered": "stored"}.get(shared[0], shared[0]) if shared else item.path.stem
            item.add_marker(pytest.mark.xdist_group(group))


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """Keep every test away from the user's own cache and datasets."""
    folder = tmp_path_factory.mktemp("home")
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
