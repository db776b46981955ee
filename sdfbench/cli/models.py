"""sdfbench models"""

from typing import Annotated, Literal

import typer
from typer import Argument, Option

from sdfbench.cli import options as o
from sdfbench.cli.output import show

app = typer.Typer(no_args_is_help=True, help="List, start and check models.")


@app.command("list")
def list_(format: o.Format = "table") -> None:
    """List the registered models and their options."""
    import sdfbench

    show(sdfbench.list_models(), format)


@app.command()
def new(
    name: Annotated[str, Argument(help="Such as my-idea.")],
    kind: Annotated[
        Literal["linear", "parametric", "general"], Option(help="How much you write yourself.")
    ] = "linear",
    package: Annotated[
        bool, Option("--package", help="Write an installable package, with a test.")
    ] = False,
) -> None:
    """Write a working model to edit."""
    import sdfbench

    path = sdfbench.new_model(name, kind, package=package)
    print(f"Wrote {path}. Edit it, and then:")
    print(f"  sdfbench models check {path}")
    print(f"  sdfbench run --model all --model {path}")


@app.command()
def check(
    model: Annotated[str, Argument(help="A name, name:option=value,... or a .py file.")],
    dataset: o.Dataset = "us-quarterly",
    timeout: o.Timeout = 600,
    format: o.Format = "table",
) -> None:
    """Check a model against the contract."""
    import sdfbench

    show(sdfbench.check_model(model, dataset, timeout=timeout), format)
