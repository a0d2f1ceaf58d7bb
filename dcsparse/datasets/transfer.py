"""Download one address: retry passing faults, obey Retry-After, and resume a broken transfer."""

import logging
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from http import HTTPStatus
from time import sleep
from typing import Any
from urllib.parse import urlsplit

from dcsparse.datasets.network_settings import bundle, through_proxy
from dcsparse.text import printable

logger = logging.getLogger(__name__)

TIMEOUT = (4.0, 30.0)  # seconds to connect, and seconds of silence
PAUSES = (0.5, 2.0)  # seconds before each further attempt, if the last one got no further
LONGEST_RETRY_AFTER = 120.0  # seconds; a server that asks for more is given up
MOST_ATTEMPTS = 50  # even if each one gets further
CHUNK = 1 << 16
PASSING = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)


class TransferError(Exception):
    """An address gave nothing usable. The text says why, and goes after the server's name.

    `retry_after` is the least wait before another attempt, or None if none can help. `body` is the
    server's own explanation.
    """

    def __init__(self, cause: str, retry_after: float | None = None, body: bytes = b"") -> None:
        super().__init__(cause)
        self.retry_after, self.body = retry_after, body


def is_offline() -> bool:
    return os.environ.get("DCSPARSE_OFFLINE", "").strip().lower() not in ("", "0", "false", "no")


def download(
    url: str,
    is_intact: Callable[[bytes], bool],
    query: Mapping[str, str] | None = None,
    is_passing: Callable[[bytes], bool] = lambda body: False,
) -> bytes:
    """The content at `url`, which `is_intact` has accepted.

    `is_passing` recognises a refusal, by its body, that is worth another attempt.
    """
    received, furthest, pauses, attempts = bytearray(), 0, list(PAUSES), 0
    with _progress(urlsplit(url).path.rpartition("/")[2]) as show:
        while True:
            try:
                _receive(url, query, received, show)
                if is_intact(content := bytes(received)):
                    return content
                received.clear()
                raise TransferError("gave a file that fails its checksum", retry_after=0.0)
            except TransferError as error:
                attempts += 1
                if len(received) > furthest:
                    furthest, pauses = len(received), list(PAUSES)
                wait = 0.0 if is_passing(error.body) else error.retry_after
                if wait is None or not pauses or attempts == MOST_ATTEMPTS:
                    raise
                wait = max(wait, pauses.pop(0))
                logger.info("%s %s; trying again in %.1f s.", url, error, wait)
                sleep(wait)


def _receive(
    url: str, query: Mapping[str, str] | None, received: bytearray, show: Callable[..., None]
) -> None:
    """Make one request, and add what arrives to `received`."""
    import requests
    from urllib3.exceptions import HTTPError

    # A range counts the file's own bytes only if the server does not compress them.
    rest = {"Range": f"bytes={len(received)}-", "Accept-Encoding": "identity"} if received else {}
    try:
        with requests.get(url, query, headers=rest, stream=True, timeout=TIMEOUT) as response:
            del received[_first_byte(response, len(received)) :]
            if not response.ok:
                raise _refusal(response)
            length = response.headers.get("Content-Length", "")
            is_known = length.isdecimal() and "Content-Encoding" not in response.headers
            total = len(received) + int(length) if is_known else None
            # Unlike `iter_content`, `read1` hands over the bytes that came just before a break.
            while chunk := response.raw.read1(CHUNK, decode_content=True):
                received += chunk
                show(completed=len(received), total=total)
    except (OSError, HTTPError) as error:
        raise _fault(error, url) from error


def _fault(error: Exception, url: str) -> TransferError:
    from requests import exceptions
    from urllib3.exceptions import HTTPError

    route = through_proxy(url)
    if isinstance(error, exceptions.SSLError):
        return TransferError(f"offered no secure connection{route} that passes {bundle()}", 0.0)
    if not isinstance(error, exceptions.RequestException | HTTPError):  # as `requests` raises it
        return TransferError(f"cannot be checked, since {bundle()} is missing")
    if _never_connected(error):
        return TransferError(f"cannot be reached{route}")
    return TransferError(f"broke off or timed out{route}", retry_after=0.0)


def _first_byte(response: Any, held: int) -> int:
    """How many of the `held` bytes are still of use. A server may ignore the range asked for."""
    if response.status_code == HTTPStatus.PARTIAL_CONTENT:
        start = response.headers.get("Content-Range", "").removeprefix("bytes ").partition("-")[0]
        return int(start) if start.isdecimal() else 0
    is_bad_range = response.status_code == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE
    return 0 if response.ok or is_bad_range else held


def _refusal(response: Any) -> TransferError:
    from urllib3.exceptions import InvalidHeader
    from urllib3.util import Retry

    status = response.status_code
    cause = f"answered {status}{through_proxy(response.url)}"
    body = response.raw.read(CHUNK, decode_content=True)
    if status < 500 and status not in (*PASSING, HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE):
        return TransferError(cause, None, body)
    try:
        wait = Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    except InvalidHeader:
        wait = 0.0
    if wait > LONGEST_RETRY_AFTER:
        return TransferError(f"{cause}, and asks for a wait of {wait / 60:.0f} minutes")
    return TransferError(cause, wait, body)


def _never_connected(error: Exception) -> bool:
    """Whether the host is unknown or refuses. A connection that timed out may work next time."""
    from urllib3.exceptions import NewConnectionError, ProxyError

    reasons = (getattr(argument, "reason", None) for argument in error.args)
    is_misspelt = isinstance(error, ValueError)  # the address, or a proxy's
    return is_misspelt or any(isinstance(one, NewConnectionError | ProxyError) for one in reasons)


@contextmanager
def _progress(name: str) -> Iterator[Callable[..., None]]:
    """Yield a function that moves a bar on standard error, if that is a terminal."""
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(f"Fetching {escape(printable(name))}", total=None)
        yield lambda **state: bar.update(task, **state)
