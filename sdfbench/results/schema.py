"""What every stored result shares: its schema number, its provenance and its JSON form."""

import json
from dataclasses import dataclass, field
from typing import Any

import msgspec

SCHEMA = 1


@dataclass(frozen=True, kw_only=True)
class InputFile:
    """A plugin or a file of the user's, under the path by which it was read."""

    path: str
    sha256: str


@dataclass(kw_only=True)
class Call:
    """The call of a public function that made a result, as `verify` repeats it.

    Attributes:
        arguments: Those that are not at their defaults.
        folder: Where its relative paths started, if it read any.
    """

    function: str
    arguments: dict[str, Any]
    folder: str = ""


@dataclass(kw_only=True)
class Provenance:
    """How a result was made. One from an earlier version has only the first four attributes.

    Attributes:
        datasets: The SHA-256 of each named dataset that was asked for; None if it was not built.
        source_sha256: That of sdfbench's own code, which can change within a version.
    """

    versions: dict[str, str]
    seed: int
    draws: int
    command: str
    inputs: list[InputFile] = field(default_factory=list)
    datasets: dict[str, str | None] = field(default_factory=dict)
    source_sha256: str = ""
    call: Call | None = None


def to_json(value: object) -> str:
    """Write dataclasses as strict JSON, in which a number that is not finite is null."""
    strict = msgspec.json.encode(value, enc_hook=_plain)
    return json.dumps(msgspec.json.decode(strict), indent=2) + "\n"


def _plain(value: Any) -> object:
    """Convert an array, or a table's formatted number."""
    return str(value) if isinstance(value, str) else value.tolist()
