"""The stored result of `sdfbench replicate`. Keys may be added; none is ever removed."""

from dataclasses import dataclass, field
from typing import Literal

from sdfbench.exhibits import Chart, Table
from sdfbench.results.schema import SCHEMA, Provenance

# A figure is "inconclusive" if it matches, but within a tolerance wider than half its value.
Verdict = Literal["reproduced", "inconclusive", "differs", "cannot be run here"]
ClaimVerdict = Literal["holds", "holds in part", "does not hold", "cannot be run here"]


@dataclass(frozen=True, kw_only=True)
class Claim:
    """One of a paper's main claims, whether it holds here, and the figures that decide it."""

    statement: str
    verdict: ClaimVerdict
    evidence: str


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """One published figure, our value for it, and whether they agree within the tolerance."""

    table: str
    item: str
    published: float | None
    ours: float | None
    tolerance: float | None
    verdict: Verdict
    note: str = ""
    standard_error: float | None = None


@dataclass(frozen=True)
class DrawCount:
    """How many draws one exercise used, and how many the paper did."""

    exercise: str
    used: int
    paper: int


@dataclass(kw_only=True)
class Replicated:
    """One paper's rows, with all that its page shows. The fields are those of `Findings`."""

    schema: int = SCHEMA
    provenance: Provenance
    paper: str
    citation: str = ""
    description: str = ""
    sample: str = ""
    draws: list[DrawCount] = field(default_factory=list)
    claims: list[Claim] = field(default_factory=list)
    rows: list[Comparison]
    captions: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
