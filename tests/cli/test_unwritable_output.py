"""A folder or a standard output that cannot be written costs no work and gives one message."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from sdfbench.cli import app, main
from sdfbench.execution.pool import Workers

NEEDS = {"fit": "capm", "score": "--returns r.csv", "replicate": "brandt", "site": "stored"}
NEEDS |= {"screen": "candidates.csv"}
STORING = [
    f"{name} {NEEDS.get(name, '')}"
    for name, command in typer.main.get_command(app).commands.items()
    if any("--out" in option.opts for option in command.params)
]


@pytest.mark.parametrize("command", STORING)
def test_a_full_disk_is_found_before_the_work(cli, tmp_path, monkeypatch, command):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr("sdfbench.storage.write_new", full)
    monkeypatch.setattr(Workers, "__init__", lambda *_: pytest.fail("The work began."))
    result = cli(f"{command} --out new/folder")
    assert (result.code, result.out, result.err.count("\n")) == (2, "", 1)
    assert "No space left" in result.err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("out", ["file", "file/below", "x" * 300, "link", "paper"])
def test_a_path_that_cannot_be_a_folder_is_found_before_the_work(cli, tmp_path, out):
    (tmp_path / "paper").mkdir()
    for name in ("file", "paper/tables"):
        (tmp_path / name).write_text("mine")
    (tmp_path / "link").symlink_to("file/nowhere")
    result = cli("run --model capm --out", out)
    assert (result.code, result.out, result.err.count("\n")) == (2, "", 1)
    assert "Choose another" in result.err


def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    return os.fdopen(writer, "w")


def full_disk():
    if not Path("/dev/full").exists():
        pytest.skip("this system has no /dev/full")
    return Path("/dev/full").open("w")


@pytest.mark.parametrize(("broken", "command"), [(closed_pipe, "--help"), (full_disk, "--version")])
def test_unwritable_standard_output_gives_one_message(broken, command):
    with broken() as out:
        words = [sys.executable, "-m", "sdfbench", command]
        done = subprocess.run(words, stdout=out, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert done.stderr.startswith("error: Standard output could not be written")


def test_the_result_is_stored_though_neither_stream_can_be_written(tmp_path, monkeypatch):
    with closed_pipe() as out, closed_pipe() as err, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", out)
        patch.setattr(sys, "stderr", err)
        with pytest.raises(SystemExit) as stop:
            main(["run", "--model", "capm", "--draws", "0", "--out", str(tmp_path)])
    assert stop.value.code == 2
    assert '"hj": 0.42' in (tmp_path / "results.json").read_text()
