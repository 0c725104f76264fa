"""Values derived from the MBLSD: limits for lines and winches, and design loads for their supports."""

import math

from shipmoor.rules.design.working import IMO, LR_NAVAL, LR_SHIPS, Inputs, Section, figure, force, input_label
from shipmoor.rules.limits import (
    BRAKE_HOLDING_PERCENT,
    BRAKE_SETTING_PERCENT,
    CORDAGE_WLL_PERCENT,
    LINE_WINDOW,
    WIRE_WLL_PERCENT,
)

TURNS_DEG = (30, 60, 90, 120, 180)
HEAVY_LINE_KN, WINCH_LINE_KN = 490, 736  # LR Ships Pt 3 Ch 13 7.7.4 and 7.9.3


def resultant_kn(load_kn: float, turn_deg: float) -> float:
    """Return the load on a fitting at which a line changes direction by `turn_deg`: at most twice the line's load."""
    return 2 * load_kn * math.sin(math.radians(min(turn_deg, 180)) / 2)


def add_turn_step(
    section: Section, load_kn: float, clause: str, what: str = "The same where the line turns by θ"
) -> None:
    """Add a step that gives the resultant load at each of the usual angles."""
    results = "; ".join(f"{turn}°: {figure(resultant_kn(load_kn, turn), 1)} kN" for turn in TURNS_DEG)
    section.step(what, f"2 × {figure(load_kn)} × sin(θ/2)", results, clause)


def _add_limit_steps(mblsd_kn: float, tail_window: tuple[float, float], section: Section) -> None:
    def add_percent_step(what: str, percents: tuple[float, ...], clause: str) -> None:
        working = f"{' to '.join(f'{percent:g}%' for percent in percents)} of {figure(mblsd_kn)} kN"
        section.step(what, working, " to ".join(force(mblsd_kn * percent / 100) for percent in percents), clause)

    add_percent_step("LDBF window", LINE_WINDOW, "Circ.1619 5.2.8.3")
    add_percent_step("WLL of a fibre line", (CORDAGE_WLL_PERCENT,), "Circ.1619 5.2.8.4")
    add_percent_step("WLL of a wire", (WIRE_WLL_PERCENT,), "Circ.1619 5.2.8.4")
    add_percent_step("Tail window", tail_window, "Company setting, after industry practice")
    add_percent_step("Least brake holding capacity", (BRAKE_HOLDING_PERCENT,), "IACS Rec.10 2.4.1")
    add_percent_step("Brake set to render at", (BRAKE_SETTING_PERCENT,), "Industry practice")
    working = f"{figure(mblsd_kn)} / 4.5 to {figure(mblsd_kn)} / 3"
    section.step("Hauling tension", working, f"{force(mblsd_kn / 4.5)} to {force(mblsd_kn / 3)}", "IACS Rec.10 2.4.2")
    section.step("An automatic winch renders at", "", "1.05 to 1.5 times its hauling tension", "IACS Rec.10 2.4.3")
    add_percent_step("SWL to mark on fittings", (100,), f"{IMO} 4.6.1")


def _add_foundation_steps(mblsd_kn: float, inputs: Inputs, section: Section) -> None:
    section.step("Design load under a fitting", f"1.15 × {figure(mblsd_kn)}", force(1.15 * mblsd_kn), f"{IMO} 4.3.1.1")
    add_turn_step(section, 1.15 * mblsd_kn, f"{IMO} 4.3.2")
    brake_kn = max(inputs.get("brake_holding_n", 0) / 1000, 0.8 * mblsd_kn)
    working = f"1.25 × {figure(brake_kn)}, the brake holding load taken as at least 80% of MBLSD"
    section.step("Design load under a winch", working, force(1.25 * brake_kn), f"{IMO} 4.3.1.2")


def _add_capstan_steps(inputs: Inputs, section: Section) -> None:
    if not section.has(inputs, "The design load under a capstan", "capstan_hauling_n"):
        return
    hauling_kn = inputs["capstan_hauling_n"] / 1000
    section.step(
        "Design load under a capstan", f"1.25 × {figure(hauling_kn)}", force(1.25 * hauling_kn), f"{IMO} 4.3.1.3"
    )
    clause = f"{LR_NAVAL} table 5.6.2" if inputs.get("naval") else f"{LR_SHIPS} table 13.9.3"
    if "capstan_brake_n" not in inputs:
        section.notes.append(
            f"If the capstan has a brake, {clause} counts it too. Give: {input_label('capstan_brake_n')}."
        )
        return
    brake_kn = inputs["capstan_brake_n"] / 1000
    load_kn = 1.25 * max(hauling_kn, 1.25 * brake_kn)
    working = f"1.25 × the greater of {figure(hauling_kn)} and 1.25 × {figure(brake_kn)}"
    section.step("Design load under a capstan, counting its brake", working, force(load_kn), clause)


def _add_line_advice(mblsd_kn: float, length_m: float | None, section: Section) -> None:
    heavy = mblsd_kn > HEAVY_LINE_KN
    wire = (
        "222 wires in six strands, with one fibre core" if heavy else "144 wires in six strands, with seven fibre cores"
    )
    section.step(
        "Wire construction", f"MBLSD is {'over' if heavy else 'up to'} 490 kN", f"At least {wire}", f"{LR_SHIPS} 7.9.3"
    )
    if heavy and (length_m is None or length_m > 90):
        on_winches = mblsd_kn > WINCH_LINE_KN
        length = "over 90 m" if length_m else "unknown (this is for over 90 m)"
        working = f"Length {length}; MBLSD over {WINCH_LINE_KN if on_winches else HEAVY_LINE_KN} kN"
        result = (
            "Handle and store them on winches" if on_winches else "Allow for the difficulty of handling them by hand"
        )
        section.step("Heavy lines", working, result, f"{LR_SHIPS} 7.7.4")
    section.notes.append(
        f"{LR_SHIPS} 7.9.2 adds 20% for polyamide and 10% for other synthetic ropes. That is older than LDBF, "
        "and does not move the window."
    )


def derived_limits_section(
    mblsd_kn: float | None, origin: str, inputs: Inputs, tail_window: tuple[float, float]
) -> Section:
    """Return the section of limits and design loads derived from the MBLSD. `origin` says where that came from."""
    section = Section("What follows from the MBLSD")
    if mblsd_kn:
        section.step("MBLSD in force", origin, force(mblsd_kn), "Circ.1620 2.11")
        _add_limit_steps(mblsd_kn, tail_window, section)
        _add_foundation_steps(mblsd_kn, inputs, section)
        _add_line_advice(mblsd_kn, inputs.get("length_m"), section)
    else:
        section.notes.append("Limits and design loads cannot be worked out without an MBLSD.")
    _add_capstan_steps(inputs, section)
    stresses = "100% and 60% of the yield point"
    if yield_mpa := inputs.get("yield_mpa"):
        stresses = f"{figure(yield_mpa)} and {figure(0.6 * yield_mpa)} MPa"
    section.step(
        "Allowable normal and shear stress",
        "100% and 60% of yield, at the design load for mooring or for being towed",
        stresses,
        f"{IMO} 3.5.3, 4.5.3",
    )
    section.step(
        "Corrosion addition",
        "Supporting structure, pedestals, and fittings not to a standard",
        "2 mm",
        f"{LR_SHIPS} 9.5.1",
    )
    section.step(
        "Wear allowance", "Where the line bears on a fitting not to a standard", "1 mm more", f"{LR_SHIPS} 9.6.1"
    )
    return section
