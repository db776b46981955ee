"""Compute boards: one job for each model on each, then one a board that compares them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from sdfbench.data.coverage import MissingPeriods
from sdfbench.engine.catalogue import Entrant
from sdfbench.engine.model_jobs import ModelJob, run_model_jobs
from sdfbench.engine.selection import Selection, identity
from sdfbench.errors import EstimationError, NotApplicable
from sdfbench.execution.cache import Cache
from sdfbench.execution.pool import Crash, Job, OnProgress, Workers
from sdfbench.model.contract import Model
from sdfbench.model.declarations import family_of
from sdfbench.results.boards import Board, Row
from sdfbench.scoring.board import assemble
from sdfbench.scoring.row import Score, score_model
from sdfbench.scoring.settings import Settings

# The share of the work that scoring the models takes; comparing them takes the rest.
_SCORING = 0.97


@dataclass(frozen=True)
class BoardPlan:
    """A board to compute.

    Attributes:
        supplied: Further entrants, each with the same board's data and some columns of its own.
            Keeping these apart leaves the other entrants' cached work valid.
        unusable: Rows that are known not to apply.
    """

    selection: Selection
    entrants: Sequence[Entrant]
    supplied: Sequence[tuple[Entrant, Selection]] = ()
    unusable: Sequence[Row] = ()


def compute_boards(
    plans: Sequence[BoardPlan],
    settings: Settings,
    rank_by: str,
    workers: Workers,
    cache: Cache,
    progress: OnProgress,
) -> list[Board]:
    # Later entrants tend to be the slower ones; starting them first keeps the workers busy.
    tasks = [
        (board, entrant, selection)
        for board, plan in enumerate(plans)
        for entrant, selection in [
            *plan.supplied,
            *((entrant, plan.selection) for entrant in reversed(plan.entrants)),
        ]
    ]
    data = {s: checked_identity(s, settings) for s in {selection for _, _, selection in tasks}}
    workers.make_room(max(plan.selection.sample().payoffs.size for plan in plans))
    jobs = [
        ModelJob(
            entrant, partial(_score, own, settings), Score, ["score", data[own], settings], own
        )
        for _, entrant, own in tasks
    ]
    outcomes = run_model_jobs(jobs, workers, cache, lambda share: progress(_SCORING * share))
    scores = [[Score(row) for row in plan.unusable] for plan in plans]
    for (board, entrant, _), outcome in zip(tasks, outcomes, strict=True):
        if isinstance(outcome, Crash):
            outcome = Score(Row(model=entrant.label, status="failed", message=outcome.message))
        scores[board].append(outcome)

    for some in scores:
        some.sort(key=lambda score: score.row.model)
    keys = [
        cache.key("board", data[plan.selection], settings, rank_by, some)
        for plan, some in zip(plans, scores, strict=True)
    ]
    boards = {i: found for i, key in enumerate(keys) if (found := cache.get(key, Board))}
    left = [i for i in range(len(plans)) if i not in boards]
    comparisons = [
        partial(_assemble, plans[i].selection, scores[i], settings, rank_by) for i in left
    ]
    for job, compared in workers.run(map(Job, comparisons)):
        if isinstance(compared, Crash):
            raise EstimationError(f"The models could not be compared. {compared.message}")
        cache.put(keys[left[job]], compared)
        boards[left[job]] = compared
    return [boards[i] for i in range(len(plans))]


def checked_identity(selection: Selection, settings: Settings) -> list[object]:
    """Refuse data or settings that no model could use, and identify the data for the cache."""
    sample = selection.sample()
    settings.resampling().length(len(sample))
    return identity(sample, selection.panel)


def not_applicable(model: Model | Entrant, reason: NotApplicable) -> Row:
    row = Row(model=model.label, status="not-applicable", message=str(reason))
    if isinstance(reason, MissingPeriods) and reason.start and reason.end:
        row.window_that_works = reason.start, reason.end
    return row


def _score(selection: Selection, settings: Settings, model: Model, progress: OnProgress) -> Score:
    sample, look_ahead = selection.sample(), selection.panel.look_ahead
    try:
        score, _ = score_model(model, sample, settings, look_ahead, progress)
    except NotApplicable as reason:
        score = Score(not_applicable(model, reason))
    score.row.description, score.row.citation = model.description, str(model.citation)
    score.row.family = family_of(model)
    return score


def _assemble(
    selection: Selection,
    scores: Sequence[Score],
    settings: Settings,
    rank_by: str,
    progress: OnProgress,
) -> Board:
    return assemble(selection.sample(), scores, settings, rank_by, selection.panel.notes)
