"""One requirement of a survey or a vetting inspection, and the evidence that answers it."""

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
    about: Sequence[Item | Finding] = ()  # these are named after the text


class Requirement(NamedTuple):
    key: str
    title: str
    clause: str
    answer: Answer
    # The two parts of a vetting requirement's title, such as "SIRE 9.1.4" and "Spares".
    questions: str = ""
    topic: str = ""


def evaluate_requirement(
    met: str, against: Sequence[tuple[object, str]] = (), wanting: Sequence[tuple[object, str]] = ()
) -> Answer:
    """Return the answer for the first problem that is present, or "Met" with the text `met` if none is.

    Each pair is a problem and its text. A problem is present if it is truthy, and if it is a list, the answer names its
    items or findings. Those in `against` give "Not met", and come before those in `wanting`, which give "Lacking
    evidence".
    """
    for state, problems in ((State.NOT_MET, against), (State.NO_EVIDENCE, wanting)):
        for problem, text in problems:
            if problem:
                return Answer(state, text, problem if isinstance(problem, list) else ())
    return Answer(State.MET, met)


class Evidence:
    """The ship and its findings on one day."""

    def __init__(self, ship: Ship, day: date, intact: bool = True) -> None:
        self.ship = ship
        self.day = day
        self.findings = findings_of(ship, day)
        self.intact = intact  # whether the records passed their last verification
        self.loose = [item for item in ship.usable if item.kind in RIGGABLE]
        self.fixed = [item for item in ship.usable if item.kind in FIXED]
        # Three problems that many requirements share, each with its text.
        self.no_lines = (not any(item.kind is Kind.LINE for item in self.loose), _NO_LINES)
        self.no_mblsd = (ship.mblsd_n is None, "The MBLSD is not known.")
        self.no_fixed = (not self.fixed, "No winches or fittings are in the register.")

    def found(self, *codes: str, among: Sequence[Item] | None = None) -> list[Finding]:
        """Return the findings with these codes. With `among`, return only those on these items."""
        findings = [finding for finding in self.findings if finding.code in codes]
        if among is None:
            return findings
        item_ids = {item.id for item in among}
        return [finding for finding in findings if finding.item_id in item_ids]
