"""Imports point one way, and the built-in plugins use only the API that the manual lists."""

import ast
import re
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
BASE = {"arrays", "compiled", "errors", "exhibits", "formats", "periods", "plugin_source"}
BASE |= {"options", "reading_log", "seeds", "storage"}
LAYERS = [
    BASE,
    {"results"},
    {"stats"},
    {"data"},
    {"model", "datasets", "tracks"},
    {"estimation"},
    {"simulation", "portfolios", "replication", "scoring"},
    {"hookspecs", "registry", "modelling"},
    {"execution"},
    {"engine"},
    {"report"},
    {"api"},
    {"cli", "testing", "__init__", "__main__"},
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names}


def imports(folder):
    """Yield (file, dotted name) for all that the files below a folder import from this project."""
    files = list((ROOT / folder).rglob("*.py"))
    assert files
    for path in files:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            if isinstance(node, ast.ImportFrom):
                assert not node.level, f"{path} has a relative import."
                names = [f"{node.module}.{alias.name}" for alias in node.names]
            yield from ((path.relative_to(ROOT), n) for n in names if n.startswith("sdfbench"))


def package(name):
    return [*name.split("."), "__init__"][1]


def public_modules():
    """Read the table of public modules in the manual."""
    text = (ROOT / "docs/reference.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| `(sdfbench\.[\w.]+)` \|(.*)", text, re.MULTILINE)
    return {module: set(re.findall(r"`(\w+)`", names)) for module, names in rows}


def test_no_module_imports_a_later_layer_or_a_plugin():
    assert not [
        (path, name)
        for path, name in imports("sdfbench")
        if name.startswith("sdfbench_")
        or LEVEL.get(package(name), len(LAYERS)) > LEVEL[path.parts[1].removesuffix(".py")]
        # The options import types for their annotations alone, as test_options.py shows.
        if path != Path("sdfbench/options.py")
    ]


@pytest.mark.parametrize(
    ("folder", "allowed"),
    [
        ("execution", {"execution", "errors", "plugin_source", "storage"}),
        ("report", {"report", "results", *BASE}),
        ("data/tables", {"data.tables", *BASE}),
    ],
)
def test_a_package_sees_only_what_its_job_needs(folder, allowed):
    prefixes = tuple(f"sdfbench.{name}." for name in allowed)
    found = imports(f"sdfbench/{folder}")
    assert not [(path, name) for path, name in found if not f"{name}.".startswith(prefixes)]


@pytest.mark.parametrize("folder", ["plugins", "datasets/sdfbench_data"])
def test_the_built_in_plugins_import_only_the_public_api(folder):
    public = {"sdfbench", *(f"sdfbench.{name}" for name in import_module("sdfbench").__all__)}
    public |= {f"{module}.{name}" for module, names in public_modules().items() for name in names}
    found = [(path, name) for path, name in imports(folder) if not name.startswith("sdfbench_")]
    assert not [(path, name) for path, name in found if name not in public]


@pytest.mark.parametrize(("module", "names"), public_modules().items())
def test_the_manual_lists_what_each_public_module_offers(module, names):
    assert names == set(import_module(module).__all__)


def test_the_engine_stays_small():
    assert len(list((ROOT / "sdfbench/engine").rglob("*.py"))) <= 12
