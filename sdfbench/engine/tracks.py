"""Find the tracks that a user names, choose their data, and compute their standings."""

import hashlib
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, cast

import numpy as np
import pandas as pd

from sdfbench.arrays import Array
from sdfbench.data.asset_sets import choose_assets
from sdfbench.data.panel import Panel
from sdfbench.engine.catalogue import Catalogue, Entrant
from sdfbench.engine.model_jobs import ModelJob, run_model_jobs
from sdfbench.engine.selection import Selection, identity
from sdfbench.errors import InputError, listed, unknown
from sdfbench.execution.cache import Cache, encode
from sdfbench.execution.pool import Crash, OnProgress, Workers
from sdfbench.model.contract import Model
from sdfbench.periods import label
from sdfbench.results import flags
from sdfbench.results.standings import Entry, Standing, Status
from sdfbench.scoring.cross_section import CrossSection
from sdfbench.scoring.evaluation import Evaluation, check_no_state_is_kept, evaluate, fit_last_fold
from sdfbench.scoring.probes import BILL
from sdfbench.scoring.standing import fill_standing
from sdfbench.tracks import Track, TrackBoard, read_tracks

ALL = "all"
_SPELLINGS = {r"\d{4}": "Y", r"\d{4}Q[1-4]": "Q", r"\d{4}-(0[1-9]|1[0-2])": "M"}
_FINGERPRINT_DIGITS = 12
_MOST_SECTIONS = 24
_SECTIONS: dict[str, CrossSection] = {}


def choose_tracks(names: Sequence[str | Path | Track], catalogue: Catalogue) -> list[Track]:
    """Return the named tracks, the registered ones first; none named means the embedded ones."""
    registry = catalogue.registry()
    known = {name: entry.item for name, entry in registry.tracks.items()}
    if not names:
        return [e.item for e in registry.tracks.values() if e.item.embedded and e.plugin.built_in]
    own: list[Track] = []
    for name in names:
        if isinstance(name, Track):
            own.append(name)
        elif str(name).lower().endswith(".toml"):
            own += read_tracks(name)
        elif name != ALL and name not in known:
            broken = listed(failure.name for failure in registry.failures)
            hint = f" These did not load (see sdfbench models list): {broken}." if broken else ""
            raise InputError(f"{unknown('track', str(name), [*known, ALL])}{hint}")
    chosen = {name: track for name, track in known.items() if name in names or ALL in names}
    for track in own:
        if track.name == ALL or (chosen | known).get(track.name, track) != track:
            raise InputError(f"Another track is named {track.name!r}. Give yours its own `name`.")
        chosen[track.name] = track
    return list(chosen.values())


@dataclass(frozen=True, eq=False)
class TrackData:
    """A track on a panel, as workers receive it.

    `start` and `end` are years, quarters or months that replace the track's, as far as data go.
    """

    track: Track
    panel: Panel
    start: str | None = None
    end: str | None = None

    @property
    def assets(self) -> str:
        joined = "+".join(dict.fromkeys(board.assets for board in self.track.named_boards))
        return self.track.assets or joined or next(iter(self.panel.asset_sets))

    @property
    def boards(self) -> list[TrackBoard]:
        return self.track.named_boards or [TrackBoard(assets=self.assets, name="all")]

    def board_selections(self) -> list[Selection]:
        """Return the data of each board."""
        return [self._selection(board) for board in self.boards]

    def selection(self) -> Selection:
        """Return the data of the whole cross-section.

        Total returns are joined by the bill, since a model is scored on returns over it.
        """
        panel, assets = self.panel, self.assets
        chosen = choose_assets(panel, assets)
        if not panel.excess and BILL in panel.frame and BILL not in chosen.columns:
            assets = f"{assets},{BILL}"
        return self._selection(TrackBoard(assets=assets))

    def cross_section(self) -> CrossSection:
        whole = self.selection()
        sample = whole.sample()
        window = replace(whole, start=label(sample.periods[0]), end=label(sample.periods[-1]))
        later = self.panel.frame.loc[sample.periods[-1] :, list(sample.asset_names)]
        last = later.index[int(np.append(later.notna().all(axis=1), False).argmin()) - 1]
        boards = [replace(window, assets=b.assets, conditional=b.conditional) for b in self.boards]
        record = replace(window, end=label(last)).sample()
        return CrossSection(sample, record, [board.sample() for board in boards])

    def checked_cross_section(self) -> CrossSection:
        """Like `cross_section`, and an error names the track."""
        try:
            return self.cross_section()
        except InputError as reason:
            raise InputError(f"On track {self.track.name}: {reason}") from None

    def _selection(self, board: TrackBoard) -> Selection:
        columns = list(choose_assets(self.panel, board.assets).columns)
        periods = self.panel.periods[self.panel.frame[columns].notna().all(axis=1)]
        whole = periods
        if self.start is not None:
            whole = whole[whole.start_time >= span(self.start, "start").start_time]
        if self.end is not None:
            whole = whole[whole.end_time <= span(self.end, "end").end_time]
        if whole.empty and not periods.empty:
            raise InputError(
                f"These assets have data from "
                f"{label(periods[0])} to {label(periods[-1])}, and none in that window. "
                "Choose another window, or other tracks with --track."
            )
        first, last = (None, None) if board.own_window else (self.track.start, self.track.end)
        if self.start is not None and not whole.empty:
            first = label(whole[0])
        if self.end is not None and not whole.empty:
            last = label(whole[-1])
        return Selection(self.panel, board.assets, first, last, board.conditional)


