"""Reads which rope is on which drum, as fit and remove rows of the log table."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any, NamedTuple

from shipmoor.ship.record_kinds.rigging import Move
from shipmoor.ship.records import Event
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.digimoor._export import Source
from shipmoor.spreadsheets.model.rows import Row
from shipmoor.spreadsheets.tables.equipment import last_rigging_changes
from shipmoor.spreadsheets.values.withdrawal import SheetFitness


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
        """Return its rope and its place on the drum. A later placing that shares one of these ends this one."""
        if self.drum:
            return {self.rope["tag"], (self.drum, self.rope["kind"])}
        return {self.rope["tag"]}


_MoveRow = tuple[Source, Row]


def _move_row(source: Source, tag: str, day: date, drum: str | None = None, undated: bool = False) -> _MoveRow:
    """Return a row that rigs the rope on the drum, or unrigs it if there is no drum."""
    derived = {"listed": True}
    if undated:
        derived["undated"] = True
    event = Event.FIT if drum else Event.REMOVE
    row = source.as_row("log", {}, event=event.value, tag=tag, date=day.isoformat(), position=drum, derived=derived)
    if not drum:
        row.key += " off"
    return source, row


def _withdrawn_on(rope: Mapping[str, Any], as_of: date) -> date | None:
    """Return the day on which the rope was withdrawn (`as_of` if none is given), or None if it is in use."""
    fitness: SheetFitness = rope.get("standing") or SheetFitness()
    if not fitness.ended:
        return None
    return fitness.day or as_of


def in_order(assigned: list[Placing]) -> list[Placing]:
    """Return the assignments by date.

    An active assignment is the present rigging, so it is dated no earlier than the inactive ones that it replaces.
    """
    inactive = [placing for placing in assigned if not placing.is_active]
    active = []
    for placing in assigned:
        if placing.is_active:
            replaced_days = [old.day for old in inactive if old.subjects & placing.subjects]
            active.append(placing._replace(day=max([placing.day, *replaced_days])))
    return sorted([*inactive, *active], key=lambda placing: placing.day)


def kept_rows(ship: Ship, older: list[Placing]) -> Iterator[_MoveRow]:
    """Yield a dated fit for each undated rigging that the assignments of an older export would otherwise overturn.

    Such rigging came from the ropes' use in a later export, which gives no date of fitting.
    """
    for item in ship.usable:
        position = ship.position_of(item)
        if position is None:
            continue
        fitted = ship.stints(item)[-1].fitted
        if not (Move(fitted).undated and Move(fitted).listed):
            continue
        subjects = {item.tag, (position.name, item.kind.value)}
        rivals = [placing for placing in older if placing.subjects & subjects and placing.day < fitted.day]
        if not rivals:
            continue
        last_rival = rivals[-1]
        agrees = last_rival.is_active and last_rival.subjects == subjects
        if not agrees:
            source, row = _move_row(last_rival.source, item.tag, fitted.day, position.name)
            row.key += f" then {item.id}"
            row.values["remarks"] = "A later export shows it there on this day."
            yield source, row


def assigned_rows(ship: Ship, assigned: list[Placing], as_of: date, is_older: bool) -> Iterator[_MoveRow]:
    """Yield a fit for each assignment, and a removal for each that has ended without a later one to replace it.

    An inactive assignment has no date of removal. It ends at the next one, at a withdrawal, or at the export's date.
    """
    for index, placing in enumerate(assigned):
        day, source, rope, drum = placing
        yield _move_row(source, rope["tag"], day, drum)
        known = ship.item_with_tag(rope["tag"])
        # An older export still has a rope as active that has since been condemned and taken off.
        condemned = ship.history(known).condemned if known and is_older and not ship.position_of(known) else None
        if placing.is_active and not condemned:
            continue
        removed_on = _withdrawn_on(rope, as_of) or (condemned.day if condemned else as_of)
        replacement = next((later for later in assigned[index + 1 :] if later.subjects & placing.subjects), None)
        if replacement is None or day <= removed_on < replacement.day:
            yield _move_row(source, rope["tag"], max(day, removed_on))


def withdrawn_rows(ship: Ship, ropes: list[tuple[Source, dict[str, Any]]], as_of: date) -> Iterator[_MoveRow]:
    """Yield a removal for each of these ropes that is withdrawn, and that an import had rigged.

    Digimoor takes a withdrawn rope off its drum, but these ropes have no assignment in this export to show that.
    """
    for source, rope in ropes:
        known, day = ship.item_with_tag(rope["tag"]), _withdrawn_on(rope, as_of)
        if not (known and day and ship.position_of(known)):
            continue
        fitted = ship.stints(known)[-1].fitted
        if Move(fitted).listed:
            yield _move_row(source, known.tag, day if Move(fitted).undated else max(day, fitted.day))


def used_rows(ship: Ship, used: list[Placing], assigned: list[Placing], as_of: date) -> Iterator[_MoveRow]:
    """Yield a fit for each rope whose drum is known only from the last port call that used it.

    A rope that was rigged before the export's period has no assignment. A line that the very last call used on no drum
    is marked as loose.
    """
    decided = {subject for placing in assigned for subject in placing.subjects}
    last_changes = last_rigging_changes(ship)
    for placing in reversed(used):
        day, source, rope, drum = placing
        is_last_use = decided.isdisjoint(placing.subjects)
        decided |= placing.subjects
        if not is_last_use or _withdrawn_on(rope, as_of):
            continue
        known, position = ship.item_with_tag(rope["tag"]), ship.position_named(drum or "")
        rope_changed = last_changes.get(known.id) if known else None
        drum_changed = last_changes.get((position.id, rope["kind"])) if position else None
        last_change = max(filter(None, (rope_changed, drum_changed)), default=None)
        if last_change and day <= last_change:
            continue
        current = ship.position_of(known) if known else None
        if drum:
            if current is None or current is not position:
                yield _move_row(source, rope["tag"], day, drum, undated=last_change is None)
        elif current is None and rope["kind"] == "line" and day == used[-1].day:
            rope["loose"] = True
