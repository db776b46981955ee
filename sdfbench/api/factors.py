"""Linear factor models side by side: alphas, premia, R² and Sharpe ratios."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from numbers import Integral

import pandas as pd

from sdfbench.api.factor_inputs import (
    gather,
    linear_entrants,
    net_returns,
    settle_trading,
)
from sdfbench.api.provenance import command_line, provenance
from sdfbench.api.recording import recorded
from sdfbench.api.report import Report, entry
from sdfbench.api.selection import as_list, own_window, select, select_own_returns
from sdfbench.data.inputs import Input
from sdfbench.engine.catalogue import Catalogue, Entrant, ModelSpec
from sdfbench.errors import InputError, listed, unknown
from sdfbench.execution.pool import Workers
from sdfbench.options import (
    Data,
    Execution,
    ModelFiles,
    OwnReturns,
    Reading,
    changed,
    flat,
    with_options,
)
from sdfbench.periods import label
from sdfbench.report.document import Block
from sdfbench.report.factors import document, frames
from sdfbench.results.factors import FactorModel, FactorTables
from sdfbench.results.verdict import named
from sdfbench.scoring.factor_tables import tabulate
from sdfbench.scoring.premia import add_premia
from sdfbench.stats.variance import default_lags


class FactorReport(Report):
    """The tables of `factors`. `report["ff3"]` is a model's entry in the JSON, as an object.

    Alphas and premia are in decimals a period.
    """

    _kind = "factors"

    def __init__(self, result: FactorTables) -> None:
        self._result = result

    @property
    def models(self) -> list[FactorModel]:
        return self._result.models

    def __getitem__(self, model: str) -> FactorModel:
        return entry({one.model: one for one in self.models}, model)

    def __iter__(self) -> Iterator[str]:
        return (one.model for one in self.models)

    @property
    def warnings(self) -> list[str]:
        return document.warnings(self._result)

    @property
    def notes(self) -> list[str]:
        return self._result.notes

    @property
    def failed(self) -> bool:
        return any(one.status == "failed" for one in self.models)

    def to_frame(self) -> pd.DataFrame:
        """Return one row a model: its mean absolute alpha, GRS, Sharpe ratios and R²."""
        return frames.summary(self._result)

    def alphas(self) -> pd.DataFrame:
        """Return one row for each traded model and asset."""
        return frames.alphas(self._result)

    def betas(self) -> pd.DataFrame:
        """Return one row for each model, asset and factor."""
        return frames.betas(self._result)

    def premia(self) -> pd.DataFrame:
        """Return one row for each model, weighting and premium, with its three t-ratios."""
        return frames.premia(self._result)

    def three_pass(self) -> pd.DataFrame:
        """Return one row for each model, factor and number of components."""
        return frames.three_pass(self._result)

    def spanning(self) -> pd.DataFrame:
        """Return the alpha of each traded factor on each traded model."""
        return frames.spanning(self._result)

    def pairwise(self) -> pd.DataFrame:
        """Return the tests of equal Sharpe ratios and equal R²."""
        return frames.pairwise(self._result)

    def _content(self) -> FactorTables:
        return self._result

    def _document(self) -> list[Block]:
        return document.document(self._result)


@recorded
@with_options(positional=["dataset"], without=["sdfs", "scheduler", "cache"])
def factors(
    models: ModelSpec | Sequence[ModelSpec] = (),
    *,
    data: Data,
    returns: "Input | None" = None,
    files: ModelFiles,
    own_returns: OwnReturns,
    reading: Reading,
    traded: str | Sequence[str] = (),
    not_traded: str | Sequence[str] = (),
    lags: int | None = None,
    components: int = 5,
    zero_beta: bool = True,
    execution: Execution,
) -> FactorReport:
    """Compare linear factor models by their alphas, premia, R² and Sharpe ratios.

    Args:
        models: As in `run`. None given means every registered linear model on a dataset, and
            only those of `factors` on your own `returns`.
        returns: Your own test assets, as a file or a DataFrame, in place of a dataset.
        traded, not_traded: Names of models whose factors are, or are not, all excess returns.
            Otherwise a model says so itself, and a file is judged by how its series move.
        lags: Newey-West lags in the robust errors and tests; 0 allows only heteroskedasticity.
            The default is 0, and for three-pass premia floor(4 (T/100)^(2/9)).
        components: The principal components of the returns in the three-pass premia.
        zero_beta: Whether the second pass has an intercept.
    """
    specs: list[ModelSpec] = as_list(models)
    if returns is None and (stated := changed(own_returns)):
        flags = listed(f"--{name.replace('_', '-')}" for name in stated)
        raise InputError(
            f"The options for reading your own returns ({flags}) need --returns FILE. Add it, or "
            "drop them. Another file's units follow its name, as in FILE:units=percent."
        )
    if not isinstance(components, Integral) or components < 1:
        raise InputError(f"--components must be a whole number, 1 or more; it is {components}.")
    if returns is not None and "dataset" in changed(data):
        raise InputError("Give either --returns or --dataset, not both.")

    with Workers(execution.jobs, execution.timeout) as workers:
        catalogue = Catalogue(workers)
        entrants = linear_entrants(catalogue, ["all"] if returns is None and not specs else specs)
        if returns is None:
            selection, own = select(catalogue, data, files, reading, entrants)
        else:
            selection, own = select_own_returns(
                catalogue, returns, own_returns, data, files, reading, for_plugins=True
            )
        own.check_usable()
        selection = replace(selection, panel=own.supplied.panel)
        entrants += own.entrants()
        choices = {
            key: [own.label(name) for name in ([names] if isinstance(names, str) else names)]
            for key, names in (("traded", traded), ("not_traded", not_traded))
        }
        _check(entrants, **choices)
        built, window_note = gather(entrants, selection, workers), ""
        windows = {candidate.record.window_that_works for candidate in built}
        names = named([entrant.label for entrant in entrants])
        if len(windows) == 1 and (found := own_window(selection, windows.pop(), names)):
            selection, window_note = found
            built = gather(entrants, selection, workers)
        sample = selection.sample()
        test_assets = net_returns(sample)
        _check_lags(lags, len(sample))
        if not (zero_beta or test_assets.excess):
            raise InputError(
                "Without a zero-beta rate the returns must be in excess of a bill's. Give excess "
                "returns with --excess, or an RF column beside the factors."
            )

    notes, candidates = list(selection.panel.notes), []
    for candidate in built:
        if candidate.record.status == "ok":
            candidate, more = settle_trading(candidate, own, **choices)
            candidates.append(candidate)
            notes += more
    pairs = tabulate(test_assets, candidates, lags or 0, zero_beta)
    three_pass_lags = default_lags(len(sample)) if lags is None else int(lags)
    add_premia(test_assets, candidates, int(components), three_pass_lags)
    arguments = {"models": specs, **vars(data), "returns": returns}
    arguments |= (
        flat(files, own_returns, reading) | choices | {"lags": lags, "components": components}
    )
    command = command_line(factors, arguments)
    if not zero_beta:
        command += " --no-zero-beta"
    result = FactorTables(
        provenance=provenance(command, seed=0, draws=0),
        dataset=sample.dataset,
        assets=sample.assets,
        asset_names=list(test_assets.names),
        start=label(sample.periods[0]),
        end=label(sample.periods[-1]),
        n_obs=len(sample),
        frequency=sample.frequency,
        data_hash=sample.data_hash,
        conditional=data.conditional,
        excess=test_assets.excess,
        lags=int(lags or 0),
        three_pass_lags=three_pass_lags,
        zero_beta=zero_beta,
        window_note=window_note,
        notes=notes,
        warnings=list(selection.panel.warnings),
        mean_returns=test_assets.returns.mean(axis=0).tolist(),
        models=[candidate.record for candidate in built],
        pairs=pairs,
    )
    return FactorReport(result)


def _check(entrants: Sequence[Entrant], traded: list[str], not_traded: list[str]) -> None:
    labels = [entrant.label for entrant in entrants]
    if not labels:
        raise InputError("There is no model to test. Add --factors FILE for each one.")
    if twice := [name for name in labels if labels.count(name) > 1]:
        raise InputError(f"Two models are named {twice[0]!r}. Rename the file.")
    for name in (*traded, *not_traded):
        if name not in labels:
            raise unknown("model", name, labels)
        if name in traded and name in not_traded:
            raise InputError(f"{name} is given as both traded and not traded. Choose one.")


def _check_lags(lags: int | None, n_obs: int) -> None:
    if lags is not None and (not isinstance(lags, Integral) or not 0 <= lags < n_obs / 2):
        raise InputError(
            f"--lags must be a whole number from 0 to {(n_obs - 1) // 2}, under half of the "
            f"{n_obs} periods; it is {lags}."
        )
