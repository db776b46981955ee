"""Each option is declared once, and commands and public functions offer the same ones."""

import ast
import inspect
import subprocess
import sys
from dataclasses import fields
from importlib import import_module
from pathlib import Path

import pytest

import sdfbench
from sdfbench.options import GROUPS

ROOT = Path(__file__).parent.parent
MOST_OPTIONS = 8
SHARED = {option.name for group in GROUPS for option in fields(group)}


def test_no_function_outside_the_api_takes_more_than_eight_options():
    paths = [*ROOT.glob("sdfbench/**/*.py"), *ROOT.glob("plugins/sdfbench_models/**/*.py")]
    counts = {
        f"{path.relative_to(ROOT)}: {node.name}": sum(
            one.arg not in ("self", "cls")
            for one in (*node.args.posonlyargs, *node.args.args, *node.args.kwonlyargs)
        )
        for path in paths
        if path.relative_to(ROOT).parts[1] not in ("api", "cli")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.FunctionDef)
    }
    assert len(counts) > 500
    assert not {name: count for name, count in counts.items() if count > MOST_OPTIONS}


@pytest.mark.parametrize(
    "name",
    ["run", "fit", "score", "factors", "benchmark", "portfolio", "recover", "replicate", "screen"],
)
def test_a_command_and_its_function_share_their_options_and_defaults(name):
    command, function = (
        {
            option: parameter.default or None
            for option, parameter in inspect.signature(getattr(home, name)).parameters.items()
            if option in SHARED - {"cache"}
        }
        for home in (import_module(f"sdfbench.cli.{name}"), sdfbench)
    )
    if name == "portfolio":
        del function["assets"]  # These are its risky assets, and the flag is --asset.
    assert command == function


def test_the_signature_and_docstring_show_single_options():
    assert list(inspect.signature(sdfbench.score).parameters)[:3] == ["returns", "sdfs", "factors"]
    assert "block_length: The (mean) periods" in sdfbench.run.__doc__
    with pytest.raises(TypeError, match=r"run\(\) .* 'draw'"):
        sdfbench.run(draw=3)


def test_no_cache_reaches_the_run(cli, home):
    assert cli("run --model capm --draws 0 --jobs 1 --no-cache").code == 0
    assert not sdfbench.describe_cache().to_frame()["entries"].any()
    assert cli("run --model capm --draws 0 --jobs 1").code == 0
    assert sdfbench.describe_cache().to_frame()["entries"].any()


def test_the_command_line_starts_without_the_heavy_libraries():
    code = "import sys, sdfbench.cli; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
