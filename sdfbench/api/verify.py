"""Run a stored result again, and compare its numbers."""

import json
import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from sdfbench.api.listings import load_dataset
from sdfbench.api.provenance import versions
from sdfbench.api.recording import marks_in, to_stored
from sdfbench.api.report import Report
from sdfbench.api.rerun import CannotRun, input_paths, run_again, starting_folder
from sdfbench.errors import InputError, listed
from sdfbench.execution.fingerprint import shipped_source_digest
from sdfbench.exhibits import Cell, Table
from sdfbench.options import Execution, with_options
from sdfbench.reading_log import file_digest
from sdfbench.report.document import Block, Bullets, Paragraph
from sdfbench.results.comparison import Comparison, Difference
from sdfbench.results.files import read_json, read_stored, result_file
from sdfbench.results.schema import Provenance

_MOST_SHOWN = 10
# The tables and charts in a result are laid out for readers, and their layout may improve.
_EXHIBITS = ("tables", "charts")


@dataclass(frozen=True)
class Change:
    """Something that is not as it was when the result was made."""

    kind: Literal["input", "data", "version", "model"]
    name: str
    message: str


@dataclass(kw_only=True, repr=False)
class Verification(Report):
    """Whether a stored result's numbers came out again, and what has changed since it was made.

    Attributes:
        obstacle: Why it could not be run again, if so.
        folder: Where its relative paths were taken to start.
    """

    command: str
    folder: str
    n_numbers: int = 0
    obstacle: str = ""
    changes: list[Change] = field(default_factory=list)
    differences: list[Difference] = field(default_factory=list)

    _kind = "verification"

    @property
    def agrees(self) -> bool:
        return not (self.obstacle or self.differences)

    def __bool__(self) -> bool:
        return self.agrees

    def to_frame(self) -> pd.DataFrame:
        """Return the numbers that differ."""
        return pd.DataFrame(map(asdict, self.differences), columns=["where", "stored", "now"])

    def _content(self) -> dict[str, object]:
        return {"agrees": self.agrees, **asdict(self)}

    def _document(self) -> list[Block]:
        if self.agrees:
            verdict = f"Verified: all {self.n_numbers:,} numbers agree."
            if self.changes:
                verdict += " They do so in spite of these changes."
        elif self.obstacle:
            verdict = f"Not verified: it could not be run again. {self.obstacle}"
        else:
            verdict = "Not verified: the numbers differ."
            if not self.changes:
                verdict += (
                    " No recorded input, dataset or version has changed. The result may have been "
                    "edited, or a model may read something else or have been changed in Python."
                )
        document: list[Block] = [Paragraph(verdict), Bullets([c.message for c in self.changes])]
        if self.differences:
            shown = self.differences[:_MOST_SHOWN]
            rows: list[list[Cell]] = [[d.where, _text(d.stored), _text(d.now)] for d in shown]
            title = f"The first {len(shown)} of {len(self.differences):,} differences"
            document.append(Table(title, ["where", "stored", "now"], rows))
        return document


@with_options(without=["scheduler", "cache"])
def verify(
    result: str | Path,
    *,
    folder: str | Path | None = None,
    objects: dict[str, object] | None = None,
    tolerance: float = 1e-6,
    execution: Execution,
) -> Verification:
    """Run a stored result again, without the cache, and compare every number.

    This runs the plugins that the result names, so verify only results whose code you trust.

    Args:
        result: A folder that `--out` or `save` wrote, or a result's JSON file.
        folder: Where the result's relative paths start. By default it is the folder that holds its
            inputs: one above the result, the one in which it was made, or the current one.
        objects: The arguments that were given as DataFrames or other objects, which a result
            does not store, by name: `{"returns": frame}`.
        tolerance: The relative gap within which two numbers agree.
    """
    if not (math.isfinite(tolerance) and 0 <= tolerance < 1):
        raise InputError(f"The tolerance must be at least 0 and under 1; it is {tolerance}.")
    file = result_file(Path(result).expanduser())
    origin = read_stored(file).provenance
    stored: Any = read_json(file)
    start = starting_folder(origin, file, folder)
    report = Verification(command=origin.command, folder=str(start))
    report.changes += _changed_files(origin, start)
    report.changes += _changed_objects(origin, objects or {})
    report.changes += _changed_datasets(origin)
    try:
        now = run_again(stored, origin, start, objects or {}, execution)
    except CannotRun as reason:
        report.obstacle = str(reason)
    else:
        skipped = ["provenance", "datasets"]
        if origin.source_sha256 != shipped_source_digest():
            skipped += _EXHIBITS
        comparison = Comparison(tolerance, skipped)
        comparison.compare(stored, now)
        report.n_numbers, report.differences = comparison.n_numbers, comparison.differences
        report.changes += _new_files(origin, now)
        report.changes += _changed_samples(stored, now, explained=bool(report.changes))
        if names := listed(comparison.new_models):
            report.changes.append(Change("model", names, f"These models are new: {names}."))
    report.changes += _changed_versions(origin)
    return report


