"""The gear with which a tug tows another ship (LR Ships Pt 4 Ch 3 section 7)."""

from dataclasses import dataclass

from shipmoor.rules.design.loads import add_turn_step
from shipmoor.rules.design.service_items import Item
from shipmoor.rules.design.working import LR_TUGS, Inputs, Section, figure, force, input_label

TOW_LINE_SAFETY_FACTOR = 2
MILD_STEEL_MPA = 235
NORMAL, SHEAR, EQUIVALENT = 0.75, 0.47, 0.85  # fractions of the reference stress

# Table 3.7.1: the factor is `first` up to `low` kN, `last` from `high` kN, and (a - pull) / b between.
_TUG_FACTORS = {
    # notation: low, first, high, last, a, b
    "tug protected waters service": (200, 2.0, 800, 1.5, 2600, 1200),
    "tug": (400, 2.5, 1000, 2.0, 3400, 1200),
    "escort tug protected waters service": (500, 2.4, 1000, 1.6, 2000, 625),
    "escort tug": (500, 3.0, 1000, 2.0, 2000, 500),
}


@dataclass
class Tug:
    working_tow_line_kn: float | None = None
    design_load_kn: float | None = None
    fitting_load_kn: float | None = None
    normal_stress_mpa: float | None = None
    shear_stress_mpa: float | None = None
    equivalent_stress_mpa: float | None = None


def tug_load_factor(notation: str, pull_kn: float) -> tuple[float, str]:
    """Return the factor on the bollard pull, and its working as text."""
    low, first, high, last, a, b = _TUG_FACTORS[notation]
    if low < pull_kn < high:
        return (a - pull_kn) / b, f"({a:,} − {figure(pull_kn)}) / {b:,}"
    factor = first if pull_kn <= low else last
    return factor, figure(factor)


def _design_load_kn(pull_kn: float, inputs: Inputs, section: Section) -> float | None:
    """Return the design load for the tug's notation. With no notation, show the load for each and return None."""
    loads_kn = {}
    notations = [inputs["tug_notation"]] if "tug_notation" in inputs else list(_TUG_FACTORS)
    for notation in notations:
        factor, working = tug_load_factor(notation, pull_kn)
        loads_kn[notation] = load_kn = factor * pull_kn
        what = f"Design load of towing equipment: {notation}"
        section.step(what, f"{working} × {figure(pull_kn)}", force(load_kn), f"{LR_TUGS} table 3.7.1")
    if not section.has(inputs, "The load on the towing fittings", "tug_notation"):
        return None
    return loads_kn[inputs["tug_notation"]]


def _fitting_load_kn(design_kn: float, inputs: Inputs, section: Section) -> float:
    loads_kn = {f"the design load, {figure(design_kn)}": design_kn}
    if brake_kn := inputs.get("tow_winch_brake_n", 0) / 1000:
        loads_kn[f"the winch's brake holding load, {figure(brake_kn)}"] = brake_kn
    else:
        section.notes.append(
            f"If the tug tows on a winch, its brake may set a higher load. Give: {input_label('tow_winch_brake_n')}."
        )
    if swl_kn := inputs.get("tow_fitting_swl_n", 0) / 1000:
        loads_kn[f"2 × the SWL of {figure(swl_kn)}"] = 2 * swl_kn
    load_kn = max(loads_kn.values())
    working = f"The greatest of: {'; '.join(loads_kn)}" if len(loads_kn) > 1 else "The design load"
    section.step("Load on tow line fittings and their supports", working, force(load_kn), f"{LR_TUGS} 7.4, 7.6")
    add_turn_step(section, design_kn, f"{LR_TUGS} 7.4.1", "The design load where the tow line turns by θ")
    if brake_kn > design_kn:
        add_turn_step(section, brake_kn, f"{LR_TUGS} 7.4.2", "The brake holding load where the tow line turns by θ")
    return load_kn


def _reference_mpa(inputs: Inputs, section: Section) -> float | None:
    yield_mpa = inputs.get("yield_mpa")
    if factor := inputs.get("material_factor"):
        reference_mpa, working = MILD_STEEL_MPA / factor, f"235 / kL = 235 / {figure(factor)}"
    elif yield_mpa is None:
        section.notes.append(
            f"For stresses in MPa, give: {input_label('yield_mpa')} or {input_label('material_factor')}."
        )
        return None
    elif yield_mpa < MILD_STEEL_MPA:
        reference_mpa, working = yield_mpa, "The yield point, as it is under 235 MPa and kL is not given"
    else:
        reference_mpa, working = MILD_STEEL_MPA, "235 / kL, with kL taken as 1, for mild steel"
        if yield_mpa > MILD_STEEL_MPA:
            section.notes.append(
                f"The steel is stronger than mild steel. To count that, give: {input_label('material_factor')}."
            )
    section.step("Reference stress", working, f"{figure(reference_mpa, 1)} MPa", f"{LR_TUGS} 7.4.1, 7.6.1")
    return float(reference_mpa)


def _add_fitting_stresses(tug: Tug, inputs: Inputs, section: Section) -> None:
    what, clause = "Normal, shear and equivalent stress in tow line fittings and supports", f"{LR_TUGS} 7.4.1, 7.6.1"
    reference_mpa = _reference_mpa(inputs, section)
    if reference_mpa is None:
        section.step(what, "The reference stress is 235 / kL", "At most 75%, 47% and 85% of it", clause)
        return
    normal, shear, equivalent = (share * reference_mpa for share in (NORMAL, SHEAR, EQUIVALENT))
    tug.normal_stress_mpa, tug.shear_stress_mpa, tug.equivalent_stress_mpa = normal, shear, equivalent
    result = f"At most {figure(normal, 2)}, {figure(shear, 2)} and {figure(equivalent, 2)} MPa"
    section.step(what, f"0.75, 0.47 and 0.85 × {figure(reference_mpa)}", result, clause)


def _add_winch_and_hook_steps(section: Section) -> None:
    section.step(
        "Equivalent stress in a towing winch",
        "At the design load, the brake holding load and the rated pull",
        "At most 100%, 80% and 40% of its yield point",
        f"{LR_TUGS} 7.3.1",
    )
    section.step(
        "Equivalent stress in a towing hook", "At the design load", "At most 80% of its yield point", f"{LR_TUGS} 7.5.1"
    )


def tug_gear(ship_type: str, inputs: Inputs) -> tuple[Tug, Section | None]:
    """Return the loads on a tug's towing gear, with the working. The section is None if the ship does not tow."""
    if ship_type != "tug" and "bollard_pull_n" not in inputs and "tug_notation" not in inputs:
        return Tug(), None
    tug, section = Tug(), Section("Towing another ship")
    if section.has(inputs, "A tug's working tow line and design load", "bollard_pull_n"):
        pull_kn = inputs["bollard_pull_n"] / 1000
        tug.working_tow_line_kn = line_kn = TOW_LINE_SAFETY_FACTOR * pull_kn
        working = f"2 × the bollard pull of {figure(pull_kn)}"
        section.step("Working tow line", working, f"At least {force(line_kn)}", Item.TUG.clause)
        tug.design_load_kn = _design_load_kn(pull_kn, inputs, section)
    if tug.design_load_kn:
        tug.fitting_load_kn = _fitting_load_kn(tug.design_load_kn, inputs, section)
    _add_fitting_stresses(tug, inputs, section)
    _add_winch_and_hook_steps(section)
    return tug, section
