"""Logging a port call, from all fast to let go."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from shipmoor.errors import Outdated, Refused
from shipmoor.fields import Field, Type, checked
from shipmoor.logbook import clock
from shipmoor.logbook.book import Writing
from shipmoor.logbook.lookup import LET_GO
from shipmoor.logbook.records import Draft, succeed
from shipmoor.rules.events import EVENTS
from shipmoor.rules.hours import LONG_CALL
from shipmoor.rules.records import Event
from shipmoor.rules.roles import Role
from shipmoor.rules.ship import Ship
from shipmoor.store.models import RecordRow
from shipmoor.units import show_instant

PEAK_LOAD = Field("loads", "Peak load", Type.FORCE)


def days_if_long(details: Mapping[str, Any]) -> int | None:
    """A wrong month in the let-go time is a common slip, so a long call is queried."""
    if not details.get("let_go"):
        return None
    alongside = datetime.fromisoformat(details["let_go"]) - datetime.fromisoformat(details["all_fast"])
    return alongside.days if alongside > LONG_CALL else None


def port_call(
    ship: Ship,
    values: Mapping[str, Any],
    position_ids: Collection[int] | None = None,
    loads: Mapping[int, int] | None = None,
) -> Draft:
    """With no `position_ids`, all positions were used."""
    details = checked(EVENTS[Event.PORT_CALL].fields, values)
    times = {name: datetime.fromisoformat(details[name]) for name in ("all_fast", "let_go") if name in details}
    if "let_go" in times and times["let_go"] <= times["all_fast"]:
        raise Refused("Let go must come after all fast.", "let_go")
    for name, instant in times.items():
        if instant > clock.now() + timedelta(days=1):
            raise Refused(f"{show_instant(instant)} is in the future.", name)
    derived: dict[str, Any] = {}
    if position_ids is not None:
        if not position_ids or not set(position_ids) <= ship.positions.keys():
            raise Refused("Tick the positions that were used.", "positions")
        derived["positions"] = sorted(set(position_ids))
    for position_id, force_n in (loads or {}).items():
        if position_id not in (position_ids or ship.positions):
            raise Refused("A peak load is given for a position that is not ticked as used.", "positions")
        derived.setdefault("loads", {})[str(position_id)] = PEAK_LOAD.check(force_n)
    day = min(times["all_fast"].date(), clock.latest_day())
    return Draft(Event.PORT_CALL, day, details=details, remarks=values.get("remarks"), derived=derived)


def let_go(writing: Writing, record_id: int, draft: Draft) -> RecordRow:
    """Any of the crew may complete the open call, whoever began it."""
    writing.require(Role.CREW, "log a port call")
    call, old = writing.ship.calls.alongside, writing.session.get(RecordRow, record_id)
    if call is None or old is None or call.record_id != record_id:
        raise Outdated("That call has already been let go or changed. Look at the list of port calls.")
    if "let_go" not in draft.details:
        raise Refused("Give the time at which she let go.", "let_go")
    if datetime.fromisoformat(draft.details["let_go"]) <= call.all_fast:
        raise Refused("Let go must come after all fast.", "let_go")
    begun = {name: old.details.get(name) for name in ("port", "berth", "all_fast")}
    return succeed(writing, old, replace(draft, day=old.day, details={**draft.details, **begun}), LET_GO)
