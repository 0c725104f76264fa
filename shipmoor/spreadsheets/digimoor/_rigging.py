"""Which rope is on which drum, as fit and remove rows of the log table."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any, NamedTuple

from shipmoor.ship.record_kinds.rigging import Move
from shipmoor.ship.records import Event
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.digimoor._export import Source
from shipmoor.spreadsheets.model.rows import Row
from shipmoor.spreadsheets.tables.equipment import last_rigging_changes
from shipmoor.spreadsheets.values.withdrawal import Standing


class Placing(NamedTuple):
    """A rope on a drum: as it was assigned, or as it was used at a port call."""

    day: date
    source: Source
    rope: dict[str, Any]  # the values of its row in the register
    drum: str | None

    @property
    def is_active(self) -> bool:
        return self.source.flag("IsActive") is not False

    @property
    def subjects(self) -> set[object]:
        """A later placing that shares one of these ends this one: its rope, or its place on the drum."""
        return {self.rope["tag"], (self.drum, self.rope["kind"]) if self.drum else self.rope["tag"]}


_Move = tuple[Source, Row]


def _move(source: Source, tag: str, day: date, drum: str | None = None, undated: bool = False) -> _Move:
    derived = {"listed": True} | ({"undated": True} if undated else {})
    event = Event.FIT if drum else Event.REMOVE
    row = source.as_row("log", {}, event=event.value, tag=tag, date=day.isoformat(), position=drum, derived=derived)
    row.key += "" if drum else " off"
    return source, row


def _withdrawn_on(rope: Mapping[str, Any], as_of: date) -> date | None:
    standing: Standing = rope.get("standing") or Standing()
    return (standing.day or as_of) if standing.ended else None


def in_order(assigned: list[Placing]) -> list[Placing]:
    """An active assignment is the present rigging. So it follows the inactive ones, even if it is dated before them."""
    inactive = [placing for placing in assigned if not placing.is_active]
    active = [
        placing._replace(day=max([placing.day, *(old.day for old in inactive if old.subjects & placing.subjects)]))
        for placing in assigned
        if placing.is_active
    ]
    return sorted([*inactive, *active], key=lambda placing: placing.day)


def kept_rows(ship: Ship, older: list[Placing]) -> Iterator[_Move]:
    """A later export's rope use gave the rigging with no date, so an older assignment would overturn it. Date it."""
    for item in ship.usable:
        if (position := ship.position_of(item)) and Move(fitted := ship.stints(item)[-1].fitted).undated:
            subjects = {item.tag, (position.name, item.kind.value)}
            rivals = [placing for placing in older if placing.subjects & subjects and placing.day < fitted.day]
            is_same = rivals and rivals[-1].is_active and rivals[-1].subjects == subjects
            if rivals and not is_same and Move(fitted).listed:
                source, row = _move(rivals[-1].source, item.tag, fitted.day, position.name)
                row.key += f" then {item.id}"
                row.values["remarks"] = "A later export shows it there on this day."
                yield source, row


def assigned_rows(ship: Ship, assigned: list[Placing], as_of: date, is_older: bool) -> Iterator[_Move]:
    """An inactive assignment has no date of removal. It ends at the next one, at a withdrawal, or at the export."""
    for index, placing in enumerate(assigned):
        day, source, rope, drum = placing
        yield _move(source, rope["tag"], day, drum)
        ends = [later.day for later in assigned[index + 1 :] if later.subjects & placing.subjects]
        known = ship.tagged(rope["tag"])
        condemned = ship.history(known).condemned if known and is_older and not ship.position_of(known) else None
        if not placing.is_active or condemned:
            off = _withdrawn_on(rope, as_of) or (condemned.day if condemned else as_of)
            if not ends or day <= off < ends[0]:
                yield _move(source, rope["tag"], max(day, off))


def withdrawn_rows(ship: Ship, ropes: list[tuple[Source, dict[str, Any]]], as_of: date) -> Iterator[_Move]:
    """Digimoor takes a withdrawn rope off its drum. These ropes have no assignment in this export to show that."""
    for source, rope in ropes:
        known, day = ship.tagged(rope["tag"]), _withdrawn_on(rope, as_of)
        if known and day and ship.position_of(known) and Move(fitted := ship.stints(known)[-1].fitted).listed:
            yield _move(source, known.tag, day if Move(fitted).undated else max(day, fitted.day))


def used_rows(ship: Ship, used: list[Placing], assigned: list[Placing], as_of: date) -> Iterator[_Move]:
    """A rope that was rigged before the export's period has no assignment. The last call that used it shows its drum.

    A line that the last call of all used on no drum is marked as loose.
    """
    settled = set[object]().union(*(placing.subjects for placing in assigned))
    changed = last_rigging_changes(ship)
    for placing in reversed(used):
        day, source, rope, drum = placing
        is_last, known = not placing.subjects & settled, ship.tagged(rope["tag"])
        settled |= placing.subjects
        position, now = ship.position_named(drum or ""), known and ship.position_of(known)
        keys = (known and known.id, (position and position.id, rope["kind"]))
        since = max((changed[key] for key in keys if key in changed), default=None)
        if not is_last or _withdrawn_on(rope, as_of) or (since and day <= since):
            continue
        if drum and not (now and now is position):
            yield _move(source, rope["tag"], day, drum, undated=since is None)
        elif not (drum or now) and rope["kind"] == "line" and day == used[-1].day:
            rope["loose"] = True
