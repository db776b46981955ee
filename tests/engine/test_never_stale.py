"""A run scores each model as it was when the run began, or stops and says why.

Every model here is linear in one column, which tells the version that was scored.
"""

import functools
import importlib
import os
import sqlite3
import sys
import textwrap
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sdfbench
from sdfbench import InputError
from sdfbench.engine import catalogue
from sdfbench.engine.model_jobs import ModelJob, run_model_jobs
from sdfbench.engine.selection import Selection
from sdfbench.execution import fingerprint
from sdfbench.execution.cache import Cache
from sdfbench.execution.pool import Job, Workers
from sdfbench.model.supplied import SuppliedFactors
from sdfbench.plugin_source import Plugin
from sdfbench_models.factors import Capm

OLD, NEW = "hml", "smb"
WINDOW = {"start": "2000Q1", "draws": 0, "jobs": 1}
SUITE = '[[boards]]\ndataset = "us-quarterly"\nstart = "2000Q1"\n' * 2


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Work in an empty folder that is on the import path, as a notebook does."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    yield tmp_path
    for name, module in list(sys.modules.items()):
        if str(vars(module).get("__file__")).startswith(str(tmp_path)):
            del sys.modules[name]


def write(name, *parts):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text("".join(map(textwrap.dedent, parts)))
    importlib.invalidate_caches()


def model(name, column, before="pass"):
    """Return the source of a model whose one factor is the column that `column` evaluates to."""
    return f"""
class {name.title()}(__import__("sdfbench").LinearModel):
    name = "{name}"

    def build_factors(self, data):
        {before}
        chosen = {column}
        return {{chosen: data[chosen]}}
"""


def scored(result):
    """Return the columns that each model read, over all boards."""
    columns = {}
    for row in (row for board in result.boards for row in board.rows):
        assert row.status == "ok", row.message
        columns.setdefault(row.model, set()).update(row.columns)
    return {name: "+".join(sorted(read)) for name, read in columns.items()}


def in_jobs(specs):
    """Return the columns that each model reads in a job like a board's, but a far shorter one."""

    def columns(model, progress):
        return "+".join(model.build_factors({OLD: 0, NEW: 0, "mom": 0, "mkt_rf": 0}))

    with Workers(1) as workers:
        entrants = catalogue.Catalogue(workers).entrants(specs)
        jobs = [ModelJob(entrant, columns, str, ["columns"]) for entrant in entrants]
        found = run_model_jobs(jobs, workers, Cache(), lambda share: None)
    return {entrant.label: read for entrant, read in zip(entrants, found, strict=True)}


def install(monkeypatch, module):
    plugins = [*catalogue.installed_plugins(), Plugin("outside", module)]
    monkeypatch.setattr(catalogue, "installed_plugins", lambda: plugins)


READERS = {
    "parquet": 'pd.read_parquet("x.parquet").column[0]',
    "feather": 'pyarrow.feather.read_table("x.feather")["column"][0].as_py()',
    "excel": 'pd.read_excel("x.xlsx", engine="calamine").column[0]',
    "database": 'sqlite3.connect("file:x.db", uri=True).execute("select * from x").fetchone()[0]',
    "mapped": 'str(np.load("x.npy", mmap_mode="r")[0])',
    "program": 'subprocess.getoutput(("type" if os.name == "nt" else "cat") + " x.txt")',
    "listing": 'os.listdir("chosen")[0]',
    "variable": 'os.environ["CHOSEN_COLUMN"]',
    "imported": "AT_IMPORT",
    "helped": "helper.COLUMN",
    "lazy": '__import__("la" + "zy").COLUMN',
}


