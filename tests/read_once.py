"""Read only once what every command reads as it starts, and what no test changes.

A user pays for these once. The tests run a thousand commands in one process.
"""

import copy
import sys
from functools import cache

import pytest
import typer.main

import sdfbench_data
from sdfbench import plugin_source
from sdfbench.execution import fingerprint


def replace_everywhere(patch, function, replacement):
    """Replace a function of sdfbench's in each module that has imported it."""
    for name, module in list(sys.modules.items()):
        if name.startswith("sdfbench.") and vars(module).get(function.__name__) is function:
            patch.setattr(module, function.__name__, replacement)


@pytest.fixture(scope="session", autouse=True)
def read_once():
    load, entry_points = cache(sdfbench_data._load), plugin_source.entry_points

    @cache
    def entry_points_on(path, group):
        return entry_points(group=group)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sdfbench_data, "_load", lambda name: copy.deepcopy(load(name)))
        patch.setattr(typer.main, "get_command", cache(typer.main.get_command))
        # A test installs a plugin by adding its folder to the path.
        patch.setattr(
            plugin_source, "entry_points", lambda group: entry_points_on(tuple(sys.path), group)
        )
        for function in (fingerprint.shipped_files, fingerprint.shipped_source_digest):
            replace_everywhere(patch, function, cache(function))
        yield
