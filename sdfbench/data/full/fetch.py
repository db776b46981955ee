"""Download the publishers' files, and build the full datasets from them."""

import datetime
import math
import shutil
import time
import uuid
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Literal
from urllib.parse import quote

from sdfbench import storage
from sdfbench.data.download import DownloadError, NotThere, Unreachable, download
from sdfbench.data.full import store
from sdfbench.data.full.addresses import FRED_API, fred_key, resolve_addresses, routes
from sdfbench.data.full.build import build_from
from sdfbench.data.full.files import files_in, find
from sdfbench.data.full.report import BuildReport
from sdfbench.data.publishers import FILES, fred
from sdfbench.data.publishers.published import PublishedFile
from sdfbench.errors import InputError, listed

_SHORTEST_TIMEOUT, _LONGEST_TIMEOUT = 0.1, 3600
_YEARS_TRIED = 5


@dataclass(frozen=True, kw_only=True)
class DownloadState:
    """News of one file: `downloading` any number of times, then one of the other states.

    Attributes:
        state: `kept` means that the file was already there, and was not asked for.
        received, total: Bytes so far in this attempt, and in all if the server says.
    """

    file: str
    state: Literal["downloading", "saved", "kept", "failed"]
    attempt: int = 1
    received: int = 0
    total: int | None = None


def fetch_datasets(
    *,
    addresses: Mapping[str, str] | None = None,
    refresh: bool = False,
    timeout: float = 30.0,
    time_limit: float | None = None,
    on_progress: Callable[[DownloadState], None] | None = None,
) -> BuildReport:
    """Download the publishers' files into `SDFBENCH_HOME`, and build the full datasets.

    Files that are already there, from an earlier call or put there by hand, are kept. If one
    cannot be refreshed, its earlier copy is used, and the report says so. Each dataset that has
    its files is built. One that lacks a file, or would lose a column, stays as it was.

    Args:
        addresses: Addresses to use, by a publisher's folder, `fred-api` or `jkp-mirror`.
            They come before the variables `SDFBENCH_URL_FRENCH` and so on, and the defaults.
        refresh: Download every file again.
        timeout: The seconds for which a server may stay silent. One attempt at a file may take
            ten times as long in all.
        time_limit: The seconds that any one server may take over all its files.
        on_progress: Called with news of each file.

    Raises:
        InputError: No dataset could be built. The message says how to get the files.
    """
    if not _SHORTEST_TIMEOUT <= timeout <= _LONGEST_TIMEOUT:
        raise InputError(
            f"The timeout must be from {_SHORTEST_TIMEOUT} to {_LONGEST_TIMEOUT} seconds, "
            f"not {timeout}."
        )
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"The time limit must be a positive number of seconds, not {time_limit}.")
    folder = storage.home() / "downloads"
    tell = on_progress or (lambda _: None)
    fetcher = _Fetcher(resolve_addresses(addresses or {}), timeout, time_limit or math.inf, tell)
    # The tables of one archive share a place, and so a download.
    places: dict[Path, list[PublishedFile]] = defaultdict(list)
    for file in FILES:
        places[file.place_in(folder)].append(file)
    paths: dict[PublishedFile, Path] = {}
    present = files_in(folder)
    for place, files in places.items():
        copies = {file: place if place in present else find(file, present) for file in files}
        earlier = {file: path for file, path in copies.items() if path}
        paths |= earlier
        offered = bool(routes(files[0].publisher.key, fetcher.addresses))
        if len(earlier) == len(files) and not (refresh and offered):
            tell(DownloadState(file=place.name, state="kept"))
        elif offered and fetcher.save(files, place, next(iter(earlier.values()), None)):
            paths |= dict.fromkeys(files, place)
    try:
        report = build_from(paths, folder, fetcher.addresses, keep_columns=True)
    except InputError as error:
        again = "Then run `sdfbench data fetch` again: it keeps the files that are there."
        raise InputError("\n".join([*fetcher.notes(), str(error), again])) from error
    return replace(report, notes=(*fetcher.notes(), *report.notes))


