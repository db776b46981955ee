"""What every stored result shares: its schema number, its provenance and its JSON form."""

import json
from dataclasses import dataclass
from typing import Any

import msgspec

SCHEMA = 1


@dataclass(kw_only=True)
class Provenance:
    versions: dict[str, str]
    seed: int
    draws: int
    command: str


def to_json(value: object) -> str:
    """Write dataclasses as strict JSON, in which a number that is not finite is null."""
    strict = msgspec.json.encode(value, enc_hook=_plain)
    return json.dumps(msgspec.json.decode(strict), indent=2) + "\n"


def _plain(value: Any) -> object:
    """Convert an array, or a table's formatted number."""
    return str(value) if isinstance(value, str) else value.tolist()
