"""sdfbench site"""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option


def site(
    results: Annotated[list[Path], Argument(help="Result files, or folders that --out wrote.")],
    out: Annotated[Path, Option(metavar="DIR", help="Write the site here.")],
    repository: Annotated[
        str | None, Option(metavar="URL", help="Where the pages tell readers to get sdfbench.")
    ] = None,
) -> None:
    """Render stored results as one site, without fitting anything."""
    import sdfbench

    print(f"Wrote {sdfbench.build_site(results, out, repository=repository)}", file=sys.stderr)
