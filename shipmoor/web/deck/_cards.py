"""What an item's inspection card asks, and what it says is due. A round and the form for one item share it."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from shipmoor.fields import Field
from shipmoor.rules.checks import findings_by_item
from shipmoor.rules.decisions.due import INSPECTION_ROUND_LOOKAHEAD
from shipmoor.rules.rule import Remedy
from shipmoor.rules.wear.judged_dangers import open_dangers
from shipmoor.rules.wear.life import Clock, inspection_clocks
from shipmoor.ship.checklists import Point
from shipmoor.ship.criteria import criteria_of, scale_in
from shipmoor.ship.dangers import Cause
from shipmoor.ship.items import ROPES, Item
from shipmoor.ship.measurements import ALL_MEASUREMENTS
from shipmoor.ship.ship import Ship, cached_per_ship
from shipmoor.units import show_day

_PICTURED = "abrasion"  # the measurement that is chosen from pictures


class Grade(NamedTuple):
    """One picture on a rope's abrasion scale."""

    number: int
    wear: float  # from 0 for new to 1
    discard: bool


class Panel(NamedTuple):
    """The inputs for a fault on one sort of item."""

    points: tuple[Point, ...]
    grades: tuple[Grade, ...]  # from new to worst; empty if the item is not graded
    measurements: tuple[Field, ...]  # those that are typed
    to_measure_again: tuple[str, ...]  # field names
    is_rope: bool


class Detailed(NamedTuple):
    """Whether a rope's detailed inspection is due, and the words that say when."""

    is_due: bool
    text: str


def _grades(ship: Ship, item: Item) -> tuple[Grade, ...]:
    criteria = criteria_of(ship, item)
    scale, limit = scale_in(criteria), criteria.get("max_abrasion")
    numbers = sorted(range(min(scale), max(scale) + 1), reverse=scale.descends)
    return tuple(
        Grade(number, scale.wear(number), limit is not None and scale.wear(number) >= scale.wear(limit.value))
        for number in numbers
    )


@cached_per_ship
def _to_measure_again(ship: Ship, item: Item) -> tuple[str, ...]:
    """Return the names of the bad readings that work has dealt with, and that a new reading must confirm."""
    dangers = (judged.danger for judged in open_dangers(ship, item))
    return tuple(dict.fromkeys(danger.name for danger in dangers if danger.cause is Cause.READING and danger.work))


def panel_for(ship: Ship, item: Item, points: Sequence[Point], measurements: Sequence[Field]) -> Panel:
    """Return the panel that asks for these points and measurements."""
    typed = tuple(field for field in measurements if field.name != _PICTURED)
    grades = _grades(ship, item) if len(typed) < len(measurements) else ()
    return Panel(tuple(points), grades, typed, _to_measure_again(ship, item), item.kind in ROPES)


def _is_due(clock: Clock, last_done: date | None, today: date) -> bool:
    """Return whether a round should include the work. Work done today is not due, however short its interval."""
    return last_done != today and (clock.due or today) <= today + INSPECTION_ROUND_LOOKAHEAD


def _when_due(clock: Clock, today: date) -> str:
    if clock.due is None:
        return f"{clock.name} is due: none is recorded"
    return f"{clock.name} {'was' if clock.due < today else 'is'} due by {show_day(clock.due)}"


def _fail_needing_detail(ship: Ship, item: Item, today: date) -> str:
    """Return the title of the finding that only a detailed inspection ends, or "" if there is none."""
    findings = findings_by_item(ship, today).get(item.id, ())
    return next((finding.title for finding in findings if finding.remedy is Remedy.INSPECT_IN_DETAIL), "")


def detailed_inspection(ship: Ship, item: Item, today: date) -> Detailed | None:
    """Return when the item's detailed inspection is due, or None if the item is not a rope."""
    if item.kind not in ROPES:
        return None
    if _fail_needing_detail(ship, item, today):
        return Detailed(True, "Detailed inspection is due now")
    for clock in inspection_clocks(ship, item)[1:]:
        return Detailed(_is_due(clock, ship.history(item).last_detailed, today), _when_due(clock, today))
    return Detailed(False, "Detailed inspection")


def still_due(ship: Ship, item: Item | None, today: date) -> str:
    """Return what an inspector must still do for the item and why, or "" if nothing."""
    if item is None or ship.history(item).condemned or ship.history(item).disposed:
        return ""
    history = ship.history(item)
    last_days = (history.last_inspection.day if history.last_inspection else None, history.last_detailed)
    texts = [
        f"{_when_due(clock, today)}, {clock.reason}."
        for clock, last_done in zip(inspection_clocks(ship, item), last_days, strict=False)
        if _is_due(clock, last_done, today)
    ]
    if title := _fail_needing_detail(ship, item, today):
        texts.append(f"Detailed inspection is due now: {title}.")
    if names := _to_measure_again(ship, item):
        labels = ", ".join(ALL_MEASUREMENTS[name].label for name in names)
        texts.append(f"Measure again after the repair: {labels}.")
    return " ".join(texts)
