"""Download one file, within limits on time, attempts and size."""

import logging
import math
import re
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

ATTEMPTS = 3
FIRST_PAUSE_SECONDS = 1.0
MOST_BYTES = 50_000_000
# An attempt may last this many timeouts in all, so that a trickle cannot hold it for ever.
TIMEOUTS_AN_ATTEMPT = 10

_MOST_REDIRECTS = 10
_PASSING_STATUSES = (408, 429, 500, 502, 503, 504)
_WEB_PAGE = re.compile(rb"(\xef\xbb\xbf)?\s*<(!doctype|!--|\?xml|html|head|body|script)", re.I)
_LOGGERS_OF_ADDRESSES = ("httpx", "httpcore.http11")

OnBytes = Callable[[int, int, int | None], None]


class DownloadError(Exception):
    """A download failed. The message is a clause that says why, and never holds the address."""


class Unreachable(DownloadError):
    """The server could not be reached, or did not answer in time."""


class NotThere(DownloadError):
    """The server answered, but does not offer the file at this address."""


class _Passing(DownloadError):
    """A failure that another attempt may not meet."""


def download(
    address: str, *, timeout: float, on_bytes: OnBytes, secret: str = "", deadline: float = math.inf
) -> bytes:
    """Return the body at `address`, or raise `DownloadError`.

    Args:
        timeout: The seconds for which the server may stay silent.
        on_bytes: Called with the attempt, the bytes received and the bytes announced, if any.
        secret: Text in the address that must reach no log.
        deadline: The reading of `time.monotonic` at which to give up.
    """
    attempt = 1
    with _kept_from_logs(secret):
        while True:
            allowed = min(timeout * TIMEOUTS_AN_ATTEMPT, deadline - time.monotonic())
            if allowed <= 0:
                raise Unreachable("the server used up its time limit")
            try:
                return _attempt(address, min(timeout, allowed), allowed, attempt, on_bytes)
            except (_Passing, Unreachable) as error:
                if attempt == ATTEMPTS:
                    raise type(error)(f"{error} ({ATTEMPTS} attempts)") from None
            pause = FIRST_PAUSE_SECONDS * 2 ** (attempt - 1)
            time.sleep(max(0, min(pause, deadline - time.monotonic())))
            attempt += 1


def _attempt(
    address: str, timeout: float, allowed: float, attempt: int, on_bytes: OnBytes
) -> bytes:
    import httpx

    deadline = time.monotonic() + allowed
    too_slow = Unreachable(f"the download did not finish in {allowed:g} seconds")
    on_bytes(attempt, 0, None)
    try:
        client = httpx.Client(
            timeout=timeout,
            follow_redirects=True,
            max_redirects=_MOST_REDIRECTS,
            # The user agent stays httpx's own, because FRED is reported to stall on custom ones.
            headers={"Accept-Encoding": "identity"},
        )
    except (ImportError, OSError, ValueError, httpx.InvalidURL) as error:
        raise DownloadError(f"the proxy or certificate settings are unusable: {error}") from None
    # httpx times each read alone. Closing the client also ends headers that trickle in.
    alarm = threading.Timer(allowed, client.close)
    alarm.start()
    try:
        with client.stream("GET", address) as response:
            _check_status(response.status_code)
            length = response.headers.get("Content-Length", "")
            announced = int(length) if length.isdecimal() else None
            _check_size(announced or 0)
            body = bytearray()
            for chunk in response.iter_bytes():
                body += chunk
                _check_size(len(body))
                if time.monotonic() > deadline:
                    raise too_slow
                on_bytes(attempt, len(body), announced)
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        # httpx's own errors carry the address, and with it any key: they are not chained.
        raise (too_slow if time.monotonic() > deadline else _explain(error, timeout)) from None
    finally:
        alarm.cancel()
        client.close()
    if not body:
        raise _Passing("the server sent an empty file")
    if _WEB_PAGE.match(body):
        raise NotThere("the server sent a web page instead of the file")
    return bytes(body)


def _check_status(status: int) -> None:
    import httpx

    if status != httpx.codes.OK:
        kind = _Passing if status in _PASSING_STATUSES else NotThere
        raise kind(f"the server answered {status} {httpx.codes.get_reason_phrase(status)}".strip())


def _check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise DownloadError(f"the file is larger than the limit of {MOST_BYTES / 1e6:g} MB")


def _explain(error: Exception, timeout: float) -> DownloadError:
    import httpx

    match error:
        case httpx.ConnectError() | httpx.ConnectTimeout() | httpx.ProxyError():
            return Unreachable(f"there is no connection to the server: {error}".removesuffix(": "))
        case httpx.TimeoutException():
            return Unreachable(f"the server was silent for {timeout:g} seconds")
        case httpx.NetworkError() | httpx.RemoteProtocolError():
            return _Passing("the connection was cut before the file was complete")
        case httpx.TooManyRedirects():
            return DownloadError(f"the server redirected more than {_MOST_REDIRECTS} times")
        case _:
            return DownloadError(f"the request failed with {type(error).__name__}")


@contextmanager
def _kept_from_logs(secret: str) -> Iterator[None]:
    """Mask `secret` in the records of httpx, which logs every address that it requests."""

    def mask(record: logging.LogRecord) -> bool:
        record.msg, record.args = record.getMessage().replace(secret, "***"), None
        return True

    loggers = [logging.getLogger(name) for name in _LOGGERS_OF_ADDRESSES if secret]
    for logger in loggers:
        logger.addFilter(mask)
    try:
        yield
    finally:
        for logger in loggers:
            logger.removeFilter(mask)
