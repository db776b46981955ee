"""Results go to standard output; notes, warnings and errors to standard error."""

from __future__ import annotations

import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import typer

if TYPE_CHECKING:
    from sdfbench.api.report import Report


def complain(kind: str, message: str) -> None:
    from sdfbench.report.cells import printable

    lines = "\n".join(printable(line) for line in message.splitlines())
    print(f"{kind}: {lines}", file=sys.stderr)


def show(report: Report, format: str, out: Path | None = None) -> None:
    """Print a report, then save it, so that a failed write does not lose the numbers."""
    for note in report.notes:
        complain("note", note)
    for warning in report.warnings:
        complain("warning", warning)
    if report.notes or report.warnings:
        print(file=sys.stderr)
    print(report.render(format), end="", flush=True)
    if out is not None:
        print(f"\nWrote {report.save(out)}", file=sys.stderr)
    if report.failed:
        complain("error", "A model failed. Its row gives the cause.")
        raise typer.Exit(1)


def compute_and_show(
    kind: type[Report], compute: Callable[[], Report], format: str, out: Path | None
) -> None:
    """Like `show`, but refuse an unusable `out` before the work is done."""
    if out is not None:
        kind._check_folder(out)
    show(compute(), format, out)
