"""Killed runs, shared and damaged caches, failed writes and stored formats."""

import json
import subprocess
import sys
import time
from pathlib import Path

import pytest

import sdfbench
from sdfbench import InputError

FIXTURES = Path(__file__).parent.parent / "fixtures"
RUN = [sys.executable, "-m", "sdfbench", "run", "--draws", "49", "--format", "json"]
# It waits as long as the file "hold" exists, once the built-in model's work is in the cache.
WAITING = """
import os, time
from pathlib import Path
from sdfbench import LinearModel

class Waiting(LinearModel):
    name = "waiting"
    factors = ["hml"]

    def fit(self, sample):
        while os.path.exists("hold") and any(Path(os.environ["SDFBENCH_HOME"]).glob("cache/*")):
            Path("held").touch()
            time.sleep(0.05)
        return super().fit(sample)
"""


def finished(process):
    return json.loads(process.communicate()[0])["boards"]


def test_a_killed_run_resumes_to_the_same_results(tmp_path, home, cli):
    (tmp_path / "waiting.py").write_text(WAITING)
    options = ["--jobs", "1", "--model", "waiting.py", "--model", "capm"]
    (tmp_path / "hold").touch()
    with subprocess.Popen([*RUN, *options], cwd=tmp_path) as first:
        while not (tmp_path / "held").exists():
            assert first.poll() is None
            time.sleep(0.05)
        first.kill()
    (tmp_path / "hold").unlink()
    [entry] = (home / "cache").iterdir()
    written = entry.stat().st_ino
    resumed = cli(" ".join(RUN[3:]), *options).json["boards"]
    assert entry.stat().st_ino == written
    assert resumed == cli(" ".join(RUN[3:]), *options, "--no-cache").json["boards"]


def test_two_runs_share_a_cache_and_a_damaged_entry_is_recomputed(home, cli):
    command = [*RUN, "--model", "capm", "--model", "ff3", "--jobs", "1"]
    first, second = map(finished, [subprocess.Popen(command, stdout=subprocess.PIPE) for _ in "ab"])
    assert first == second
    entries = {path: path.read_bytes() for path in (home / "cache").iterdir()}
    assert len(entries) == 3
    for path, content in entries.items():
        path.write_bytes(content[:100] + b"\xff" * 8 + content[108:])
    assert cli("", *command[3:]).json["boards"] == first
    assert {path: path.read_bytes() for path in entries} == entries


def test_out_never_touches_files_that_sdfbench_did_not_write(tmp_path):
    stored = sdfbench.load_results(FIXTURES / "results.json")
    (tmp_path / "notes.txt").write_text("mine")
    stored.save(tmp_path)
    stored.save(tmp_path)
    assert (tmp_path / "notes.txt").read_text() == "mine"
    (tmp_path / "other").mkdir()
    (tmp_path / "other/index.html").write_text("mine")
    with pytest.raises(InputError, match="not written by sdfbench"):
        stored.save(tmp_path / "other")
    assert (tmp_path / "other/index.html").read_text() == "mine"


def test_a_newer_schema_is_refused(tmp_path):
    (tmp_path / "results.json").write_text('{"schema": 2, "boards": "of another shape"}')
    with pytest.raises(InputError, match=r"has schema 2.*Upgrade sdfbench"):
        sdfbench.load_results(tmp_path)


def contains(new, old):
    if isinstance(old, dict):
        return all(key in new and contains(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(contains, new, old))
    return new == old


def test_stored_results_of_schema_1_open_whole():
    stored = json.loads((FIXTURES / "results.json").read_text())
    assert contains(sdfbench.load_results(FIXTURES / "results.json").to_dict(), stored)


def test_a_manifest_of_schema_1_opens_whole():
    panel = sdfbench.load_dataset(FIXTURES / "manifest.toml")
    assert (panel.name, panel.start, panel.end) == ("invented", "2000Q2", "2009Q4")
    assert panel.asset_sets == {"three": ("A", "B", "C"), "two": ("A", "B")}
    assert (panel.scaling, panel.instruments, panel.look_ahead) == ("z", ("mkt_rf",), ("z",))
    assert panel.sources[0].terms == "Free to use."
    assert panel.frame.iloc[0].to_dict() == pytest.approx(
        {"A": 1.015, "B": 0.9775, "C": 1.04, "mkt_rf": 0.01, "z": 0.5}
    )