def _changed_files(origin: Provenance, start: Path) -> Iterator[Change]:
    for one in origin.inputs:
        path = start / one.path
        if (digest := file_digest(path)) is None:
            yield Change("input", one.path, f"{one.path} is missing: there is no file {path}.")
        elif digest != one.sha256:
            message = f"{path} has changed: its SHA-256 began {one.sha256[:12]}, now {digest[:12]}."
            yield Change("input", one.path, message)


def _changed_objects(origin: Provenance, objects: dict[str, object]) -> Iterator[Change]:
    arguments = origin.call.arguments if origin.call else {}
    for name, value in objects.items():
        before, after = (
            [mark.get("sha256") for mark in marks_in(stored, "object")]
            for stored in (arguments.get(name), to_stored(value))
        )
        if any(before) and before != after:
            yield Change("input", name, f"The data given as `{name}` have changed.")


def _changed_datasets(origin: Provenance) -> Iterator[Change]:
    for name, before in origin.datasets.items():
        try:
            after = load_dataset(name).digest()
        except InputError:
            after = None
        if after == before:
            continue
        if before is None:
            message = f"The dataset {name} was not built then, and is now."
        elif after is None:
            message = f"The dataset {name} is not here. See sdfbench data list."
        else:
            message = (
                f"The dataset {name} has changed. Publishers revise their files: see the "
                f"vintages in sdfbench data show {name}."
            )
        yield Change("data", name, message)


def _new_files(origin: Provenance, now: Any) -> Iterator[Change]:
    known = {one.path for one in origin.inputs}
    for path in (one["path"] for one in now["provenance"]["inputs"]):
        if origin.call and path not in known:
            yield Change("input", path, f"{path} is read now, and was not then.")


def _changed_samples(stored: Any, now: Any, explained: bool) -> Iterator[Change]:
    """Name the tracks that have a new version, and data that changed for no recorded reason."""
    tracks = {standing["track"]: standing["version"] for standing in now.get("standings", ())}
    for standing in stored.get("standings", ()):
        name, version = standing["track"], standing["version"]
        if tracks.get(name, version) != version:
            message = f"The track {name} was at version {version}, and is now at {tracks[name]}."
            yield Change("version", name, message)
    if explained:
        return
    hashes = {_sample(part): part.get("data_hash") for part in now.get("boards", [now])}
    changed = [
        str(part["dataset"])
        for part in stored.get("boards", [stored])
        if "data_hash" in part and hashes.get(_sample(part), part["data_hash"]) != part["data_hash"]
    ]
    for name in dict.fromkeys(changed):
        yield Change("data", name, f"The data of {name} have changed.")


def _sample(part: dict[str, Any]) -> str:
    return str([part.get(key) or None for key in ("track", "dataset", "assets", "conditional")])


def _changed_versions(origin: Provenance) -> Iterator[Change]:
    installed = versions()
    for name, before in origin.versions.items():
        if installed.get(name, before) != before:
            message = f"{name} was at version {before}, and is now at {installed[name]}."
            yield Change("version", name, message)
    same_number = origin.versions.get("sdfbench") == installed["sdfbench"]
    if same_number and origin.source_sha256 != shipped_source_digest():
        message = "sdfbench has the same version number, but its code has changed."
        if origin.call is None:
            message = "An earlier version of sdfbench made it."
            if files := listed(input_paths(origin)):
                message += f" That kept no digests, so these may have changed too: {files}."
        yield Change("version", "sdfbench", message)


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.9g}"
    return value if isinstance(value, str) else json.dumps(value)
