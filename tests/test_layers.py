"""Imports point one way, and the framework never imports a model."""

import ast
from pathlib import Path

import sdfbench

LAYERS = [
    {"arrays", "compiled", "errors", "exhibits", "formats", "plugin_file", "seeds", "storage"},
    {"stats"},
    {"data"},
    {"model"},
    {"estimation"},
    {"simulation", "portfolios", "replication"},
    {"hookspecs", "registry"},
    {"engine"},
    {"report"},
    {"api"},
    {"cli", "testing", "__init__", "__main__"},
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names}


def test_no_module_imports_a_later_layer():
    root = Path(sdfbench.__file__).parent
    wrong = []
    for path in root.rglob("*.py"):
        own = LEVEL[path.relative_to(root).parts[0].removesuffix(".py")]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            if isinstance(node, ast.ImportFrom):
                names = [f"{node.module}.{alias.name}" for alias in node.names]
            for name in names:
                top, layer, *_ = [*name.split("."), "__init__"]
                if top.startswith("sdfbench_") or (
                    top == "sdfbench" and LEVEL.get(layer, len(LAYERS)) > own
                ):
                    wrong.append(f"{path.relative_to(root)} imports {name}")
    assert not wrong
