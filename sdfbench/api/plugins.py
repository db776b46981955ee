"""Start a new model, and check one against the contract."""

import keyword
import re
from collections.abc import Sequence
from dataclasses import asdict
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from string import Template

import pandas as pd

from sdfbench.api.report import Report
from sdfbench.engine.catalogue import Catalogue, DatasetSpec, ModelSpec
from sdfbench.engine.checking import Checked, check_entrant
from sdfbench.errors import InputError, unknown
from sdfbench.execution.pool import DEFAULT_TIMEOUT, Workers
from sdfbench.exhibits import Table
from sdfbench.options import DEFAULT_DATASET
from sdfbench.report.document import Block

_KINDS = ("linear", "parametric", "general")


class CheckReport(Report):
    """The outcome of each check. `failed` is true unless all passed, but for a declared lead."""

    _kind = "checks"

    def __init__(self, results: Sequence[Checked]) -> None:
        self._results = list(results)

    @property
    def failed(self) -> bool:
        return any(result.status in ("failed", "not run") for result in self._results)

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame([asdict(result) for result in self._results])

    def _content(self) -> dict[str, object]:
        return {"checks": self._results}

    def _document(self) -> list[Block]:
        rows = [[r.model, r.check, r.status, r.message] for r in self._results]
        width = 4 if any(result.message for result in self._results) else 3
        return [Table("", ["model", "check", "result", "why"][:width], [r[:width] for r in rows])]


def check_model(
    model: ModelSpec, dataset: DatasetSpec = DEFAULT_DATASET, *, timeout: float = DEFAULT_TIMEOUT
) -> CheckReport:
    """Check a model, or each model of a file, against the contract."""
    # One check compares two processes, which must not be forks of one worker.
    with Workers(2, timeout) as workers:
        catalogue = Catalogue(workers)
        panel, entrants = catalogue.dataset(dataset), catalogue.entrants([model])
        return CheckReport([c for e in entrants for c in check_entrant(e, panel, workers)])


def new_model(
    name: str, kind: str = "linear", *, package: bool = False, folder: str | Path = "."
) -> Path:
    """Write a working model into `folder`, and return its file's path. Nothing is overwritten.

    Args:
        kind: "linear", "parametric" or "general".
        package: Write a folder that pip can install, with a test.
    """
    if kind not in _KINDS:
        raise unknown("kind of model", kind, _KINDS)
    module = name.replace("-", "_")
    if not re.fullmatch(r"[a-z][a-z0-9]*([-_][a-z0-9]+)*", name) or keyword.iskeyword(module):
        raise InputError(f"Name it with lower-case words and hyphens, like my-idea; not {name!r}.")
    root = Path(folder).expanduser() / (name if package else "")
    starters = {f"{module}.py": kind}
    starters |= (
        {"pyproject.toml": "pyproject", f"tests/test_{module}.py": "test"} if package else {}
    )
    if (taken := root if package else root / f"{module}.py").exists():
        raise InputError(f"{taken} exists and will not be replaced. Choose another name.")
    with Workers() as workers:
        if name in (*Catalogue(workers).registry().models, "all") or find_spec(module):
            raise InputError(f"{name!r} is the name of a model or a module. Choose another.")
    title = "".join(word.capitalize() for word in module.split("_"))
    # A class may not take the name of one that the file imports, nor of a constant like None.
    if title in ("Fit", "Model", "LinearModel", "ParametricModel") or keyword.iskeyword(title):
        title += "Sdf"
    try:
        for path, starter in starters.items():
            text = (files("sdfbench.api") / "starters" / f"{starter}.txt").read_text("utf-8")
            (root / path).parent.mkdir(parents=True, exist_ok=True)
            (root / path).write_text(
                Template(text).substitute(name=name, module=module, Class=title), "utf-8"
            )
    except OSError as error:
        raise InputError(
            f"Cannot write to {root}: {error.strerror}. Try another folder."
        ) from error
    return root / f"{module}.py"
