"""The limits that apply to an item: its own, else its product's, else the Company's (Circ.1620 4.3.1)."""

import re
from typing import Any, NamedTuple

from shipmoor.ship.items import CRITERIA_FIELDS, RIGGABLE, ROPES, Item, Kind
from shipmoor.ship.record_kinds.register import MakersCriteria
from shipmoor.ship.records import Event, Record
from shipmoor.ship.settings import Settings
from shipmoor.ship.ship import Ship, remembered
from shipmoor.units import fold

_NAMES = tuple(each.name for each in CRITERIA_FIELDS)
_LANGS_LAY = r"lang|(?<![a-z])([rl]h?)?ll\b|\bzz\b|\bss\b(?! ?3)"  # RHLL and the like; ISO's zZ and sS, but not SS 316
# In 6 and in 30 diameters: ISO 4309:2010 as a rope maker tabulates it.
# It is a crane standard, so they are starting values.
_BROKEN_WIRES = (
    (r"(?<!\d)6 ?[x×*] ?[a-z]{0,2}\(?19", "6×19 Seale", (3, 6)),
    (rf"^(?=.*(?:{_LANGS_LAY}))(?=.*(?<!\d)6 ?[x×*] ?[a-z]{{0,2}}\(?36)", "6×36 Lang's lay", (4, 7)),
    (r"(?<!\d)6 ?[x×*] ?[a-z]{0,2}\(?36", "6×36 regular lay", (7, 14)),
)


class Criterion(NamedTuple):
    value: Any
    origin: str

    @property
    def is_makers(self) -> bool:
        return self.origin.startswith("maker")


def products_of(ship: Ship, item: Item) -> list[Record]:
    """Criteria that cover the item; those for its own product come after those for all of its maker's."""

    def covers(criteria: MakersCriteria) -> bool:
        same_maker = fold(criteria.manufacturer) == fold(item.manufacturer or "")
        return criteria.kind == item.kind and same_maker and fold(criteria.product) in ("", fold(item.product or ""))

    covering = [record for record in ship.records(Event.PRODUCT) if covers(MakersCriteria(record))]
    return sorted(covering, key=lambda record: bool(MakersCriteria(record).product))


@remembered
def _company_criteria(ship: Ship, kind: Kind, rigged: bool) -> dict[str, Criterion]:
    settings = ship.settings
    values: dict[str, Any] = {"routine_months": settings.fixed_months}
    if kind in RIGGABLE:
        values["routine_months"] = settings.in_service_months if rigged else settings.spare_months
    if kind in ROPES:
        is_line = kind is Kind.LINE
        values["max_months"] = settings.line_life_months if is_line else settings.tail_life_months
        values["max_hours"] = settings.line_life_hours if is_line else settings.tail_life_hours
    values |= {
        f.name: getattr(settings, f.name) for f in CRITERIA_FIELDS if f.suits(kind) and hasattr(settings, f.name)
    }
    origin = "Company" if settings.confirmed else "Company, unconfirmed"
    criteria = {name: Criterion(value, origin) for name, value in values.items() if value is not None}
    if values.get("max_chain_loss") == Settings.max_chain_loss:
        criteria["max_chain_loss"] = Criterion(Settings.max_chain_loss, "industry")
    return criteria


def criteria_of(ship: Ship, item: Item) -> dict[str, Criterion]:
    """The item need not be as the register has it."""
    return _registered_criteria(ship, item) if ship.items.get(item.id) is item else _criteria(ship, item)


def _by_construction(item: Item) -> dict[str, Criterion]:
    """A 6×19 wire is taken as Seale lay, whose figures are the lower."""
    words = (item.construction or "").lower() if item.is_wire else ""
    for pattern, name, limits in _BROKEN_WIRES:
        if re.search(pattern, words):
            criteria = (Criterion(each, f"industry, for {name}") for each in limits)
            return dict(zip(("max_broken_wires_6d", "max_broken_wires_30d"), criteria, strict=True))
    return {}


def _criteria(ship: Ship, item: Item) -> dict[str, Criterion]:
    criteria = dict(_company_criteria(ship, item.kind, item.id in ship.rigging.position_ids))
    for name, limit in _by_construction(item).items():
        if limit.value < criteria[name].value:
            criteria[name] = limit
    layers = [(MakersCriteria(record).values, "maker's, for the product") for record in products_of(ship, item)]
    for values, origin in (*layers, (item.particulars, "maker's, for this item")):
        criteria |= {name: Criterion(values[name], origin) for name in _NAMES if name in values}
    return criteria


_registered_criteria = remembered(_criteria)


def routine_months(ship: Ship, item: Item) -> tuple[int, int]:
    """The routine interval while the item is a spare, and while it is rigged."""
    routine, settings = criteria_of(ship, item)["routine_months"], ship.settings
    if item.kind in RIGGABLE and not routine.is_makers:
        return settings.spare_months, settings.in_service_months
    return routine.value, routine.value


def loosened(ship: Ship, old: Item, new: Item) -> list[str]:
    """The names of the criteria that would allow more. With each of them, a greater figure does."""
    before, after = criteria_of(ship, old), criteria_of(ship, new)
    names = [name for name, each in before.items() if name not in after or after[name].value > each.value]
    longer_once_rigged = routine_months(ship, new)[1] > routine_months(ship, old)[1]
    return names or (["routine_months"] if longer_once_rigged else [])
