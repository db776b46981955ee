"""The stored result of a replication. Keys may be added; none is ever removed."""

from pathlib import Path

import msgspec

from sdfbench.engine.results import Provenance
from sdfbench.errors import InputError
from sdfbench.exhibits import Chart, Table
from sdfbench.replication import Comparison, DrawCount

SCHEMA = 1
FILE_NAME = "replication.json"


class Replicated(msgspec.Struct, kw_only=True, frozen=True):
    """One paper's rows, with all that its page shows. The fields are those of `Findings`."""

    schema: int = SCHEMA
    provenance: Provenance
    paper: str
    citation: str = ""
    description: str = ""
    draws: list[DrawCount] = []
    rows: list[Comparison]
    captions: dict[str, str] = {}
    notes: list[str] = []
    warnings: list[str] = []
    failures: list[str] = []
    tables: list[Table] = []
    charts: list[Chart] = []


class _Versioned(msgspec.Struct):
    schema: int


def read_replicated(path: Path) -> Replicated:
    """Open a replication.json, or the one in a folder."""
    path = path / FILE_NAME if path.is_dir() else path
    try:
        content = path.read_bytes()
        schema = msgspec.json.decode(content, type=_Versioned).schema
        if schema > SCHEMA:
            raise InputError(
                f"{path} has schema {schema}, and this sdfbench reads up to {SCHEMA}. "
                "Upgrade sdfbench."
            )
        return msgspec.json.decode(content, type=Replicated)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    except (msgspec.DecodeError, RecursionError, UnicodeError) as error:
        raise InputError(
            f"{path} is not a result of sdfbench replicate: {error}. Write one with --out."
        ) from error
