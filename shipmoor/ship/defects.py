"""A reported defect, and what has been done about it (Circ.1620 3.3.2)."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from shipmoor.ship.record_kinds.defects import DefectReport, DefectSeen
from shipmoor.ship.records import Event, Record
from shipmoor.units import add_months

INVESTIGATION_MONTHS = 6  # industry practice


@dataclass(frozen=True)
class Defect:
    report: Record
    seen: Record | None = None
    closed: Record | None = None
    investigation: Record | None = None

    @property
    def parted(self) -> bool:
        return DefectReport(self.report).parted

    @property
    def stops_use(self) -> bool:
        """Whether, while it is open, its item must not be used. Only the master can say that it may."""
        return self.parted or self.seen is None or DefectSeen(self.seen).do_not_use

    def parted_recently(self, day: date) -> bool:
        return self.parted and day <= add_months(self.report.day, INVESTIGATION_MONTHS)


def defects_of(records: Iterable[Record], today: date = date.max) -> tuple[Defect, ...]:
    """Return each reported defect, with the answers to it that are dated `today` or earlier."""
    all_records = list(records)
    answers = {(record.about, record.event): record for record in all_records if record.day <= today}
    return tuple(
        Defect(
            record,
            answers.get((record.origin, Event.DEFECT_SEEN)),
            answers.get((record.origin, Event.DEFECT_CLOSED)),
            answers.get((record.origin, Event.INVESTIGATION)),
        )
        for record in all_records
        if record.event is Event.DEFECT
    )
