"""A drawing as plain shapes that a page and a PDF both draw, and the room that its words take."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

Point = tuple[float, float]
Box = tuple[float, float, float, float]  # left, top, right, bottom

# By style: the size, and whether it is bold. The style sheet must agree.
TEXT_STYLES = {"tag": (13, True), "word": (11, True), "small": (11, False), "tiny": (9.5, False), "zone": (13, True)}


class Shape(NamedTuple):
    kind: str  # polygon, line, circle, text, or a picture whose text is its SHA-256
    style: str
    points: Sequence[Point]
    text: str = ""
    anchor: str = "middle"


class Group(NamedTuple):
    shapes: list[Shape]
    item_id: int | None = None
    position_id: int | None = None
    title: str = ""
    state: str = ""


@dataclass
class Deck:
    width: float
    height: float
    groups: list[Group] = field(default_factory=list)


def spread(wanted: Mapping[int, float], gap: float, low: float, high: float) -> dict[int, float]:
    """Each as near to its wanted place as keeping `gap` apart allows, in the same order."""
    keys = sorted(wanted, key=lambda key: wanted[key])
    gap = min(gap, (high - low) / max(1, len(keys) - 1))
    blocks: list[list[float]] = []  # neighbours that crowd each other move as one
    for index, key in enumerate(keys):
        blocks.append([wanted[key] - index * gap])
        while len(blocks) > 1 and sum(blocks[-2]) / len(blocks[-2]) > sum(blocks[-1]) / len(blocks[-1]):
            blocks[-2:] = [blocks[-2] + blocks[-1]]
    top = high - (len(keys) - 1) * gap
    starts = [min(top, max(low, sum(block) / len(block))) for block in blocks for _ in block]
    return {key: start + index * gap for index, (key, start) in enumerate(zip(keys, starts, strict=True))}


def _em(letter: str) -> float:
    if letter in " .,:;'/-()ijlftrI":
        return 0.42
    if letter in "MWmw%@…" or ord(letter) > 0x2000:
        return 1
    return 0.64 if letter.isdigit() or letter.islower() else 0.77


@lru_cache(maxsize=4096)
def text_width(text: str, style: str) -> float:
    """At least that of DejaVu Sans, the widest of the usual system fonts."""
    size, bold = TEXT_STYLES[style]
    return sum(map(_em, text)) * size * (1.1 if bold else 1)


def shortened(text: str, style: str, width: float) -> str:
    """Tags of one batch differ at their ends, so the middle gives way."""
    kept, short = min(len(text), 24), text
    while text_width(short, style) > width and kept > 1:
        kept -= 1
        short = f"{text[: kept // 2]}…{text[kept // 2 - kept :]}"
    return short


def corners(box: Box) -> list[Point]:
    left, top, right, bottom = box
    return [(left, top), (right, top), (right, bottom), (left, bottom)]


class Room:
    """What is taken on a drawing, so that a label goes only where it covers nothing."""

    _CELL = 64

    def __init__(self, width: float, height: float) -> None:
        self.width, self.height = width, height
        self._taken: dict[tuple[int, int], list[Box]] = {}

    def _cells(self, box: Box) -> Iterable[tuple[int, int]]:
        left, top, right, bottom = (int(each // self._CELL) for each in box)
        return ((x, y) for x in range(left, right + 1) for y in range(top, bottom + 1))

    def take(self, box: Box) -> None:
        for cell in self._cells(box):
            self._taken.setdefault(cell, []).append(box)

    def is_free(self, box: Box) -> bool:
        left, top, right, bottom = box
        near = (other for cell in self._cells(box) for other in self._taken.get(cell, ()))
        inside = left >= 0 and top >= 0 and right <= self.width and bottom <= self.height
        return inside and not any(left < r and x < right and top < b and y < bottom for x, y, r, b in near)

    def label(self, text: str, style: str, centres: Iterable[Point]) -> list[Shape]:
        """At the first of these places that is free; or nothing."""
        across, up = text_width(text, style) / 2, 0.62 * TEXT_STYLES[style][0]
        for x, y in centres:
            if self.is_free(box := (x - across, y - up, x + across, y + up)):
                self.take(box)
                return [Shape("text", style, [(round(x, 1), round(y + 0.55 * up, 1))], text)]
        return []
