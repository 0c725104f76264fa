"""Pairs of figures that are typed as text, such as a rope's stretch curve from its maker's data sheet."""

import re
from collections.abc import Iterable
from itertools import pairwise

from shipmoor.errors import Refused
from shipmoor.units import ParsingOptions, parse_number

Pairs = tuple[tuple[float, float], ...]


def _parse_figure(text: str, field: str | None) -> float:
    """Parse a number whose decimal mark may be a point or a comma."""
    try:
        return parse_number(text, habits=ParsingOptions(decimal="," if "," in text else "."))
    except Refused as refusal:
        raise Refused(str(refusal), field) from None


def _rises(figures: Iterable[float]) -> bool:
    return all(earlier < later for earlier, later in pairwise(figures))


def parse_pairs(text: str | None, field: str | None = None) -> Pairs:
    """Parse text such as "10 0.5; 20 0.9". The first figures must rise, and all must be above zero."""
    rows = [row.replace("%", " ").split() for row in re.split(r"[;\n]", text or "") if row.strip()]
    if any(len(row) != 2 for row in rows):
        raise Refused("Give two numbers with a space between them, and a semicolon before the next two.", field)
    parsed = [(_parse_figure(first, field), _parse_figure(second, field)) for first, second in rows]
    pairs = tuple(pair for pair in parsed if pair != (0, 0))
    if any(min(pair) <= 0 for pair in pairs) or not _rises(first for first, _ in pairs):
        raise Refused("Each number must be above zero, and the first of each two must rise.", field)
    return pairs


def parse_curve(text: str | None, field: str | None = None) -> Pairs:
    """Parse pairs of figures in which both figures must rise."""
    pairs = parse_pairs(text, field)
    if not _rises(second for _, second in pairs):
        raise Refused("Both numbers must rise from each point of the curve to the next.", field)
    return pairs


def parse_stretch_curve(text: str | None) -> Pairs:
    """Parse pairs of a load in percent of the break force, and a stretch in percent of the length."""
    curve = parse_curve(text, "stretch_curve")
    if not curve:
        return curve
    load_percent, stretch_percent = curve[-1]
    if load_percent > 100 or stretch_percent >= load_percent:
        raise Refused("Give the load first, as up to 100% of the break force. Then give the stretch.", "stretch_curve")
    return curve
