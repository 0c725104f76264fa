"""Everything that the rules know of the ship at one moment. It is derived from the records, never stored."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property, wraps
from typing import Any, Concatenate, NamedTuple, ParamSpec, TypeVar

from shipmoor import units
from shipmoor.ship.defects import Defect, defects_of
from shipmoor.ship.history import NO_HISTORY, Brake, History, brake_of, history_of
from shipmoor.ship.hours import Hours, PortCalls
from shipmoor.ship.items import RIGGABLE, ROPES, Item, Kind, Status
from shipmoor.ship.particulars import Particulars
from shipmoor.ship.positions import Position
from shipmoor.ship.record_kinds.installation import UndoneImport
from shipmoor.ship.record_kinds.plan import DesignBasis, Pattern
from shipmoor.ship.record_kinds.register import Voiding
from shipmoor.ship.records import Event, Record
from shipmoor.ship.rigging import Rigging, Stint
from shipmoor.ship.settings import Settings

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")
_KNOWN_BY_ID = (Item, Position)
_ANSWERS_KEPT = 5000


class Tally(NamedTuple):
    """Of the entries made on one day."""

    late: int = 0
    corrections: int = 0
    imported: int = 0


@dataclass(frozen=True)
class Ship:
    particulars: Particulars
    settings: Settings = field(default_factory=Settings)
    items: Mapping[int, Item] = field(default_factory=dict)  # in the order of their tags
    positions: Mapping[int, Position] = field(default_factory=dict)
    histories: Mapping[int, History] = field(default_factory=dict)
    brakes: Mapping[int, Brake] = field(default_factory=dict)
    rigging: Rigging = field(default_factory=Rigging)
    calls: PortCalls = field(default_factory=PortCalls)
    defects: tuple[Defect, ...] = ()
    standing: Mapping[Event, tuple[Record, ...]] = field(default_factory=dict)  # decisions, oldest first
    tallies: Mapping[date, Tally] = field(default_factory=dict)
    version: int = 1
    earlier_tags: Mapping[str, int] = field(default_factory=dict)  # to the item that had each
    earlier_names: Mapping[str, int] = field(default_factory=dict)  # to the position that had each
    interval_changes: tuple[Record, ...] = ()  # of the settings and of items' particulars, as they were entered
    today: date = date.max  # by the computer's clock
    ahead: tuple[Record, ...] = ()  # every record that is dated after that
    last_entry: date = date.min  # by the clock as it then was
    answers: dict[Hashable, Any] = field(default_factory=dict, init=False, compare=False, repr=False)

    @property
    def clock_is_behind(self) -> bool:
        return (self.last_entry - self.today).days > 1

    def judged_on(self, day: date) -> date:
        """A clock that has been put back hides nothing that had fallen due."""
        return max(day, self.last_entry) if self.clock_is_behind else day

    def on(self, day: date) -> "Ship":
        """With the records whose day has come by then."""
        come = [each for each in self.ahead if each.day <= day]
        if not come:
            return self
        histories = {
            key: history_of(each.ahead, item.length_m, each.before_those, item.kind, day) if each.before_those else each
            for key, each in self.histories.items()
            if (item := self.items[key])
        }
        brakes = {
            key: brake_of(each.later_tests, day, replace(each, later_tests=())) for key, each in self.brakes.items()
        }
        answers = (
            each
            for defect in self.defects
            for each in (defect.report, defect.seen, defect.closed, defect.investigation)
            if each
        )
        defects = defects_of(
            sorted({each.id: each for each in (*answers, *come)}.values(), key=lambda each: each.order), day
        )
        ahead = tuple(each for each in self.ahead if each.day > day)
        return replace(self, histories=histories, brakes=brakes, defects=defects, ahead=ahead, today=day)

    def records(self, event: Event) -> tuple[Record, ...]:
        return self.standing.get(event, ())

    def latest(self, event: Event) -> Record | None:
        return records[-1] if (records := self.records(event)) else None

    @cached_property
    def design(self) -> Mapping[str, Any]:
        return self.design_basis.values

    @cached_property
    def design_basis(self) -> DesignBasis:
        """With no figures, where none is recorded."""
        return DesignBasis(self.latest(Event.DESIGN_BASIS) or Record(0, 0, Event.DESIGN_BASIS, date.min, {}))

    @cached_property
    def mblsd_n(self) -> int | None:
        return self.design_basis.mblsd_n

    @property
    def mblsd_text(self) -> str:
        """The MBLSD, always with where it comes from."""
        if self.mblsd_n is None:
            return "not known"
        basis = self.design_basis.basis
        return f"{self.force(self.mblsd_n)}, {'from ' if basis == 'fitting markings' else ''}{basis}"

    def mblsd_at(self, position: Position | None) -> int | None:
        return (position and position.mblsd_n) or self.mblsd_n

    def force(self, force_n: float | None, both: bool = True) -> str:
        return units.show_force(force_n, self.settings.force_unit, both)

    def item_or_none(self, item_id: int | None) -> Item | None:
        return None if item_id is None else self.items.get(item_id)

    def position_or_none(self, position_id: int | None) -> Position | None:
        return None if position_id is None else self.positions.get(position_id)

    def history(self, item: Item) -> History:
        return self.histories.get(item.id, NO_HISTORY)

    def stints(self, item: Item) -> list[Stint]:
        return self.rigging.stints.get(item.id, [])

    def position_of(self, item: Item) -> Position | None:
        return self.positions.get(self.rigging.position_ids.get(item.id, 0))

    def rigged(self, position: Position, kind: Kind) -> Item | None:
        return self.items.get(self.rigging.slots.get((position.id, kind), 0))

    def components(self, position: Position) -> list[Item]:
        return [item for kind in (Kind.LINE, Kind.SHACKLE, Kind.TAIL) if (item := self.rigged(position, kind))]

    def lead(self, position: Position, side: str | None = None) -> list[Item]:
        """With no side, the fittings of both its leads."""
        keys = position.lead_to(side) if side else position.fitting_ids
        return [self.items[key] for key in keys if key in self.items]

    def possible_lead(self, position: Position) -> list[Item]:
        """A loose rope with no lead may be taken round any mooring fitting at its station."""
        if position.fitting_ids or not (position.loose and position.station):
            return self.lead(position)
        return [each for each in self.mooring_fittings_at(position.station) if not self.history(each).condemned]

    def mooring_fittings_at(self, station: str) -> list[Item]:
        return [
            item
            for item in self.on_board
            if item.kind is Kind.FITTING
            and units.fold(item.location or "") == units.fold(station)
            and "mooring" in item.particulars.get("purpose", ["mooring"])
        ]

    def services_of(self, position: Position) -> set[str]:
        """Its usual one, and those that it has in the patterns."""
        run = (Pattern(each).lines.get(str(position.id)) for each in self.records(Event.PATTERN))
        return {each for each in (position.service, *run) if each}

    def winch(self, position: Position) -> Item | None:
        return self.items.get(position.winch_id or 0)

    def status(self, item: Item) -> Status:
        history = self.history(item)
        if history.disposed:
            return Status.DISPOSED
        if history.condemned:
            return Status.CONDEMNED
        spare = item.kind in RIGGABLE and item.id not in self.rigging.position_ids
        return Status.SPARE if spare else Status.IN_SERVICE

    def length_m(self, item: Item) -> float | None:
        history = self.history(item)
        return item.length_m and round(item.length_m - history.cropped_a_m - history.cropped_b_m, 4)

    def estimated_break_n(self, rope: Item) -> int | None:
        """Only where the Company has set a share, and a fibre rope has nothing but an MBL."""
        share = self.settings.spliced_percent
        if share is None or rope.kind not in ROPES or rope.design_break_n or rope.mbl_n is None:
            return None
        return round(rope.mbl_n * share / 100)

    def hours(self, item: Item, day: date) -> Hours:
        key = ("hours", item.id, day)
        if key not in self.answers:
            self.answers[key] = self.calls.hours_of(item, self.stints(item), self.history(item).turns, day)
        hours: Hours = self.answers[key]
        return hours

    def station_of(self, item: Item) -> str:
        position = self.position_of(item)
        return (position.station if position else item.location) or "No place given"

    def subject_of(self, record: Record) -> str:
        item, position = self.items.get(record.item_id or 0), self.positions.get(record.position_id or 0)
        return item.tag if item else position.name if position else "ship"

    @cached_property
    def on_board(self) -> list[Item]:
        return [item for item in self.items.values() if not self.history(item).disposed]

    @cached_property
    def usable(self) -> list[Item]:
        """On board and not condemned: the items that are checked and inspected."""
        return [item for item in self.on_board if not self.history(item).condemned]

    @cached_property
    def open_positions(self) -> list[Position]:
        return [position for position in self.positions.values() if not position.closed]

    @cached_property
    def listed_positions(self) -> list[Position]:
        """Open or closed, but without those that an undone import had added."""
        undone = {key for record in self.records(Event.IMPORT_UNDONE) for key in UndoneImport(record).position_ids}
        return [position for position in self.positions.values() if not (position.closed and position.id in undone)]

    @cached_property
    def open_defects(self) -> list[Defect]:
        return [defect for defect in self.defects if not defect.closed]

    @cached_property
    def served_by(self) -> dict[int, list[Position]]:
        """For each winch and fitting, the positions that use it."""
        served: dict[int, list[Position]] = {}
        for position in self.open_positions:
            for item_id in {position.winch_id or 0, *position.fitting_ids}:
                served.setdefault(item_id, []).append(position)
        return served

    @cached_property
    def _by_tag(self) -> dict[str, Item]:
        return {units.name_key(item.tag): item for item in self.items.values()}

    def tagged(self, tag: str) -> Item | None:
        return self._by_tag.get(units.name_key(tag))

    def item_known_as(self, tag: str) -> Item | None:
        """By its tag, or else by an earlier one. The tag of a merged item leads to the one that was kept."""
        earlier = (
            self.items[key] for was, key in self.earlier_tags.items() if units.name_key(was) == units.name_key(tag)
        )
        item = self.tagged(tag) or next(earlier, None)
        while item and (left := self.history(item).disposed) and (heir := Voiding(left).merged_into):
            item = self.items[heir]
        return item

    @cached_property
    def _by_name(self) -> dict[str, Position]:
        return {units.name_key(position.name): position for position in self.positions.values()}

    def position_named(self, name: str) -> Position | None:
        return self._by_name.get(units.name_key(name))


def remembered(
    question: Callable[Concatenate[Ship, Arguments], Answer],
) -> Callable[Concatenate[Ship, Arguments], Answer]:
    """Work a pure question out once for each Ship. A write makes a new Ship, so no answer can go stale."""

    @wraps(question)
    def ask(ship: Ship, /, *arguments: Arguments.args, **named: Arguments.kwargs) -> Answer:
        key = (question, *[each.id if isinstance(each, _KNOWN_BY_ID) else each for each in arguments], *named.items())
        try:
            answer: Answer = ship.answers[key]
        except KeyError:
            answer = question(ship, *arguments, **named)
            if len(ship.answers) < _ANSWERS_KEPT:
                ship.answers[key] = answer
        return answer

    return ask
