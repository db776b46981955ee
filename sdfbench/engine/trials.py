"""One chunk of replications of each simulation study. These run in workers."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import cast

import numpy as np

from sdfbench.data.panel import Panel
from sdfbench.data.sample import Sample
from sdfbench.engine.catalogue import Entrant
from sdfbench.engine.selection import Selection
from sdfbench.errors import NotApplicable, describe
from sdfbench.execution.pool import OnProgress
from sdfbench.model.contract import Model, Recovery
from sdfbench.model.linear import LinearModel
from sdfbench.results.boards import Board, Resampling
from sdfbench.scoring.comparisons import add_bootstrap_tests
from sdfbench.scoring.pairs import add_pairwise_tests
from sdfbench.scoring.point_estimate import estimate
from sdfbench.scoring.row import Score, score_model
from sdfbench.scoring.settings import Settings
from sdfbench.scoring.standard_errors import parameter_errors
from sdfbench.seeds import derive_seed
from sdfbench.simulation.calibrated import GENERAL, AsGeneral, CalibratedEconomy, Useless
from sdfbench.simulation.economy import Contest, Economy, Simulation
from sdfbench.simulation.fitted import FittedEconomy
from sdfbench.simulation.ranking import Fate, board_of, judge, population_distance
from sdfbench.simulation.resampled import ResampledEconomy
from sdfbench.simulation.standing_study import Outcome, WithNoise, judge_standing
from sdfbench.simulation.summary import Trial

DRAWS = 199
# Marks a failure that says only that the model and the economy do not fit together.
NOT_APPLICABLE = "Not applicable. "
_NORMAL_QUANTILE = 1.959964


@dataclass(frozen=True)
class Chunk:
    """Replications `first` to `stop` at one sample size. Every model meets the same histories."""

    periods: int
    first: int
    stop: int
    seed: int

    def histories(
        self, economy: Economy, progress: OnProgress
    ) -> Iterator[tuple[Simulation, Sample, Settings]]:
        for rep in range(self.first, self.stop):
            progress((rep - self.first) / (self.stop - self.first))
            seed = derive_seed(self.seed, economy.name, self.periods, rep)
            simulation = economy.simulate(self.periods, np.random.default_rng(seed))
            sample = Sample(simulation.panel, seed=derive_seed(seed, "model"))
            if np.shape(simulation.sdf) != (self.periods,) or len(sample) != self.periods:
                raise ValueError(
                    f"Economy {economy.name} was asked for {self.periods} periods; its window has "
                    f"{len(sample)}, and its SDF {np.shape(simulation.sdf)}."
                )
            yield simulation, sample, Settings(draws=DRAWS, seed=seed)


@dataclass(frozen=True)
class Lineup:
    """The models of a cell of the ranking study, which the useless one joins.

    `truth` and `as_general` are labels. The second model is entered as a general one.
    """

    name: str
    entrants: Sequence[Entrant]
    truth: str
    as_general: str | None = None

    @property
    def true_row(self) -> str:
        return self.truth + GENERAL if self.truth == self.as_general else self.truth


def in_experiment(model: Model) -> Model:
    """Apply the options that the model's `recovery` asks for, where the user has set none."""
    wanted = model.recovery.options if model.recovery else {}
    defaults = model.declared_options()
    unset = {k: v for k, v in wanted.items() if getattr(model, k) == defaults[k].default}
    return model.with_options(**unset)


def parameter_trials(
    entrant: Entrant, source: Economy | Panel, chunk: Chunk, progress: OnProgress
) -> list[Trial]:
    """Given a panel for `source`, the economy is built around the model's fit to it."""
    with entrant.loaded() as loaded:
        model = in_experiment(loaded)
        try:
            economy = source if isinstance(source, Economy) else FittedEconomy(model, source)
        except NotApplicable as reason:
            return [Trial(failure=f"{NOT_APPLICABLE}{reason}")] * (chunk.stop - chunk.first)
        declared = model.recovery or Recovery(economy.name)
        return [
            _parameter_trial(model, declared, declared.economy == economy.name, simulation, sample)
            for simulation, sample, _ in chunk.histories(economy, progress)
        ]


def _parameter_trial(
    model: Model, declared: Recovery, at_home: bool, simulation: Simulation, sample: Sample
) -> Trial:
    truth = {**simulation.params, **(declared.params if at_home else {})}
    try:
        fitted = estimate(model, sample)
        estimates = {
            p.name: (p.estimate, p.standard_error)
            for p in parameter_errors(fitted, Settings(draws=0))[0]
        }
        estimates |= declared.measure(sample) if declared.measure else {}
        compared = {}
        for name, (value, error) in estimates.items():
            if name in truth:
                if value is None:
                    raise ValueError(f"The estimate of {name} is not finite.")
                gap = abs(value - truth[name])
                covered = None if error is None else bool(gap <= _NORMAL_QUANTILE * error)
                compared[name] = (float(truth[name]), float(value), covered)
        if at_home and (absent := declared.params.keys() - compared.keys()):
            raise ValueError(f"Its recovery names {min(absent)}, which the fit does not report.")
    except Exception as error:
        return Trial(failure=_failure(error))
    true = simulation.sdf / (simulation.sdf.mean() if sample.excess else 1)
    return Trial(
        compared, float(np.sqrt(np.mean((fitted.pricing.sdf - true) ** 2))), float(true.std())
    )


