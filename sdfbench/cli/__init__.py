"""The command line: one thin module a command. Commands import what they need when they run."""

import atexit
import gc
import io
import sys
from typing import Annotated

import typer

from sdfbench.cli import (
    benchmark,
    cache,
    data,
    factors,
    fit,
    models,
    portfolio,
    recover,
    replicate,
    run,
    score,
    screen,
    site,
    verify,
)
from sdfbench.cli.output import complain
from sdfbench.cli.streams import guarded_streams
from sdfbench.errors import EstimationError, InputError

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
app.command()(benchmark.benchmark)
app.command()(screen.screen)
app.command()(run.run)
app.command()(fit.fit)
app.command()(score.score)
app.command()(factors.factors)
app.command()(portfolio.portfolio)
app.command()(recover.recover)
app.command()(replicate.replicate)
app.command()(site.site)
app.command()(verify.verify)
app.add_typer(models.app, name="models")
app.add_typer(data.app, name="data")
app.add_typer(cache.app, name="cache")


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"sdfbench {version('sdfbench')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Test stochastic discount factor models against each other on real data."""


def main(arguments: list[str] | None = None) -> None:
    """Exit with 0 on success, 1 if a model failed, and 2 for bad input or unwritable output."""
    if arguments is None:  # The process is ours, and its imports make many objects but no garbage.
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)  # Taking the libraries apart would delay the end by 0.3 s.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    with guarded_streams() as out:
        try:
            app(arguments, prog_name="sdfbench")
        except (InputError, EstimationError) as error:
            complain("error", str(error))
            sys.exit(2 if isinstance(error, InputError) else 1)
        except SystemExit:
            out.flush()
            if out.fault is None:
                raise
            complain(
                "error",
                f"Standard output could not be written in full ({out.fault.strerror}). Send it "
                "somewhere else. Files that the command writes, as with --out, are not affected.",
            )
            sys.exit(2)
