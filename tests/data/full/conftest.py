import os
import ssl
from functools import cache, partial

import httpx
import pytest

from sdfbench.data import download
from sdfbench.data.full import store
from sdfbench.data.full.addresses import variable_for
from sdfbench.data.manifest import read_manifest
from sdfbench.data.publishers import FILES
from tests.data.full import invented
from tests.data.full.server import serving

_releases, _stored = {}, {}
_certificates = cache(ssl.create_default_context)


def _read_once(read, path):
    key = (read, path.name, path.read_bytes())
    if key not in _releases:
        _releases[key] = read(path)
    return _releases[key]


def _read_stored_once(path):
    text = path.read_text(encoding="utf-8")
    tables = [table for table in path.parent.glob("*.csv") if table.name in text]
    for table in tables:
        text = text.replace(table.name, "")  # Each build gives it a new name.
    key = (text, *(table.read_bytes() for table in tables))
    if key not in _stored:
        _stored[key] = read_manifest(path)
    return _stored[key]


@pytest.fixture(autouse=True)
def quick_reads(monkeypatch):
    """Parse the same bytes only once, because these tests build from them dozens of times."""
    for file in FILES:
        monkeypatch.setitem(vars(file), "read", partial(_read_once, file.read))
    monkeypatch.setattr(store, "read_manifest", _read_stored_once)


@pytest.fixture
def folder(tmp_path):
    """A folder with every publisher's file, of invented numbers."""
    return invented.write_published(tmp_path / "files")


@pytest.fixture
def server(monkeypatch):
    """A server that every address points at. A request to any other fails the test unsent."""
    send = httpx.HTTPTransport.handle_request

    def send_only_here(transport, request):
        if (request.url.host, request.url.port) != running.server_address:
            pytest.fail(f"A test asked for {request.url}")
        return send(transport, request)

    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.delenv("FRED_API_KEY", raising=False)
    monkeypatch.setattr(download, "FIRST_PAUSE_SECONDS", 0)
    monkeypatch.setattr(httpx.HTTPTransport, "handle_request", send_only_here)
    monkeypatch.setattr(ssl, "create_default_context", _certificates)
    with serving() as running:
        for key, address in running.addresses.items():
            monkeypatch.setenv(variable_for(key), address)
        yield running
