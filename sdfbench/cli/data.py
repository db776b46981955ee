"""sdfbench data"""

from pathlib import Path
from typing import Annotated

import typer

from sdfbench.cli import options as o
from sdfbench.cli.output import show
from sdfbench.errors import InputError

app = typer.Typer(no_args_is_help=True, help="List, describe, export, fetch and build datasets.")

Name = Annotated[str, typer.Argument(help="A dataset's name, or a manifest's path.")]
Addresses = Annotated[
    list[str] | None,
    typer.Option(
        metavar="PUBLISHER=URL",
        help="Another address for a publisher, such as french, goyal or fred. Repeatable.",
    ),
]


@app.command("list")
def list_(format: o.Format = "table") -> None:
    """List the registered datasets."""
    import sdfbench

    show(sdfbench.list_datasets(), format)


@app.command("show")
def show_(dataset: Name, format: o.Format = "table") -> None:
    """Describe a dataset's window, asset sets, columns and sources."""
    import sdfbench

    show(sdfbench.describe_dataset(dataset), format)


@app.command()
def export(dataset: Name, format: o.Format = "csv") -> None:
    """Print every series of a dataset, with a date column."""
    from sdfbench.api.listings import export_dataset

    show(export_dataset(dataset), format)


@app.command()
def fetch(
    address: Addresses = None,
    refresh: Annotated[bool, typer.Option("--refresh", help="Download every file again.")] = False,
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="How long a server may stay silent.")
    ] = 30,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="How long one server may take over all its files."),
    ] = None,
    format: o.Format = "table",
) -> None:
    """Download the publishers' files and build the full datasets."""
    import sdfbench

    addresses = {}
    for setting in address or ():
        publisher, equals, url = setting.partition("=")
        if not equals:
            raise InputError(
                "Write --address as PUBLISHER=URL, such as bea=https://host/file.xlsx."
            )
        addresses[publisher] = url
    built = sdfbench.fetch_datasets(
        addresses=addresses, refresh=refresh, timeout=timeout, time_limit=time_limit
    )
    show(built, format)


@app.command()
def build(
    folder: Annotated[
        Path, typer.Option("--from", metavar="DIR", help="The folder of the publishers' files.")
    ],
    format: o.Format = "table",
) -> None:
    """Build the full datasets from files that are already on disk."""
    import sdfbench

    show(sdfbench.build_datasets(folder), format)
