"""A typed view of each kind of record that a rule reads: `BrakeTest(record).force_n`.

What is stored stays plain JSON, in which a value that was not given is left out.
"""

from collections.abc import Mapping, Sequence
from datetime import date, datetime, time
from types import MappingProxyType
from typing import Any, Generic, NamedTuple, TypeVar

from shipmoor.ship.measurements import ALL_MEASUREMENTS
from shipmoor.ship.records import Record

Value = TypeVar("Value")
_NEEDED: Any = object()
_NONE: Mapping[Any, Any] = MappingProxyType({})


class View:
    def __init__(self, record: Record) -> None:
        self.values = record.details

    def day_of(self, name: str) -> date | None:
        return date.fromisoformat(self.values[name]) if name in self.values else None


class Detail(Generic[Value]):
    """`force_n = Detail[int]()` reads the stored "force_n" as an int. An argument is its value where none is stored."""

    def __init__(self, default: Value = _NEEDED, key: str = "") -> None:
        self.default, self.key = default, key

    def __set_name__(self, _: type[View], name: str) -> None:
        self.key = self.key or name

    def __get__(self, view: View, _: type[View]) -> Value:
        value: Value = view.values[self.key] if self.default is _NEEDED else view.values.get(self.key, self.default)
        return value


class Dating(View):
    """Of any record."""

    was_ahead = Detail[bool](False)  # a wrong clock had dated it, and the master has moved it back

    @property
    def marked_at(self) -> datetime | None:
        """When it was made, if it then waited on a phone."""
        return datetime.fromisoformat(self.values["marked_at"]) if "marked_at" in self.values else None


class Mark(NamedTuple):
    """Damage as the inspector placed it, on the line as it then was."""

    end: str
    at_m: float
    extent_m: float = 0
    note: str = ""


class Inspection(View):
    result = Detail[str]()
    result_unstated = Detail[bool](False)  # an imported row gave only its readings
    checked = Detail[Sequence[str]](())
    faults = Detail[Mapping[str, str]](_NONE)  # by the checklist point's key
    discard_faults = Detail[Sequence[str]](())

    @property
    def marks(self) -> list[Mark]:
        return [Mark(**each) for each in self.values.get("damage", ())]

    @property
    def readings(self) -> dict[str, float]:
        if self.values.keys().isdisjoint(ALL_MEASUREMENTS):
            return {}
        return {name: self.values[name] for name in ALL_MEASUREMENTS if name in self.values}


class Work(View):
    """A crop, a splice, a repair or maintenance."""

    length_m = Detail[float](0)
    end = Detail[str | None](None)  # None: the end that was outboard
    splice = Detail[str | None](None)
    # The form names the dangers that the work deals with, by the origins of the records that raised them.
    deals_with = Detail[Sequence[int] | None](None)
    # A spreadsheet cannot name them. It can say one of these three instead.
    remedies = Detail[bool](False)  # it deals with every danger that was found before it
    repairs = Detail[bool](False)  # it is the repair that was last asked for
    sole_request = Detail[bool](False)  # it is a repair, and so the one asked for if just one request is open
    signed = Detail[bool](False)  # by the master
    brake_work = Detail[bool](False)


class ResidualTest(View):
    force_n = Detail[int]()
    end = Detail[str | None](None)


class PeakLoad(View):
    force_n = Detail[int]()


class BrakeTest(View):
    force_n = Detail[int]()
    winch_id = Detail[int | None](None)  # that the position had then
    pressure_bar = Detail[float | None](None)
    jack = Detail[Mapping[str, Any]](_NONE)  # the figures by which that pressure gave the force
    setting_torque_nm = Detail[float | None](None)
    setting_bar = Detail[float | None](None)
    stall_n = Detail[int | None](None)
    kit = Detail[str | None](None)
    gauge = Detail[str | None](None)

    @property
    def gauge_calibrated(self) -> date | None:
        return self.day_of("gauge_calibrated")

    @property
    def gauge_due(self) -> date | None:
        return self.day_of("gauge_due")


class DeckAnswers(View):
    station = Detail[str]()
    answers = Detail[Mapping[str, str]]()  # by the point's key


class ClassReview(View):
    break_force_n = Detail[int | None](None)
    mblsd_n = Detail[int | None](None)


class Training(View):
    name = Detail[str]()

    @property
    def valid_until(self) -> date | None:
        return self.day_of("valid_until")


class DefectReport(View):
    parted = Detail[bool](False)


class Move(View):
    """Rigging, unrigging, turning or landing an item."""

    undated = Detail[bool](False)  # it was so when the records began
    listed = Detail[bool](False)  # a register gave it, and nobody logged it
    unapproved = Detail[bool](False)
    proposal = Detail[int | None](None)

    @property
    def at(self) -> time | None:
        return time.fromisoformat(self.values["at"]) if "at" in self.values else None

    @property
    def archived(self) -> bool:
        return "archived" in self.values


