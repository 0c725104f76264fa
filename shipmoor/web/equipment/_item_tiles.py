"""The figures at the top of an item's page. A tile takes its state from the findings, and judges nothing itself."""

from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from shipmoor.documents.rope_row import rope_row
from shipmoor.rules.catalogue import RULES
from shipmoor.rules.checks import findings_by_item, worst_level
from shipmoor.rules.rule import Effect
from shipmoor.rules.survey.logged_hours import hours_are_complete
from shipmoor.rules.wear.life import inspection_clocks, life_of
from shipmoor.ship.items import MACHINES, RIGGABLE, ROPES, Item, Kind, Status
from shipmoor.ship.record_kinds.inspections import Inspection
from shipmoor.ship.records import RESULTS
from shipmoor.ship.ship import Ship, cached_per_ship
from shipmoor.units import percent, show_count, show_day, show_number

_DAYS_PER_MONTH = 30.44
_STRENGTH_CODES = frozenset(code for code, rule in RULES.items() if rule.has(Effect.ABOUT_STRENGTH))
_BASIS_IN_WORDS = {"est.": ", estimated", "MBL": ", by MBL: may be unspliced"}


class _Tile(NamedTuple):
    label: str
    figure: str
    note: str = ""
    state: str = ""


def _state(ship: Ship, item: Item, day: date, codes: Collection[str]) -> str:
    """Return the worst state of the item's findings with these codes, or "" if there is none."""
    findings = [finding for finding in findings_by_item(ship, day).get(item.id, []) if finding.code in codes]
    return worst_level(findings) if findings else ""


def _strength_tile(ship: Ship, item: Item, day: date) -> _Tile:
    state = _state(ship, item, day, _STRENGTH_CODES)
    if item.kind in ROPES:
        row = rope_row(ship, item, day)
        label = "Residual strength" if row.basis == "tested" else "Strength when new"
        if row.percent_of_mblsd is None:
            return _Tile(label, "Not known", "as a share of MBLSD", state or "unknown")
        return _Tile(label, f"{row.percent_of_mblsd:g}%", f"of MBLSD{_BASIS_IN_WORDS.get(row.basis, '')}", state)
    label, force_n = "Safe working load", item.swl_n
    if item.kind is Kind.WINCH:
        label, force_n = "Brake capacity", item.brake_capacity_n
    elif item.kind in MACHINES and not force_n:
        label, force_n = "Hauling tension", item.hauling_n
    if not force_n:
        return _Tile(label, "Not known", "", state)
    mblsd_n = ship.mblsd_at(ship.position_of(item))
    note = f"{percent(force_n, mblsd_n):g}% of MBLSD" if mblsd_n and item.kind is not Kind.GEAR else ""
    return _Tile(label, ship.force(force_n, False), note, state)


def months_used(start: date, day: date) -> int:
    return max(0, round((day - start).days / _DAYS_PER_MONTH))


@cached_per_ship
def life_tile(ship: Ship, item: Item, day: date) -> _Tile:
    """Return the share of the item's life that is used. It is qualified if the age or the hours are in doubt."""
    life = life_of(ship, item, day)
    state = _state(ship, item, day, ("item.life_exceeded",))
    state = state or _state(ship, item, day, ("item.life_unknown", "item.hours_unknown"))
    if life.share is None:
        if life.used:
            return _Tile("Life used", "Not known", "no date of first use", state)
        return _Tile("Life used", "Unused", f"of {life.months.value} months" if life.months else "", state)
    figure = f"{life.share:.0%}"
    lacks_hours = life.max_hours and not hours_are_complete(ship, item, day)
    lacks_age = life.months and life.used and not life.start
    if lacks_hours or lacks_age:
        figure = f"At least {figure}" if life.share else "Not known"
    elif _state(ship, item, day, ("item.life_unknown",)):
        figure += " ?"
    note = ""
    if life.months and life.start and life.share == life.age_share:
        note = f"{months_used(life.start, day)} of {life.months.value} months"
    elif life.max_hours:
        note = f"{show_number(life.hours, 0)} of {show_number(life.max_hours.value, 0)} hours"
    return _Tile("Life used", figure, note, state)


def _hours_tile(ship: Ship, item: Item, day: date) -> _Tile:
    row = rope_row(ship, item, day)
    moorings = show_count(ship.hours(item, day).moorings, "logged mooring")
    note = moorings if row.hours_are_complete else f"{moorings}; the log has gaps"
    return _Tile("Hours", row.hours_text, note, _state(ship, item, day, ("item.hours_unknown",)))


def _last_inspection_tile(ship: Ship, item: Item) -> _Tile:
    record = ship.history(item).last_inspection
    if record is None:
        return _Tile("Last inspection", "None")
    return _Tile("Last inspection", show_day(record.day), RESULTS.get(Inspection(record).result, ""))


def _next_inspection_tile(ship: Ship, item: Item, day: date) -> _Tile:
    state = _state(ship, item, day, ("item.inspection_overdue", "item.inspection_unknown"))
    # On a tie the detailed inspection is named, because it counts as a routine one too.
    clock = min(reversed(inspection_clocks(ship, item)), key=lambda clock: clock.due or date.max)
    if clock.due is None:
        return _Tile("Next inspection", "Not known", "inspect it now", state)
    note = f"{clock.name}: overdue" if clock.due < day else clock.name
    return _Tile("Next inspection", show_day(clock.due), note, state)


def item_tiles(ship: Ship, item: Item, day: date) -> list[_Tile]:
    """Return up to four tiles. An item that is out of use has no life left and no inspection due."""
    in_use, life = ship.status(item) in (Status.SPARE, Status.IN_SERVICE), life_of(ship, item, day)
    tiles = [_strength_tile(ship, item, day)]
    if in_use and (life.months or life.max_hours):
        tiles.append(life_tile(ship, item, day))
    if item.kind in RIGGABLE:
        tiles.append(_hours_tile(ship, item, day))
    if len(tiles) < 3:
        tiles.append(_last_inspection_tile(ship, item))
    if in_use:
        tiles.append(_next_inspection_tile(ship, item, day))
    return tiles
