"""What a plugin registers to offer a dataset."""

from collections.abc import Callable
from dataclasses import dataclass

from sdfbench.data.panel import Panel


@dataclass(frozen=True)
class Dataset:
    """A named dataset that is loaded only when asked for.

    `load` raises `InputError`, saying what to do, if the data are not there yet.
    """

    name: str
    description: str
    load: Callable[[], Panel]