@dataclass
class _Fetcher:
    """The settings of one call, and what has happened in it.

    Attributes:
        spent: The seconds that each route has taken.
        given_up: The routes that are asked for nothing more, with the reason.
        mishaps: The names of files, by the rest of a sentence that says what befell them.
    """

    addresses: Mapping[str, str]
    timeout: float
    time_limit: float
    tell: Callable[[DownloadState], None]
    spent: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    given_up: dict[str, str] = field(default_factory=dict)
    mishaps: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def notes(self) -> list[str]:
        return [f"{listed(names)} {mishap}" for mishap, names in self.mishaps.items()]

    def save(self, files: Sequence[PublishedFile], place: Path, earlier: Path | None) -> bool:
        """Download to `place` by the first route that works, and tell whether one did."""
        publisher, reasons = files[0].publisher.key, []
        for route in routes(publisher, self.addresses):
            try:
                body = self._get(files[0], route)
                _keep(body, files, place)
            except DownloadError as error:
                with_key = ", asked with the key in FRED_API_KEY" if route == FRED_API else ""
                reasons.append(f"{error}{with_key}")
                continue
            if reasons:
                mishap = f"came from the address for {route}, because at the first {reasons[0]}."
                self.mishaps[mishap].append(place.name)
            size = len(body)
            self.tell(DownloadState(file=place.name, state="saved", received=size, total=size))
            return True
        mishap = f"could not be downloaded: {'; at the second address, '.join(reasons)}."
        if publisher == fred.PUBLISHER.key and not fred_key():
            mishap += " Setting FRED_API_KEY may help."
        if earlier:
            day = datetime.date.fromtimestamp(earlier.stat().st_mtime)
            mishap += f" The earlier copy is used, saved on {day}."
        self.mishaps[mishap].append(place.name)
        self.tell(DownloadState(file=place.name, state="failed"))
        return False

    def _get(self, file: PublishedFile, route: str) -> bytes:
        def on_bytes(attempt: int, received: int, total: int | None) -> None:
            self.tell(
                DownloadState(
                    file=file.name,
                    state="downloading",
                    attempt=attempt,
                    received=received,
                    total=total,
                )
            )

        if route in self.given_up:
            raise Unreachable(self.given_up[route])
        key = quote(fred_key(), safe="") if route == FRED_API else ""
        address = file.address(self.addresses[route]).replace("{key}", key)
        began = time.monotonic()
        deadline = began + self.time_limit - self.spent[route]
        get = partial(
            download, timeout=self.timeout, on_bytes=on_bytes, secret=key, deadline=deadline
        )
        try:
            body = _latest(get, address) if "{year}" in address else get(address)
            return fred.csv_from_api(body, file.stem) if key else body
        except Unreachable as error:
            self.given_up[route] = f"{error} when asked for {file.name}"
            raise
        except InputError as error:
            raise DownloadError(str(error)) from None
        finally:
            self.spent[route] += time.monotonic() - began


def _keep(body: bytes, files: Sequence[PublishedFile], place: Path) -> None:
    """Put a download at `place`, but only if the readers of `files` accept it."""
    # On Windows, tempfile tries without end to make a folder where it may not write.
    draft = place.parent / f".{uuid.uuid4().hex}" / place.name
    try:
        storage.write_atomically(draft, body, durable=False)
        for file in files:
            file.read(draft)
        storage.write_atomically(place, body)
    except InputError as error:
        reason = str(error).replace(str(draft), place.name).rstrip(".")
        raise DownloadError(f"what came is unusable. {reason}") from None
    except OSError as error:
        raise store.unwritable(error) from error
    finally:
        shutil.rmtree(draft.parent, ignore_errors=True)


def _latest(get: Callable[[str], bytes], address: str) -> bytes:
    """Return the file of the latest year that the server has, going back from last year."""
    last_year = datetime.date.today().year - 1
    years = range(last_year, last_year - _YEARS_TRIED, -1)
    for year in years:
        try:
            return get(address.replace("{year}", str(year)))
        except NotThere as error:
            reason = error
    raise NotThere(f"{reason}, for each year from {years[-1]} to {years[0]}")
