"""The recommended strength, number and length of mooring lines (Circ.1175/Rev.1 appendix A, or LR's naval text)."""

import math
from dataclasses import dataclass

from shipmoor.rules.design.equipment_number import EquipmentNumber
from shipmoor.rules.design.lookup import table
from shipmoor.rules.design.mooring_texts import MERCHANT, NAVAL, MooringText, mooring_text_for
from shipmoor.rules.design.working import IMO, Inputs, Section, figure, force, input_label

TABLE_UP_TO_EN = 2000
LIMIT_KN, LEAST_WIND_MS, USUAL_WIND_MS, CURRENT_MS = 1275, 21.0, 25.0, 1.0
HIGH_SIDED = ("passenger ship", "ferry", "car carrier")
FULL_BODIED = ("oil tanker", "chemical tanker", "bulk carrier", "ore carrier")
_INPUTS_UNUSED_BY_TABLE = ("wind_speed_ms", "head_stern_breast_lines", "limit_to_1275_kn")


@dataclass
class Mooring:
    mblsd_kn: float | None = None
    lines: int | None = None
    head_stern_breast_lines: int | None = None
    spring_lines: int | None = None
    line_length_m: float | None = None
    wind_speed_ms: float | None = None
    current_speed_ms: float | None = None


def _lines_from_table(
    fishing: bool, text: MooringText, number: float, area_m2: float | None, section: Section
) -> Mooring:
    lines_table = table("fishing_lines" if fishing else "mooring_lines")
    if text is NAVAL:  # its table has the same rows
        lines_table = lines_table._replace(source=text.cite(text.table))
    row = lines_table.band(number)
    if row is None:
        section.notes.append(lines_table.outside(number))
        return Mooring()
    lines = int(row["lines"])
    result = f"{lines} lines of {figure(row['length_m'])} m; MBLSD {force(row['mblsd_kn'])}"
    section.step("From the table", f"EN {figure(number, 1)} is {lines_table.describe(row)}", result, lines_table.source)
    if not fishing and area_m2 is None:
        section.notes.append("Side area A (side_area_m2) is missing, so up to 3 lines for a high A/EN are not counted.")
    elif not fishing and area_m2 is not None:
        ratio = round(area_m2 / number, 9)
        added = sum(ratio > threshold for threshold in (0.9, 1.1, 1.2))
        lines += added
        working = (
            f"A/EN = {figure(area_m2)} / {figure(number)} = {figure(ratio)}; one more over each of 0.9, 1.1 and 1.2"
        )
        section.step("Lines added for side area", working, f"{added}, making {lines}", text.cite(text.added_for_area))
    return Mooring(row["mblsd_kn"], lines, line_length_m=row["length_m"])


def _wind_falls_with_area(ship_type: str, text: MooringText) -> bool:
    return text is NAVAL or ship_type in HIGH_SIDED


def _design_wind_ms(ship_type: str, text: MooringText, a1_m2: float, section: Section) -> float:
    wind_ms, working = USUAL_WIND_MS, "Not a passenger ship, ferry or car carrier with A1 over 2,000 m²"
    if text is NAVAL:
        working = "A naval ship with A1 up to 2,000 m²"
    falls = _wind_falls_with_area(ship_type, text)
    if falls and a1_m2 > 4000:
        wind_ms, working = LEAST_WIND_MS, f"A {'naval ship' if text is NAVAL else ship_type} with A1 over 4,000 m²"
    elif falls and a1_m2 > 2000:
        wind_ms, working = 25 - 0.002 * (a1_m2 - 2000), f"25 − 0.002 × ({figure(a1_m2)} − 2,000)"
    section.step("Design wind vw", working, f"{figure(wind_ms)} m/s, with 1 m/s of current", text.cite(text.wind))
    return wind_ms


def _mblsd_and_wind(ship_type: str, inputs: Inputs, section: Section) -> tuple[float, float]:
    """Return the MBLSD in kN, and the wind in m/s that it holds."""
    a1_m2, text = inputs["a1_m2"], mooring_text_for(inputs)
    wind_ms = rule_wind_ms = _design_wind_ms(ship_type, text, a1_m2, section)
    mblsd_kn = rule_kn = 0.1 * a1_m2 + 350
    section.step("MBLSD", f"0.1 × A1 + 350 = 0.1 × {figure(a1_m2)} + 350", force(rule_kn), text.cite(text.formula))
    if inputs.get("wind_speed_ms", 0) > rule_wind_ms:
        wind_ms = inputs["wind_speed_ms"]
        mblsd_kn = (wind_ms / rule_wind_ms) ** 2 * rule_kn
        working = f"({figure(wind_ms)} / {figure(rule_wind_ms)})² × {figure(rule_kn)}"
        section.step("MBLSD for the higher wind", working, force(mblsd_kn), text.cite(text.higher_wind))
    elif "wind_speed_ms" in inputs:
        section.notes.append("The wind given is no higher than the design wind, so it changes nothing.")
    if inputs.get("limit_to_1275_kn") and mblsd_kn > LIMIT_KN:
        floor_kn = (LEAST_WIND_MS / rule_wind_ms) ** 2 * rule_kn
        mblsd_kn = max(LIMIT_KN, floor_kn)
        working = f"The greater of 1,275 and (21 / {figure(rule_wind_ms)})² × {figure(rule_kn)} = {figure(floor_kn)}"
        section.step("MBLSD, limited", working, force(mblsd_kn), text.cite(text.limit))
        wind_ms = rule_wind_ms * math.sqrt(mblsd_kn / rule_kn)
        working = f"{figure(rule_wind_ms)} × √({figure(mblsd_kn)} / {figure(rule_kn)})"
        section.step("Acceptable wind with those lines", working, f"{figure(wind_ms)} m/s", text.cite(text.limit))
    return mblsd_kn, wind_ms


