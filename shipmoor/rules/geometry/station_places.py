"""Estimates from a station's name where it lies along the ship, for the berth check and the deck drawing."""

import re

# A regular expression for the name, and a share of the length from the stern. The first match is used.
_STATIONS = (
    (r"fore ?c|fo.?c.?s|f.cle|\bbow\b", 0.9),
    (r"poop|stern|transom", 0.08),
    (r"mid|manifold", 0.5),
    (r"(main|upper|cargo).*(fwd|for)|(fwd|for).*(main|upper|cargo)", 0.66),
    (r"(main|upper|cargo).*aft|aft.*(main|upper|cargo)", 0.36),
    (r"fwd|for[ew]", 0.86),
    (r"aft", 0.12),
)


def share_of_length(words: str | None, otherwise: float) -> float:
    """Return where the named place lies, from 0 at the stern to 1 at the bow, or `otherwise` if it is not known."""
    name = (words or "").lower()
    for pattern, share in _STATIONS:
        if re.search(pattern, name):
            return share
    return otherwise
