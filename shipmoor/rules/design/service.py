"""How a ship's type and service change its anchors and chain (LR Ships Pt 3 Ch 13 table 13.7.1)."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from shipmoor.rules.design.lookup import table
from shipmoor.rules.design.outfit import Outfit, anchor_table, outfit_of
from shipmoor.rules.design.service_items import SERVICE_TABLE, Item, craft_of, service_item, service_of
from shipmoor.rules.design.working import LR_SHIPS, Inputs, Section, figure

LEAST_PROTECTED_WATERS_TUG_EN = 90
LEAST_BARGE_WITH_ANCHOR_M, LEAST_BARGE_CABLE_M = 30, 40

Band = tuple[float, float]  # EN over the first, and up to the second


class _Change(NamedTuple):
    """A change to the band of EN: multiply EN by `share`, then move by `grades` rows."""

    words: str
    grades: int = 0
    share: float = 1


_SAME = _Change("unchanged")
_ONE_DOWN = _Change("one grade lower", grades=-1)
_TWO_DOWN = _Change("two grades lower", grades=-2)
_TWO_UP = _Change("two grades higher", grades=2)
_HALF = _Change("halved", share=0.5)
_CHANGES = {
    # item: anchor mass, chain diameter, chain length
    Item.RESTRICTED_FERRY: (_ONE_DOWN, _ONE_DOWN, _ONE_DOWN),
    Item.COASTAL_FERRY: (_ONE_DOWN, _ONE_DOWN, _ONE_DOWN),
    Item.EXTENDED_WATERS_DREDGER: (_TWO_DOWN, _TWO_DOWN, _TWO_DOWN),
    Item.PROTECTED_WATERS_DREDGER: (_HALF, _HALF, _HALF),
    Item.RESTRICTED_TUG: (_TWO_DOWN, _TWO_DOWN, _SAME),
    Item.PROTECTED_WATERS_TUG: (_HALF, _HALF, _HALF),
    Item.OFFSHORE_SUPPLY_SHIP: (_SAME, _TWO_UP, _TWO_UP),
    Item.MANNED_BARGE: (_TWO_DOWN, _TWO_DOWN, _TWO_DOWN),
    Item.UNMANNED_BARGE: (_SAME, _SAME, None),
}


@dataclass(frozen=True)
class Service:
    """The ship's item in the table, and the band of EN in which to look up each figure that the item sets."""

    item: int | None = None
    anchor_mass_band: Band | None = None
    chain_diameter_band: Band | None = None
    chain_length_band: Band | None = None


def _adjusted_band(what: str, number: float, change: _Change | None, item: Item, section: Section) -> Band | None:
    """Return the band of EN after a change, or None if there is no change to apply or it leaves the table."""
    if change is None:
        return None
    grades = table("kedge_anchors")  # the one built-in table that has a row for each equipment letter
    start = grades.band(number * change.share)
    index = grades.rows.index(start) + change.grades if start else -1
    if start is None or not 0 <= index < len(grades.rows):
        section.notes.append(
            f"For {what}, EN {figure(number, 1)}, {change.words}, is outside the built-in grades "
            f"(EN {grades.describe(grades.rows[0], grades.rows[-1])}). Ask class."
        )
        return None
    working = f"EN {figure(number, 1)} is {grades.describe(start)}; {change.words}"
    if change.share != 1:
        working = f"{change.share} × EN {figure(number, 1)} = {figure(number * change.share, 1)}"
    row = grades.rows[index]
    section.step(f"Grade for {what}", working, f"EN {grades.describe(row)}", item.clause)
    return row["from"], row["to"]


def _outfit_in_band(band: Band | None) -> Outfit:
    """Return the outfit at the middle of a band, since LR and Rec.10 give a band's edges to different rows."""
    return outfit_of(table("small_ship_anchors").band(sum(band) / 2)) if band else Outfit()


def _adjust_for_dredger(outfit: Outfit, inputs: Inputs, section: Section) -> Outfit:
    clause = Item.PROTECTED_WATERS_DREDGER.clause
    anchors = 1 if inputs.get("unpowered") else 2
    section.step("Number of anchors", "Two if the ship is powered, and one if not", str(anchors), clause)
    if not section.has(inputs, "The length of chain", "length_m", "dredging_depth_m"):
        return replace(outfit, anchors=anchors, chain_length_m=None)
    length_m = max(2 * inputs["length_m"], 10 * inputs["dredging_depth_m"])
    working = f"The greater of 2 × {figure(inputs['length_m'])} and 10 × {figure(inputs['dredging_depth_m'])}"
    if outfit.chain_length_m:
        length_m = min(length_m, outfit.chain_length_m)
        working += f", but no more than the {figure(outfit.chain_length_m)} m of that grade"
    else:
        section.notes.append("The ship needs no more chain than a cargo ship with anchors of the same mass.")
    section.step("Length of chain", working, f"{figure(length_m)} m", clause)
    return replace(outfit, anchors=anchors, chain_length_m=length_m)


