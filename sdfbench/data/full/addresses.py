"""Where each publisher's files are asked for: by argument, by environment or by default."""

import os
from collections.abc import Mapping
from urllib.parse import urlsplit

from sdfbench.data.publishers import FILES, fred, french, jkp
from sdfbench.errors import InputError, unknown

FRED_API, JKP_MIRROR = "fred-api", "jkp-mirror"
DEFAULTS = {
    **{file.publisher.key: file.publisher.address for file in FILES},
    FRED_API: "https://api.stlouisfed.org/fred/series/observations"
    "?series_id={name}&api_key={key}&file_type=json",
    JKP_MIRROR: "https://data.jkpfactors.com/public/{name}.zip",
}
# The keys of the addresses that are tried in turn, for a publisher that has several.
_ROUTES = {
    fred.PUBLISHER.key: (FRED_API, fred.PUBLISHER.key),
    jkp.PUBLISHER.key: (jkp.PUBLISHER.key, JKP_MIRROR),
}


def variable_for(key: str) -> str:
    return f"SDFBENCH_URL_{key.upper().replace('-', '_')}"


def fred_key() -> str:
    return os.environ.get("FRED_API_KEY", "").strip()


def resolve_addresses(given: Mapping[str, str]) -> dict[str, str]:
    """Return the address for each key of `DEFAULTS`; an empty one means that there is none."""
    for key in given:
        if key not in DEFAULTS:
            raise unknown("publisher", key, DEFAULTS)
    chosen = {}
    for key in DEFAULTS:
        if key in given:
            chosen[key] = _checked(key, given[key], f"The address for {key}")
        elif address := os.environ.get(variable_for(key)):
            chosen[key] = _checked(key, address, variable_for(key))
    # Whoever names another source of a publisher's files wants no default asked beside it.
    unwanted = [key for publisher in _ROUTES if publisher in chosen for key in _ROUTES[publisher]]
    return DEFAULTS | dict.fromkeys(unwanted, "") | chosen


def routes(publisher: str, addresses: Mapping[str, str]) -> list[str]:
    """Return the keys of the addresses at which to ask for a publisher's files, in order."""
    keys = _ROUTES.get(publisher, (publisher,))
    return [key for key in keys if addresses[key] and (key != FRED_API or fred_key())]


def _checked(key: str, address: str, origin: str) -> str:
    address = address.strip()
    try:
        parts = urlsplit(address)
        host = (parts.hostname or "").encode("idna")
        valid = parts.scheme in ("http", "https") and bool(host) and parts.port != 0
    except ValueError:
        valid = False
    if not valid:
        raise InputError(
            f"{origin} is not a web address: start it with https:// or http:// and a host. "
            "For files on disk, run `sdfbench data build --from DIR`."
        )
    if key == french.PUBLISHER.key and "{name}" not in address:
        raise InputError(f"{origin} needs {{name}} for each file's name, as in {DEFAULTS[key]}")
    if key == FRED_API and "{key}" not in address:
        raise InputError(
            f"{origin} needs {{key}} where the value of FRED_API_KEY goes, as in {DEFAULTS[key]}"
        )
    return address
