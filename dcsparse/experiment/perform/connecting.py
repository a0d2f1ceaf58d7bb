"""Connect to a Dask scheduler with the user's security settings, or say what stands in the way."""

import asyncio
import ssl
from pkgutil import resolve_name
from typing import Any

import dask.config
from distributed import Client, Security
from distributed.comm import CommClosedError, connect

from dcsparse.errors import InputError

CONNECT_SECONDS = 10
SETTINGS = "ca-file, client.cert and client.key under distributed.comm.tls in Dask's configuration"


def connected(address: str) -> Client:
    try:
        security = _security(address)
        arguments = security.get_connection_args("client")
    except Exception as error:  # a loader is the user's code
        raise InputError(f"Dask's TLS settings fail with {error}; check {SETTINGS}.") from None
    is_tls = address.startswith("tls://")
    if is_tls and not arguments["ssl_context"]:
        raise InputError(f"{address} needs TLS certificates; set {SETTINGS}.")
    if address.startswith("tcp://") and arguments["require_encryption"]:
        raise InputError(f"Dask's settings require TLS; give a tls:// address, not {address}.")
    try:
        asyncio.run(asyncio.wait_for(_greet(address, arguments), 1.2 * CONNECT_SECONDS))
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False, security=security)
    except Exception as error:  # whatever answers there may send anything
        if fault := _tls_fault(error, is_tls):
            raise InputError(
                f"TLS with {address} failed ({fault}); check that the scheduler uses TLS, and "
                f"{SETTINGS}."
            ) from None
        raise InputError(
            f"No Dask scheduler answers at {address}; start `dask scheduler`, and give the "
            "address that it prints, with its tcp:// or tls://."
        ) from None


def _security(address: str) -> Security:
    """Find the settings as `Client` does."""
    loader = dask.config.get("distributed.client.security-loader", None)
    found = resolve_name(loader)({"address": address}) if loader else None
    return found if isinstance(found, Security) else Security(**(found or {}))


async def _greet(address: str, arguments: dict[str, Any]) -> None:
    """Open one connection, since a client waits for ever where another program listens."""
    (await connect(address, CONNECT_SECONDS, **arguments)).abort()


def _tls_fault(error: BaseException, is_tls: bool) -> str | None:
    """Find the error of TLS among those that Dask has wrapped."""
    cause: BaseException | None = error
    while cause:
        if isinstance(cause, ssl.SSLError):
            return cause.reason or type(cause).__name__
        cause = cause.__cause__ or cause.__context__
    # A scheduler that refuses the client's certificate may just hang up.
    return "the connection was closed" if is_tls and isinstance(error, CommClosedError) else None
