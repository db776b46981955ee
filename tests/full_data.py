"""Fixtures for the full datasets, and the guard that keeps tests from the publishers' servers."""

from functools import cache

import pytest

from sdfbench.data.full import build_datasets
from sdfbench.data.full.addresses import DEFAULTS, variable_for
from sdfbench.data.manifest import read_manifest


@pytest.fixture(scope="session", autouse=True)
def no_real_addresses():
    """Make a fetch fail before it connects, in subprocesses too, unless it names every address."""
    with pytest.MonkeyPatch.context() as patch:
        for key in DEFAULTS:
            patch.setenv(variable_for(key), "tests may not download")
        patch.delenv("FRED_API_KEY", raising=False)
        yield


@pytest.fixture(scope="session")
def full_build(raw, tmp_path_factory):
    """The report of one build from the publishers' real files."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SDFBENCH_HOME", str(tmp_path_factory.mktemp("full")))
        return build_datasets(raw)


@pytest.fixture(scope="session")
def built(full_build):
    """The function that gives a dataset of that build by its name."""
    return cache(lambda name: read_manifest(full_build.datasets[name]))


@pytest.fixture(scope="session")
def quarterly_full(built):
    return built("us-quarterly-full")


@pytest.fixture(scope="session")
def monthly_full(built):
    return built("us-monthly-full")


@pytest.fixture(scope="session")
def anomalies_full(built):
    return built("us-anomalies")


@pytest.fixture(scope="session")
def asset_classes(built):
    return built("asset-classes")
