"""The contract of a replication: a paper's published figures beside ours."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from sdfbench.model.contract import Effort


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """One published figure, our value for it, and whether they agree within the tolerance."""

    table: str
    item: str
    published: float | None
    ours: float | None
    tolerance: float | None
    verdict: Literal["reproduced", "differs", "cannot be run here"]
    note: str = ""


class Replication(ABC):
    """A re-run of one paper."""

    name: str
    citation: str = ""

    @abstractmethod
    def compare(self, effort: Effort) -> Sequence[Comparison]:
        """Recompute the paper's figures."""