def test_whatever_a_plugin_reads_the_next_run_sees_its_change(folder, monkeypatch):
    top = "import os, sqlite3, subprocess, helper, numpy as np, pandas as pd, pyarrow.feather\n"
    top += 'AT_IMPORT = pd.read_parquet("x.parquet").column[0]\n'
    write("mine.py", top + "".join(model(name, reader) for name, reader in READERS.items()))
    write("packaged.py", "import helper, pandas as pd" + model("installed", READERS["parquet"]))
    write("other.py", "import helper" + model("edited", "helper.COLUMN"))
    install(monkeypatch, "packaged")
    install(monkeypatch, "other")
    (folder / "chosen").mkdir()
    for column in (OLD, NEW):
        frame = pd.DataFrame({"column": [column]})
        frame.to_parquet("x.parquet")
        frame.to_feather("x.feather")
        frame.to_excel("x.xlsx")
        with closing(sqlite3.connect("x.db")) as database:
            frame.to_sql("x", database, if_exists="replace", index=False)
        np.save("x.npy", [column])
        write("x.txt", column)
        (folder / "chosen" / OLD).unlink(missing_ok=True)
        (folder / "chosen" / column).touch()
        monkeypatch.setenv("CHOSEN_COLUMN", column)
        for helper in ("helper.py", "lazy.py"):
            write(helper, f"COLUMN = {column!r}")
            os.utime(helper, (0, 0))  # Bytecode would take the two versions for one.
        found = in_jobs(["mine.py", "installed", "edited"])
        assert found == dict.fromkeys([*READERS, "installed", "edited"], column)


HELD = """
import functools, sqlite3, threading
from numpy.random import seed
import numpy as np
import held_helper
from held_helper import chosen
from sdfbench import LinearModel

COLUMN, SETTINGS, LOCK = "hml", {"column": "hml"}, threading.Lock()

def pick(column="hml"):
    return column

@functools.cache
def remembered():
    return "hml"

class Base(LinearModel):
    def column(self):
        return "hml"

    def build_factors(self, data):
        return {self.column(): data[self.column()]}

class Attribute(LinearModel):
    name, factors = "attribute", ("hml",)

class Method(Base):
    name = "method"

class Parent(Base):
    pass

class Child(Parent):
    name = "child"

class Rebased(Base):
    name = "rebased"

class Deleted(Base):
    name = "deleted"
    column = Base.column

class Instance(Base):
    name, mine = "instance", "hml"

    def column(self):
        return self.mine

def entered(name, column):
    return type(name, (Base,), {"name": name, "column": staticmethod(column)})

def lazily():
    import held_lazy
    return held_lazy.COLUMN

def seeded():
    seed(1)
    return "smb" if np.random.randint(10**6) == np.random.RandomState(1).randint(10**6) else "hml"

Global = entered("Global", lambda: COLUMN)
Mutated = entered("Mutated", lambda: SETTINGS["column"])
Function = entered("Function", lambda: pick())
Cached = entered("Cached", lambda: remembered())
Helper = entered("Helper", lambda: held_helper.COLUMN)
Lazy = entered("Lazy", lazily)
Seeded = entered("Seeded", seeded)
Saved = entered("Saved", lambda: chosen())
for kind in (Global, Mutated, Function, Cached, Helper, Lazy, Seeded, Saved):
    kind.__module__ = __name__
"""


def test_a_class_or_an_instance_is_scored_as_the_notebook_holds_it(monkeypatch):
    write("held.py", HELD)
    write("held_helper.py", f"COLUMN = 'hml'\ndef chosen(): return {NEW!r}")
    write("held_lazy.py", "COLUMN = 'hml'")
    held = importlib.import_module("held")

    class Other(held.Base):
        def column(self):
            return "smb"

    held.Attribute.factors = (NEW,)
    held.Method.build_factors = lambda self, data: {"smb": data["smb"]}
    held.Parent.column = lambda self: "smb"
    held.Rebased.__bases__ = (Other,)
    held.Deleted.__bases__ = (held.Parent,)
    del held.Deleted.column
    instance = held.Instance()
    instance.mine = held.COLUMN = held.SETTINGS["column"] = held.held_helper.COLUMN = NEW
    held.pick.__defaults__ = (NEW,)
    held.remembered = functools.cache(eval("lambda: 'smb'", vars(held)))
    importlib.import_module("held_lazy").COLUMN = NEW
    write("held_helper.py", "COLUMN = 'mom'\ndef chosen(): return 'hml'")  # Not imported again.
    monkeypatch.setattr(Capm, "factors", (NEW,))
    names = "Attribute Method Child Rebased Deleted Global Mutated Function Cached Helper Lazy"
    models = [getattr(held, name) for name in [*names.split(), "Seeded", "Saved"]]
    found = in_jobs(["capm", *models, instance, Capm])
    assert found == dict.fromkeys([m.name for m in (*models, instance, Capm)], NEW)


