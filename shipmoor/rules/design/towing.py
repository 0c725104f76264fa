"""The tow line, and the design loads for towing."""

from dataclasses import dataclass

from shipmoor.rules.design.loads import turn_step
from shipmoor.rules.design.lookup import table
from shipmoor.rules.design.working import IMO, Inputs, Section, figure, force

# LR Ships table 3.7.1: the factor is `first` up to `low` kN, `last` from `high` kN, and (a - pull) / b between.
_TUG_FACTORS = {
    # notation: low, first, high, last, a, b
    "tug protected waters service": (200, 2.0, 800, 1.5, 2600, 1200),
    "tug": (400, 2.5, 1000, 2.0, 3400, 1200),
    "escort tug protected waters service": (500, 2.4, 1000, 1.6, 2000, 625),
    "escort tug": (500, 3.0, 1000, 2.0, 2000, 500),
}


@dataclass
class TowLine:
    mbl_kn: float | None = None
    length_m: float | None = None


def tug_load_factor(notation: str, pull_kn: float) -> tuple[float, str]:
    """The factor on the bollard pull, and how it is found."""
    low, first, high, last, a, b = _TUG_FACTORS[notation]
    if low < pull_kn < high:
        return (a - pull_kn) / b, f"({a:,} − {figure(pull_kn)}) / {b:,}"
    factor = first if pull_kn <= low else last
    return factor, figure(factor)


def towing(ship_type: str, inputs: Inputs, number: float | None) -> tuple[TowLine, Section]:
    section, tow_lines, line, loads_kn = Section("Towing"), table("tow_lines"), TowLine(), []
    if number is None:
        section.notes.append("The tow line cannot be worked out without EN.")
    elif row := tow_lines.band(number):
        line = TowLine(row["mbl_kn"], row["length_m"])
        result = f"{force(row['mbl_kn'])}, {figure(row['length_m'])} m"
        section.step("Tow line", f"EN {figure(number, 1)} is {tow_lines.describe(row)}", result, tow_lines.source)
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
        loads_kn.append(load_kn := 1.25 * intended_kn)
        section.step("Design load for normal towing", f"1.25 × {figure(intended_kn)}", force(load_kn), f"{IMO} 3.3.1.1")
        section.step("Greatest TOW for normal towing", f"0.8 × {figure(load_kn)}", force(0.8 * load_kn), f"{IMO} 3.6.1")
    if len(loads_kn) > 1:
        result = f"{force(max(loads_kn))}; TOW {force(0.8 * max(loads_kn))}"
        section.step("Design load for a fitting used for both", "The greater", result, f"{IMO} 3.3.1.3, 3.6.1")
    if loads_kn:
        turn_step(section, max(loads_kn), f"{IMO} 3.3.2")
    if (ship_type == "tug" or "bollard_pull_n" in inputs) and section.has(
        inputs, "A tug's own design load", "bollard_pull_n"
    ):
        pull_kn = inputs["bollard_pull_n"] / 1000
        for notation in [inputs["tug_notation"]] if "tug_notation" in inputs else _TUG_FACTORS:
            factor, working = tug_load_factor(notation, pull_kn)
            what = f"Design load of towing equipment: {notation}"
            section.step(what, f"{working} × {figure(pull_kn)}", force(factor * pull_kn), "LR Ships table 3.7.1")
    return line, section
