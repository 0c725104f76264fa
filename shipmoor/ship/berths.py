"""The berths that are saved."""

from shipmoor.ship.record_kinds.plan import BerthVersion
from shipmoor.ship.records import Event, Record
from shipmoor.ship.ship import Ship
from shipmoor.units import name_key


def berths_of(ship: Ship) -> dict[int, Record]:
    """By the id of each berth's first version. A later version names that as `berth`."""
    versions = sorted(ship.records(Event.BERTH), key=lambda each: each.id)
    latest = {BerthVersion(each).first_version or each.origin: each for each in versions}
    in_use = [key for key, each in latest.items() if not BerthVersion(each).closed]
    return {key: latest[key] for key in sorted(in_use, key=lambda key: name_key(BerthVersion(latest[key]).name))}
