"""Plan the simulation studies, and turn their trials into results."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from sdfbench.data.panel import Panel
from sdfbench.data.sample import Sample
from sdfbench.engine import trials as run
from sdfbench.engine.catalogue import Entrant
from sdfbench.engine.chunks import Replicates
from sdfbench.engine.selection import identity
from sdfbench.engine.tracks import TrackData
from sdfbench.execution.fingerprint import model_digest
from sdfbench.execution.pool import Crash
from sdfbench.registry import Entry
from sdfbench.results.boards import CONFIDENCE, SIGNIFICANCE
from sdfbench.results.recovery import (
    USELESS,
    ErrorRate,
    Identification,
    Ranking,
    Recovered,
    StandingRates,
)
from sdfbench.simulation import calibrated, fitted, resampled
from sdfbench.simulation.economy import Contest, Economy
from sdfbench.simulation.ranking import Fate, summarise_ranking
from sdfbench.simulation.standing_study import Outcome, summarise_standings
from sdfbench.simulation.summary import Trial, mark_convergence, share_error, summarise


@dataclass
class Studies:
    """The series to run, each with the function that enters its trials in `result`."""

    result: Recovered
    series: list[Replicates] = field(default_factory=list)
    _entries: list[Callable[[list[Any]], None]] = field(default_factory=list)

    def add_parameters(
        self, entrant: Entrant, source: Entry[Economy] | Panel, periods: int, reps: int
    ) -> None:
        with entrant.loaded() as model:
            label = run.in_experiment(model).label
            unidentified = model.recovery.unidentified if model.recovery else ()
        digest: str | None
        if isinstance(source, Panel):
            name, digest, built_in = fitted.NAME, str(identity(Sample(source), source)), True
            self.result.economies[name] = (
                f"Each model's own SDF as fitted to {source.name}, on the periods it can use."
            )
        else:
            name, digest, built_in = self._noted(source)
        economy = source if isinstance(source, Panel) else source.item
        trials = partial(run.parameter_trials, entrant, economy)

        def enter(outcomes: list[Trial | Crash]) -> None:
            completed = [Trial(failure=t.message) if isinstance(t, Crash) else t for t in outcomes]
            if all(trial.failure.startswith(run.NOT_APPLICABLE) for trial in completed):
                self.result.skipped.append(f"{label} on {name}: {completed[0].failure}")
                return
            self.result.experiments.append(summarise(name, label, periods, completed, unidentified))
            if all(trial.failure for trial in completed):
                self.result.failures.append(f"{label} on {name}: {completed[0].failure}")

        key = ["parameters", entrant.label, entrant.digest, digest]
        self._add(trials, list[Trial], key, periods, reps, built_in and entrant.built_in, enter)

    def add_identification(
        self, entrants: Sequence[Entrant], economy: Entry[Economy], periods: int, reps: int
    ) -> None:
        name, digest, built_in = self._noted(economy)

        def enter(outcomes: list[dict[str, str] | Crash]) -> None:
            completed = self._without_crashes(outcomes, name)
            for entrant in entrants:
                fates = [trial.get(entrant.label, "failed") for trial in completed]
                if set(fates) != {"not-applicable"}:
                    kept = fates.count("wins") + fates.count("in")
                    row = Identification(
                        economy=name,
                        model=entrant.label,
                        periods=periods,
                        reps=reps,
                        failures=reps - kept - fates.count("out"),
                        wins=fates.count("wins") / reps,
                        in_confidence_set=kept / reps,
                    )
                    self.result.identification.append(row)

        trials = partial(run.identification_trials, entrants, economy.item)
        key = ["identification", digest, *(p for e in entrants for p in (e.label, e.digest))]
        built_in &= all(entrant.built_in for entrant in entrants)
        self._add(trials, list[dict[str, str]], key, periods, reps, built_in, enter)

    def add_contest(
        self, contest: Contest, economy: Entry[Economy], periods: int, reps: int
    ) -> None:
        name, digest, built_in = self._noted(economy)
        nulls = dict(zip(("spec., benchmark", "spec., rival"), contest.true, strict=True))

        def enter(outcomes: list[dict[str, float | None] | Crash]) -> None:
            completed = self._without_crashes(outcomes, f"{name}, {contest.name}")
            for test in dict.fromkeys(test for trial in completed for test in trial):
                level = round(1 - CONFIDENCE, 12) if test == "confidence set" else SIGNIFICANCE
                p_values = [p for trial in completed if (p := trial.get(test)) is not None]
                rejections = sum(p <= level for p in p_values) / max(len(p_values), 1)
                row = ErrorRate(
                    economy=name,
                    contest=contest.name,
                    test=test,
                    periods=periods,
                    reps=reps,
                    failures=reps - len(p_values),
                    level=level,
                    null_true=nulls.get(test, contest.tied),
                    rejections=rejections,
                    rejections_se=share_error(rejections, max(len(p_values), 1)),
                )
                self.result.error_rates.append(row)

        trials = partial(run.contest_trials, contest, economy.item)
        kind = list[dict[str, float | None]]
        self._add(trials, kind, ["contest", contest.name, digest], periods, reps, built_in, enter)

    def add_ranking(
        self, lineup: run.Lineup, panel: Panel, assets: Sequence[str], periods: int, reps: int
    ) -> None:
        name, truth = calibrated.PREFIX + lineup.truth, lineup.true_row

        def enter(outcomes: list[dict[str, Fate] | Crash]) -> None:
            completed = self._without_crashes(outcomes, name)
            for model in dict.fromkeys(model for trial in completed for model in trial):
                failures = [trial[model].failure for trial in completed if model in trial]
                if all(failure.startswith(run.NOT_APPLICABLE) for failure in failures):
                    self.result.skipped.append(f"{model} in the ranking study: {failures[0]}")
                    completed = [
                        {k: v for k, v in trial.items() if k != model} for trial in completed
                    ]
                elif all(failures):
                    self.result.failures.append(f"{model} on {name}: {failures[0]}")
            if any(truth in trial for trial in completed):
                cell = Ranking(
                    economy=name,
                    entered=lineup.name,
                    truth=truth,
                    assets=len(assets),
                    periods=periods,
                    reps=reps,
                )
                summarise_ranking(cell, completed)
                self.result.rankings.append(cell)
                self.result.economies[name] = (
                    f"Normal rows with the moments of {panel.name}, priced by the fit of "
                    f"{lineup.truth} to it."
                )

        trials = partial(run.ranking_trials, lineup, panel, assets)
        key: list[object] = [
            "ranking",
            lineup.name,
            truth,
            str(identity(Sample(panel), panel)),
            *assets,
        ]
        key += [part for e in lineup.entrants for part in (e.label, e.digest)]
        built_in = all(entrant.built_in for entrant in lineup.entrants)
        self._add(trials, list[dict[str, Fate]], key, periods, reps, built_in, enter)

    def add_standing(
        self, data: TrackData, entrants: Sequence[Entrant], truth: Entrant, periods: int, reps: int
    ) -> None:
        name, track, selection = resampled.PREFIX + truth.label, data.track.name, data.selection()
        labels = [entrant.label for entrant in entrants]

        def enter(outcomes: list[Outcome | Crash]) -> None:
            if good := [one for one in self._without_crashes(outcomes, name) if one]:
                cell = StandingRates(
                    track=track,
                    truth=truth.label,
                    field=[*labels, USELESS, f"{labels[-1]}+{USELESS}"],
                    periods=periods,
                    reps=reps,
                    failures=reps - len(good),
                )
                summarise_standings(cell, good)
                self.result.standings.append(cell)
                self.result.economies[f"{resampled.PREFIX}M"] = (
                    "A track's own rows drawn at random, with the assets' means moved until the "
                    "fit of the model M prices them."
                )

        trials = partial(run.standing_trials, entrants, truth, selection)
        key: list[object] = ["standing", str(identity(selection.sample(), data.panel))]
        key += [part for e in (truth, *entrants) for part in (e.label, e.digest)]
        built_in = all(entrant.built_in for entrant in (truth, *entrants))
        self._add(trials, list[Outcome], key, periods, reps, built_in, enter)

    def finish(self, trials: Sequence[list[Any]]) -> Recovered:
        for enter, outcomes in zip(self._entries, trials, strict=True):
            enter(outcomes)
        result = self.result
        for pair in {(e.economy, e.model) for e in result.experiments}:
            mark_convergence([e for e in result.experiments if (e.economy, e.model) == pair])
        result.skipped = list(dict.fromkeys(result.skipped))
        result.failures = list(dict.fromkeys(result.failures))
        return result

    def _add(
        self,
        trials: Callable[..., list[Any]],
        kind: object,
        key: Sequence[object],
        periods: int,
        reps: int,
        built_in: bool,
        enter: Callable[[list[Any]], None],
    ) -> None:
        self.series.append(
            Replicates(
                run=trials, kind=kind, identity=key, periods=periods, reps=reps, built_in=built_in
            )
        )
        self._entries.append(enter)

    def _noted(self, economy: Entry[Economy]) -> tuple[str, str | None, bool]:
        """Enter the economy's description; return its name, its digest and whether it is ours."""
        item, target = economy.item, economy.plugin.target
        self.result.economies[item.name] = item.description
        # Nothing records which helpers an economy in a file has read, so it is not cached.
        digest = model_digest(item) if isinstance(target, str) else None
        return item.name, digest, economy.plugin.built_in

    def _without_crashes(self, outcomes: list[Any], subject: str) -> list[Any]:
        """Report each crash, and put an empty trial in its place."""
        self.result.failures += [
            f"{subject}: {t.message}" for t in outcomes if isinstance(t, Crash)
        ]
        return [{} if isinstance(trial, Crash) else trial for trial in outcomes]
