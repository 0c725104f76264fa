"""Makes a finding of each point that was answered "no" on the pre-vetting round."""

from collections.abc import Iterator
from datetime import date

from shipmoor.rules._facts import shorten
from shipmoor.rules.findings import Finding, new_finding
from shipmoor.rules.rule import FAIL
from shipmoor.ship.deck_round import current_deck_answers
from shipmoor.ship.records import Event
from shipmoor.ship.ship import Ship
from shipmoor.units import show_day


def deck_findings(ship: Ship, day: date) -> Iterator[Finding]:
    if not ship.records(Event.DECK_ROUND):
        return
    for station, point, answer, record in current_deck_answers(ship, day):
        if record and answer == "no":
            note = f" {record.remarks.rstrip('.')}." if record.remarks else ""
            message = (
                f"On {show_day(record.day)}, this check failed: “{point.text}”.{note} Correct it, and check again."
            )
            level = FAIL if point.dangerous else None
            figures = point.key, record.origin
            yield new_finding(
                "station.point_open",
                station,
                message,
                *figures,
                level=level,
                cited=point.source,
                grounds=(point.key,),
                facts=f"“{shorten(point.text)}”: no · {show_day(record.day)}",
            )