def test_every_command_takes_the_class_that_is_held():
    write("held.py", HELD.partition("def entered")[0].replace("threading.Lock()", "None"))
    write("held_helper.py", "chosen = None")
    held = importlib.import_module("held")
    held.Attribute.factors = ("mkt_rf",)
    assert scored(sdfbench.run(held.Attribute, **WINDOW)) == {"attribute": "mkt_rf"}
    assert list(sdfbench.fit(held.Attribute, **WINDOW).row.columns) == ["mkt_rf"]
    [tabulated] = sdfbench.factors([held.Attribute], jobs=1).to_dict()["models"]
    assert tabulated["factors"] == ["mkt_rf"]
    recovered = sdfbench.recover(held.Attribute, periods=60, reps=2, jobs=1).to_dict()
    assert "mkt_rf" in str(recovered["experiments"][0]["parameters"])


def test_a_change_that_cannot_reach_a_worker_stops_the_run():
    top = 'import sqlite3\nDATABASE = sqlite3.connect(":memory:")\n'
    top += "DATABASE.execute(\"create table x as select 'hml'\")\n"
    write("held.py", top + model("mine", 'DATABASE.execute("select * from x").fetchone()[0]'))
    held = importlib.import_module("held")
    held.DATABASE.executescript("drop table x; create table x as select 'smb'")
    with pytest.raises(InputError, match=r"mine gives another answer .* held\.DATABASE"):
        sdfbench.run(held.Mine, **WINDOW)
    held.DATABASE.close()


def test_a_plugin_and_its_helpers_that_are_saved_during_a_run_are_scored_as_they_were(monkeypatch):
    """Each fit saves a new version of every file, the last of which does not even compile."""
    lazy = "from tools import lazy; saver.save()"
    write(
        "mine.py",
        "import helper, saver" + model("own", "'hml'", "saver.save()"),
        model("helped", "helper.COLUMN"),
        model("lazily", "lazy.COLUMN", lazy),
    )
    write("packaged.py", "import helper" + model("installed", "helper.COLUMN and 'hml'"))
    write("held.py", model("held", "'hml'"))
    write("helper.py", "COLUMN = 'hml'")
    write("tools/lazy.py", "COLUMN = 'hml'")
    write(
        "saver.py",
        """
        from pathlib import Path

        def save():
            for file in Path().rglob("*.py"):
                file.write_text(file.read_text().replace("hml", "smb"))
            Path("saver.py").write_text("def (")
        """,
    )
    install(monkeypatch, "packaged")
    write("suite.toml", SUITE)
    models = ["installed", importlib.import_module("held").Held, "mine.py"]
    found = scored(sdfbench.run(models, suite="suite.toml", draws=0, jobs=1))
    assert found == dict.fromkeys(["installed", "held", "own", "helped", "lazily"], OLD)
    assert OLD not in Path("mine.py").read_text()


# Its first fit in the run itself, which is its second process, replaces the file that it reads.
REPLACED = """
import os, pandas as pd

def column():
    found = pd.read_parquet("x.parquet").column[0]
    os.makedirs(f"processes/{os.getpid()}", exist_ok=True)
    if len(os.listdir("processes")) == 2:
        pd.DataFrame({"column": ["smb"]}).to_parquet("x.parquet")
    return found
"""


@pytest.mark.parametrize(
    "command",
    [
        "fit mine.py --start 2000Q1 --draws 0",
        "recover --model mine.py --periods 60 --reps 2",
    ],
)
def test_data_that_are_replaced_during_a_run_stop_it(cli, command):
    write("mine.py", REPLACED + model("mine", "column()"))
    pd.DataFrame({"column": [OLD]}).to_parquet("x.parquet")
    result = cli(f"{command} --jobs 1 --out report")
    assert (result.code, result.out, Path("report").exists()) == (2, "", False)
    assert "changed during the run" in result.err


