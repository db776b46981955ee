"""Describe the simulation studies as a document."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from sdfbench.exhibits import Cell, Table, shown
from sdfbench.report import ranking_study, standing_study
from sdfbench.report.cells import fixed, percent
from sdfbench.report.description import describe
from sdfbench.report.document import Block, Bullets, Heading, Paragraph
from sdfbench.results.boards import BEATING, SIGNIFICANCE
from sdfbench.results.marks import MARKS
from sdfbench.results.recovery import (
    USELESS,
    ErrorRate,
    Experiment,
    Identification,
    Ranking,
    Recovered,
)
from sdfbench.results.verdict import named


def document(result: Recovered) -> list[Block]:
    blocks: list[Block] = [Heading("Estimators and tests against simulated truth")]
    blocks += map(Paragraph, _answers(result))
    if result.standings:
        blocks += standing_study.document(result.standings)
    if cells := result.rankings:
        blocks += describe(
            ranking_study.document(cells),
            model=list(dict.fromkeys(one.model for cell in cells for one in cell.models)),
            sample=_simulated([cell.economy for cell in cells], [cell.periods for cell in cells]),
            units="Shares of the samples are in percent.",
        )
    if result.experiments:
        blocks += _experiments(result.experiments)
    if result.identification:
        blocks += _identification(result.identification)
    if result.error_rates:
        blocks += _error_rates(result.error_rates)
    if result.economies:
        economies = [f"{name}: {text}" for name, text in result.economies.items()]
        blocks += [Heading("The economies"), Bullets(economies)]
    return blocks


def contents(result: Recovered) -> str:
    """Name the studies that a result holds."""
    studies = {
        "standings": result.standings,
        "whole boards": result.rankings,
        "known parameters": result.experiments,
        "which model wins": result.identification,
        "the size and power of tests": result.error_rates,
    }
    return f"Studies of {named([name for name, rows in studies.items() if rows] or ['nothing'])}."


def _simulated(economies: Sequence[str], periods: Sequence[int]) -> str:
    lengths = ", ".join(map(str, sorted(set(periods))))
    return f"simulations of {named(list(dict.fromkeys(economies)), 2)}, T = {lengths}"


def sizes(rates: Sequence[ErrorRate], rankings: Sequence[Ranking] = ()) -> str:
    """Give each test's largest measured size, for the reader of a board's p-values."""
    worst = ranking_study.sizes(rankings)
    for rate in rates:
        if rate.null_true:
            name = "spec" if rate.test.startswith("spec.") else rate.test
            worst[name] = max(worst.get(name, (0.0, rate.level)), (rate.rejections, rate.level))
    parts = (f"{name} {size:.0%} (nominal {level:.0%})" for name, (size, level) in worst.items())
    text = f"In simulations, the tests reject a true null at most this often: {'; '.join(parts)}."
    return text if worst else ""


def _answers(result: Recovered) -> list[str]:
    """Say in a few sentences what each study found."""
    said = standing_study.answer(result.standings)
    if result.rankings:
        said += ranking_study.answer(result.rankings)
    if experiments := result.experiments:
        models = {e.model for e in experiments}
        missing = list(dict.fromkeys(e.model for e in experiments if not e.passed))
        passed = (
            f"Estimators that recover the truth: {len(models) - len(missing)} of {len(models)}."
        )
        said.append(f"{passed} A mark is missed by {named(missing)}." if missing else passed)
    if cases := _size_cases(result):
        over = [case for case in cases if case.too_high]
        worst = max(over or cases, key=lambda case: case.rate / case.level)
        said.append(
            f"Tests keep their size, within Monte Carlo error, in {len(cases) - len(over)} of "
            f"{len(cases)} cases. The worst is {worst.name}, which rejects a true null "
            f"{worst.rate:.0%} of the time at a level of {worst.level:.0%}."
        )
    return said


class _Size(NamedTuple):
    name: str
    rate: float
    level: float
    too_high: bool


def _size_cases(result: Recovered) -> list[_Size]:
    """Gather every test of a true null, from the contests and from the whole boards alike."""
    cases = [
        _Size(f"{r.test} ({r.contest}, T = {r.periods})", r.rejections, r.level, r.over_rejects)
        for r in result.error_rates
        if r.null_true
    ]
    for cell in result.rankings:
        true, where = cell[cell.truth], f"true {cell.truth}, N = {cell.assets}, T = {cell.periods}"
        for name, rate, level in (
            ("the test of who beats whom", true.beaten, BEATING),
            ("the specification test", true.spec_rejects, SIGNIFICANCE),
            ("the rank test", cell[USELESS].rank_rejects, SIGNIFICANCE),
        ):
            if rate is not None:
                error = math.sqrt(level * (1 - level) / cell.reps)
                cases.append(_Size(f"{name} ({where})", rate, level, rate > level + 2 * error))
    return cases


def _experiments(experiments: Sequence[Experiment]) -> list[Block]:
    summary: list[list[Cell]] = [
        [
            e.model,
            e.economy,
            e.periods,
            e.reps,
            e.failures,
            *map(fixed, (e.sdf_error, e.sdf_sd)),
            e.passed,
        ]
        for e in experiments
    ]
    remarks = [
        f"{e.model} at T = {e.periods}: {'; '.join(e.missed)}." for e in experiments if e.missed
    ]
    remarks += dict.fromkeys(
        f"{e.model}, a failed replication: {e.failure_message}" for e in experiments if e.failures
    )
    blocks: list[Block] = [
        Heading("Recovery of known parameters"),
        Table(
            "Recovery of the SDF",
            ["model", "economy", "T", "reps", "failed", "SDF error", "true s.d.", "passed"],
            summary,
            f"SDF error is the median root mean squared gap to the true SDF. {MARKS}",
            units="Errors and standard deviations are in the units of the SDF.",
            model=named(list(dict.fromkeys(e.model for e in experiments)), 3),
            sample=_simulated([e.economy for e in experiments], [e.periods for e in experiments]),
        ),
        Bullets(remarks),
    ]
    rows: dict[tuple[str, str], list[list[Cell]]] = defaultdict(list)
    for e in experiments:
        for name, p in e.parameters.items():
            numbers = map(fixed, (p.true, p.median, p.bias, p.bias_se, p.rmse))
            covered = [percent(p.coverage), percent(p.coverage_se)]
            label = name if p.identified else f"{name} (not identified)"
            rows[e.model, e.economy].append([label, e.periods, *numbers, *covered])
    columns = ["parameter", "T", "true", "median", "bias", "±", "RMSE", "coverage", "±"]
    note = "± is the Monte Carlo error of the figure to its left."
    units = "Coverage is in percent, and the rest in each parameter's own units."
    for (model, economy), cells in rows.items():
        periods = [e.periods for e in experiments if (e.model, e.economy) == (model, economy)]
        table = Table(f"{model} on {economy}", columns, cells, note, units=units)
        blocks += describe([table], model=model, sample=_simulated([economy], periods))
    return blocks


def _identification(rows: Sequence[Identification]) -> list[Block]:
    tables: dict[tuple[str, int, int], list[list[Cell]]] = defaultdict(list)
    for r in sorted(rows, key=lambda row: (row.economy, row.periods, -row.wins)):
        cells: list[Cell] = [r.model, percent(r.wins), percent(r.in_confidence_set), r.failures]
        tables[r.economy, r.periods, r.reps].append(cells)
    columns = ["model", "wins", "in the set", "failed"]
    return [
        Heading("Which model wins on each economy"),
        Paragraph(
            "How often each model has the least HJ distance, and how often it stays in the 90% "
            "confidence set, which a row that looks ahead never enters. A model that lacks its "
            "columns in an economy is left out."
        ),
        *(
            block
            for (economy, periods, reps), cells in tables.items()
            for block in describe(
                [Table(f"Wins on {economy}, T = {periods}", columns, cells)],
                model=[str(row[0]) for row in cells],
                sample=f"{reps} simulated samples",
                units="Shares of the samples are in percent; failures are counts.",
            )
        ),
    ]


def _error_rates(rates: Sequence[ErrorRate]) -> list[Block]:
    reps, failures = min(r.reps for r in rates), sum(r.failures for r in rates)
    note = f"Rejections in {reps:,} replications, at 5%; the confidence set's level is 10%."
    size = (
        f"{note} The null is true, and a star marks a rate that is more than two Monte Carlo "
        f"errors too high. P-values that could not be computed: {failures}."
    )
    tables = [
        _rejections("Size", [rate for rate in rates if rate.null_true], size),
        _rejections("Power", [rate for rate in rates if not rate.null_true], note),
    ]
    return describe(
        [Heading("Size and power of the tests"), *(table for table in tables if table.rows)],
        model="the models of each contest",
        sample=_simulated([rate.economy for rate in rates], [rate.periods for rate in rates]),
        units="Shares of the samples are in percent.",
    )


def _rejections(kind: str, rates: Sequence[ErrorRate], note: str) -> Table:
    tests = list(dict.fromkeys(rate.test for rate in rates))
    rows: dict[tuple[str, int], dict[str, str]] = defaultdict(dict)
    for rate in rates:
        text = percent(rate.rejections, 1)
        if rate.over_rejects:
            text = shown(f"{text}*", 100 * rate.rejections)
        rows[rate.contest, rate.periods][rate.test] = text
    cells: list[list[Cell]] = [
        [*key, *(row.get(test) for test in tests)] for key, row in sorted(rows.items())
    ]
    return Table(f"{kind} in contests of a few models", ["contest", "T", *tests], cells, note)
