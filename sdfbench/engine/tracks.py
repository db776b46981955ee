"""Find the tracks that a user names, choose their data, and compute their standings."""

import hashlib
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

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
from sdfbench.scoring.evaluation import Evaluation, evaluate
from sdfbench.scoring.standing import fill_standing
from sdfbench.tracks import Track, TrackBoard, read_tracks

ALL = "all"
_SPELLINGS = {r"\d{4}": "Y", r"\d{4}Q[1-4]": "Q", r"\d{4}-(0[1-9]|1[0-2])": "M"}
_FINGERPRINT_DIGITS = 12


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
        """Return the data of the whole cross-section."""
        return self._selection(TrackBoard(assets=self.assets))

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
    tasks: list[tuple[int, int, ModelJob[Evaluation]]] = []
    for p, (plan, section) in enumerate(zip(plans, sections, strict=True)):
        entered = [(entrant, plan.data.panel) for entrant in plan.entrants] + [*plan.supplied]
        identities = {plan.data.panel: _identity(section, plan.data.panel)}
        for position, (entrant, panel) in enumerate(entered):
            data = replace(plan.data, panel=panel)
            if panel not in identities:
                identities[panel] = _identity(data.cross_section(), panel)
            run, key = partial(_evaluate, data, seed), ["standing", identities[panel], seed]
            job = ModelJob(entrant, run, Evaluation, key, data.selection())
            tasks.append((position, p, job))
    # Later entrants tend to be the slower ones; starting them first keeps the workers busy.
    tasks.sort(key=lambda task: -task[0])
    outcomes = run_model_jobs([job for _, _, job in tasks], workers, cache, progress)

    evaluations = [
        [_without_a_fit(plan, m, "not-applicable", why) for m, why in plan.unusable.items()]
        for plan in plans
    ]
    for (position, p, job), outcome in zip(tasks, outcomes, strict=True):
        plan, entrant = plans[p], job.entrant
        if isinstance(outcome, Crash):
            outcome = _without_a_fit(plan, entrant.label, "failed", outcome.message)
        own_code = entrant.built_in and position < len(plan.entrants)
        outcome.entry.self_reported = not (own_code and set(plan.added).isdisjoint(outcome.columns))
        if not set(plan.data.panel.look_ahead).isdisjoint(outcome.columns):
            outcome.entry.flag(flags.LATER_DATA)
        evaluations[p].append(outcome)
    return [_standing(*parts) for parts in zip(plans, sections, evaluations, strict=True)]


def _identity(section: CrossSection, panel: Panel) -> list[object]:
    boards = [(board.asset_names, board.conditional) for board in section.boards]
    return [identity(section.record, panel), len(section.sample), boards]


def _evaluate(data: TrackData, seed: int, model: Model, progress: OnProgress) -> Evaluation:
    return evaluate(model, data.cross_section(), seed, progress)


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