class Voiding(View):
    merged_into = Detail[int | None](None)


class Order(View):
    quantity = Detail[int]()
    reference = Detail[str | None](None)


class Delivery(View):
    item_ids = Detail[Sequence[int]]()


class Job(View):
    title = Detail[str]()
    kind = Detail[str]()
    matching = Detail[str]("")
    months = Detail[int]()


class MakersCriteria(View):
    kind = Detail[str]()
    manufacturer = Detail[str]()
    product = Detail[str]("")


class Checkpoint(View):
    family = Detail[str]()
    fault = Detail[str]()
    guidance = Detail[str]()
    discard = Detail[bool](False)


class ProcedureText(View):
    section = Detail[str]()
    text = Detail[str]("")
    adopted = Detail[bool](False)


class Edit(View):
    changes = Detail[Mapping[str, Sequence[Any]]]()  # by field: the old value, and the new
    first = Detail[bool](False)  # it entered the item or the position


class ExportRead(View):
    as_of = Detail[str]()  # the last day that the export covers
    made_on = Detail[str]()  # the earliest day on which it can have been made
    rows = Detail[Mapping[str, Sequence[Any]]]()  # by the export's key: the id of what it became, and what it said


class UndoneImport(View):
    number = Detail[int]()  # of the import's entry in the journal
    item_ids = Detail[Sequence[int]]()  # that the import had added
    position_ids = Detail[Sequence[int]]()


class Acceptance(View):
    finding_key = Detail[str](key="finding")


class CandidateReview(View):
    covers = Detail[Sequence[str]]()


class Decision(View):
    result = Detail[str]()


class Offer(View):
    supplier = Detail[str]()
    kind = Detail[str]()

    @property
    def particulars(self) -> dict[str, Any]:
        return {name: value for name, value in self.values.items() if name not in ("supplier", "kind")}


class Deviation(View):
    heading = Detail[str]()


class PlanRevision(View):
    number = Detail[int]()
    plan = Detail[Mapping[str, Any]]()


class Pattern(View):
    side = Detail[str]()
    rank = Detail[str]()
    lines = Detail[Mapping[str, str]]()  # the service of each position that is run, by its id


class Towing(View):
    name = Detail[str]()
    purpose = Detail[str]()
    towing_load_n = Detail[int | None](None)
    fittings = Detail[Sequence[int]]()  # from the bitts to the chock


class DesignBasis(View):
    particulars = Detail[Mapping[str, Any]]()  # the ship's, as they then were
    inputs = Detail[Mapping[str, Any]](_NONE)
    calculated = Detail[Mapping[str, Any]](_NONE)
    mblsd_n = Detail[int | None](None)
    basis = Detail[str | None](None)


class BerthVersion(View):
    name = Detail[str]()
    first_version = Detail[int | None](None, key="berth")
    closed = Detail[bool](False)


class Cleared(View):
    action = Detail[str]()
    fails = Detail[Sequence[Mapping[str, Any]]]()
    edits = Detail[Sequence[str]]()
    needs_review = Detail[bool]()
    slip = Detail[bool](False)


class PortCall(View):
    port = Detail[str | None](None)
    position_ids = Detail[Sequence[int] | None](None, key="positions")  # None means all
    untimed = Detail[bool](False)
    side = Detail[str | None](None)
    pattern = Detail[int | None](None)
    pattern_name = Detail[str | None](None)
    short = Detail[Sequence[str]](())  # what it lacked, against the patterns as they then were

    @property
    def all_fast(self) -> datetime:
        return datetime.fromisoformat(self.values["all_fast"])

    @property
    def let_go(self) -> datetime | None:
        return datetime.fromisoformat(self.values["let_go"]) if "let_go" in self.values else None

    @property
    def loads(self) -> tuple[tuple[int, int], ...]:
        """Each position's id, with its peak in newtons."""
        return tuple((int(key), force_n) for key, force_n in self.values.get("loads", _NONE).items())

    @property
    def loads_noted(self) -> tuple[tuple[int, tuple[int, datetime]], ...]:
        """Each position's id, with the earlier version of the call that had its load, and when that was entered."""
        noted = self.values.get("loads_noted", _NONE).items()
        return tuple((int(key), (record_id, datetime.fromisoformat(at))) for key, (record_id, at) in noted)

    @property
    def lines(self) -> tuple[tuple[int, float | None], ...]:
        """Each named item's id, with its hours if they are not the whole call's."""
        hours = self.values.get("hours", _NONE)
        return tuple((item_id, hours.get(str(item_id))) for item_id in self.values.get("lines", ()))
