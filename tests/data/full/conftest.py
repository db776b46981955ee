import os

import httpx
import pytest

from sdfbench.data import download
from sdfbench.data.full.addresses import variable_for
from tests.data.full import invented
from tests.data.full.server import serving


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
    with serving() as running:
        for key, address in running.addresses.items():
            monkeypatch.setenv(variable_for(key), address)
        yield running