def _adjust_for_harbour_tug(outfit: Outfit, section: Section) -> Outfit:
    clause = Item.PROTECTED_WATERS_TUG.clause
    if outfit.chain_length_m is None:
        section.step("Length of chain", "0.5 × the length of that grade", "Half the table's length", clause)
        return outfit
    length_m = 0.5 * outfit.chain_length_m
    section.step("Length of chain", f"0.5 × {figure(outfit.chain_length_m)}", f"{figure(length_m)} m", clause)
    return replace(outfit, chain_length_m=length_m)


def _adjust_for_barge(outfit: Outfit, length_m: float, section: Section) -> Outfit:
    clause = Item.UNMANNED_BARGE.clause
    cable_m = max(LEAST_BARGE_CABLE_M, 2 * length_m)
    section.step("Number of anchors", f"L = {figure(length_m)} m, which is 30 m or more", "1", clause)
    section.step("Length of chain", f"The greater of 40 and 2 × {figure(length_m)}", f"{figure(cable_m)} m", clause)
    return replace(outfit, anchors=1, chain_length_m=cable_m)


def _add_outfit_step(outfit: Outfit, section: Section) -> None:
    parts = []
    if outfit.anchor_mass_kg:
        count = "1 anchor" if outfit.anchors == 1 else f"{outfit.anchors} anchors"
        parts.append(f"{count} of {figure(outfit.anchor_mass_kg)} kg")
    if outfit.chain_length_m:
        parts.append(f"{figure(outfit.chain_length_m)} m of chain")
    if outfit.grade_1_mm:
        parts.append(f"{outfit.grade_1_mm:g} mm (grade 1) or {outfit.grade_2_mm:g} mm (grade 2)")
    if outfit.anchor_mass_kg or outfit.grade_1_mm:
        source = table("small_ship_anchors").source
        section.step(
            "Anchors and chain in restricted or special service", "From the grades above", "; ".join(parts), source
        )
    section.notes.append(
        f"LR's own anchor table ({LR_SHIPS} table 13.7.2) is not built in. Rec.10 is used instead up to EN 205. "
        "Above that, look up these grades in LR's table."
    )


def _adjusted_outfit(item: Item, inputs: Inputs, number: float, section: Section) -> tuple[Service, Outfit]:
    if item is Item.PROTECTED_WATERS_TUG and round(number, 9) < LEAST_PROTECTED_WATERS_TUG_EN:
        section.notes.append(f"The EN is under 90, so class decides the anchors and chain ({item.clause}).")
        return Service(item.value), Outfit()
    if item is Item.UNMANNED_BARGE:
        if not section.has(inputs, "A barge's anchor and chain", "length_m"):
            return Service(item.value), Outfit()
        if inputs["length_m"] < LEAST_BARGE_WITH_ANCHOR_M:
            section.step("Number of anchors", f"L = {figure(inputs['length_m'])} m, under 30 m", "None", item.clause)
            return Service(item.value), Outfit(anchors=0)
    mass, diameter, length = (
        _adjusted_band(what, number, change, item, section)
        for what, change in zip(("anchor mass", "chain diameter", "chain length"), _CHANGES[item], strict=True)
    )
    outfit = replace(
        _outfit_in_band(mass),
        grade_1_mm=_outfit_in_band(diameter).grade_1_mm,
        grade_2_mm=_outfit_in_band(diameter).grade_2_mm,
        chain_length_m=_outfit_in_band(length).chain_length_m,
    )
    if item is Item.PROTECTED_WATERS_DREDGER:
        outfit = _adjust_for_dredger(outfit, inputs, section)
    elif item is Item.PROTECTED_WATERS_TUG:
        outfit = _adjust_for_harbour_tug(outfit, section)
    elif item is Item.UNMANNED_BARGE:
        outfit = _adjust_for_barge(outfit, inputs["length_m"], section)
    _add_outfit_step(outfit, section)
    return Service(item.value, mass, diameter, length), outfit


def outfit_for_service(ship_type: str, inputs: Inputs, number: float | None) -> tuple[Service, Outfit, Section | None]:
    """Return the ship's service item, its anchors and chain, and the working.

    The outfit is the table's own where nothing changes it. The section is None unless a service is claimed.
    """
    item, service = service_item(ship_type, inputs), service_of(ship_type, inputs)
    unchanged = Service(item.value if item else None)
    outfit = outfit_of(anchor_table(ship_type).band(number)) if number else Outfit()
    if service == "unrestricted" and "service" not in inputs and "craft" not in inputs:
        return unchanged, outfit, None
    section = Section("Anchoring in restricted or special service", about_anchoring=True)
    if item is None:
        section.notes.append(f"{SERVICE_TABLE} has no item for such a ship in this service, so nothing is changed.")
        return unchanged, outfit, section
    craft = craft_of(ship_type, inputs).capitalize()
    section.step("Type and service", f"{craft}, in {service} service", f"Item {item.value}", SERVICE_TABLE)
    if item is Item.OFFSHORE_SUPPLY_SHIP and inputs.get("dynamic_positioning"):
        section.notes.append("With the dynamic positioning notation, the chain need not be increased.")
    elif item not in _CHANGES:
        section.notes.append("This item leaves the bower anchors and chain as the table gives them.")
    elif number is None:
        section.notes.append("The changes cannot be worked out without EN.")
    else:
        section.notes.append("These figures replace the bower anchors and chain above. The lines do not change.")
        return *_adjusted_outfit(item, inputs, number, section), section
    return unchanged, outfit, section
