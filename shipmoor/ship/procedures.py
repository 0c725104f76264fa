"""The management plan's four procedures (Circ.1620 3.1), and a starting text for each."""

from typing import NamedTuple

from shipmoor.ship.records import Event, Record
from shipmoor.ship.ship import Ship
from shipmoor.ship.views import ProcedureText

TITLES = {
    "use": "Safe use of mooring equipment",
    "inspection": "Inspection and maintenance",
    "replacement": "Selection of replacement lines",
    "records": "Updating documents and keeping records",
}
STARTING_TEXT = {
    "use": """\
1. Moor as the approved arrangements plan shows. The officer in charge briefs the party before each operation.
2. Treat the whole mooring deck as a snap-back zone. Only those who are needed go there, and nobody stands in a bight.
3. Keep every line under its working load limit, and every fitting under its marked SWL or TOW. Put one line on \
a fitting.
4. Use like lines in one service, and tend them so that they share the load. Leave each brake at its tested setting.
5. Keep bearing surfaces smooth, and fit chafe protection where a line rubs.
6. Anyone who sees a defect, shore staff included, tells the master at once. The master decides whether an \
authority must be told.""",
    "inspection": """\
1. Every line, tail and shackle carries its tag, and is in the register with its place and certificate.
2. Look a line over at each use. Log routine and detailed inspections at the intervals in force, using the checklists.
3. Inspect a line after any load over its limit. Give more care to a line that is bent too tightly. Never judge \
a jacketed line's core by its jacket.
4. The maker's criteria come first. Take an item out of use when it meets a discard criterion or reaches its \
life. The master condemns it, and it is marked and landed.
5. Turn lines end for end, and rotate them, when due. Do the makers' recurring jobs.
6. Test each drum's brake yearly, and after any brake work or slippage. Keep SWL, TOW and control markings readable.
7. Stow spares away from sun, water, chemicals and heat.""",
    "replacement": """\
1. Replace a line before it fails. Order against the list of what is due.
2. Choose one with the specification in the plan. Judge each spare or offer for its position before it is rigged \
or bought.
3. Where it must differ, weigh its strength, temperature range, linear density, tenacity, D/d, compression \
fatigue and stiffness; for wire, also corrosion protection.
4. For a line over 105% of MBLSD, the master first reviews the limits of the fittings and their supporting structure.
5. Consider a tail for a stiff line, and what the tail does to snap-back.
6. An officer proposes and the master approves. A change made in an emergency is logged at once, and the master \
reviews it.""",
    "records": """\
1. Whoever does the work logs it that day. Log every port call.
2. Correct a mistake with a new entry and a reason.
3. Attach the maker's certificate to each line, tail and shackle when it comes on board.
4. After any change that is not like for like, the master approves a new revision of the plan and renews the pilot card.
5. Keep records for the Company's period, and always until the next annual survey is completed. Keep design \
records for the ship's life.
6. The master checks each week that backups are being made, and sends a copy ashore with each survey pack.""",
}


class Procedure(NamedTuple):
    key: str
    adopted: list[Record]  # its revisions, oldest first
    draft: Record | None  # written since the last of them

    @property
    def title(self) -> str:
        return TITLES[self.key]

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


def procedures_of(ship: Ship) -> list[Procedure]:
    written, procedures = sorted(ship.records(Event.PROCEDURE), key=lambda record: record.id), []
    for key in TITLES:
        own = [record for record in written if ProcedureText(record).section == key]
        draft = own[-1] if own and not ProcedureText(own[-1]).adopted else None
        procedures.append(Procedure(key, [record for record in own if ProcedureText(record).adopted], draft))
    return procedures
