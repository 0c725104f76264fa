"""The addresses at which phones may reach this computer."""

import re
import socket


def is_loopback(address: str) -> bool:
    return bool(re.match(r"(?i)https?://(localhost\.?|127(\.[0-9]+)+|0\.0\.0\.0|\[::1?\])([:/]|$)", address))


def lan_names() -> list[str]:
    """Return this computer's host name, followed by its IP addresses other than loopback."""
    name = socket.gethostname()
    try:
        _, _, addresses = socket.gethostbyname_ex(name)
    except (OSError, UnicodeError):
        return [name]
    return [name, *(address for address in addresses if not address.startswith("127."))]
