"""Score a field of models on simulated samples as a board does, and count what it concludes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from sdfbench.data.sample import Sample
from sdfbench.errors import describe
from sdfbench.model.contract import Model
from sdfbench.model.linear import LinearModel
from sdfbench.results import flags, marks
from sdfbench.results.boards import SIGNIFICANCE, Board, Row
from sdfbench.results.ranking import ranked
from sdfbench.results.recovery import RANKED_BY, USELESS, Competitor, Miss, Ranking
from sdfbench.results.standings import STATISTICAL
from sdfbench.scoring.out_of_sample import add_out_of_sample
from sdfbench.scoring.pairs import add_pairwise_tests
from sdfbench.scoring.point_estimate import scored_sdf
from sdfbench.scoring.row import Score, score_model
from sdfbench.scoring.settings import Settings
from sdfbench.simulation.calibrated import GENERAL
from sdfbench.simulation.summary import share_error

# A population distance below this is zero. Noise leaves a true model 0.1 or more in these samples.
_ZERO = 0.01


@dataclass(frozen=True)
class Fate:
    """What one sample's board says of one model.

    Attributes:
        distance: Its HJ distance in the population; None for the useless model.
        ranks: By measure.
        events: Whether each thing that `Competitor` counts happened; absent if it was not tested.
    """

    distance: float | None = None
    counts_as_true: bool = False
    ranks: dict[str, int] = field(default_factory=dict)
    events: dict[str, bool] = field(default_factory=dict)
    failure: str = ""


def population_distance(model: Model, population: Sample) -> float | None:
    """Return the distance of a model's limit. A useless factor's coefficient has no limit."""
    if model.label == USELESS:
        return None
    sdf = scored_sdf(model.fit(population), population)
    distance = float(population.criterion.squared_distance(sdf[None])[0]) ** 0.5
    return distance if distance > _ZERO else 0.0


def board_of(sample: Sample, scores: Sequence[Score]) -> Board:
    """Return a board that holds the rows and as yet no comparison."""
    return Board(
        dataset=sample.dataset,
        assets=sample.assets,
        asset_names=list(sample.asset_names),
        start="",
        end="",
        n_obs=len(sample),
        data_hash="",
        rows=[score.row for score in scores],
    )


def judge(
    models: Mapping[str, Model],
    distances: Mapping[str, float | None],
    truth: str,
    sample: Sample,
    settings: Settings,
) -> dict[str, Fate]:
    """Return the fate of each model, given the models and their population distances by label.

    Only the true and the useless model get a placebo. No rule studied here uses a linear model's
    draws, so it gets none.
    """
    fates, scores = {}, []
    for label, model in models.items():
        own = replace(settings, draws=0) if isinstance(model, LinearModel) else settings
        brief = label not in (truth, USELESS)
        try:
            score, found = score_model(model, sample, own, in_sample_only=brief)
            if brief:
                add_out_of_sample(found, lambda: None)
            scores.append(score)
        except Exception as error:
            fates[label] = Fate(failure=describe(error))
    if not scores:
        return fates
    add_pairwise_tests(board_of(sample, scores), sample, scores)
    plain = scores
    if any(score.measured for score in scores):
        plain = [replace(score, row=replace(score.row), measured=False) for score in scores]
        add_pairwise_tests(board_of(sample, plain), sample, plain)
    rows = [score.row for score in scores]
    ranks = {
        measure: {r.model: r.rank for r in ranked([replace(r) for r in rows], measure)}
        for measure in RANKED_BY
    }
    for row, other in zip(rows, plain, strict=True):
        distance = distances[row.model]
        events = _events(row, distance)
        if other.row.p_beaten is not None:
            events["beaten_without_allowance"] = bool(other.row.beaten_by)
        own_ranks = {name: rank for name in ranks if (rank := ranks[name][row.model])}
        fates[row.model] = Fate(
            distance, distance == 0 and row.family != STATISTICAL, own_ranks, events
        )
    return fates


def _events(row: Row, distance: float | None) -> dict[str, bool]:
    p_values = {
        "spec_rejects": row.p_spec,
        "rank_rejects": row.p_rank,
        "placebo_rejects": row.p_placebo_penalised,
    }
    events = {name: p <= SIGNIFICANCE for name, p in p_values.items() if p is not None}
    events["by_construction"] = flags.BY_CONSTRUCTION.code in row.flags
    if row.p_beaten is not None:
        events["beaten"] = bool(row.beaten_by)
    if distance is not None:
        low, high = row.hj_interval or (1, 0)
        events["covered"] = low <= distance <= high
    return events


def summarise_ranking(cell: Ranking, trials: Sequence[dict[str, Fate]]) -> None:
    """Fill in a cell from its samples, and hold it to the marks."""
    for model in dict.fromkeys(model for trial in trials for model in trial):
        fates = [trial[model] for trial in trials if model in trial]
        good = [fate for fate in fates if not fate.failure]
        one = Competitor(model=model, failures=cell.reps - len(good))
        one.failure_message = next((fate.failure for fate in fates if fate.failure), "")
        cell.models.append(one)
        if not good:
            continue
        one.distance, one.counts_as_true = good[0].distance, good[0].counts_as_true
        for measure in RANKED_BY:
            ranks = [fate.ranks[measure] for fate in good if measure in fate.ranks]
            one.first[measure] = ranks.count(1) / cell.reps
            one.mean_rank[measure] = sum(ranks) / len(ranks) if ranks else None
        for event in {event for fate in good for event in fate.events}:
            setattr(one, event, sum(fate.events.get(event, False) for fate in good) / len(good))
    for measure in RANKED_BY:
        cell.truth_first[measure] = sum(_truth_is_first(t, measure) for t in trials) / cell.reps
    cell.missed = [
        Miss(mark=mark, model=model, share=share, least=least, most=most)
        for mark, model, share, (least, most) in _marked(cell)
        if share is None or not least - _room(least, cell) <= share <= most + _room(most, cell)
    ]


def _truth_is_first(trial: dict[str, Fate], measure: str) -> bool:
    return any(fate.counts_as_true and fate.ranks.get(measure) == 1 for fate in trial.values())


def _marked(cell: Ranking) -> Iterator[tuple[str, str, float | None, tuple[float, float]]]:
    true, useless = cell[cell.truth], cell[USELESS]
    if cell.truth.removesuffix(GENERAL) == marks.FIRST_WHEN_TRUE:
        yield "first", true.model, cell.truth_first["penalised"], marks.TRUE_FIRST
    yield "first", USELESS, useless.first.get("penalised"), marks.USELESS_FIRST
    yield "beaten", true.model, true.beaten, marks.TRUE_BEATEN
    yield "spec_rejects", true.model, true.spec_rejects, marks.SIZE
    yield "rank_rejects", USELESS, useless.rank_rejects, marks.SIZE
    for one in cell.models:
        if one is not useless:
            yield "covered", one.model, one.covered, marks.DISTANCE_COVERED


def _room(mark: float, cell: Ranking) -> float:
    return 0 if cell.reps >= marks.ENOUGH_SAMPLES else 2 * share_error(mark, cell.reps)
