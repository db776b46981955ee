"""Render stored results as a site, without fitting anything."""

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


def build_site(results: str | Path | Sequence[str | Path], out: str | Path) -> Path:
    """Write the pages for result files, or folders that hold one, and return index.html's path.

    Beside them go the tables as LaTeX, the figures as PDF and SVG, and any standings as JSON.
    """
    paths: list[str | Path] = as_list(results)
    folder = Path(out).expanduser()
    if not paths:
        raise InputError("Give at least one result file, or a folder that --out wrote.")
    check_folder(folder, _KIND, ["index.html", *PLACES])
    stored = [without_series(read_stored(Path(path).expanduser())) for path in paths]
    try:
        files = site_files(stored, joined=True)
    except (LookupError, ValueError) as error:
        raise InputError(
            f"The parts of a result do not fit together ({describe(error)}). Was it edited? Run "
            "its command again."
        ) from error
    write_folder(folder, _KIND, files)
    return folder / "index.html"
