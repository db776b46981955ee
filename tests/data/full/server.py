"""A stand-in for the publishers' servers, on loopback."""

import threading
from collections import Counter
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote

from tests.data.full import invented


class Server(ThreadingHTTPServer):
    """Serves `files`. `replies[name]` lists other replies; its last one repeats.

    Any other name is not found, and is not counted in `asked`.
    """

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.files = dict(invented.published())
        self.replies = {}
        self.asked = Counter()
        self.requests = []
        self.closing = threading.Event()
        self.root = root = f"http://127.0.0.1:{self.server_port}"
        self.addresses = {
            "french": f"{root}/french/{{name}}_CSV.zip",
            "bea": f"{root}/bea/Section2All_xls.xlsx",
            "goyal": f"{root}/goyal/PredictorData.xlsx",
            "fred": f"{root}/fred/{{name}}.csv",
            "fred-api": f"{root}/api?series_id={{name}}&api_key={{key}}",
            "lettau": f"{root}/lettau/cay_current.csv",
            "global-q": f"{root}/global-q/{{name}}.csv",
            "stambaugh": f"{root}/stambaugh/{{name}}.txt",
            "jkp": f"{root}/jkp/{{name}}.zip",
            "jkp-mirror": f"{root}/jkp-mirror/{{name}}.zip",
            "dickerson": f"{root}/dickerson/{{name}}.zip",
            "kozak": f"{root}/kozak/{{name}}.csv",
            "hkm": f"{root}/hkm/{{name}}.zip",
        }


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = unquote(self.path.partition("?")[0].lstrip("/"))
        if name not in self.server.files and name not in self.server.replies:
            status(404)(self)
            return
        self.server.asked[name] += 1
        self.server.requests.append((self.path, self.headers))
        replies = self.server.replies.get(name) or [body(self.server.files[name])]
        reply = replies.pop(0) if len(replies) > 1 else replies[0]
        with suppress(ConnectionError):  # The client is meant to hang up on bad replies.
            reply(self)

    def log_message(self, *_):
        pass


@contextmanager
def serving():
    with Server() as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()
            thread.join()


def body(content, status=200, headers=None):
    def reply(handler):
        handler.send_response(status)
        for name, value in (
            {"Content-Length": len(content)} if headers is None else headers
        ).items():
            handler.send_header(name, str(value))
        handler.end_headers()
        handler.wfile.write(content)

    return reply


def status(code):
    return body(b"No.", code)


def cut_off(content):
    return body(content[: len(content) // 2], headers={"Content-Length": len(content)})


def stall(handler):
    body(b"PK", headers={"Content-Length": 1000})(handler)
    handler.server.closing.wait()


def trickle(opening):
    def reply(handler):
        handler.wfile.write(opening)
        while not handler.server.closing.wait(0.005):
            handler.wfile.write(b"a")

    return reply
