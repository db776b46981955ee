"""Render stored results as a site, without fitting anything."""

import re
from collections.abc import Sequence
from pathlib import Path

from sdfbench.api.selection import as_list
from sdfbench.api.withholding import without_series
from sdfbench.errors import InputError, describe
from sdfbench.report.folder import check_folder, write_folder
from sdfbench.report.paper import PLACES
from sdfbench.report.site import site_files
from sdfbench.results.files import read_stored

_KIND = "site"


def build_site(
    results: str | Path | Sequence[str | Path], out: str | Path, *, repository: str | None = None
) -> Path:
    """Write the pages for result files, or folders that hold one, and return index.html's path.

    Beside them go the tables as LaTeX, the figures as PDF and SVG, and any standings as JSON.
    `repository` is the web address from which the pages tell readers to get sdfbench.
    """
    paths: list[str | Path] = as_list(results)
    folder = Path(out).expanduser()
    if not paths:
        raise InputError("Give at least one result file, or a folder that --out wrote.")
    if repository and not re.fullmatch(r"https?://\S+", repository):
        raise InputError(f"A repository's address starts with https://, unlike {repository!r}.")
    check_folder(folder, _KIND, ["index.html", *PLACES])
    stored = [without_series(read_stored(Path(path).expanduser())) for path in paths]
    try:
        files = site_files(stored, joined=True, repository=repository or "")
    except (LookupError, ValueError) as error:
        raise InputError(
            f"The parts of a result do not fit together ({describe(error)}). Was it edited? Run "
            "its command again."
        ) from error
    write_folder(folder, _KIND, files)
    return folder / "index.html"