def span(given: str, argument: str) -> pd.Period:
    """Read a year, a quarter or a month, which serves a track of any frequency."""
    text = str(given).strip().upper()
    for pattern, frequency in _SPELLINGS.items():
        if re.fullmatch(pattern, text) and "1700" <= text < "2200":
            return pd.Period(text, frequency)
    raise InputError(
        f"The {argument} {given!r} is not a period. Write it like 1970, 1970Q1 or 1970-01."
    )


@dataclass(frozen=True, kw_only=True)
class StandingPlan:
    """A standing to compute.

    Attributes:
        supplied: Entrants from users' files, on a panel that holds their columns too. Keeping
            these apart leaves the other entrants' cached work valid.
        unusable: Why an entrant is known not to apply, by its name.
        added: The columns of `data` that a user joined to the track's dataset.
        newcomers: The entrants that the run's arguments entered.
        since: When an entrant's record starts, in place of the year after its citation.
    """

    data: TrackData
    entrants: Sequence[Entrant]
    supplied: Sequence[tuple[Entrant, Panel]] = ()
    unusable: Mapping[str, str] = field(default_factory=dict)
    added: Collection[str] = ()
    newcomers: Collection[str] = ()
    since: Mapping[str, pd.Period] = field(default_factory=dict)


def compute_standings(
    plans: Sequence[StandingPlan], seed: int, workers: Workers, cache: Cache, progress: OnProgress
) -> list[Standing]:
    sections = [plan.data.checked_cross_section() for plan in plans]
    workers.make_room(max(section.sample.payoffs.size for section in sections))
    tasks: list[tuple[int, int, Entrant, _Shipment]] = []
    for p, (plan, section) in enumerate(zip(plans, sections, strict=True)):
        entered = [(entrant, plan.data.panel) for entrant in plan.entrants] + [*plan.supplied]
        shipments = {plan.data.panel: _Shipment.of(plan.data, section, seed)}
        for position, (entrant, panel) in enumerate(entered):
            if panel not in shipments:
                data = replace(plan.data, panel=panel)
                shipments[panel] = _Shipment.of(data, data.cross_section(), seed)
            tasks.append((position, p, entrant, shipments[panel]))
    # Later entrants tend to be the slower ones; starting them first keeps the workers busy.
    tasks.sort(key=lambda task: -task[0])
    outcomes = _evaluations([task[2:] for task in tasks], workers, cache, progress)

    evaluations = [
        [_without_a_fit(plan, m, "not-applicable", why) for m, why in plan.unusable.items()]
        for plan in plans
    ]
    for (position, p, entrant, _), outcome in zip(tasks, outcomes, strict=True):
        plan = plans[p]
        if isinstance(outcome, Crash):
            outcome = _without_a_fit(plan, entrant.label, "failed", outcome.message)
        # Options can point a built-in model at any column, so they are the user's own choice.
        as_shipped = entrant.built_in and position < len(plan.entrants) and ":" not in entrant.label
        reads_added = not set(plan.added).isdisjoint(outcome.columns)
        outcome.entry.self_reported = reads_added or not as_shipped
        if not set(plan.data.panel.look_ahead).isdisjoint(outcome.columns):
            outcome.entry.flag(flags.LATER_DATA)
        evaluations[p].append(outcome)
    return [_standing(*parts) for parts in zip(plans, sections, evaluations, strict=True)]


