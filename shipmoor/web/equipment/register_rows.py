"""The register's columns: what each shows, and what it sorts by."""

from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from html import escape
from typing import Any, NamedTuple

from markupsafe import Markup

from shipmoor.rules.checks import state_of
from shipmoor.rules.wear.life import has_unrecorded_hours, life_of, next_inspection
from shipmoor.ship.items import ROPES, Item, Status
from shipmoor.ship.record_kinds.inspections import Inspection
from shipmoor.ship.records import RESULTS
from shipmoor.ship.ship import Ship, remembered
from shipmoor.units import natural_order, percent, show_day

HEADINGS = {
    "tag": "Tag", "state": "State", "what": "What", "where": "Where", "strength": "Strength", "share": "Of MBLSD",
    "age": "Age", "hours": "Hours", "used": "Life used", "result": "Last result", "inspect": "Inspect by",
    "retire": "Retire by",
}  # fmt: skip
OF_ROPES_ONLY = ("share", "age", "hours", "used", "retire")
_ROPE_COLUMNS = list(HEADINGS)[2:]
_OTHER_COLUMNS = [key for key in _ROPE_COLUMNS if key not in OF_ROPES_ONLY]
_WORST_FIRST = ("fail", "warn", "unknown", "declared", "accepted", "clear", "condemned", "disposed")


class Cell(NamedTuple):
    text: str = ""
    order: Any = None  # None sorts last, whichever way


class RegisterRow(NamedTuple):
    item: Item
    state: str
    cells: dict[str, Cell]
    html: Markup  # of its cells after the tag and the state: a template is slow over 2,000 of them


def _day(day: date | None) -> Cell:
    return Cell(show_day(day), day) if day else Cell()


def _strength(ship: Ship, item: Item) -> Cell:
    name, force_n = ("SWL", item.swl_n) if item.swl_n else (item.break_force_name, item.break_force_n)
    return Cell(f"{name} {ship.force(force_n, False)}", force_n) if force_n else Cell()


def _share(ship: Ship, rope: Item) -> Cell:
    """An MBL alone gives none, since it may be unspliced."""
    estimate_n, mblsd_n = ship.estimated_break_n(rope), ship.mblsd_at(ship.position_of(rope))
    force_n = estimate_n or rope.design_break_n
    if not (force_n and mblsd_n):
        return Cell("unknown")
    share = percent(force_n, mblsd_n)
    return Cell(f"{share}%{' (estimate)' if estimate_n else ''}", share)


def _life(ship: Ship, rope: Item, day: date) -> dict[str, Cell]:
    life = life_of(ship, rope, day)
    months = max(0, round((day - life.start).days / 30.44)) if life.start else None
    return {
        "share": _share(ship, rope),
        "age": Cell("unknown" if life.used else "unused") if months is None else Cell(f"{months} mo", months),
        "hours": Cell(f"{life.hours:,.0f}{' or more' if has_unrecorded_hours(ship, rope) else ''}", life.hours),
        "used": Cell() if life.share is None else Cell(f"{life.share:.0%}", life.share),
        "retire": _day(life.retirement),
    }


@lru_cache(maxsize=4096)
def _as_html(column: str, text: str) -> str:
    if column == "what":
        return f'<td class="long">{escape(text)}</td>'
    if column == "strength":
        return f'<td class="date">{escape(text)}</td>'
    if column == "where" or not text:
        return f"<td>{escape(text)}</td>"
    return f'<td class="date" data-label="{HEADINGS[column]}">{escape(text)}</td>'


@remembered
def register_row(ship: Ship, item: Item, day: date) -> RegisterRow:
    position, status, history = ship.position_of(item), ship.status(item), ship.history(item)
    state, in_use = state_of(ship, item, day), status in (Status.SPARE, Status.IN_SERVICE)
    standing = "struck out" if history.voided else status.value
    where = (position.name if position else item.location or "") + (
        "" if status is Status.IN_SERVICE else f" ({standing})"
    )
    result = Inspection(history.last_inspection).result if history.last_inspection else None
    cells = {
        "state": Cell("", _WORST_FIRST.index(state)),
        "what": Cell(item.what_it_is, item.what_it_is),
        "where": Cell(where, where or None),
        "strength": _strength(ship, item),
        "result": Cell(RESULTS[result], -list(RESULTS).index(result)) if result else Cell(),
        "inspect": _day(next_inspection(ship, item) if in_use else None),
    }
    if in_use and item.kind in ROPES:
        cells |= _life(ship, item, day)
    columns = _ROPE_COLUMNS if item.kind in ROPES else _OTHER_COLUMNS
    return RegisterRow(
        item, state, cells, Markup("".join(_as_html(key, cells[key].text if key in cells else "") for key in columns))
    )


def sorted_rows(rows: Sequence[RegisterRow], column: str, descending: bool) -> list[RegisterRow]:
    def value(row: RegisterRow) -> Any:
        order = row.item.tag if column == "tag" else row.cells.get(column, Cell()).order
        return natural_order(order) if isinstance(order, str) else order

    known, unknown = [row for row in rows if value(row) is not None], [row for row in rows if value(row) is None]
    return [*sorted(known, key=value, reverse=descending), *unknown]
