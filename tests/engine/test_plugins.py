"""Plugins given by path or installed, sound and broken."""

import sys

import pytest

import sdfbench
from sdfbench.engine import catalogue
from sdfbench.execution.pool import Workers
from sdfbench.plugin_source import Plugin

GOOD = """
from sdfbench import LinearModel

class Mine(LinearModel):
    name = "{name}"
    factors = ["hml"]

    def build_factors(self, data):
        {line}
        return super().build_factors(data)
"""
BROKEN = {
    "raises": ("1 / 0", "ZeroDivisionError: division by zero (raises.py, line 9)"),
    "exits": ("__import__('os')._exit(3)", "exited with code 3"),
    "quits": ("raise SystemExit(0)", "SystemExit"),
    "not_finite": ("return {'f': data['hml'] * float('nan')}", "NaN or infinite"),
    "short": ("return {'f': data['hml'][1:]}", "must be 257 real numbers"),
}


def write(folder, name, line="pass"):
    (folder / f"{name}.py").write_text(GOOD.format(name=name, line=line))
    return f"--model {name}.py"


def test_a_broken_plugin_costs_only_its_own_row(cli, tmp_path):
    models = [write(tmp_path, name, line) for name, (line, _) in BROKEN.items()]
    models.append(write(tmp_path, "prints", "print('chatter'); __import__('os').write(1, b'x')"))
    (tmp_path / "no_import.py").write_text("import a_missing_library")
    command = f"run --model capm {' '.join(models)} --model no_import.py"
    result = cli(f"{command} --draws 19 --format json")
    rows = result.rows
    assert result.code == 1
    assert rows["capm"]["hj"] == pytest.approx(0.422, abs=0.001)
    assert (rows["prints"]["status"], rows["capm"]["p_white"] is None) == ("ok", False)
    for name, (_, words) in {**BROKEN, "no_import.py": ("", "a_missing_library")}.items():
        assert rows[name]["status"] == "failed"
        assert words in rows[name]["message"]


def test_nor_does_one_that_hangs_cost_more(cli, tmp_path):
    hangs = write(tmp_path, "hangs", "__import__('time').sleep(600)")
    cli("run --model capm --draws 19")  # From the cache, capm cannot itself run out of time.
    result = cli(f"run --model capm {hangs} --draws 19 --timeout 2 --format json")
    assert (result.code, result.rows["capm"]["status"]) == (1, "ok")
    assert "2 seconds without progress" in result.rows["hangs"]["message"]


def test_installed_plugins_fail_one_by_one(cli, tmp_path, monkeypatch):
    hook = "\nimport sdfbench\n@sdfbench.hookimpl\ndef sdfbench_modles(): return []"
    modules = {
        "a_broken": "raise ImportError('no such thing')",
        "b_duplicate": GOOD.format(name="capm", line="pass"),
        "c_misspelt": hook,
        "d_sound": GOOD.format(name="installed", line="pass"),
    }
    info = tmp_path / "outside-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: outside\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(
        "[sdfbench]\n" + "".join(f"{m} = {m}\n" for m in modules)
    )
    for name, source in modules.items():
        (tmp_path / f"{name}.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    listing = cli("models list --format json")
    assert "installed" in {model["name"] for model in listing.json["models"]}
    for words in ("no such thing", "'capm' is taken", "Did you mean 'sdfbench_models'"):
        assert words in listing.err


@pytest.mark.parametrize("route", ["file", "object", "installed"])
def test_a_users_model_takes_the_name_of_a_replaceable_built_in_one(
    route, tmp_path, monkeypatch, caplog
):
    class Mine(sdfbench.LinearModel):
        name = "ff6"
        factors = ("hml",)

    write(tmp_path, "ff6")
    mine = {"file": [tmp_path / "ff6.py"], "object": [Mine], "installed": []}[route]
    if route == "installed":
        plugins = [*catalogue.installed_plugins(), Plugin("outside", "ff6")]
        monkeypatch.setattr(catalogue, "installed_plugins", lambda: plugins)
        monkeypatch.syspath_prepend(tmp_path)
    with Workers(1) as workers:
        for specs in (["ff6", *mine], [*mine, "all"], ["all", *mine]):
            caplog.clear()
            entrants = catalogue.Catalogue(workers).entrants(specs)
            [ff6] = [entrant for entrant in entrants if entrant.label.startswith("ff6")]
            with ff6.loaded() as model:
                assert list(model.factors) == ["hml"]
            assert caplog.text.count("in place of the built-in one") == 1
    sys.modules.pop("ff6", None)