def _line_count_constant(ship_type: str, text: MooringText) -> tuple[int, str]:
    """Return the constant in the formula for head, stern and breast lines, and its clause."""
    if text is NAVAL:  # no allowance for a tanker's hull
        return 6, text.cite("6.3.9")
    if ship_type in FULL_BODIED:
        return 4, text.cite("A.3.3.2", "A.3.3.3")
    return 6, text.cite("A.3.3.1", "A.3.3.3")


def _lines_from_side_area(ship_type: str, inputs: Inputs, number: float, section: Section) -> Mooring:
    text = mooring_text_for(inputs)
    result = Mooring(line_length_m=200, current_speed_ms=CURRENT_MS)
    result.spring_lines = springs = 4 if round(number, 9) >= 5000 else 2
    section.step(
        "Springs", f"EN {figure(number, 1)}: two under 5,000, else four", str(springs), text.cite(text.springs)
    )
    section.step("Length of each line", "EN is over 2,000", "200 m", "IACS Rec.10 2.1.3")
    if not section.has(inputs, "Above EN 2,000, the strength and number of lines", "a1_m2"):
        if not _wind_falls_with_area(ship_type, text):
            result.wind_speed_ms = max(USUAL_WIND_MS, inputs.get("wind_speed_ms", 0))
        return result
    mblsd_kn, result.wind_speed_ms = _mblsd_and_wind(ship_type, inputs, section)
    base, clause = _line_count_constant(ship_type, text)
    exact = 8.3e-4 * inputs["a1_m2"] + base
    lines = math.floor(round(exact, 9) + 0.5)
    working = f"n = 0.00083 × {figure(inputs['a1_m2'])} + {base} = {figure(exact, 4)}, to the nearest whole number"
    section.step("Head, stern and breast lines", working, str(lines), clause)
    chosen = inputs.get("head_stern_breast_lines", lines)
    result.mblsd_kn = mblsd_kn
    ratio = f"{figure(mblsd_kn)} × {figure(exact, 4)} / {chosen}"
    if chosen < lines:
        result.mblsd_kn = mblsd_kn * exact / chosen
        section.step(
            f"MBLSD with only {chosen} lines", ratio, force(mblsd_kn * exact / chosen), text.cite(text.adjusted)
        )
    elif chosen > lines:
        result.mblsd_kn = adjusted_kn = min(mblsd_kn, 1.2 * mblsd_kn * exact / chosen)
        section.step(
            f"MBLSD with {chosen} lines",
            f"1.2 × {ratio}, at most {figure(mblsd_kn)}",
            force(adjusted_kn),
            text.cite(text.adjusted),
        )
        result.spring_lines = 2 * math.ceil(round(mblsd_kn / adjusted_kn * springs, 9) / 2)
        working = f"{figure(mblsd_kn)} / {figure(adjusted_kn)} × {springs}, up to an even number"
        section.step("Springs with those lines", working, str(result.spring_lines), text.cite(text.more_springs))
    result.head_stern_breast_lines = chosen
    result.lines = chosen + result.spring_lines
    return result


def _has_fishing_table(ship_type: str, text: MooringText) -> bool:
    return ship_type == "fishing vessel" and text is MERCHANT


def mooring_sources(ship_type: str, inputs: Inputs, mooring: Mooring) -> tuple[str | None, str | None]:
    """Return the clause or table that gave the MBLSD, and the one that gave the number of lines."""
    text = mooring_text_for(inputs)
    if mooring.mblsd_kn is None:
        return None, None
    if _has_fishing_table(ship_type, text):
        return table("fishing_lines").source, table("fishing_lines").source
    if mooring.head_stern_breast_lines is None:
        return text.cite(text.table), text.cite(text.table, text.added_for_area)
    if "head_stern_breast_lines" in inputs:
        return text.cite(text.strength, text.adjusted), text.cite(text.number_of_lines)
    return text.cite(text.strength), text.cite(text.number_of_lines)


def mooring_lines(ship_type: str, inputs: Inputs, equipment: EquipmentNumber) -> tuple[Mooring, Section]:
    """Return the recommended lines, with the working."""
    section = Section("Mooring lines")
    number = equipment.for_lines
    text = mooring_text_for(inputs)
    fishing = _has_fishing_table(ship_type, text)
    if text is NAVAL:
        section.notes.append(f"This is a naval ship, so the lines follow {text.name} section 6, and not {IMO}.")
    if number is None:
        section.notes.append("The lines cannot be worked out without EN.")
        return Mooring(), section
    if not fishing and round(number, 9) > TABLE_UP_TO_EN:
        return _lines_from_side_area(ship_type, inputs, number, section), section
    if unused := [input_label(name) for name in _INPUTS_UNUSED_BY_TABLE if name in inputs]:
        section.notes.append(f"The lines come from a table, so these change nothing: {'; '.join(unused)}.")
    return _lines_from_table(fishing, text, number, equipment.side_area_m2, section), section
