"""The options that several commands share."""

import inspect
from collections.abc import Callable, Collection, Mapping
from contextlib import ExitStack
from dataclasses import Field
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, TypeAlias

from typer import Option

from sdfbench.errors import unknown
from sdfbench.formats import FORMATS
from sdfbench.options import Data, Draws, Execution, Flag, spelt_out

_WORKERS_IMPORT = ["sdfbench.engine.tracks", "sdfbench.engine.board_jobs", "scipy.special"]
_WORKERS_IMPORT += ["scipy.linalg", "numba", "numba.np.arraymath"]


def with_flags(
    without: Collection[str] = (), defaults: Mapping[str, object] | None = None
) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Offer a command's groups of options as flags, as `with_options` does for a function."""
    return lambda command: spelt_out(_early_start(command), _flag, (), without, defaults or {})


def _early_start(command: Callable[..., None]) -> Callable[..., None]:
    """Let a command's workers import their libraries while it imports its own."""

    @wraps(command)
    def started(*arguments: Any, **options: Any) -> None:
        from sdfbench.execution.launching import started_early

        with ExitStack() as stack:
            if "execution" in options:
                stack.enter_context(started_early(options["execution"].jobs, _WORKERS_IMPORT))
            command(*arguments, **options)

    return started


def _flag(option: Field[Any], default: Any) -> inspect.Parameter:
    flag: Flag = option.metadata[Flag]
    name = flag.name or option.name.replace("_", "-")
    if default is True:
        text = f"Do not {flag.help.lower()}"
        details, default = Option(f"--no-{name}", help=text, callback=_negated), False
    else:
        details = Option(f"--{name}", metavar=flag.metavar, help=flag.help, case_sensitive=False)
    return inspect.Parameter(
        option.name,
        inspect.Parameter.KEYWORD_ONLY,
        default=None if default == () else default,
        annotation=Annotated[flag.kind | None, details],
    )


def _negated(value: bool) -> bool:
    return not value


def _alone(group: Any, name: str) -> Any:
    """Return one option of a group, for a command that takes none of the others."""
    return _flag(group.__dataclass_fields__[name], None).annotation


def _known_format(name: str) -> str:
    if name not in FORMATS:
        raise unknown("format", name, FORMATS)
    return name


Models = Annotated[
    list[str] | None,
    Option(
        metavar="M",
        help="A name, name:option=value,... or a .py file. Repeat it for several. The default, "
        "also spelt 'all', is every registered model.",
    ),
]
Dataset: TypeAlias = _alone(Data, "dataset")  # type: ignore[valid-type]
Seed: TypeAlias = _alone(Draws, "seed")  # type: ignore[valid-type]
Timeout: TypeAlias = _alone(Execution, "timeout")  # type: ignore[valid-type]
RankBy = Annotated[
    str, Option(metavar="MEASURE", help="hj, penalised, hj-plus, aic or out-of-sample.")
]
Out = Annotated[Path | None, Option(metavar="DIR", help="Write the JSON and the pages here.")]
Format = Annotated[
    str, Option("--format", metavar="FORMAT", callback=_known_format, help=", ".join(FORMATS) + ".")
]
Columns = Annotated[
    str | None,
    Option(metavar="LIST", help="The table's columns, such as hj,oos,white; or all."),
]
Verbose = Annotated[bool, Option("--verbose", "-v", help="Print every note, warning and caveat.")]
