"""Build the full datasets from the publishers' files."""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path

from sdfbench.api.listings import Listing
from sdfbench.api.progress import progress_bar
from sdfbench.data import full
from sdfbench.data.publishers import FILES
from sdfbench.exhibits import Table
from sdfbench.report.document import Block, Bullets


def build_datasets(folder: str | Path) -> Listing:
    """Build the full datasets from the publishers' files in `folder` or one folder below it."""
    return _listing(full.build_datasets(folder))


def fetch_datasets(
    *,
    addresses: Mapping[str, str] | None = None,
    refresh: bool = False,
    timeout: float = 30.0,
    time_limit: float | None = None,
) -> Listing:
    """Download the publishers' files, keeping those already there, and build the full datasets.

    Args:
        addresses: Addresses to use instead of the defaults, by "fred-api" or the name of a
            publisher's folder, such as "french".
        refresh: Download every file again. Where that fails, the earlier copy is used.
        timeout: The seconds for which a server may stay silent.
        time_limit: The seconds that any one server may take over all its files.
    """
    names = list(dict.fromkeys(file.name for file in FILES))
    with progress_bar("Downloading") as advance:

        def on_progress(news: full.DownloadState) -> None:
            part = news.received / news.total if news.total else 0
            done = names.index(news.file) + (part if news.state == "downloading" else 1)
            advance(done / len(names))

        report = full.fetch_datasets(
            addresses=addresses,
            refresh=refresh,
            timeout=timeout,
            time_limit=time_limit,
            on_progress=on_progress,
        )
    return _listing(report)


def _listing(report: full.BuildReport) -> Listing:
    rows = [[source.name, source.vintage, source.sha256[:12]] for source in report.sources]
    document: list[Block] = [
        Table("Sources", ["file", "vintage", "SHA-256 begins"], rows),
        Bullets([f"Built {name}: {path}" for name, path in report.datasets.items()]),
    ]
    records = [asdict(source) for source in report.sources]
    built = {name: str(path) for name, path in report.datasets.items()}
    return Listing("sources", records, document, report.notes, {"datasets": built})
