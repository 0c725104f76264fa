"""The limits that apply to an item: its own, else its product's, else the Company's (Circ.1620 4.3.1)."""

import re
from typing import Any, NamedTuple

from shipmoor.ship.items import CRITERIA_FIELDS, RIGGABLE, ROPES, Item, Kind
from shipmoor.ship.measurements import is_looser
from shipmoor.ship.record_kinds.register import MakersCriteria
from shipmoor.ship.records import Event, Record
from shipmoor.ship.settings import Settings
from shipmoor.ship.ship import Ship, cached_per_ship
from shipmoor.units import normalize_for_matching

_NAMES = tuple(field.name for field in CRITERIA_FIELDS)
_FROM_PRODUCT = "maker's, for the product"
_FROM_ITEM = "maker's, for this item"
_LANGS_LAY = r"lang|(?<![a-z])([rl]h?)?ll\b|\bzz\b|\bss\b(?! ?3)"  # RHLL and the like; ISO's zZ and sS, but not SS 316
# The limits on broken wires in 6 and in 30 diameters, from ISO 4309:2010 as a rope maker tabulates it.
# That is a crane standard, so these are only starting values.
_BROKEN_WIRES = (
    (r"(?<!\d)6 ?[x×*] ?[a-z]{0,2}\(?19", "6×19 Seale", (3, 6)),
    (rf"^(?=.*(?:{_LANGS_LAY}))(?=.*(?<!\d)6 ?[x×*] ?[a-z]{{0,2}}\(?36)", "6×36 Lang's lay", (4, 7)),
    (r"(?<!\d)6 ?[x×*] ?[a-z]{0,2}\(?36", "6×36 regular lay", (7, 14)),
)


class Criterion(NamedTuple):
    value: Any
    origin: str  # who set the value, as pages show it

    @property
    def is_makers(self) -> bool:
        return self.origin in (_FROM_PRODUCT, _FROM_ITEM)


def makers_criteria_for(ship: Ship, item: Item) -> list[Record]:
    """Return the makers' criteria that cover the item. Those for its own product come after the general ones."""

    def covers(criteria: MakersCriteria) -> bool:
        same_maker = normalize_for_matching(criteria.manufacturer) == normalize_for_matching(item.manufacturer or "")
        return (
            criteria.kind == item.kind
            and same_maker
            and normalize_for_matching(criteria.product) in ("", normalize_for_matching(item.product or ""))
        )

    covering = [record for record in ship.records(Event.PRODUCT) if covers(MakersCriteria(record))]
    return sorted(covering, key=lambda record: bool(MakersCriteria(record).product))


@cached_per_ship
def _company_criteria(ship: Ship, kind: Kind, rigged: bool) -> dict[str, Criterion]:
    settings = ship.settings
    values: dict[str, Any] = {"routine_months": settings.fixed_months}
    if kind in RIGGABLE:
        values["routine_months"] = settings.in_service_months if rigged else settings.spare_months
    if kind in ROPES:
        is_line = kind is Kind.LINE
        values["max_months"] = settings.line_life_months if is_line else settings.tail_life_months
        values["max_hours"] = settings.line_life_hours if is_line else settings.tail_life_hours
    for field in CRITERIA_FIELDS:
        if field.applies_to_kind(kind) and hasattr(settings, field.name):
            values[field.name] = getattr(settings, field.name)
    origin = "Company" if settings.confirmed else "Company, unconfirmed"
    criteria = {name: Criterion(value, origin) for name, value in values.items() if value is not None}
    if values.get("max_chain_loss") == Settings.max_chain_loss:
        criteria["max_chain_loss"] = Criterion(Settings.max_chain_loss, "industry")
    return criteria


def criteria_of(ship: Ship, item: Item) -> dict[str, Criterion]:
    """Return the item's limits by name. The item may differ from the register's, and then nothing is cached."""
    is_registered = ship.items.get(item.id) is item
    return _cached_criteria(ship, item) if is_registered else _criteria(ship, item)


def _broken_wire_limits(item: Item) -> dict[str, Criterion]:
    """Return the limits for a wire's construction. A 6×19 wire is taken as Seale lay, whose limits are the lower."""
    if not (item.is_wire and item.construction):
        return {}
    for pattern, name, (in_6_diameters, in_30_diameters) in _BROKEN_WIRES:
        if re.search(pattern, item.construction.lower()):
            origin = f"industry, for {name}"
            return {
                "max_broken_wires_6d": Criterion(in_6_diameters, origin),
                "max_broken_wires_30d": Criterion(in_30_diameters, origin),
            }
    return {}


def _criteria(ship: Ship, item: Item) -> dict[str, Criterion]:
    criteria = dict(_company_criteria(ship, item.kind, item.id in ship.rigging.position_ids))
    for name, limit in _broken_wire_limits(item).items():
        if limit.value < criteria[name].value:
            criteria[name] = limit
    layers = [(MakersCriteria(record).values, _FROM_PRODUCT) for record in makers_criteria_for(ship, item)]
    layers.append((item.particulars, _FROM_ITEM))
    for values, origin in layers:
        criteria |= {name: Criterion(values[name], origin) for name in _NAMES if name in values}
    return criteria


_cached_criteria = cached_per_ship(_criteria)


def routine_months(ship: Ship, item: Item) -> tuple[int, int]:
    """Return the routine inspection interval while the item is a spare, and while it is rigged."""
    routine, settings = criteria_of(ship, item)["routine_months"], ship.settings
    if item.kind in RIGGABLE and not routine.is_makers:
        return settings.spare_months, settings.in_service_months
    return routine.value, routine.value


def loosened_criteria(ship: Ship, old: Item, new: Item) -> list[str]:
    """Return the names of the criteria that the edit would loosen."""
    before, after = criteria_of(ship, old), criteria_of(ship, new)
    names = [
        name
        for name, criterion in before.items()
        if name not in after or is_looser(name, after[name].value, criterion.value)
    ]
    if names:
        return names
    _, old_rigged_months = routine_months(ship, old)
    _, new_rigged_months = routine_months(ship, new)
    return ["routine_months"] if new_rigged_months > old_rigged_months else []
