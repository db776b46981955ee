"""Gather what `factors` works on: the assets' excess returns, and each model's factors."""

import shlex
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np

from sdfbench.api.own_models import OwnModels
from sdfbench.data.bills import is_calm
from sdfbench.data.coverage import MissingPeriods
from sdfbench.data.names import (
    FACTORS,
    is_market,
    may_be_risk_free,
    names_excess_return,
    standard_name,
)
from sdfbench.data.sample import Sample
from sdfbench.data.supplied import Supplied
from sdfbench.data.traded import unlike_a_return
from sdfbench.engine.catalogue import Catalogue, Entrant, ModelSpec
from sdfbench.engine.selection import Selection
from sdfbench.errors import InputError, NotApplicable, describe, listed
from sdfbench.execution.pool import Crash, Job, OnProgress, Workers
from sdfbench.model.declarations import look_ahead_of
from sdfbench.model.linear import LinearModel, check_factors
from sdfbench.model.supplied import SuppliedFactors
from sdfbench.model.windows import naming_a_window
from sdfbench.periods import PERIODS_PER_YEAR
from sdfbench.results.factors import FactorModel
from sdfbench.scoring.factor_tables import Candidate, Returns
from sdfbench.seeds import derive_seed

_BILL = "tbill"
_MOST_VOLATILITY = 2.0


def linear_entrants(catalogue: Catalogue, specs: Sequence[ModelSpec]) -> list[Entrant]:
    """Resolve the specs. Here "all" means the registered models that are linear in factors."""
    named = [spec for spec in specs if not (isinstance(spec, str) and spec == "all")]
    labels = {entrant.label for entrant in catalogue.entrants(named)} if named else set()
    return [
        entrant
        for entrant in (catalogue.entrants(specs) if specs else [])
        if entrant.label in labels
        or entrant.source is None
        or (
            isinstance(entrant.source, LinearModel)
            and getattr(entrant.source, "factors", None) not in ((), [])
        )
    ]


def net_returns(sample: Sample) -> Returns:
    """Return the payoffs less their cost at the bill's return. The bill itself is left out."""
    if sample.excess:
        names, values = sample.payoff_names[1:], sample.payoffs[:, 1:]
    elif _BILL not in sample:
        return Returns(sample.payoff_names, sample.payoffs - sample.prices, excess=False)
    else:
        try:
            bill = sample[_BILL]
        except NotApplicable as reason:
            raise InputError(f"Excess returns need the bill's. {reason}") from None
        names, values = sample.payoff_names, sample.payoffs - sample.prices * bill[:, None]
    # A conditional sample lists the assets twice: as they are, and then scaled.
    spreads = sample.returns.std(axis=0)
    is_bill = [
        may_be_risk_free(name) and is_calm(spread, np.delete(spreads, i).tolist())
        for i, (name, spread) in enumerate(zip(sample.asset_names, spreads, strict=True))
    ]
    bills = np.resize(is_bill, len(names))
    risky = ~bills & (np.abs(values).max(axis=0) > 1e-12)
    if not risky.any():
        raise InputError("The only asset is the bill. Choose risky assets.")
    return Returns(list(compress(names, risky)), values[:, risky], excess=True)


def gather(entrants: Sequence[Entrant], selection: Selection, workers: Workers) -> list[Candidate]:
    """Build each model's factors. An outside model does so in a process of its own."""
    outside = [e for e in entrants if e.source is not None and not e.built_in]
    jobs = (Job(partial(_build, entrant, selection), isolated=True) for entrant in outside)
    built = {outside[index].label: outcome for index, outcome in workers.run(jobs)}
    candidates = []
    for entrant in entrants:
        if entrant.source is None:
            outcome: Candidate | Crash = Crash(entrant.failure)
        elif entrant.built_in:
            try:
                outcome = _build(entrant, selection, lambda share: None)
            except Exception as error:
                outcome = Crash(describe(error))
        else:
            outcome = built[entrant.label]
        if isinstance(outcome, Crash):
            record = FactorModel(model=entrant.label, status="failed", message=outcome.message)
            outcome = Candidate(record, np.empty(0))
        candidates.append(outcome)
    return candidates


