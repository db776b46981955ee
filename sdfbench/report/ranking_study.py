"""Describe the ranking study: what boards conclude on economies whose true model is known."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from statistics import fmean

from sdfbench.exhibits import Cell, Table, shown
from sdfbench.report.cells import MISSING, fixed
from sdfbench.report.document import Block, Bullets, Details, Heading
from sdfbench.results.boards import BEATING, SIGNIFICANCE
from sdfbench.results.marks import RANKING_MARKS
from sdfbench.results.recovery import RANKED_BY, USELESS, Competitor, Miss, Ranking

_FLOOR = "constant"
_MEASURES = ["penalised", "HJ", "AIC", "out of sample"]
_MISSED = {
    "first": "the {} model is first",
    "beaten": "a true {} is called beaten",
    "covered": "the interval of {} covers",
    "spec_rejects": "the specification test rejects a true {}",
    "rank_rejects": "the rank test passes the {} factor",
}


def percent(share: float | None) -> str:
    return MISSING if share is None else shown(f"{share:.0%}", 100 * share)


def answer(cells: Sequence[Ranking]) -> list[str]:
    """Say how often the board finds the truth, how often it errs, and which marks it misses."""
    said = []
    for entered, own in _grouped(cells, lambda cell: cell.entered).items():
        (truth, lead), *others = _grouped(own, lambda cell: cell.truth).items()
        text = (
            f"In the {entered} field, a true {truth} ranks first in {_first(lead, 'penalised')} of "
            f"samples by the penalised distance, and in {_first(lead, 'hj')} by HJ."
        )
        if rest := [f"{name} {_first(its, 'penalised')}" for name, its in others]:
            text += f" Other true models, by the penalised distance: {', '.join(rest)}."
        beaten = percent_range(cell[cell.truth].beaten for cell in own)
        said.append(f"{text} The true model is called beaten in {beaten} of samples.")
    worst: dict[tuple[str, str], Miss] = {}
    for miss in sorted((miss for cell in cells for miss in cell.missed), key=_size_of):
        worst[miss.mark, miss.model] = miss
    met = f"Cells that meet every mark: {sum(not cell.missed for cell in cells)} of {len(cells)}."
    return [*said, f"{met} At worst, {'; '.join(map(_miss, worst.values()))}." if worst else met]


def sizes(cells: Sequence[Ranking]) -> dict[str, tuple[float, float]]:
    """Return each test's (size, level): the largest size over the fields and numbers of assets."""
    tests: dict[str, tuple[Callable[[Ranking], float | None], float]] = {
        "beaten": (lambda cell: cell[cell.truth].beaten, BEATING),
        "spec": (lambda cell: cell[cell.truth].spec_rejects, SIGNIFICANCE),
        "rank": (lambda cell: cell[USELESS].rank_rejects, SIGNIFICANCE),
        "placebo": (lambda cell: cell[USELESS].placebo_rejects, SIGNIFICANCE),
    }
    groups = _grouped(cells, lambda cell: f"{cell.entered} {cell.truth} {cell.assets}").values()
    return {
        name: (max(pooled), level)
        for name, (share, level) in tests.items()
        if (pooled := [p for group in groups if (p := _mean(map(share, group))) is not None])
    }


def document(cells: Sequence[Ranking]) -> list[Block]:
    blocks: list[Block] = []
    for entered, own in _grouped(cells, lambda cell: cell.entered).items():
        blocks.append(Heading(f"Boards of the {entered} field, on {own[0].reps:,} samples a cell"))
        blocks += [_firsts(own), _errors(own), _powers(own), _field(own)]
        blocks.append(Bullets([text for cell in own for text in _remarks(cell)]))
        blocks.append(Details("Every model in every cell", [_cell(cell) for cell in own]))
    return blocks


def _firsts(cells: Sequence[Ranking]) -> Table:
    rows = [
        [
            *_key(cell),
            *(
                f"{percent(cell[cell.truth].first.get(m))} ({percent(cell.truth_first.get(m))})"
                for m in RANKED_BY
            ),
        ]
        for cell in cells
    ]
    note = (
        "In brackets, a rival counts as the truth if its population distance is zero too, as when "
        "it nests the truth. The useless model and the statistical rivals never count."
    )
    return Table("The true model ranks first", ["truth", "N", "T", *_MEASURES], rows, note)


