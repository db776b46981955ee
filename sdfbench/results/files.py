"""Open any stored result."""

import json
from pathlib import Path
from typing import TypeVar

import msgspec

from sdfbench.errors import InputError
from sdfbench.results.boards import Results
from sdfbench.results.factors import FactorTables
from sdfbench.results.fits import Fitted
from sdfbench.results.portfolios import PortfolioResult
from sdfbench.results.recovery import Recovered
from sdfbench.results.replications import Replicated
from sdfbench.results.schema import SCHEMA
from sdfbench.results.screen import Screened

T = TypeVar("T")


Stored = Results | FactorTables | Fitted | PortfolioResult | Recovered | Replicated | Screened
# Each kind of result: the file that holds it, and a key that tells it from the later ones.
_KINDS: dict[type[Stored], tuple[str, str]] = {
    FactorTables: ("factors.json", "zero_beta"),
    Fitted: ("fit.json", "error_method"),
    PortfolioResult: ("portfolio.json", "rule"),
    Recovered: ("recovery.json", "experiments"),
    Replicated: ("replication.json", "paper"),
    Screened: ("screen.json", "search_sharpe"),
    Results: ("results.json", "boards"),
}


def result_file(path: Path) -> Path:
    """Return `path`, or the result file in it if it is a folder that --out wrote."""
    if not path.is_dir():
        return path
    files = [path / name for name, _ in _KINDS.values() if (path / name).exists()]
    if len(files) != 1:
        raise InputError(f"{path} holds {len(files)} result files. Name the file itself.")
    return files[0]


def read_stored(path: Path) -> Stored:
    """Open any result file, or the one in a folder that --out wrote."""
    path = result_file(path)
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
