"""Check the entries that a pull request adds or changes: entry_checks.py BEFORE AFTER.

It reads two results of `benchmark --entries`, prints a summary as Markdown, and exits with 1 if
something must be mended. Run it in the folder in which AFTER was made.
"""

import datetime
import sys
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

import sdfbench
from sdfbench.errors import InputError
from sdfbench.exhibits import Cell, Table
from sdfbench.report import standings
from sdfbench.report.document import Block, Bullets, Heading, Paragraph
from sdfbench.report.markup import to_markdown
from sdfbench.results.boards import Results
from sdfbench.results.files import convert, read_json, result_file
from sdfbench.results.standings import Entry, Standing
from sdfbench.results.submissions import Submission

_TEMPLATE_AUTHOR = "Your name"
# It may already be tomorrow where the author is.
_ONE_DAY = datetime.timedelta(days=1)

Rows = list[tuple[Standing, Entry]]


@dataclass
class Review:
    """`faults` must be mended before the pull request is merged."""

    document: list[Block] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)


def review(before: Results | None, after: Results) -> Review:
    """Review the new and changed entries. A model that failed before is not this change's fault."""
    earlier, found = _by_model(before) if before else {}, Review()
    for model, rows in _by_model(after).items():
        old = earlier.get(model, [])
        was, now = (_files(*pair) for pair in ((before, old), (after, rows)))
        faults = []
        if _failures(rows) and (was != now or not _failures(old)):
            faults += _failures(rows)
        submission = rows[0][1].submission
        if submission and was != now:
            previous = old[0][1].submission if old else None
            remarks = _remarks(submission, previous, was, now)
            faults += _unfilled(submission)
            if submission.file.endswith(".py") and not _failures(rows):
                outcome, failed = _contract(submission.file, rows)
                remarks.append(outcome)
                faults += failed
            found.document += [
                Heading(f"{'Changed' if previous else 'New'} entry: {model} (self-reported)"),
                Paragraph(_credit(submission)),
                _table(rows),
                Bullets([*remarks, *dict.fromkeys(w for _, row in rows for w in row.warnings)]),
            ]
        found.faults += [f"{model}: {fault}" for fault in faults]
    if found.faults:
        found.document[:0] = [Heading("To mend"), Bullets(found.faults)]
    return found


def _by_model(results: Results) -> dict[str, Rows]:
    rows: dict[str, Rows] = {}
    for standing in results.standings:
        for row in standing.rows:
            rows.setdefault(row.model, []).append((standing, row))
    return rows


def _failures(rows: Rows) -> list[str]:
    return list(dict.fromkeys(row.message for _, row in rows if row.status == "failed"))


def _files(results: Results | None, rows: Rows) -> dict[str, str] | None:
    """Return the digest of each file of an entry, by its path within the entry's folder."""
    submission = rows[0][1].submission if rows else None
    if results is None or submission is None:
        return None
    paths = {PurePosixPath(one.path): one.sha256 for one in results.provenance.inputs}
    above = PurePosixPath(submission.file).parents
    folder = next((parent for parent in above if parent / "entry.toml" in paths), above[0])
    return {str(p.relative_to(folder)): sha for p, sha in paths.items() if p.is_relative_to(folder)}


def _credit(submission: Submission) -> str:
    parts = [submission.title, f"By {', '.join(submission.authors)}", submission.paper]
    parts += [submission.url, f"Licence: {submission.licence}", f"Dated {submission.date}"]
    return " ".join(f"{part.rstrip('.')}." for part in parts if part)


def _table(rows: Rows) -> Table:
    cells: list[list[Cell]] = []
    for standing, row in rows:
        placing = standings.placing(row, standing) if row.rank else f"no rank. {row.message}"
        record = standings.record_text(row) or row.reasons.get("since_publication", "")
        numbers = map(standings.score_text, (row.score, row.sharpe))
        flags = ", ".join(flag.code for flag in row.known_flags)
        cells.append([standing.track, *numbers, placing, flags, record])
    columns = ["track", "score", "Sharpe", "standing", "flags", "record after its date"]
    return Table("", columns, cells, "The published site also scores it on the downloaded tracks.")


def _remarks(
    submission: Submission,
    previous: Submission | None,
    was: dict[str, str] | None,
    now: dict[str, str] | None,
) -> list[str]:
    """Point out what only a reviewer can judge: a record is honest only if its date is."""
    remarks = []
    if previous is None or submission.date < previous.date:
        remarks.append(
            f"Its record starts after {submission.date}. Check that the model was public in this "
            "form by then."
        )
    elif submission.date == previous.date:
        names = {name for name, _ in (was or {}).items() ^ (now or {}).items()}
        remarks.append(
            f"These files changed, and its date did not: {', '.join(sorted(names))}. Check that "
            "the model is the same. A file of factors may only gain later periods."
        )
    return remarks


def _unfilled(submission: Submission) -> list[str]:
    faults = []
    if _TEMPLATE_AUTHOR in submission.authors:
        faults.append("Its authors are still the template's. Name them in entry.toml.")
    if datetime.date.fromisoformat(submission.date) > datetime.date.today() + _ONE_DAY:
        faults.append(f"Its date, {submission.date}, is to come. Give the day it was fixed.")
    return faults


def _contract(plugin: str, rows: Rows) -> tuple[str, list[str]]:
    """Run the checks of the model contract, on the first dataset to which the model applies."""
    options = rows[0][1].model.partition(":")[2]
    for standing, row in rows:
        if row.status == "ok":
            try:
                report = sdfbench.check_model(f"{plugin}:{options}", standing.dataset)
            except InputError as reason:
                return f"Its plugin could not be checked. {reason}", []
            checks = report.to_dict()["checks"]
            failed = [f"{c['check']}: {c['message']}" for c in checks if c["status"] == "failed"]
            passed = sum(check["status"] == "passed" for check in checks)
            return f"It passes {passed} of the model contract's {len(checks)} checks.", failed
    return "It applies to none of these tracks, so its plugin was not checked.", []


def _read(path: Path) -> Results:
    file = result_file(path)
    return convert(read_json(file), Results, file)


def main(arguments: list[str]) -> int:
    if len(arguments) != 2:
        print(__doc__, file=sys.stderr)
        return 2
    before, after = map(Path, arguments)
    try:
        found = review(_read(before) if before.exists() else None, _read(after))
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    print(to_markdown(found.document or [Paragraph("No entry is new or changed.")]))
    return 1 if found.faults else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
