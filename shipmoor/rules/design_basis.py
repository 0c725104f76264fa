"""The working of the ship's own design basis."""

from shipmoor.fields import with_dates
from shipmoor.rules.design import Design, calculate
from shipmoor.ship.particulars import SHIP_FIELDS, Particulars
from shipmoor.ship.record_kinds.plan import DesignBasis
from shipmoor.ship.records import Event, Record
from shipmoor.ship.ship import Ship, remembered


def design_of(ship: Ship, record: Record | None) -> Design:
    """The working of one design basis, with the particulars that the ship had then."""
    if record is None:
        return calculate(ship.particulars, {}, settings=ship.settings)
    stored = DesignBasis(record)
    particulars = Particulars(**with_dates(SHIP_FIELDS, stored.particulars))
    return calculate(particulars, stored.inputs, stored.mblsd_n, stored.basis or "documented", ship.settings)


@remembered
def design_in_force(ship: Ship) -> Design:
    return design_of(ship, ship.latest(Event.DESIGN_BASIS))
