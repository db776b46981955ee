"""A report folder is replaced whole or not at all."""

import errno
import itertools
import os
import re
import shutil
import threading
from pathlib import Path

import pytest

from sdfbench import InputError, storage
from sdfbench.report.folder import write_folder

SHARED = ["results.json", "index.html", "figures/a.pdf", "tables/a.tex"]
OLD = dict.fromkeys([*SHARED, "gone/deep/b.html"], "old")
NEW = dict.fromkeys([*SHARED, "added/deep/c.html"], "new")
PROBE = re.compile(r"\.sdfbench-[0-9a-f]{8}$")
CALLS = [(os, "replace"), (os, "unlink"), (os, "mkdir"), (os, "fsync"), (shutil, "copy2")]
CALLS += [(Path, "open")]


def contents(folder):
    paths = folder.rglob("*")
    return {str(p.relative_to(folder)): p.is_file() and p.read_text() for p in paths}


def report(folder, files):
    """Make a folder that holds a file of the user's and, unless `files` is None, a report."""
    folder.mkdir()
    (folder / "notes.txt").write_text("mine")
    if files is not None:
        write_folder(folder, "results", files)
    return folder


def without_litter(found):
    """Leave out the temporary files whose own deletion was what failed."""
    litter = [name for name in found if name.startswith(".sdfbench-staging") or PROBE.search(name)]
    return {name: text for name, text in found.items() if text and name not in litter}


def fail_at(step, error, patch, after=False):
    """Make the call of this number to the file system raise, and return the list of all calls."""
    calls = []

    def counted(function):
        def call(*arguments, **options):
            calls.append(function)
            if len(calls) - 1 != step:
                return function(*arguments, **options)
            if after and function is os_replace:
                function(*arguments, **options)
            raise error

        return call

    os_replace = os.replace
    for owner, name in CALLS:
        patch.setattr(owner, name, counted(getattr(owner, name)))
    return calls


@pytest.mark.parametrize("earlier", [OLD, None])
@pytest.mark.parametrize("error", [OSError(errno.ENOSPC, "No space left"), KeyboardInterrupt()])
def test_a_failure_at_any_step_leaves_the_old_folder_or_the_new_one(tmp_path, earlier, error):
    template = report(tmp_path / "old", earlier)
    old, new = contents(template), contents(report(tmp_path / "new", NEW))
    interrupt, refused = isinstance(error, KeyboardInterrupt), 0
    for step in itertools.count():
        folder = shutil.copytree(template, tmp_path / str(step))
        with pytest.MonkeyPatch.context() as patch:
            calls = fail_at(step, error, patch, after=interrupt)
            try:
                write_folder(folder, "results", NEW)
                allowed = [new]
            except InputError:
                allowed, refused = [old], refused + 1
            except KeyboardInterrupt:
                allowed, refused = [old, new], refused + 1
        assert without_litter(contents(folder)) in map(without_litter, allowed), step
        if step >= len(calls):
            break
    assert contents(folder) == new
    assert refused > 20


@pytest.mark.parametrize("name", [*SHARED, "gone/deep/b.html", ".sdfbench-files.json"])
def test_a_file_that_is_open_on_windows_is_named_and_nothing_changes(tmp_path, monkeypatch, name):
    folder = report(tmp_path / "out", OLD)
    before = contents(folder)

    def refusing(function):
        def call(*paths, **options):
            if folder / name in map(Path, paths):
                raise PermissionError(errno.EACCES, "Access is denied")
            return function(*paths, **options)

        return call

    for function in ("replace", "unlink"):
        monkeypatch.setattr(os, function, refusing(getattr(os, function)))
    with pytest.raises(InputError, match=r"denied\. The folder is as it was") as refusal:
        write_folder(folder, "results", NEW)
    assert str(folder / name) in str(refusal.value)
    assert contents(folder) == before


def test_a_file_that_is_only_being_scanned_is_waited_for(tmp_path, monkeypatch):
    folder, tries, replace = report(tmp_path / "out", OLD), itertools.count(), os.replace

    def busy_at_first(source, target):
        if next(tries) % 3 < 2:
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", busy_at_first)
    monkeypatch.setattr(storage, "_PAUSES", (0, 0))
    write_folder(folder, "results", NEW)
    assert contents(folder) == contents(report(tmp_path / "new", NEW))


def test_a_run_that_is_killed_leaves_no_mixture_behind_a_report_page(tmp_path, monkeypatch):
    folder, replace, moments = report(tmp_path / "out", OLD), os.replace, []

    def photographed(source, target):
        replace(source, target)
        moments.append(shutil.copytree(folder, tmp_path / str(len(moments))))

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", photographed)
        write_folder(folder, "results", NEW)
    assert len(moments) > len(NEW)
    for moment in moments:
        found = {
            name: text for name, text in contents(moment).items() if text and name in OLD | NEW
        }
        assert found in (OLD, NEW) or "run the command again" in found["index.html"]
        write_folder(moment, "results", NEW)
        assert without_litter(contents(moment)) == without_litter(contents(folder))
        assert not list(moment.glob(".sdfbench-staging-*"))


def test_a_disk_that_fails_for_good_is_said_to_hold_a_mixture(tmp_path, monkeypatch):
    folder, tries, replace = report(tmp_path / "out", OLD), itertools.count(), os.replace

    def failing(source, target):
        if next(tries) > 3:
            raise OSError(errno.EROFS, "Read-only file system")
        replace(source, target)

    monkeypatch.setattr(os, "replace", failing)
    with pytest.raises(InputError, match="mixes two reports"):
        write_folder(folder, "results", NEW)
    assert "run the command again" in (folder / "index.html").read_text()
    assert [p.read_text() for p in folder.glob(".sdfbench-staging-*/old-*results.json")] == ["old"]


def test_a_second_run_waits_for_the_first(tmp_path):
    folder = report(tmp_path / "out", OLD)
    second = threading.Thread(target=write_folder, args=(folder, "results", NEW))
    with storage.locked(folder):
        second.start()
        second.join(0.2)
        assert (folder / "index.html").read_text() == "old"
    second.join()
    assert (folder / "index.html").read_text() == "new"
