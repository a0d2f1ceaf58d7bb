"""Name the user's proxy or certificate bundle, which a failed download may be due to."""

import os
from urllib.parse import urlsplit

BUNDLE_VARIABLES = ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE")  # in the order that `requests` tries


def bundle() -> str:
    """Describe the certificates that are trusted."""
    for variable in BUNDLE_VARIABLES:
        if path := os.environ.get(variable):
            return f"the certificate bundle {path} that {variable} names"
    return f"the usual certificate bundle, which {BUNDLE_VARIABLES[0]} can replace"


def through_proxy(url: str) -> str:
    """Give " through the proxy …" if the address is reached through one, without its password."""
    from requests.utils import get_environ_proxies, select_proxy

    if not (proxy := select_proxy(url, get_environ_proxies(url))):
        return ""
    names = (f"{scheme}_proxy" for scheme in (urlsplit(url).scheme, "all"))
    variables = (one for name in names for one in (name, name.upper()) if os.environ.get(one))
    host = proxy.rpartition("@")[2].rpartition("://")[2].rstrip("/")
    return f" through the proxy {host} that {next(variables, 'the system')} names"
