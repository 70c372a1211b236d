"""Where the class listens, and the links that reach it."""

import errno
import ipaddress
import socket
from typing import NamedTuple
from urllib.parse import quote, urlsplit

import ifaddr

from advisor.base.errors import InputError
from advisor.words.language import _

_LOOPBACK = "127.0.0.1"


class Invitation(NamedTuple):
    links: list[str]
    reach: str
    """Who can reach them."""
    is_exposed: bool


def listen(address: str) -> socket.socket:
    """On `[HOST:]PORT`."""
    try:
        parts = urlsplit(f"//{address}" if ":" in address else f"//:{address}")
        host, port = parts.hostname or _LOOPBACK, parts.port
    except ValueError:
        port = None
    if port is None or parts.path or parts.query or parts.username:
        raise InputError(f"--listen: '{address}' is not [HOST:]PORT, such as 8750 or 0.0.0.0:8750.")
    try:
        family, *_kinds, place = min(socket.getaddrinfo(host, port, type=socket.SOCK_STREAM))
        return socket.create_server(place, family=family)
    except (OSError, UnicodeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise InputError(f"port {port} is in use. Give another with --listen.") from None
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"--listen: cannot listen on {address}: {cause}.") from None


def invitation(host: str, port: int, code: str) -> Invitation:
    """`host` is the address that is bound."""
    bound = ipaddress.ip_address(host)
    hosts = _own_addresses(bound.version) if bound.is_unspecified else [host]
    named = (f"[{each}]" if bound.version == 6 else each for each in hosts)
    links = [f"http://{each}:{port}/?code={quote(code, safe='')}" for each in named]
    if bound.is_loopback:
        reach = _(
            "Only this machine can reach it. For a room, add --listen 0.0.0.0:{port}.", port=port
        )
    elif bound.is_unspecified:
        reach = _("Anyone on any network of this machine can reach it. The link is not encrypted.")
    else:
        reach = _("Anyone who can reach {host} can reach it. The link is not encrypted.", host=host)
    return Invitation(links, reach, not bound.is_loopback)


def _own_addresses(version: int) -> list[str]:
    """Those that another machine could use, or else the loopback."""
    texts = (
        x.ip if isinstance(x.ip, str) else x.ip[0] for a in ifaddr.get_adapters() for x in a.ips
    )
    found = [each for each in map(ipaddress.ip_address, texts) if each.version == version]
    outward = [each for each in found if not (each.is_loopback or each.is_link_local)]
    return [str(each) for each in outward or found[:1]] or [_LOOPBACK]
