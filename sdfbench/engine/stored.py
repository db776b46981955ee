"""The stored results of `fit`, `portfolio`, `recover` and `replicate`, and how to open any result.

Keys may be added; none is ever removed or given a new meaning.
"""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

import msgspec

from sdfbench.engine.detail import Parameter
from sdfbench.engine.results import SCHEMA, Board, Provenance, Results
from sdfbench.errors import InputError
from sdfbench.exhibits import Chart, Table
from sdfbench.portfolios.result import Study
from sdfbench.replication import Comparison, DrawCount
from sdfbench.simulation.results import ErrorRate, Experiment, Identification
from sdfbench.stats.diagnostic import Diagnostic

T = TypeVar("T")


@dataclass(kw_only=True)
class Fitted:
    """It extends the format of `run`, so that scripts find the row in the same place."""

    schema: int = SCHEMA
    provenance: Provenance
    boards: list[Board]
    parameters: list[Parameter]
    error_method: str
    tests: list[Diagnostic]
    tables: list[Table]
    charts: list[Chart]


@dataclass(kw_only=True)
class PortfolioResult(Study):
    schema: int = SCHEMA
    provenance: Provenance
    dataset: str


@dataclass(kw_only=True)
class Recovered:
    """The three studies of `recover`. `skipped` says why a model has no experiment."""

    schema: int = SCHEMA
    provenance: Provenance
    experiments: list[Experiment]
    identification: list[Identification] = field(default_factory=list)
    error_rates: list[ErrorRate] = field(default_factory=list)
    economies: dict[str, str] = field(default_factory=dict)
    skipped: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)


@dataclass(kw_only=True)
class Replicated:
    """One paper's rows, with all that its page shows. The fields are those of `Findings`."""

    schema: int = SCHEMA
    provenance: Provenance
    paper: str
    citation: str = ""
    description: str = ""
    draws: list[DrawCount] = field(default_factory=list)
    rows: list[Comparison]
    captions: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)


Stored = Results | Fitted | PortfolioResult | Recovered | Replicated
# Each kind of result: the file that holds it, and a key that tells it from the later ones.
_KINDS: dict[type[Stored], tuple[str, str]] = {
    Fitted: ("fit.json", "error_method"),
    PortfolioResult: ("portfolio.json", "rule"),
    Recovered: ("recovery.json", "experiments"),
    Replicated: ("replication.json", "paper"),
    Results: ("results.json", "boards"),
}


def read_stored(path: Path) -> Stored:
    """Open any result file, or the one in a folder that --out wrote."""
    if path.is_dir():
        files = [path / name for name, _ in _KINDS.values() if (path / name).exists()]
        if len(files) != 1:
            raise InputError(f"{path} holds {len(files)} result files. Name the file itself.")
        [path] = files
    content = read_json(path)
    keys = content if isinstance(content, dict) else {}
    return convert(
        content, next((k for k, (_, key) in _KINDS.items() if key in keys), Results), path
    )


def read_json(path: Path) -> object:
    """Open a result file, unless a later version of sdfbench wrote it."""
    try:
        content = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not JSON ({error}). Give a file that --out wrote.") from error
    schema = content.get("schema") if isinstance(content, dict) else None
    if isinstance(schema, int) and schema > SCHEMA:
        raise InputError(
            f"{path} has schema {schema}, and this sdfbench reads up to {SCHEMA}. Upgrade sdfbench."
        )
    return content


def convert(content: object, kind: type[T], path: Path) -> T:
    try:
        return msgspec.convert(content, kind)
    except (msgspec.ValidationError, UnicodeError) as error:
        raise InputError(
            f"{path} is not a result of sdfbench: {error}. Write one with --out."
        ) from error
