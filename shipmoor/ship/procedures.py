"""The Company's texts: the four procedures of Circ.1620 3.1, and what the two MEG4 plans add to them."""

from collections.abc import Iterable
from typing import NamedTuple

from shipmoor.ship.procedure_texts import ALL_TITLES, TITLES
from shipmoor.ship.procedure_texts import STARTING_TEXT as STARTING_TEXT
from shipmoor.ship.record_kinds.oversight import ProcedureText
from shipmoor.ship.records import Event, Record
from shipmoor.ship.ship import Ship

MSMP_TEXTS = tuple(ALL_TITLES)
LMP_TEXTS = ("upkeep", "inspection", "life", "replacement", "hazards", "people")


class Procedure(NamedTuple):
    key: str
    adopted: list[Record]  # its revisions, oldest first
    draft: Record | None  # written since the last of them

    @property
    def title(self) -> str:
        return ALL_TITLES[self.key]

    @property
    def shown(self) -> Record | None:
        return self.adopted[-1] if self.adopted else self.draft

    @property
    def version(self) -> int:
        latest = self.draft or self.shown
        return latest.id if latest else 0

    @property
    def text(self) -> str:
        return ProcedureText(self.shown).text if self.shown else STARTING_TEXT[self.key]


def procedures_of(ship: Ship, keys: Iterable[str] = tuple(TITLES)) -> list[Procedure]:
    """By default, the four of Circ.1620."""
    written, procedures = sorted(ship.records(Event.PROCEDURE), key=lambda record: record.id), []
    for key in keys:
        own = [record for record in written if ProcedureText(record).section == key]
        draft = own[-1] if own and not ProcedureText(own[-1]).adopted else None
        procedures.append(Procedure(key, [record for record in own if ProcedureText(record).adopted], draft))
    return procedures
