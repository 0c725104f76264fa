"""The tow line with which a ship is towed, and the design loads on its fittings for that."""

from dataclasses import dataclass

from shipmoor.rules.design.loads import add_turn_step
from shipmoor.rules.design.lookup import table
from shipmoor.rules.design.tugs import tug_load_factor
from shipmoor.rules.design.working import IMO, Inputs, Section, figure, force

__all__ = ["TowLine", "towing", "tug_load_factor"]


@dataclass
class TowLine:
    mbl_kn: float | None = None
    length_m: float | None = None


def towing(ship_type: str, inputs: Inputs, number: float | None) -> tuple[TowLine, Section]:
    """Return the tow line, with the working for it and the towing fittings. `number` is the equipment number."""
    section = Section("Towing")
    tow_lines = table("tow_lines")
    line = TowLine()
    loads_kn = []
    if number is None:
        section.notes.append("The tow line cannot be worked out without EN.")
    elif row := tow_lines.band(number):
        line = TowLine(row["mbl_kn"], row["length_m"])
        result = f"{force(row['mbl_kn'])}, {figure(row['length_m'])} m"
        section.step(
            "Tow line for being towed", f"EN {figure(number, 1)} is {tow_lines.describe(row)}", result, tow_lines.source
        )
        section.step("Design load for other towing", "The tow line's MBL", force(row["mbl_kn"]), f"{IMO} 3.3.1.2")
        section.step(
            "Greatest TOW for other towing",
            f"0.8 × {figure(row['mbl_kn'])}",
            force(0.8 * row["mbl_kn"]),
            f"{IMO} 3.6.1",
        )
        loads_kn.append(row["mbl_kn"])
    else:
        section.notes.append(tow_lines.outside(number))
    if section.has(inputs, "The design load for normal towing", "towing_load_n"):
        intended_kn = inputs["towing_load_n"] / 1000
        load_kn = 1.25 * intended_kn
        loads_kn.append(load_kn)
        section.step("Design load for normal towing", f"1.25 × {figure(intended_kn)}", force(load_kn), f"{IMO} 3.3.1.1")
        section.step("Greatest TOW for normal towing", f"0.8 × {figure(load_kn)}", force(0.8 * load_kn), f"{IMO} 3.6.1")
    if len(loads_kn) > 1:
        result = f"{force(max(loads_kn))}; TOW {force(0.8 * max(loads_kn))}"
        section.step("Design load for a fitting used for both", "The greater", result, f"{IMO} 3.3.1.3, 3.6.1")
    if loads_kn:
        add_turn_step(section, max(loads_kn), f"{IMO} 3.3.2")
    if ship_type == "tug":
        section.notes.append("This tow line is for when the ship is towed. It is not a working tow line.")
    return line, section
