"""A suite: a TOML file that lists the boards of a leaderboard."""

import codecs
import tomllib
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

import msgspec

from sdfbench.errors import InputError, unknown
from sdfbench.reading_log import note_file


@dataclass(frozen=True, kw_only=True)
class SuiteBoard:
    """The arguments of one `run`. An `optional` board is skipped if its dataset is not built."""

    dataset: str
    assets: str | tuple[str, ...] | None = None
    start: str | None = None
    end: str | None = None
    conditional: bool = False
    scaling: str | None = None
    models: tuple[str, ...] = ()
    optional: bool = False

    def data(self) -> dict[str, Any]:
        return {k: v for k, v in vars(self).items() if k not in ("models", "optional")}


def read_suite(path: Path) -> list[SuiteBoard]:
    """Read the `[[boards]]` tables. Paths of manifests and plugins start at the suite's folder."""
    try:
        text = path.read_bytes()
        note_file(path, text)
        wide = text.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        content = tomllib.loads(text.decode("utf-16" if wide else "utf-8-sig"))
    except OSError as error:
        raise InputError(f"Cannot read the suite {path}: {error.strerror}.") from error
    except ValueError as error:
        raise InputError(f"The suite {path} is not valid TOML in UTF-8: {error}.") from error
    tables = content.get("boards")
    for key in content.keys() - {"boards"}:
        raise unknown(f"key in {path}:", key, ["boards"])
    if not isinstance(tables, list) or not tables:
        raise InputError(f"The suite {path} lists no board. Add a [[boards]] table with a dataset.")
    keys = [field.name for field in fields(SuiteBoard)]
    boards = []
    for number, table in enumerate(tables, 1):
        for key in table.keys() - keys if isinstance(table, dict) else ():
            raise unknown(f"key in board {number} of {path}:", key, keys)
        try:
            board = msgspec.convert(table, SuiteBoard)
        except msgspec.ValidationError as error:
            raise InputError(f"Board {number} of {path} is not valid: {error}.") from error
        dataset = _beside(path, board.dataset, ".toml")
        models = tuple(_beside(path, model, ".py") for model in board.models)
        boards.append(replace(board, dataset=dataset, models=models))
    return boards


def _beside(suite: Path, spec: str, suffix: str) -> str:
    is_path = spec.endswith(suffix) or f"{suffix}:" in spec
    return str(suite.parent / spec) if is_path else spec
