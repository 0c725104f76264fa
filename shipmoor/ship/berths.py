"""The saved berths."""

from shipmoor.ship.record_kinds.plan import BerthVersion
from shipmoor.ship.records import Event, Record
from shipmoor.ship.ship import Ship
from shipmoor.units import name_key


def berths_of(ship: Ship) -> dict[int, Record]:
    """Return the latest version of each berth in use, by the id of its first version, in order of name."""
    versions = sorted(ship.records(Event.BERTH), key=lambda record: record.id)
    latest = {BerthVersion(record).first_version or record.origin: record for record in versions}
    in_use = [berth_id for berth_id, record in latest.items() if not BerthVersion(record).closed]
    in_use.sort(key=lambda berth_id: name_key(BerthVersion(latest[berth_id]).name))
    return {berth_id: latest[berth_id] for berth_id in in_use}
