"""The errors that sdfbench raises on purpose."""

import difflib
import sysconfig
import traceback
from collections.abc import Iterable
from pathlib import Path

_MOST_NAMES_LISTED = 20


class InputError(ValueError):
    """Bad input. The message names the cause and the fix; the command line exits with 2."""


class NotBuilt(InputError):
    """A dataset must be downloaded or built first. The message names the command."""


class NotApplicable(Exception):
    """A model cannot be scored on this sample, for the reason given."""


class EstimationError(RuntimeError):
    """An optimiser or solver gave no trustworthy answer."""


def unknown(kind: str, name: str, valid: Iterable[str]) -> InputError:
    """Return the error for a name that is not among `valid`, with the nearest ones."""
    names = list(valid)
    if not names:
        return InputError(f"Unknown {kind} {name!r}: there are none to choose from.")
    hint = did_you_mean(name, names, similarity=0.5)
    return InputError(f"Unknown {kind} {name!r}.{hint} Choose from: {listed(names)}.")


def did_you_mean(name: str, valid: Iterable[str], similarity: float) -> str:
    """Return a sentence, after a space, that suggests the nearest names; or nothing."""
    by_lowercase = {candidate.lower(): candidate for candidate in valid}
    nearest = difflib.get_close_matches(name.lower(), by_lowercase, n=3, cutoff=similarity)
    return f" Did you mean {' or '.join(repr(by_lowercase[n]) for n in nearest)}?" * bool(nearest)


def listed(names: Iterable[str]) -> str:
    """Join names with commas, cutting a long list short."""
    names = list(names)
    text = ", ".join(names[:_MOST_NAMES_LISTED])
    left_out = len(names) - _MOST_NAMES_LISTED
    return f"{text} and {left_out} more" if left_out > 0 else text


def describe(error: BaseException) -> str:
    """Say what went wrong; for an unplanned error, also its type and the plugin's line."""
    if isinstance(error, InputError | NotApplicable | EstimationError):
        return str(error)
    text = f"{type(error).__name__}: {error}".removesuffix(": ")
    libraries = (str(Path(__file__).parent), *map(sysconfig.get_path, ("stdlib", "purelib")))
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        path = Path(frame.filename)
        if path.is_absolute() and not any(path.is_relative_to(folder) for folder in libraries):
            return f"{text} ({path.name}, line {frame.lineno})"
    return text
