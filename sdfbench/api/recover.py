"""Test estimators and tests against simulated truth."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from itertools import product

import pandas as pd

from sdfbench.api.progress import progress_bar
from sdfbench.api.provenance import command_line, provenance
from sdfbench.api.recording import recorded
from sdfbench.api.report import Report
from sdfbench.api.selection import as_list
from sdfbench.engine.catalogue import Catalogue, DatasetSpec, Entrant, ModelSpec
from sdfbench.engine.chunks import run_replicates
from sdfbench.engine.recovery import Studies
from sdfbench.engine.tracks import TrackData, choose_tracks
from sdfbench.engine.trials import DRAWS, Lineup
from sdfbench.errors import InputError, unknown
from sdfbench.execution.cache import Cache
from sdfbench.execution.cluster import connected
from sdfbench.execution.pool import Workers
from sdfbench.options import DEFAULT_DATASET, Execution, with_options
from sdfbench.report import recovery
from sdfbench.report.document import Block
from sdfbench.results.marks import MARKED_TRUTHS
from sdfbench.results.recovery import USELESS, Recovered
from sdfbench.simulation import calibrated, fitted, resampled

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
    "standing": _Size((), 300),
}
_QUICK = {
    "parameters": _Size((200, 600), 20),
    "identification": _Size((200,), 10),
    "tests": _Size((200,), 200),
    "ranking": _Size((200,), 100),
    "standing": _Size((), 20),
}

# The ranking study's two fields. The mixed one needs draws, so by default it gets fewer samples.
_LINEAR = ("constant", "capm", "ff3", "carhart", "ccapm")
_MIXED = (*_LINEAR, "crra", "pca", "ridge")
_TRUTHS = {f"{calibrated.PREFIX}{name}": name for name in ("ff3", "ccapm", "constant", "crra")}
_MIXED_SHARE = 0.2
# The standing's field, which ccapm joins where it has data. Noise is added to the last model.
_STANDING_FIELD = ("capm", "ff3", "ff5", "ff6", "carhart")
_STANDING_TRUTHS = {
    f"{resampled.PREFIX}{name}": name
    for name in (*MARKED_TRUTHS, "ff5", "ff6", "ccapm", "constant")
}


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
        for rates in result.standings:
            missed = "; ".join(miss.mark for miss in rates.missed or ())
            text = {"field": "; ".join(rates.field), "missed": missed}
            rows.append({"study": "standing", **asdict(rates), **text})
        return pd.DataFrame(rows)

    def _content(self) -> Recovered:
        return self._result

    def _document(self) -> list[Block]:
        return recovery.document(self._result)


@recorded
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
            fixed, and `models` join it as rivals. It includes "standing", which does the same for
            a standing's rules, on the embedded tracks' own rows. "all" is every study.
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
        own_truths = [*_TRUTHS, *_STANDING_TRUTHS]
        if economy not in (None, fitted.NAME, *economies, *own_truths):
            raise unknown("economy", str(economy), [*economies, fitted.NAME, *own_truths])
        for_ranking = economy in own_truths and economy not in economies
        of_rules = bool(named) and set(named) <= {"ranking", "standing"}
        if for_ranking and not (of_rules or set(named) == {"all"}):
            raise InputError(f"The economy {economy} serves only --study ranking. Ask for that.")
        if set(named) == {"standing"} and economy not in (None, *_STANDING_TRUTHS):
            raise unknown("economy of the standing study:", str(economy), _STANDING_TRUTHS)
        if of_rules and economy and not for_ranking:
            raise unknown("economy of the ranking study:", economy, own_truths)
        wanted = [*named, "standing"] if "ranking" in named else named or ["parameters"]
        chosen = [entry for name, entry in economies.items() if economy in (None, name)]
        for study, default in (_QUICK if quick else _FULL).items():
            if study not in wanted and "all" not in named:
                continue
            lengths, count = sorted(set(sizes or default.periods)), reps or default.reps
            if study == "standing" and (for_ranking or not economy):
                truths = [t for name, t in _STANDING_TRUTHS.items() if economy in (None, name)]
                if quick and not economy:
                    truths = list(MARKED_TRUTHS)
                _plan_standings(plan, catalogue, truths, _Size(lengths, count))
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


def _plan_standings(plan: Studies, catalogue: Catalogue, truths: list[str], size: _Size) -> None:
    """A sample is as long as its track, unless `size` has lengths."""
    for track in choose_tracks([], catalogue):
        data = TrackData(track, catalogue.dataset(track.dataset))
        sample = data.selection().sample()
        field = ["ccapm", *_STANDING_FIELD] if "consumption_growth" in sample else _STANDING_FIELD
        entrants = catalogue.entrants(field)
        for truth, length in product(truths, size.periods or [len(sample)]):
            if truth in (*field, "constant"):
                plan.add_standing(data, entrants, catalogue.entrants([truth])[0], length, size.reps)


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