def identification_trials(
    entrants: Sequence[Entrant], economy: Economy, chunk: Chunk, progress: OnProgress
) -> list[dict[str, str]]:
    """Return each model's fate: "wins", "in", "out", "failed" or "not-applicable"."""
    trials = []
    with ExitStack() as stack:
        models = [stack.enter_context(entrant.loaded()) for entrant in entrants]
        for _, sample, settings in chunk.histories(economy, progress):
            fates, scores = {}, []
            for model in models:
                try:
                    scores.append(score_model(model, sample, settings, in_sample_only=True)[0])
                except Exception as error:
                    applies = not isinstance(error, NotApplicable)
                    fates[model.label] = "failed" if applies else "not-applicable"
            rows = _compared(sample, scores).rows
            best = min((row.hj or 0 for row in rows if row.in_confidence_set), default=None)
            for row in rows:
                kept = row.competes and row.in_confidence_set
                fate = {True: "in", False: "out", None: "failed"}[kept]
                fates[row.model] = "wins" if fate == "in" and row.hj == best else fate
            trials.append(fates)
    return trials


def contest_trials(
    contest: Contest, economy: Economy, chunk: Chunk, progress: OnProgress
) -> list[dict[str, float | None]]:
    """Return each test's p-value, with the contest's first model as the benchmark."""
    trials = []
    for _, sample, settings in chunk.histories(economy, progress):
        models = (contest.benchmark, contest.rival)
        scores = [score_model(m, sample, settings, in_sample_only=True)[0] for m in models]
        board = _compared(sample, scores)
        add_pairwise_tests(board, sample, scores)
        benchmark, rival = board.rows
        trials.append(
            {
                "White": benchmark.p_white,
                "Hansen": benchmark.p_hansen,
                "confidence set": benchmark.p_confidence_set,
                "pairwise": board.pairwise[0].p_value,
                "spec., benchmark": benchmark.p_spec,
                "spec., rival": rival.p_spec,
            }
        )
    return trials


def ranking_trials(
    lineup: Lineup, panel: Panel, assets: Sequence[str], chunk: Chunk, progress: OnProgress
) -> list[dict[str, Fate]]:
    """Return each model's fate. One that cannot be fitted to the population fails in them all."""
    with ExitStack() as stack:
        loaded = {e.label: stack.enter_context(e.loaded()) for e in lineup.entrants}
        linear = [model for model in loaded.values() if isinstance(model, LinearModel)]
        traded = {name for m in linear if m.traded for name in getattr(m, "factors", ())}
        try:
            economy = CalibratedEconomy(loaded[lineup.truth], panel, assets, traded)
        except NotApplicable as reason:
            absent = Fate(failure=f"{NOT_APPLICABLE}{reason}")
            return [{lineup.true_row: absent}] * (chunk.stop - chunk.first)
        models, distances, left_out = {}, {}, {}
        for given in (*loaded.values(), Useless()):
            model = AsGeneral(given) if given.label == lineup.as_general else given
            try:
                distances[model.label] = population_distance(model, economy.population)
                models[model.label] = model
            except Exception as error:
                left_out[model.label] = Fate(failure=_failure(error))
        return [
            judge(models, distances, lineup.true_row, sample, settings) | left_out
            for _, sample, settings in chunk.histories(economy, progress)
        ]


def standing_trials(
    field: Sequence[Entrant], truth: Entrant, data: Selection, chunk: Chunk, progress: OnProgress
) -> list[Outcome]:
    """The `field` holds linear models. Noise joins it alone, and beside the last one's factors."""
    with ExitStack() as stack:
        true, *models = (
            cast(LinearModel, stack.enter_context(e.loaded())) for e in (truth, *field)
        )
        models += [Useless(), WithNoise(models[-1])]
        economy = ResampledEconomy(true, data.panel, data.sample())
        return [
            judge_standing(models, true, sample, economy.sharpe)
            for _, sample, _ in chunk.histories(economy, progress)
        ]


def _failure(error: Exception) -> str:
    if isinstance(error, NotApplicable):
        return NOT_APPLICABLE + describe(error)
    return describe(error)


def _compared(sample: Sample, scores: Sequence[Score]) -> Board:
    board = board_of(sample, scores)
    add_bootstrap_tests(board, scores, Resampling(scheme="circular", block_length=0, draws=DRAWS))
    return board
