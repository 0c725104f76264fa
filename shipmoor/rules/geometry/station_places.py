"""Where a station lies along the ship, from the words of its name. The berth check and the deck drawing go by it."""

import re

# As a share of the length from the stern. The first that matches is taken.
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
    return next((share for pattern, share in _STATIONS if re.search(pattern, (words or "").lower())), otherwise)
