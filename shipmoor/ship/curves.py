"""Pairs of figures that are typed as text, such as a rope's stretch curve from its maker's data sheet."""

import re
from itertools import pairwise

from shipmoor.errors import Refused
from shipmoor.units import Habits, parse_number

Pairs = tuple[tuple[float, float], ...]


def pairs_in(text: str | None, field: str | None = None) -> Pairs:
    """As in "10 0.5; 20 0.9". The first figures must rise, and all must be above zero."""
    rows = [row.replace("%", " ").split() for row in re.split(r"[;\n]", text or "") if row.strip()]
    if any(len(row) != 2 for row in rows):
        raise Refused("Give two numbers with a space between them, and a semicolon before the next two.", field)
    try:
        read = [
            [parse_number(each, habits=Habits(decimal="," if "," in each else ".")) for each in row] for row in rows
        ]
    except Refused as refusal:
        raise Refused(str(refusal), field) from None
    pairs = tuple((first, second) for first, second in read if (first, second) != (0, 0))
    if any(min(pair) <= 0 for pair in pairs) or any(b[0] <= a[0] for a, b in pairwise(pairs)):
        raise Refused("Each number must be above zero, and the first of each two must rise.", field)
    return pairs


def curve_in(text: str | None, field: str | None = None) -> Pairs:
    pairs = pairs_in(text, field)
    if any(b[1] <= a[1] for a, b in pairwise(pairs)):
        raise Refused("Both numbers must rise from each point of the curve to the next.", field)
    return pairs


def stretch_curve(text: str | None) -> Pairs:
    """Load in percent of the break force, and stretch in percent of the length."""
    curve = curve_in(text, "stretch_curve")
    if curve and (curve[-1][0] > 100 or curve[-1][1] >= curve[-1][0]):
        raise Refused("Give the load first, as up to 100% of the break force. Then give the stretch.", "stretch_curve")
    return curve