def settle_trading(
    candidate: Candidate,
    own: OwnModels,
    traded: Collection[str],
    not_traded: Collection[str],
) -> tuple[Candidate, list[str]]:
    """Decide whether a model's factors are traded, and return notes on what was inferred.

    The user's word comes first. Then a file is judged by its data, and a plugin by what it says.
    """
    name, why_not, notes = candidate.record.model, candidate.why_not, []
    supplied = own.supplied
    columns, per_year = supplied.factors.get(name, {}), PERIODS_PER_YEAR[supplied.panel.frequency]
    from_base = candidate.factors.shape[1] - len(columns)
    if name in not_traded:
        why_not = "The factors are not traded."
    elif name in traded:
        why_not = ""
    elif name in supplied.factors and own.base is not None and not own.base_traded:
        why_not = f"The factors of {own.base.label} are not declared as traded excess returns."
    elif name in supplied.factors:
        word = shlex.quote(name)
        doubts = (
            unlike_a_return(factor, values, supplied.units.get(column), per_year)
            for (factor, column), values in zip(
                columns.items(), candidate.factors.T[from_base:], strict=True
            )
        )
        doubt = next(filter(None, doubts), "")
        why_not = doubt and f"Not taken as traded: {doubt}. If it is, add --traded {word}."
        unknown = [factor for factor in columns if not _named_as_excess(factor)]
        if unknown and not doubt:
            notes.append(
                f"{name}: took {listed(unknown)} as traded. If a factor is not an excess return, "
                f"add --not-traded {word}."
            )
    scales = {factor: _scale(supplied, column) for factor, column in columns.items()}
    if not why_not and (percent := [factor for factor in scales if scales[factor] != 1]):
        notes.append(f"{name}: took {listed(percent)} to be in percent, for betas and premia.")
        divisors = np.append(np.ones(from_base), list(scales.values()))
        candidate = replace(candidate, factors=candidate.factors / divisors)
    wild = candidate.factors.std(axis=0) * per_year**0.5 > _MOST_VOLATILITY
    if not why_not and wild.any():
        candidate.record.warnings.append(
            f"As decimals, {listed(compress(candidate.record.factors, wild))} would have a yearly "
            f"volatility above {_MOST_VOLATILITY:.0%}. A factor in percent gets premia 100 times "
            "too large, and betas 100 times too small; divide it by 100."
        )
    return replace(candidate, why_not=why_not), notes


def _named_as_excess(name: str) -> bool:
    return (is_market(name) and names_excess_return(name)) or standard_name(name) in FACTORS


def _scale(supplied: Supplied, column: str) -> float:
    return 100 if supplied.units.get(column) == "percent" else 1


def _build(entrant: Entrant, selection: Selection, progress: OnProgress) -> Candidate:
    record = FactorModel(model=entrant.label, status="ok")
    with entrant.loaded() as model:
        sample = selection.sample().for_model(derive_seed(0, "model", model.name))
        if not isinstance(model, SuppliedFactors):
            record.description, record.citation = model.description, str(model.citation)
        try:
            if not isinstance(model, LinearModel):
                raise NotApplicable("It is not a LinearModel. Rank it with sdfbench run.")
            if model.nonnegative:
                raise NotApplicable("These regressions cannot impose m ≥ 0. Drop that option.")
            with naming_a_window(model, sample):
                names, design = model.design(sample)
            if len(names) == 1:
                raise NotApplicable("It has no factors.")
            check_factors(names, design)
            if len(names) + 2 > len(sample):
                raise NotApplicable(f"It has {len(names) - 1} factors for {len(sample)} periods.")
        except NotApplicable as reason:
            record.status, record.message = "not-applicable", str(reason)
            if isinstance(reason, MissingPeriods) and reason.start and reason.end:
                record.window_that_works = reason.start, reason.end
            return Candidate(record, np.empty(0))
        record.factors = names[1:]
        if later := [name for name in sample.columns_read if name in selection.panel.look_ahead]:
            record.warnings.append(f"It reads {listed(later)}, which was built with later data.")
        if lead := look_ahead_of(model, sample).lead:
            record.warnings.append(
                f"Its factors reach {lead} periods ahead, and so overlap. For errors that allow "
                f"for it, use --lags {lead}."
            )
        if later or lead:
            record.flags.append("look-ahead")
        why_not = "" if model.traded else "The factors are not declared as traded excess returns."
        return Candidate(record, design[:, 1:], why_not)
