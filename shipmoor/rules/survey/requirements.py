"""A row of readiness, and what every row draws on."""

from collections.abc import Sequence
from datetime import date
from enum import StrEnum
from typing import NamedTuple

from shipmoor.rules.checks import findings_of
from shipmoor.rules.findings import Finding
from shipmoor.ship.items import FIXED, RIGGABLE, Item, Kind
from shipmoor.ship.ship import Ship

_NO_LINES = "No lines are in the register."


class State(StrEnum):
    MET = "Met"
    NOT_MET = "Not met"
    NO_EVIDENCE = "Lacking evidence"


class Answer(NamedTuple):
    state: State
    text: str
    about: Sequence[Item | Finding] = ()


class Requirement(NamedTuple):
    key: str
    title: str
    clause: str
    answer: Answer


def first(met: str, against: Sequence[tuple[object, str]] = (), wanting: Sequence[tuple[object, str]] = ()) -> Answer:
    """Each pair is what was found and what to say of it. Only if nothing was found is the requirement met."""
    for state, pairs in ((State.NOT_MET, against), (State.NO_EVIDENCE, wanting)):
        for found, text in pairs:
            if found:
                return Answer(state, text, found if isinstance(found, list) else ())
    return Answer(State.MET, met)


class Evidence:
    """The ship and her findings on one day."""

    def __init__(self, ship: Ship, day: date, intact: bool = True) -> None:
        self.ship, self.day, self.findings, self.intact = ship, day, findings_of(ship, day), intact
        self.loose = [item for item in ship.usable if item.kind in RIGGABLE]
        self.fixed = [item for item in ship.usable if item.kind in FIXED]
        self.no_lines = (not any(item.kind is Kind.LINE for item in self.loose), _NO_LINES)
        self.no_mblsd = (ship.mblsd_n is None, "The MBLSD is not known.")
        self.no_fixed = (not self.fixed, "No winches or fittings are in the register.")

    def found(self, *codes: str, among: Sequence[Item] | None = None) -> list[Finding]:
        ids = None if among is None else {item.id for item in among}
        return [each for each in self.findings if each.code in codes and (ids is None or each.item_id in ids)]
