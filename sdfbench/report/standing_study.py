"""Describe what standings conclude on economies whose true model is known."""

from collections.abc import Iterable, Sequence

from sdfbench.exhibits import Cell, Table
from sdfbench.report.cells import MISSING, fixed
from sdfbench.report.description import describe
from sdfbench.report.document import Block, Heading
from sdfbench.report.ranking_study import percent, percent_range
from sdfbench.results.marks import STANDING_MARKS
from sdfbench.results.recovery import StandingRates
from sdfbench.results.standings import SCORE_LEVEL
from sdfbench.results.verdict import named

# With fewer samples, a coverage of 85% cannot be told from one of 90%.
_ENOUGH_FOR_COVERAGE = 200


def answer(cells: Sequence[StandingRates]) -> list[str]:
    """Say how often a standing finds the truth, how often it errs, and how its interval covers."""
    said = []
    if marked := [cell for cell in cells if cell.missed is not None]:
        truths = named(list(dict.fromkeys(c.truth for c in marked))).replace(" and ", " or ")
        said.append(
            f"In a standing where {truths} is true, it or a model that nests it leads in "
            f"{percent_range(c.truth_or_larger_leads for c in marked)} of samples, a model with a "
            f"noise factor leads in {percent_range(c.noise_leads for c in marked)}, and the true "
            f"one is called behind in {percent_range(c.truth_behind for c in marked)}. Cells that "
            f"meet every mark: {sum(not cell.missed for cell in marked)} of {len(marked)}."
        )
    enough = [cell for cell in cells if cell.reps >= _ENOUGH_FOR_COVERAGE]
    if covered := [cell.covers_mean for cell in enough if cell.covers_mean is not None]:
        said.append(
            f"The {SCORE_LEVEL:.0%} interval of the true model's Sharpe ratio covers its mean over "
            f"the samples in {percent_range(covered)} of them."
        )
    return said


def document(cells: Sequence[StandingRates]) -> list[Block]:
    heading = Heading(f"Standings, on {cells[0].reps:,} samples a cell")
    tracks = named(list(dict.fromkeys(cell.track for cell in cells)))
    return describe(
        [heading, _leaders(cells), _intervals(cells)],
        model=list(dict.fromkeys(model for cell in cells for model in cell.field)),
        sample=f"rows drawn at random from the tracks {tracks}",
        units="Shares of the samples are in percent, and Sharpe ratios are yearly.",
    )


def _leaders(cells: Sequence[StandingRates]) -> Table:
    rows = [
        [
            *_key(cell),
            *_percents([cell.truth_leads, cell.truth_or_larger_leads, cell.noise_leads]),
            *_percents([cell.truth_behind, cell.capm_behind]),
            MISSING if cell.missed is None else not cell.missed,
        ]
        for cell in cells
    ]
    columns = ["it leads", "it or a larger", "noise leads", "it is behind", "capm behind", "passed"]
    note = (
        '"It" is the true model, and a larger model is one that nests it. "Noise" is a model with '
        f"a factor of pure noise. {STANDING_MARKS}"
    )
    return Table("Who leads a standing", ["track", "truth", "T", *columns], rows, note)


def _intervals(cells: Sequence[StandingRates]) -> Table:
    rows = [
        [
            *(*_key(cell), fixed(cell.mean_sharpe, 2), percent(cell.covers_mean)),
            *(fixed(cell.population_sharpe, 2), percent(cell.covers_population)),
            *_percents([cell.noise_beats_constant, cell.any_beats_constant]),
        ]
        for cell in cells
    ]
    columns = ["mean Sharpe", "mean covered", "true Sharpe", "truth covered"]
    columns += ["noise beats", "any beats"]
    note = (
        f"How often the true model's {SCORE_LEVEL:.0%} interval covers its mean held-out Sharpe "
        "ratio, and the higher one that it would earn if nothing had to be estimated. The last "
        "columns say how often the noise factor, or any model, beats the constant."
    )
    title = "A standing's intervals, and its tests against a constant"
    return Table(title, ["track", "truth", "T", *columns], rows, note)


def _key(cell: StandingRates) -> list[Cell]:
    return [cell.track, cell.truth, cell.periods]


def _percents(shares: Iterable[float | None]) -> list[Cell]:
    return [percent(share) for share in shares]
