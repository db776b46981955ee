"""Screen candidate factors beside a base model."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sdfbench.arrays import Array
from sdfbench.errors import InputError
from sdfbench.model.contract import Model
from sdfbench.model.linear import LinearModel
from sdfbench.periods import label
from sdfbench.results import flags
from sdfbench.results.screen import LEVEL, Candidate
from sdfbench.results.standings import Entry
from sdfbench.scoring.additions import Folds
from sdfbench.scoring.cross_section import CrossSection
from sdfbench.scoring.evaluation import evaluate
from sdfbench.stats.factors.screening import alphas, coefficients, correct, rank_p_values
from sdfbench.stats.influence import span
from sdfbench.stats.resampling import Bootstrap
from sdfbench.stats.sharpe import Performance

# The base has a candidate already if it leaves less than this share of its variance. A factor's
# nominal and real returns, or two vintages of it, are that close.
_SPANNED = 1e-3
# With a rank test's p-value above this, a coefficient in the SDF cannot even be computed.
_UNSEEN = 1 - 1e-5
# If so few periods hold this share of a candidate's variance, draws that miss them have huge
# t-ratios, and no other candidate could pass.
_FEW_PERIODS, _NEARLY_ALL = 5, 0.9


@dataclass(frozen=True, eq=False)
class Base:
    """The model beside which candidates are tested.

    Attributes:
        traded: Whether it is linear in excess returns, so that alphas are on its factors.
        held_out: The returns of the portfolio that it implies, (T,).
        sdfs: Its SDF fitted without each fold, (F, T).
        design: A constant and its factors, or a constant and its SDF, (T, k).
        columns: Those that it reads.
    """

    entry: Entry
    traded: bool
    held_out: Array
    sdfs: Array
    design: Array
    columns: Sequence[str]


def fit_base(
    model: Model, section: CrossSection, seed: int, progress: Callable[[float], None]
) -> Base | Entry:
    """Return the base, or else its entry, whose message says why it cannot serve."""
    found = evaluate(model, section, seed, progress, keep_sdfs=True)
    if found.held_out is None or found.sdfs is None or found.design is None:
        return found.entry
    traded = isinstance(model, LinearModel) and (model.traded or found.design.shape[1] == 1)
    return Base(found.entry, traded, found.held_out[0], found.sdfs, found.design, found.columns)


@dataclass(frozen=True, eq=False)
class Candidates:
    """Complete series, (T, K), with their names and whether each is an excess return."""

    names: Sequence[str]
    values: Array
    traded: np.ndarray

    def only(self, kept: np.ndarray) -> "Candidates":
        names = [self.names[j] for j in np.flatnonzero(kept).tolist()]
        return Candidates(names, self.values[:, kept], self.traded[kept])


@dataclass(frozen=True, eq=False)
class Screen:
    """Candidates beside a base, on a track's cross-section."""

    section: CrossSection
    base: Base
    candidates: Candidates

    @cached_property
    def folds(self) -> Folds:
        return Folds(self.section)

    @cached_property
    def free(self) -> Array:
        """The base's regressors whose coefficients are chosen anew beside a candidate."""
        return self.folds.free_columns(self.base.sdfs, self.base.design)

    @cached_property
    def for_alphas(self) -> Array:
        """The regressors of a traded candidate."""
        return self.base.design if self.base.traded else self._portfolio

    @cached_property
    def for_coefficients(self) -> Array:
        """What any other candidate joins in the SDF.

        Beside a weak factor none could pass the rank test, so a base that is weak, or is not
        linear, enters by its portfolio.
        """
        if self.free.shape[1] > 1 and flags.WEAK_FACTOR.code not in self.base.entry.flags:
            return self.free
        return self._portfolio

    @property
    def has_room(self) -> bool:
        """Whether the assets are enough to fit one more coefficient."""
        n_terms = max(self.free.shape[1], self.for_coefficients.shape[1])
        return bool(n_terms < len(self.section.sample.payoff_names))

    @property
    def _portfolio(self) -> Array:
        ones, own = np.ones(len(self.base.held_out)), Performance(self.base.held_out)
        return np.column_stack([ones] if own.flat else [ones, own.returns])

    def untestable(self) -> dict[str, str]:
        """Say why each candidate that cannot be tested cannot be."""
        candidates, base, reasons = self.candidates, self.base.entry.model, {}
        idle = self.idle(np.ones(len(candidates.values), dtype=bool))
        for j in np.flatnonzero(idle).tolist():
            constant = np.ptp(candidates.values[:, j]) == 0
            reason = "It is constant in the window." if constant else f"{base} has it already."
            reasons[candidates.names[j]] = reason
        spiked = (self._spikes() > _NEARLY_ALL) & ~idle
        for j in np.flatnonzero(spiked).tolist():
            values = candidates.values[:, j]
            period = self.section.sample.periods[int(np.abs(values - np.median(values)).argmax())]
            reasons[candidates.names[j]] = (
                f"A few periods, such as {label(period)}, hold nearly all its variance, so no test "
                "of it can be trusted. Check those values."
            )
        others = candidates.only(~candidates.traded & ~idle & ~spiked)
        if others.names and not self.has_room:
            raise InputError(
                f"The track has too few assets to add a coefficient to {base}, which a candidate "
                f"that is not traded needs, such as {others.names[0]}. Choose a smaller base, or a "
                "track with more assets."
            )
        for j in np.flatnonzero(self._rank_p_values(others.values) > _UNSEEN).tolist():
            reasons[others.names[j]] = "It is unrelated to every asset, beyond the base."
        return reasons

    def _spikes(self) -> Array:
        """Return the share of each candidate's variance that its few wildest periods hold."""
        values = self.candidates.values
        squares = np.sort(np.square(values - values.mean(axis=0)), axis=0)
        few = min(_FEW_PERIODS, len(values) // 20)
        total = squares.sum(axis=0).clip(min=np.finfo(np.float64).tiny)
        return np.asarray(squares[-few:].sum(axis=0) / total)

    def idle(self, rows: np.ndarray) -> np.ndarray:
        """Mark the candidates that are constant on some rows, or that the base spans there."""
        values, traded = self.candidates.values[rows], self.candidates.traded
        idle = np.ptp(values, axis=0) == 0
        for kind, design in ((traded, self.for_alphas), (~traded, self.for_coefficients)):
            for regressors in (design, self.free):
                left = _unexplained(values[:, kind], regressors[rows])
                idle[kind] |= left <= _SPANNED * values[:, kind].var(axis=0)
        return np.asarray(idle)

    def test(self, bootstrap: Bootstrap) -> tuple[list[Candidate], float, float]:
        """Return the candidates, best first, and White's and Hansen's p-values."""
        sample, every = self.section.sample, self.candidates
        ours, others = every.only(every.traded), every.only(~every.traded)
        traded = alphas(ours.values, self.for_alphas)
        rest = coefficients(others.values, self.for_coefficients, sample.whitened, sample.excess)
        values = np.hstack([ours.values, others.values])
        p_rank = self._rank_p_values(values) if self.has_room else np.empty(0)
        result = correct(traded, rest, p_rank[len(ours.names) :], bootstrap)
        t, p = np.append(traded.t, rest.t), np.append(traded.p, rest.p)
        yearly_sd = np.sqrt(_unexplained(ours.values, self.for_alphas) / sample.periods_per_year)
        records = []
        for j, name in enumerate([*ours.names, *others.names]):
            record = Candidate(
                name=name,
                traded=j < len(ours.names),
                t=float(t[j]),
                p=float(p[j]),
                p_adjusted=float(result.p_adjusted[j]),
                p_strict=float(result.p_strict[j]),
                passes=bool(result.p_adjusted[j] <= LEVEL),
                p_rank=float(p_rank[j]) if self.has_room else None,
            )
            if record.traded:
                record.alpha = float(traded.estimates[j])
                record.appraisal_ratio = record.alpha / float(yearly_sd[j])
            else:
                record.coefficient = float(rest.estimates[j - len(ours.names)])
            records.append(record)
        # The draws give no p-value below 1/(B + 1), so those that pass go by their own evidence.
        records.sort(key=lambda one: (not one.passes, _evidence(one), -abs(one.t)))
        return records, result.p_white, result.p_hansen

    def _rank_p_values(self, values: Array) -> Array:
        return rank_p_values(values, self.for_coefficients, self.section.sample.whitened)


def _evidence(candidate: Candidate) -> float:
    """Return the largest p-value of the tests that a candidate must pass, with no correction."""
    return candidate.p if candidate.traded else max(candidate.p, candidate.p_rank or 0)


def _unexplained(values: Array, design: Array) -> Array:
    """Return the variance that a regression on the (T, k) `design` leaves of each column."""
    basis = span(design)
    return np.asarray(np.square(values - basis @ (basis.T @ values)).mean(axis=0))