@dataclass(frozen=True, eq=False)
class _Shipment:
    """A track's data on their way to the workers, with all that identifies them."""

    data: TrackData
    selection: Selection
    seed: int
    digest: str

    @classmethod
    def of(cls, data: TrackData, section: CrossSection, seed: int) -> "_Shipment":
        boards = [(board.asset_names, board.conditional) for board in section.boards]
        described = [identity(section.record, data.panel), len(section.sample), boards]
        return cls(data, data.selection(), seed, hashlib.sha256(encode(described)).hexdigest())

    def evaluate(self, model: Model, progress: OnProgress) -> Evaluation:
        return evaluate(model, self._section(), self.seed, progress)

    def fit_last_fold(self, model: Model, progress: OnProgress) -> Array | None:
        return fit_last_fold(model, self._section(), self.seed)

    def _section(self) -> CrossSection:
        """Building it costs as much as evaluating a linear model, so a worker keeps a few."""
        if self.digest not in _SECTIONS:
            if len(_SECTIONS) == _MOST_SECTIONS:
                del _SECTIONS[next(iter(_SECTIONS))]
            _SECTIONS[self.digest] = self.data.cross_section()
        return _SECTIONS[self.digest]


def _evaluations(
    tasks: Sequence[tuple[Entrant, _Shipment]], workers: Workers, cache: Cache, progress: OnProgress
) -> list[Evaluation | Crash]:
    """An outside model is also fitted once in a process of its own, to see if it keeps state."""
    jobs: list[ModelJob[Any]] = [
        ModelJob(
            entrant, own.evaluate, Evaluation, ["standing", own.digest, own.seed], own.selection
        )
        for entrant, own in tasks
    ]
    outside = [i for i, (entrant, _) in enumerate(tasks) if not entrant.built_in]
    jobs += [ModelJob(tasks[i][0], tasks[i][1].fit_last_fold, object, []) for i in outside]
    outcomes = run_model_jobs(jobs, workers, cache, progress)
    for i, first_fit in zip(outside, outcomes[len(tasks) :], strict=True):
        if isinstance(outcomes[i], Evaluation) and isinstance(first_fit, np.ndarray):
            check_no_state_is_kept(cast(Evaluation, outcomes[i]), first_fit)
    return outcomes[: len(tasks)]


def _without_a_fit(plan: StandingPlan, model: str, status: Status, message: str) -> Evaluation:
    scores: list[float | None] = [None] * len(plan.data.boards)
    entry = Entry(model=model, scores=scores, status=status, message=message, self_reported=True)
    return Evaluation(entry)


def _standing(plan: StandingPlan, section: CrossSection, evaluations: list[Evaluation]) -> Standing:
    data, sample = plan.data, section.sample
    track, window = data.track, [label(period) for period in sample.periods[[0, -1]]]
    usual = section
    if data.start is not None or data.end is not None:
        usual = replace(data, start=None, end=None).cross_section()
    standing = Standing(
        track=track.name,
        version=track.version,
        standard=usual.sample.periods.equals(sample.periods),
        method="held-out",
        description=track.description,
        dataset=data.panel.name,
        assets=sample.assets,
        start=window[0],
        end=window[1],
        boards=[board.name for board in data.boards],
        rows=[],
    )
    identified = [track.name, track.version, window, sample.asset_names, standing.boards]
    digest = hashlib.sha256(encode([*identified, sample.data_hash]))
    standing.fingerprint = digest.hexdigest()[:_FINGERPRINT_DIGITS]
    for evaluation in evaluations:
        evaluation.entry.newcomer = evaluation.entry.model in plan.newcomers
    fill_standing(standing, section, evaluations, plan.since)
    return standing
