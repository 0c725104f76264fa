"""The addresses at which phones may reach this computer."""

import re
import socket
from ipaddress import ip_address, ip_network

# The ranges of an address, from the likeliest to be the ship's LAN to the least likely. The narrowest match counts.
_RANKS = {
    "192.168.0.0/16": 0,
    "10.0.0.0/8": 0,
    "172.16.0.0/12": 1,  # some LANs, but also Hyper-V, WSL and Docker
    "0.0.0.0/0": 2,
    "192.168.56.0/24": 3,  # VirtualBox's own adapter
    "169.254.0.0/16": 4,  # an adapter that got no address from any network
}


def is_loopback(address: str) -> bool:
    return bool(re.match(r"(?i)https?://(localhost\.?|127(\.[0-9]+)+|0\.0\.0\.0|\[::1?\])([:/]|$)", address))


def _rank(address: str) -> int:
    matching = (network for network in map(ip_network, _RANKS) if ip_address(address) in network)
    return _RANKS[str(max(matching, key=lambda network: network.prefixlen))]


def lan_names() -> list[str]:
    """Return this computer's host name, followed by its IP addresses other than loopback.

    The address that a phone is likeliest to reach comes last.
    """
    name = socket.gethostname()
    try:
        _, _, addresses = socket.gethostbyname_ex(name)
    except (OSError, UnicodeError):
        return [name]
    likeliest_first = sorted((address for address in addresses if not address.startswith("127.")), key=_rank)
    return [name, *reversed(likeliest_first)]