def _errors(cells: Sequence[Ranking]) -> Table:
    rows = []
    for cell in cells:
        true, useless = cell[cell.truth], cell[USELESS]
        covered = [one.covered for one in cell.models if one.covered is not None]
        shares = [useless.first.get("penalised"), true.beaten, min(covered, default=None)]
        shares += [true.spec_rejects, useless.rank_rejects, useless.placebo_rejects]
        rows.append([*_key(cell), *map(percent, [*shares, true.by_construction]), not cell.missed])
    columns = ["useless first", "beaten", "covers", "spec.", "rank", "placebo", "flagged", "passed"]
    note = (
        "beaten, spec. and flagged (as fitting by construction) are of the true model, and rank "
        f"and placebo of the useless one. covers is the lowest of any model. {RANKING_MARKS}"
    )
    return Table("Errors", ["truth", "N", "T", *columns], rows, note)


def _powers(cells: Sequence[Ranking]) -> Table:
    rows = []
    for cell in cells:
        true, floor = cell[cell.truth], cell[_FLOOR]
        if true is not floor:
            shares = floor.beaten, floor.spec_rejects, true.rank_rejects, true.placebo_rejects
            rows.append([*_key(cell), *map(percent, shares)])
    columns = ["constant beaten", "constant rejected", "rank", "placebo"]
    note = "rank and placebo: how often the true model passes them at 5%."
    return Table("Power", ["truth", "N", "T", *columns], rows, note)


def _field(cells: Sequence[Ranking]) -> Table:
    by_truth = _grouped(cells, lambda cell: cell.truth)
    rows: list[list[Cell]] = []
    for model in dict.fromkeys(one.model for cell in cells for one in cell.models):
        rows.append([model])
        for own in by_truth.values():
            its = [one for cell in own for one in cell.models if one.model == model]
            first = _mean(one.first.get("penalised") for one in its)
            rows[-1].append(f"{percent(first)} / {percent(_mean(one.beaten for one in its))}")
    columns = ["model", *(f"{truth} is true" for truth in by_truth)]
    note = "First by the penalised distance / called beaten, on average over N and T."
    return Table("The field", columns, rows, note)


def _cell(cell: Ranking) -> Table:
    def row(one: Competitor) -> list[Cell]:
        shares = [*map(one.first.get, RANKED_BY), one.beaten, one.beaten_without_allowance]
        shares += [one.covered, one.spec_rejects, one.by_construction]
        return [one.model, fixed(one.distance), *map(percent, shares), one.failures]

    columns = ["model", "population HJ", *(f"first, {name}" for name in _MEASURES), "beaten"]
    columns += ["beaten, no allowance", "covers", "spec.", "flagged", "failed"]
    return Table(_title(cell), columns, [row(one) for one in cell.models])


def _remarks(cell: Ranking) -> list[str]:
    missed = f"Missed, {_title(cell)}: {'; '.join(map(_miss, cell.missed))}."
    failed = [
        f"{_title(cell)}: {one.model} failed in {one.failures} samples. {one.failure_message}"
        for one in cell.models
        if one.failures
    ]
    return [missed, *failed] if cell.missed else failed


def _miss(miss: Miss) -> str:
    if miss.share is None:
        return f"nothing measured how often {_MISSED[miss.mark].format(miss.model)}"
    mark = f"at most {miss.most:.0%}" if miss.share > miss.most else f"at least {miss.least:.0%}"
    return f"{_MISSED[miss.mark].format(miss.model)} {miss.share:.1%} of the time (mark: {mark})"


def _size_of(miss: Miss) -> float:
    return 1.0 if miss.share is None else max(miss.share - miss.most, miss.least - miss.share)


def _first(cells: Sequence[Ranking], measure: str) -> str:
    return percent_range(cell[cell.truth].first.get(measure) for cell in cells)


def _key(cell: Ranking) -> list[Cell]:
    return [cell.truth, cell.assets, cell.periods]


def _title(cell: Ranking) -> str:
    return f"true {cell.truth}, N = {cell.assets}, T = {cell.periods}"


def _grouped(cells: Iterable[Ranking], key: Callable[[Ranking], str]) -> dict[str, list[Ranking]]:
    groups = defaultdict(list)
    for cell in cells:
        groups[key(cell)].append(cell)
    return groups


def _mean(shares: Iterable[float | None]) -> float | None:
    known = [share for share in shares if share is not None]
    return fmean(known) if known else None


def percent_range(shares: Iterable[float | None]) -> str:
    known = [share for share in shares if share is not None]
    ends = min(known, default=None), max(known, default=None)
    return " to ".join(dict.fromkeys(map(percent, ends)))
