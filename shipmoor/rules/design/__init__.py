"""The design basis: which rules apply to a ship, and what they require. Values are rounded only for display."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from shipmoor.rules.design.acceptable_wind import acceptable_wind_ms, describe_against_floor
from shipmoor.rules.design.anchor_wire import AnchorWire, anchor_wire
from shipmoor.rules.design.anchoring import DeepWater, anchoring
from shipmoor.rules.design.applicability import applicability, solas_paragraphs
from shipmoor.rules.design.chain_loads import ChainLoads, chain_loads
from shipmoor.rules.design.direct_force import direct_force
from shipmoor.rules.design.equipment_number import EquipmentNumber, equipment_number
from shipmoor.rules.design.loads import derived_limits_section
from shipmoor.rules.design.mooring import Mooring, mooring_lines, mooring_sources
from shipmoor.rules.design.mooring_texts import mooring_text_for
from shipmoor.rules.design.outfit import Outfit
from shipmoor.rules.design.service import Service, outfit_for_service
from shipmoor.rules.design.towing import TowLine, towing
from shipmoor.rules.design.tugs import Tug, tug_gear
from shipmoor.rules.design.working import Inputs, Section
from shipmoor.ship.particulars import BASES, Particulars
from shipmoor.ship.settings import Settings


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
    tug: Tug = field(default_factory=Tug)
    service: Service = field(default_factory=Service)
    outfit: Outfit = field(default_factory=Outfit)
    chains: list[ChainLoads] = field(default_factory=list)
    wire: AnchorWire = field(default_factory=AnchorWire)

    @property
    def calculated_n(self) -> int | None:
        return round(self.mooring.mblsd_kn * 1000) if self.mooring.mblsd_kn else None

    def headlines(self, show_force: Callable[[int], str]) -> list[tuple[str, str]]:
        """Return the label and text of results that only some ships have, and that must not be lost among the steps."""
        lines = []
        if self.acceptable_wind_ms:
            lines.append(("Wind that the MBLSD in force holds", describe_against_floor(self.acceptable_wind_ms)))
        if line_kn := self.tug.working_tow_line_kn:
            lines.append(("Working tow line", f"At least {show_force(round(line_kn * 1000))}"))
        return lines

    def differs_from(self, calculated: Mapping[str, Any]) -> bool:
        """Return whether a stored record's calculated figures differ from what its inputs give now."""
        stored = (calculated.get("mblsd_n"), calculated.get("lines"), calculated.get("wind_speed_ms"))
        return stored != (self.calculated_n, self.mooring.lines, self.mooring.wind_speed_ms)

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
            "mooring": asdict(self.mooring),
            "tow_line": asdict(self.tow_line),
            "deep_water": asdict(self.deep_water),
            "tug": asdict(self.tug),
            "service": asdict(self.service),
            "anchors": asdict(self.outfit),
            "chains": [asdict(chain) for chain in self.chains],
            "anchor_wire": asdict(self.wire),
            "notes": [note for section in self.sections for note in section.notes],
            "steps": [
                {"section": section.title, **step._asdict()} for section in self.sections for step in section.steps
            ],
        }


def calculate(
    ship: Particulars,
    inputs: Inputs,
    mblsd_n: int | None = None,
    basis: str | None = None,
    settings: Settings | None = None,
) -> Design:
    """Return a ship's design basis, with its working.

    A stated MBLSD stays in force. The calculated one is used only if none is stated and no other basis is claimed.
    """
    settings = settings or Settings()
    equipment = equipment_number(ship.type, inputs)
    mooring, lines_section = mooring_lines(ship.type, inputs, equipment)
    if mblsd_n is None and basis in (None, "calculated") and mooring.mblsd_kn:
        mblsd_n, basis = round(mooring.mblsd_kn * 1000), "calculated"
    basis = (basis or "documented") if mblsd_n else None
    wind_ms = acceptable_wind_ms(mblsd_n, mooring, mooring_text_for(inputs), lines_section)
    mooring_source, lines_source = mooring_sources(ship.type, inputs, mooring)
    tail_window = (settings.tail_low_percent, settings.tail_high_percent)
    mblsd_kn = mblsd_n / 1000 if mblsd_n else None
    basis_label = BASES.get(basis, "") if basis else ""
    limits_section = derived_limits_section(mblsd_kn, basis_label, inputs, tail_window)
    tow_line, towing_section = towing(ship.type, inputs, equipment.for_lines)
    deep_water, anchoring_section = anchoring(ship.type, inputs, equipment.for_anchor_tables)
    tug, tug_section = tug_gear(ship.type, inputs)
    service, outfit, service_section = outfit_for_service(ship.type, inputs, equipment.for_anchor_tables)
    chains, chain_section = chain_loads(inputs, outfit)
    wire, wire_section = anchor_wire(ship.type, inputs, outfit)
    sections = [
        applicability(ship),
        equipment.section,
        lines_section,
        limits_section,
        towing_section,
        tug_section,
        anchoring_section,
        service_section,
        chain_section,
        wire_section,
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
        [section for section in sections if section],
        mooring_source=mooring_source,
        lines_source=lines_source,
        acceptable_wind_ms=wind_ms,
        tug=tug,
        service=service,
        outfit=outfit,
        chains=chains,
        wire=wire,
    )
