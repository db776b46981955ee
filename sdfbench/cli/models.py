"""sdfbench models"""

import typer

from sdfbench.cli import options as o
from sdfbench.cli.output import show

app = typer.Typer(no_args_is_help=True, help="List the models.")


@app.command("list")
def list_(format: o.Format = "table") -> None:
    """List the registered models and their options."""
    import sdfbench

    show(sdfbench.list_models(), format)
