"""The errors that sdfbench raises on purpose."""

import difflib
from collections.abc import Iterable

_MOST_NAMES_LISTED = 20


class InputError(ValueError):
    """Bad input. The message names the cause and the fix; the command line exits with 2."""


class NotApplicable(Exception):
    """A model cannot be scored on this sample, for the reason given."""


class EstimationError(RuntimeError):
    """An optimiser or solver gave no trustworthy answer."""


def unknown(kind: str, name: str, valid: Iterable[str]) -> InputError:
    """Return the error for a name that is not among `valid`, with the nearest ones."""
    names = list(valid)
    if not names:
        return InputError(f"Unknown {kind} {name!r}: there are none to choose from.")
    by_lowercase = {candidate.lower(): candidate for candidate in names}
    nearest = difflib.get_close_matches(name.lower(), by_lowercase, n=3, cutoff=0.5)
    message = f"Unknown {kind} {name!r}."
    if nearest:
        message += f" Did you mean {' or '.join(repr(by_lowercase[n]) for n in nearest)}?"
    return InputError(f"{message} Choose from: {listed(names)}.")


def listed(names: Iterable[str]) -> str:
    """Join names with commas, cutting a long list short."""
    names = list(names)
    text = ", ".join(names[:_MOST_NAMES_LISTED])
    left_out = len(names) - _MOST_NAMES_LISTED
    return f"{text} and {left_out} more" if left_out > 0 else text


def describe(error: BaseException) -> str:
    """Say in one line what went wrong, naming the type only where it adds something."""
    if isinstance(error, InputError | NotApplicable | EstimationError):
        return str(error)
    return f"{type(error).__name__}: {error}".removesuffix(": ")
