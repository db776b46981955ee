"""The premia of `sdfbench factors` that do not rest on a second pass."""

from collections.abc import Sequence

from sdfbench.results.factors import FactorMean, ThreePass
from sdfbench.scoring.factor_tables import NO_BILL, Candidate, Returns
from sdfbench.stats.factors.means import standard_errors
from sdfbench.stats.factors.three_pass import principal_components, three_pass


def add_premia(
    assets: Returns, candidates: Sequence[Candidate], components: int, lags: int
) -> None:
    """Give each model its three-pass premia, on some components and on all, and any means."""
    every = principal_components(assets.returns)
    for candidate in candidates:
        record, factors = candidate.record, candidate.factors
        if record.traded:
            parts = zip(
                record.factors, factors.mean(0), standard_errors(factors, lags), strict=True
            )
            record.means = [
                FactorMean(name=name, estimate=float(mean), t=_ratio(mean, error))
                for name, mean, error in parts
            ]
        if not assets.excess:
            record.withhold(NO_BILL, "three_pass")
            continue
        record.three_pass = [
            ThreePass(
                name=name,
                components=count,
                estimate=float(premium),
                t=_ratio(premium, error),
                r2=float(r2),
            )
            for count in sorted({min(components, every.shape[1]), every.shape[1]})
            for name, premium, error, r2 in zip(
                record.factors, *three_pass(every[:, :count], factors, lags), strict=True
            )
        ]


def _ratio(estimate: float, error: float) -> float | None:
    return float(estimate / error) if error else None
