"""Runs the design calculation on a design basis that the ship has stored."""

from shipmoor.fields import with_dates
from shipmoor.rules.design import Design, calculate
from shipmoor.ship.particulars import SHIP_FIELDS, Particulars
from shipmoor.ship.record_kinds.plan import DesignBasis
from shipmoor.ship.records import Event, Record
from shipmoor.ship.ship import Ship, cached_per_ship


def design_of(ship: Ship, record: Record | None) -> Design:
    """Return the calculation for a stored design basis, with the particulars that the ship had then.

    With no record, it uses the present particulars and no inputs.
    """
    if record is None:
        return calculate(ship.particulars, {}, settings=ship.settings)
    stored = DesignBasis(record)
    particulars = Particulars(**with_dates(SHIP_FIELDS, stored.particulars))
    return calculate(particulars, stored.inputs, stored.mblsd_n, stored.basis or "documented", ship.settings)


@cached_per_ship
def design_in_force(ship: Ship) -> Design:
    """Return the calculation for the latest design basis."""
    return design_of(ship, ship.latest(Event.DESIGN_BASIS))
