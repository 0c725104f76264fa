"""The design basis: which rules apply to a ship, and what they ask of her. Nothing is rounded but for display."""

from dataclasses import asdict, dataclass
from typing import Any

from shipmoor.rules.design.acceptable_wind import acceptable_wind_ms
from shipmoor.rules.design.anchoring import DeepWater, anchoring
from shipmoor.rules.design.applicability import applicability, solas_paragraphs
from shipmoor.rules.design.direct_force import direct_force
from shipmoor.rules.design.equipment_number import EquipmentNumber, equipment_number
from shipmoor.rules.design.loads import what_follows
from shipmoor.rules.design.mooring import Mooring, mooring_lines, mooring_sources
from shipmoor.rules.design.mooring_texts import text_for
from shipmoor.rules.design.towing import TowLine, towing
from shipmoor.rules.design.working import Inputs, Section
from shipmoor.rules.particulars import BASES, Particulars
from shipmoor.rules.settings import Settings


@dataclass(frozen=True)
class Design:
    paragraphs: dict[int, bool | None]
    equipment: EquipmentNumber
    mooring: Mooring
    tow_line: TowLine
    deep_water: DeepWater
    mblsd_n: int | None  # in force, which need not be the calculated one
    basis: str | None
    sections: list[Section]
    mooring_source: str | None = None  # the clause or table that gave the calculated MBLSD
    lines_source: str | None = None  # the same, for the number of lines
    acceptable_wind_ms: float | None = None  # held by the MBLSD in force, where that is under the calculated one

    @property
    def calculated_n(self) -> int | None:
        return round(self.mooring.mblsd_kn * 1000) if self.mooring.mblsd_kn else None

    def as_json(self) -> dict[str, Any]:
        return {
            "equipment_number": self.equipment.for_anchors,
            "equipment_number_for_lines": self.equipment.for_lines,
            "solas_paragraphs": [number for number, applies in self.paragraphs.items() if applies],
            "solas_paragraphs_undetermined": [number for number, applies in self.paragraphs.items() if applies is None],
            "mblsd_in_force_kn": self.mblsd_n and self.mblsd_n / 1000,
            "basis": self.basis,
            "mooring_source": self.mooring_source,
            "lines_source": self.lines_source,
            "acceptable_wind_ms": self.acceptable_wind_ms,
            **{name: asdict(getattr(self, name)) for name in ("mooring", "tow_line", "deep_water")},
            "notes": [note for section in self.sections for note in section.notes],
            "steps": [{"section": each.title, **step._asdict()} for each in self.sections for step in each.steps],
        }


def calculate(
    ship: Particulars,
    inputs: Inputs,
    mblsd_n: int | None = None,
    basis: str | None = None,
    settings: Settings | None = None,
) -> Design:
    """A stated MBLSD stays in force. The calculated one is taken only where none is stated and none is claimed."""
    settings = settings or Settings()
    equipment = equipment_number(ship.type, inputs)
    mooring, lines_section = mooring_lines(ship.type, inputs, equipment)
    if mblsd_n is None and basis in (None, "calculated") and mooring.mblsd_kn:
        mblsd_n, basis = round(mooring.mblsd_kn * 1000), "calculated"
    basis = (basis or "documented") if mblsd_n else None
    wind_ms = acceptable_wind_ms(mblsd_n, mooring, text_for(inputs), lines_section)
    mooring_source, lines_source = mooring_sources(ship.type, inputs, mooring)
    tail_window = (settings.tail_low_percent, settings.tail_high_percent)
    follows = what_follows(mblsd_n and mblsd_n / 1000, BASES.get(basis or "", ""), inputs, tail_window)
    tow_line, towing_section = towing(ship.type, inputs, equipment.for_lines)
    deep_water, anchoring_section = anchoring(ship.type, inputs, equipment.for_anchors)
    sections = [
        applicability(ship),
        equipment.section,
        lines_section,
        follows,
        towing_section,
        anchoring_section,
        direct_force(inputs),
    ]
    return Design(
        solas_paragraphs(ship),
        equipment,
        mooring,
        tow_line,
        deep_water,
        mblsd_n,
        basis,
        [each for each in sections if each],
        mooring_source=mooring_source,
        lines_source=lines_source,
        acceptable_wind_ms=wind_ms,
    )
