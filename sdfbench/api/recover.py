"""Test estimators and tests against simulated truth."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from itertools import product

import pandas as pd

from sdfbench.api.progress import progress_bar
from sdfbench.api.provenance import command_line, provenance
from sdfbench.api.report import Report
from sdfbench.api.selection import as_list
from sdfbench.engine.catalogue import Catalogue, DatasetSpec, Entrant, ModelSpec
from sdfbench.engine.chunks import run_replicates
from sdfbench.engine.recovery import Studies
from sdfbench.engine.trials import DRAWS, Lineup
from sdfbench.errors import InputError, unknown
from sdfbench.execution.cache import Cache
from sdfbench.execution.cluster import connected
from sdfbench.execution.pool import Workers
from sdfbench.options import DEFAULT_DATASET, Execution, with_options
from sdfbench.report import recovery
from sdfbench.report.document import Block
from sdfbench.results.recovery import USELESS, Recovered
from sdfbench.simulation import calibrated, fitted

_PERIODS = (60, 100_000)


@dataclass(frozen=True)
class _Size:
    periods: Sequence[int]
    reps: int


_FULL = {
    "parameters": _Size((200, 600, 2000), 200),
    "identification": _Size((200,), 40),
    "tests": _Size((200, 600), 1000),
    "ranking": _Size((200, 600), 500),
}
_QUICK = {
    "parameters": _Size((200, 600), 20),
    "identification": _Size((200,), 10),
    "tests": _Size((200,), 200),
    "ranking": _Size((200,), 100),
}

# The ranking study's two fields. The mixed one needs draws, so by default it gets fewer samples.
_LINEAR = ("constant", "capm", "ff3", "carhart", "ccapm")
_MIXED = (*_LINEAR, "crra", "pca", "ridge")
_TRUTHS = {f"{calibrated.PREFIX}{name}": name for name in ("ff3", "ccapm", "constant", "crra")}
_MIXED_SHARE = 0.2


class RecoveryReport(Report):
    """The results of the simulation studies. `to_dict()` holds all of them."""

    _kind = "recovery"

    def __init__(self, result: Recovered) -> None:
        self._result = result

    @property
    def warnings(self) -> list[str]:
        return [*self._result.skipped, *self._result.failures]

    @property
    def failed(self) -> bool:
        return bool(self._result.failures)

    def to_frame(self) -> pd.DataFrame:
        """Return one row for each parameter, model or test; `study` tells which."""
        result, rows = self._result, []
        for experiment in result.experiments:
            shared = {"study": "parameters", **asdict(experiment)}
            parameters = shared.pop("parameters")
            shared["missed"] = "; ".join(experiment.missed)
            rows += [shared | {"parameter": k, **v} for k, v in parameters.items()] or [shared]
        rows += [{"study": "identification", **asdict(row)} for row in result.identification]
        rows += [{"study": "tests", **asdict(row)} for row in result.error_rates]
        for cell in result.rankings:
            shared = {"study": "ranking", **asdict(cell)}
            for one in shared.pop("models"):
                missed = "; ".join(m.mark for m in cell.missed if m.model == one["model"])
                rows += pd.json_normalize(shared | one | {"missed": missed}).to_dict("records")
        return pd.DataFrame(rows)

    def _content(self) -> Recovered:
        return self._result

    def _document(self) -> list[Block]:
        return recovery.document(self._result)


@with_options()
def recover(
    models: ModelSpec | Sequence[ModelSpec] = (),
    economy: str | None = None,
    *,
    studies: str | Sequence[str] = (),
    periods: int | Sequence[int] = (),
    reps: int | None = None,
    quick: bool = False,
    dataset: DatasetSpec = DEFAULT_DATASET,
    seed: int = 0,
    execution: Execution,
) -> RecoveryReport:
    """Fit models to simulated data whose truth is known.

    Args:
        models: As in `run`. By default, all; or, given `economy`, those that are true in it.
        economy: Use this economy, in place of each model's own, or of all.
        studies: "parameters" (the default) fits each model where it is true. "identification"
            ranks all models on each economy. "tests" measures size and power. "ranking" holds
            the board's rules to their marks on economies calibrated to `dataset`; its field is
            fixed, and `models` join it as rivals. "all" is all four.
        periods, reps: The sample sizes and the replications; each study has its defaults.
        quick: Make those defaults small.
        dataset: The data to which a model without an economy is fitted, to make one around it,
            and to which the ranking study is calibrated.
    """
    specs: list[ModelSpec] = as_list(models)
    sizes: list[int] = as_list(periods)
    named: list[str] = as_list(studies)
    for study in set(named) - {*_FULL, "all"}:
        raise unknown("study", study, [*_FULL, "all"])
    if reps is not None and reps < 2:
        raise InputError(f"An experiment needs 2 replications or more; --reps is {reps}.")
    for size in sizes:
        if not _PERIODS[0] <= size <= _PERIODS[1]:
            raise InputError(f"--periods must be {_PERIODS[0]} to {_PERIODS[1]:,}; it is {size}.")
    arguments: dict[str, object] = {
        "models": specs,
        "economy": economy,
        "studies": named,
        "periods": sizes,
    }
    arguments |= {"reps": reps, "quick": quick, "dataset": dataset, "seed": seed}
    origin = provenance(command_line(recover, arguments), seed, DRAWS)
    plan = Studies(Recovered(provenance=origin, experiments=[]))

    with (
        Workers(execution.jobs, execution.timeout) as local,
        connected(execution.scheduler, local) as workers,
    ):
        catalogue = Catalogue(local)
        entrants = catalogue.entrants(specs)
        plan.result.failures += [e.failure for e in entrants if e.source is None]
        entrants = [entrant for entrant in entrants if entrant.source is not None]
        economies = catalogue.registry().economies
        if economy not in (None, fitted.NAME, *economies, *_TRUTHS):
            raise unknown("economy", str(economy), [*economies, fitted.NAME, *_TRUTHS])
        for_ranking = economy in _TRUTHS and economy not in economies
        if for_ranking and set(named) not in ({"ranking"}, {"all"}):
            raise InputError(f"The economy {economy} serves only --study ranking. Ask for that.")
        if set(named) == {"ranking"} and economy and not for_ranking:
            raise unknown("economy of the ranking study:", economy, _TRUTHS)
        chosen = [entry for name, entry in economies.items() if economy in (None, name)]
        for study, default in (_QUICK if quick else _FULL).items():
            if study not in (named or ["parameters"]) and "all" not in named:
                continue
            lengths, count = sorted(set(sizes or default.periods)), reps or default.reps
            if study == "ranking" and (for_ranking or not economy):
                panel = catalogue.dataset(dataset)
                rivals = entrants if specs else []
                for lineup in _lineups(catalogue, rivals, economy, quick):
                    fewer = round(count * _MIXED_SHARE) if lineup.as_general else count
                    for assets, length in product(calibrated.asset_lists(panel), lengths):
                        plan.add_ranking(lineup, panel, assets, length, reps or fewer)
            if study == "parameters" and not for_ranking:
                for entrant in entrants:
                    own = _economy_of(entrant, list(economies))
                    if specs or economy in (None, own):
                        source = economies.get(economy or own) or catalogue.dataset(dataset)
                        for length in lengths:
                            plan.add_parameters(entrant, source, length, count)
            for entry, length in product(chosen, lengths):
                if study == "identification":
                    plan.add_identification(entrants, entry, length, count)
                for contest in entry.item.contests if study == "tests" else ():
                    plan.add_contest(contest, entry, length, count)
        if not plan.series and not plan.result.failures:
            raise InputError(
                f"No model or contest belongs to the economy {economy}. Name a model with --model, "
                "or use --study identification."
            )
        with progress_bar("recover") as progress:
            trials = run_replicates(plan.series, seed, workers, Cache(execution.cache), progress)
    return RecoveryReport(plan.finish(trials))


def _lineups(
    catalogue: Catalogue, rivals: Sequence[Entrant], economy: str | None, quick: bool
) -> list[Lineup]:
    """The user's rivals join the mixed field, which a quick run otherwise leaves out."""
    truths = [truth for name, truth in _TRUTHS.items() if economy in (None, name)]
    linear = catalogue.entrants(_LINEAR)
    lineups = [Lineup("linear", linear, truth) for truth in truths if truth in _LINEAR]
    if quick and lineups and not rivals:
        return lineups
    mixed = {entrant.label: entrant for entrant in catalogue.entrants(_MIXED)}
    for rival in rivals:
        taken = rival.label in (USELESS, f"ff3{calibrated.GENERAL}")
        if taken or mixed.setdefault(rival.label, rival).digest != rival.digest:
            raise InputError(f"The ranking study has its own {rival.label!r}. Rename yours.")
    return lineups + [Lineup("mixed", list(mixed.values()), truth, "ff3") for truth in truths]


def _economy_of(entrant: Entrant, economies: Sequence[str]) -> str:
    with entrant.loaded() as model:
        name = model.recovery.economy if model.recovery else fitted.NAME
    if name not in (*economies, fitted.NAME):
        raise unknown(f"economy, named by {entrant.label},", name, economies)
    return name
