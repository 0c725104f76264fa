"""The word that a drawing puts beside a line, which says what it is that fails."""

from datetime import date

from shipmoor.documents.deck_drawing.draw import Marks, state_marks
from shipmoor.rules.checks import findings_at, position_state
from shipmoor.rules.findings import Finding
from shipmoor.rules.rule import FAIL
from shipmoor.ship.positions import Position
from shipmoor.ship.ship import Ship

_PARTS = {
    "line": "",
    "tail": "Tail ",
    "shackle": "Shackle ",
    "brake": "Brake ",
    "winch": "Winch ",
    "fitting": "Lead ",
    "station": "Deck ",
}


def _part_of(ship: Ship, finding: Finding) -> str:
    item = ship.items.get(finding.item_id or 0)
    if finding.code == "station.point_open":
        return "station"
    if finding.code.startswith("winch.brake"):
        return "brake"
    return "line" if item is None else item.kind.value if item.kind in _PARTS else "winch"


def fail_word(ship: Ship, position: Position, day: date, side: str | None = None) -> str:
    """Empty where nothing fails. Where several parts do, the one nearest to the line is named."""
    failing = {_part_of(ship, each) for each in findings_at(ship, position, day, side) if each.level is FAIL}
    return next((f"{word}FAIL" for part, word in _PARTS.items() if part in failing), "")


def marks_of(ship: Ship, day: date, side: str | None = None) -> Marks:
    states = {each.id: position_state(ship, each, day, side) for each in ship.open_positions}
    failing = (each for each in ship.open_positions if states[each.id] == "fail")
    return {**state_marks(states), **{each.id: ("fail", fail_word(ship, each, day, side)) for each in failing}}
