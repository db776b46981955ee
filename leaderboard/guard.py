"""Keep the last published result of each track that could not be refreshed.

A publisher's outage can leave a track unbuilt, or a model without its factors. The site carries
published.json, which holds each track's result and the day on which it was computed. This reads
the copy that is online, puts its tracks in place of the new ones that hold less, and writes the
next published.json. No result in it holds a downloaded series.
"""

import argparse
import datetime
import re
import shutil
import sys
from dataclasses import dataclass, replace
from pathlib import Path

import httpx
import msgspec

from sdfbench.api.withholding import results_without_series
from sdfbench.errors import InputError, listed
from sdfbench.results.boards import Results
from sdfbench.results.files import convert, read_json
from sdfbench.results.schema import to_json

_TIMEOUT_SECONDS = 60


@dataclass(frozen=True)
class Published:
    """One track's standing and boards, with the day on which they were computed."""

    date: datetime.date
    results: Results


def by_track(results: Results, date: datetime.date) -> dict[str, Published]:
    return {s.track: Published(date, only(results, {s.track})) for s in results.standings}


def only(results: Results, tracks: set[str]) -> Results:
    boards = [board for board in results.boards if board.track in tracks]
    return replace(
        results,
        standings=[standing for standing in results.standings if standing.track in tracks],
        boards=boards,
        datasets=[d for d in results.datasets if d.name in {board.dataset for board in boards}],
        skipped=[],
    )


def online(address: str) -> dict[str, Published]:
    """Return the tracks that are online. Only "not found" means that there are none."""
    response = httpx.get(address, follow_redirects=True, timeout=_TIMEOUT_SECONDS)
    if response.status_code == httpx.codes.NOT_FOUND:
        return {}
    return {
        name: Published(
            datetime.date.fromisoformat(track["date"]),
            convert(track["results"], Results, Path("published.json")),
        )
        for name, track in response.raise_for_status().json()["tracks"].items()
    }


def loss(old: Published, new: Published | None) -> str:
    """Say what a track would lose. A new version of it, or a model's removal, is deliberate.

    An entry that breaks must not hold back the other rows, so it is no loss.
    """
    if new is None:
        return "its data could not be built"
    [before], [after] = old.results.standings, new.results.standings
    scored = {row.model for row in before.rows if row.score is not None and not row.submission}
    lost = [row.model for row in after.rows if row.score is None and row.model in scored]
    if lost and after.version == before.version:
        return f"{listed(lost)} could not be scored"
    return ""


def dated(track: Published, reason: str) -> Results:
    """Lead each verdict with the result's date, and say on the first page why it is kept."""
    results, when = track.results, f"Last refreshed on {track.date}."
    [standing] = results.standings
    return replace(
        results,
        standings=[replace(standing, verdict=[when, *standing.verdict])],
        boards=[replace(board, verdict=[when, *board.verdict]) for board in results.boards],
        skipped=[f"The track {standing.track} keeps its result of {track.date}, because {reason}."],
    )


def store(folder: Path, fresh: Results, kept: dict[str, Results]) -> None:
    """Store the kept tracks under `folder`, and take them out of the fresh results there."""
    for earlier in folder.glob("kept-*"):
        shutil.rmtree(earlier)
    for number, results in enumerate(kept.values()):
        (folder / f"kept-{number:02}").mkdir()
        (folder / f"kept-{number:02}/results.json").write_text(to_json(results), encoding="utf-8")
    rest = only(fresh, {standing.track for standing in fresh.standings} - kept.keys())
    rest.skipped = [
        text
        for text in fresh.skipped
        if kept.keys().isdisjoint(re.findall(r"track ([\w-]+)", text))
    ]
    (folder / "benchmark/results.json").write_text(to_json(rest), encoding="utf-8")


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("address", help="the address of the published.json that is online")
    parser.add_argument("results", type=Path, help="the folder that holds benchmark/results.json")
    parser.add_argument("out", type=Path, help="where to write the next published.json")
    parser.add_argument("--allow-less", action="store_true", help="list the losses, and keep none")
    options = parser.parse_args(arguments)
    file = options.results / "benchmark/results.json"
    try:
        fresh = results_without_series(convert(read_json(file), Results, file))
    except InputError as error:
        parser.error(f"{error} Run make boards first.")
    try:
        before = online(options.address)
    except (
        *(ValueError, LookupError, TypeError, AttributeError),
        *(InputError, httpx.HTTPError, httpx.InvalidURL),
    ) as error:
        print(f"The published results could not be read, so a loss may be unseen: {error!r}")
        if not options.allow_less:
            print("The site stays as it is. Run the pages workflow again, or with allow-less.")
            return 1
        before = {}

    tracks, kept = by_track(fresh, datetime.datetime.now(datetime.UTC).date()), {}
    for name, old in before.items():
        reason = loss(old, tracks.get(name))
        if reason and options.allow_less:
            print(f"- The track {name} loses its result of {old.date}, as asked: {reason}.")
        elif reason:
            tracks[name], kept[name] = old, dated(old, reason)
            print(f"- {kept[name].skipped[0]}")
    print(f"\nRefreshed: {', '.join(name for name in tracks if name not in kept) or 'no track'}.")
    store(options.results, fresh, kept)
    options.out.write_text(msgspec.json.format(to_json({"tracks": tracks}), indent=-1), "utf-8")
    return 0


if __name__ == "__main__":
    sys.exit(main())