def test_a_model_that_never_repeats_itself_costs_only_its_own_row(caplog):
    write(
        "mine.py",
        """
        import numpy as np, sdfbench

        class Noisy(sdfbench.LinearModel):
            name = "noisy"

            def build_factors(self, data):
                return {"noise": data["hml"] + np.random.default_rng().normal(size=len(data))}
        """,
    )
    rows = sdfbench.run(["mine.py", "capm"], **WINDOW).boards[0].rows
    assert {row.model: row.status for row in rows} == {"noisy": "failed", "capm": "ok"}
    assert "noisy gives another answer each time" in caplog.text


def test_an_edit_to_sdfbench_itself_stops_the_run(folder, monkeypatch):
    write("shipped.py", "")
    monkeypatch.setattr(fingerprint, "shipped_files", lambda: [str(folder / "shipped.py")])
    with Workers(1) as workers, pytest.raises(InputError, match=r"shipped\.py changed during"):
        workers.run_one(Job(lambda progress: (folder / "shipped.py").write_text("edited")))


def test_an_edit_to_sdfbench_itself_changes_each_key_of_the_cache(folder, monkeypatch):
    monkeypatch.setattr(fingerprint, "shipped_files", lambda: [str(folder / "shipped.py")])
    # The other tests read the source only once.
    afresh = fingerprint.shipped_source_digest.__wrapped__
    monkeypatch.setattr(fingerprint, "shipped_source_digest", afresh)
    keys = []
    for text in ("A = 1", "A = 1", "A = 2"):
        write("shipped.py", text)
        keys.append(Cache().key("a result"))
    assert keys[0] == keys[1] != keys[2]


def test_compiled_code_does_not_keep_a_helpers_old_value():
    write(
        "mine.py",
        "import helper\nfrom sdfbench.modelling import compiled\n",
        "@compiled\ndef scale():\n    return helper.SCALE\n",
    )
    for value in (1, 2):
        write("helper.py", f"SCALE = {value}")
        with Plugin("mine.py", Path("mine.py").resolve()).loaded() as module:
            assert module.scale() == value


@pytest.mark.parametrize("scale", [2.0, 1 + 1e-5])
def test_a_file_that_changes_between_two_stages_of_a_run_stops_it(quarterly, scale):
    source = """
        import numpy as np, sdfbench

        class Mine(sdfbench.LinearModel):
            name = "mine"

            def build_factors(self, data):
                return {"mixed": data["hml"] + np.load("x.npy") * data["smb"]}
        """
    write("mine.py", source)
    np.save("x.npy", 1.0)
    with Workers(1) as workers:
        [entrant] = catalogue.Catalogue(workers).entrants(["mine.py"])
        job = ModelJob(entrant, lambda model, progress: model.name, str, [], Selection(quarterly))
        stage = functools.partial(run_model_jobs, [job], workers, Cache(), lambda share: None)
        assert stage() == stage() == ["mine"]
        np.save("x.npy", scale)
        with pytest.raises(InputError, match="mine changed during the run"):
            stage()


def test_built_in_models_and_those_from_files_stay_cached_beside_a_plugin(quarterly):
    def process(model, progress):
        return os.getpid()

    def processes():
        with Workers(1) as workers:
            specs = ["capm", SuppliedFactors("file", {"f": "hml"}), "mine.py"]
            entrants = catalogue.Catalogue(workers).entrants(specs)
            jobs = [ModelJob(entrant, process, int, ["process"]) for entrant in entrants]
            return run_model_jobs(jobs, workers, Cache(), lambda share: None)

    write("mine.py", model("mine", "'hml'"))
    assert list(map(int.__eq__, processes(), processes())) == [True, True, False]


def test_a_class_that_is_made_with_type_is_scored_and_has_no_files():
    made = type("Made", (sdfbench.LinearModel,), {"name": "made", "factors": [NEW]})
    result = sdfbench.run(made, **WINDOW)
    assert (scored(result), result.to_dict()["provenance"]["inputs"]) == ({"made": NEW}, [])
