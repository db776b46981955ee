"""A plugin given by path travels with what it imports, and with nothing else."""

import pickle
import shutil
import sys
import traceback
from pathlib import Path

import pytest

from sdfbench import InputError
from sdfbench.plugin_source import Plugin
from sdfbench.plugin_source.modules import remove_copies

NEEDED = {
    "mine.py": """
import importlib, numpy, sdfbench.errors
import helper, plain.deep.one
from plain import two
from package import *
six = importlib.import_module("six_").SIX
try:
    import broken
except SyntaxError:
    TOTAL = helper.ZERO + plain.deep.one.ONE + two.TWO + three.THREE + four.FOUR + six
""",
    "helper.py": "ZERO = 0",
    "plain/deep/one.py": "from ..two import TWO\nONE = TWO - 1",
    "plain/two.py": "TWO = 2",
    "package/__init__.py": "from . import three\n__all__ = ['three', 'four']",
    "package/three.py": "THREE = 3",
    "package/four.py": "FOUR = 4",
    "six_.py": "SIX = 6",
    "broken.py": "def (",
}
UNRELATED = ["secret.py", "plain/secret.py", "numpy/notes.py", "sdfbench/sdfbench/errors.py"]


@pytest.fixture
def plugin(tmp_path):
    for name, text in (NEEDED | dict.fromkeys(UNRELATED, "1 / 0")).items():
        (tmp_path / "source" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "source" / name).write_text(text)
    return Plugin("mine.py", tmp_path / "source/mine.py")


def test_a_plugin_runs_on_a_machine_without_its_files(plugin):
    folder, sent = plugin.target.parent, pickle.dumps(plugin.as_it_is_now())
    shutil.rmtree(folder)
    arrived = pickle.loads(sent)
    files = [Path(source.file) for source in arrived.sources.values() if source.file]
    assert {file.relative_to(folder).as_posix() for file in files} == set(NEEDED)
    with arrived.loaded() as module:
        assert module.TOTAL == 16
    assert not {"plain", "plain.two", "package.three", "helper"} & set(sys.modules)


def test_a_traceback_quotes_the_source_that_ran_and_its_copy_is_removed(plugin):
    plugin.target.write_text("1 / 0  # as it was")
    read = plugin.as_it_is_now()
    plugin.target.write_text("pass")
    with pytest.raises(ZeroDivisionError) as raised, read.loaded():
        pass
    frame = traceback.extract_tb(raised.tb)[-1]
    assert (Path(frame.filename).name, frame.line) == ("mine.py", "1 / 0  # as it was")
    remove_copies()
    assert not Path(frame.filename).exists()


def test_a_folder_that_the_plugin_puts_on_the_path_comes_first(plugin, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "helper.py").write_text("ZERO = 1")
    plugin.target.write_text(f"import sys\nsys.path.insert(0, {str(tmp_path)!r})\nimport helper")
    with plugin.loaded() as module:
        assert module.helper.ZERO == 1
    del sys.modules["helper"]


def test_two_plugins_in_one_process_never_share_a_helpers_name(plugin, tmp_path):
    (tmp_path / "helper.py").write_text("ZERO = 1")
    (tmp_path / "other.py").write_text("import helper")
    other = Plugin("other.py", tmp_path / "other.py").as_it_is_now()
    with plugin.loaded(), pytest.raises(InputError, match="modules named helper"), other.loaded():
        pass


def test_a_library_installed_from_a_clone_beside_a_plugin_is_not_taken_for_a_helper(
    tmp_path, monkeypatch
):
    (tmp_path / "cloned/cloned").mkdir(parents=True)
    (tmp_path / "cloned/cloned/__init__.py").touch()
    (tmp_path / "mine.py").write_text("import cloned")
    monkeypatch.syspath_prepend(tmp_path / "cloned")
    with Plugin("mine.py", tmp_path / "mine.py").loaded() as module:
        pass
    assert sys.modules.pop("cloned") is module.cloned


def test_the_libraries_beside_an_installed_module_are_not_read_as_its_helpers(tmp_path):
    folder = tmp_path / "site-packages"
    folder.mkdir()
    (folder / "mine.py").write_text("import some_library")
    (folder / "some_library.py").touch()
    assert len(Plugin("mine.py", folder / "mine.py").as_it_is_now().sources) == 1
