"""The addresses at which phones may reach this computer."""

import re
import socket


def is_loopback(address: str) -> bool:
    return bool(re.match(r"(?i)https?://(localhost\.?|127(\.[0-9]+)+|0\.0\.0\.0|\[::1?\])([:/]|$)", address))


def lan_names() -> list[str]:
    """Its name, and then its numbers."""
    name = socket.gethostname()
    try:
        return [name, *(each for each in socket.gethostbyname_ex(name)[2] if not each.startswith("127."))]
    except (OSError, UnicodeError):
        return [name]
