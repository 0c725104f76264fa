"""Compares a candidate with the design specification, and lists what else Circ.1620 section 5 asks to be weighed."""

from collections.abc import Iterator, Mapping
from typing import Any

from shipmoor.rules.decisions.eligibility import design_specification
from shipmoor.rules.equipment.leads import bends
from shipmoor.rules.equipment.strength import construction_findings
from shipmoor.rules.mooring_plan.draft import specification
from shipmoor.ship.items import HIGH_STIFFNESS, ITEM_FIELDS_BY_NAME, Item, Kind
from shipmoor.ship.positions import Position
from shipmoor.ship.ship import Ship

_PROPERTIES = {
    "type": "Type",
    "material": "Material",
    "construction": "Construction",
    "jacketed": "Jacketed",
    "diameter_mm": "Diameter",
    "length_m": "Length",
    "swl_n": "SWL",
    "ldbf_n": "Breaking strength: LDBF (5.1.1)",
    "mbl_n": "Breaking strength: MBL (5.1.1)",
    "temperature_min_c": "Lowest temperature (5.1.2)",
    "temperature_max_c": "Highest temperature (5.1.2)",
    "linear_density_kg_m": "Linear density (5.1.3)",
    "tenacity_n_tex": "Tenacity (5.1.4)",
    "min_dd": "Least D/d (5.1.5)",
    "compression_fatigue": "Compression fatigue (5.1.6)",
    "stiffness_n": "Stiffness, EA (5.1.7)",
    "splice": "Splice",
    "corrosion_protection": "Corrosion protection (5.4)",
}
_TAIL_PROPERTIES = _PROPERTIES | {"ldbf_n": "Breaking strength: TDBF (5.1.1)"}
_WIRE_PROPERTIES = ("mbl_n", "corrosion_protection")  # for anything else, they are listed only where they are stated


def property_rows(kind: Kind, unit: str, *specifications: Mapping[str, Any]) -> list[tuple[str, ...]]:
    """Return a row for each property that applies: its label, then its value in each specification."""
    has_wire = any(values.get("material") == "wire" for values in specifications)
    labels = _TAIL_PROPERTIES if kind is Kind.TAIL else _PROPERTIES
    rows = []
    for name, label in labels.items():
        field = ITEM_FIELDS_BY_NAME[name]
        is_stated = any(name in values for values in specifications)
        if field.applies_to_kind(kind) and (name not in _WIRE_PROPERTIES or has_wire or is_stated):
            rows.append((label, *(field.show(values.get(name), unit) for values in specifications)))
    return rows


def side_by_side(ship: Ship, item: Item, position: Position) -> list[tuple[str, ...]]:
    """Return a row for each property: its label, the position's design value, and the item's value."""
    design: Mapping[str, Any] = design_specification(ship, position, item.kind) or {}
    return property_rows(item.kind, ship.settings.force_unit, design, specification(ship, item))


def _bend_points(ship: Ship, line: Item, position: Position) -> Iterator[tuple[str, str]]:
    least = f"{line.min_dd:g}" if line.min_dd else "not known"
    for bend in bends(ship, line, position):
        if bend.too_tight:
            tone = "warn"
        elif bend.ratio and line.min_dd:
            tone = "clear"
        else:
            tone = "unknown"
        yield (
            tone,
            f"D/d at {bend.fitting.tag} would be {bend.ratio or 'unknown'}; the maker's minimum is "
            f"{least}. [Circ.1620 5.5, 5.6]",
        )
    if not ship.possible_lead(position):
        yield "unknown", f"No lead is entered for {position.name}, so D/d cannot be checked. [Circ.1620 5.5]"


def _tail_points(ship: Ship, item: Item, position: Position) -> Iterator[tuple[str, str]]:
    line = item if item.kind is Kind.LINE else ship.rigged(position, Kind.LINE)
    tail = item if item.kind is Kind.TAIL else ship.rigged(position, Kind.TAIL)
    if line is None or line.material is None:
        return
    if line.material not in HIGH_STIFFNESS:
        yield "info", "The line is not a stiff one, so it needs no tail. [Circ.1620 5.7]"
        return
    if tail is None:
        yield (
            "warn",
            "It is a stiff line, and there is no tail here. Consider one, to soften peak loads. [Circ.1620 5.7]",
        )
    yield (
        "info",
        "A stiff line needs a tail, but a tail stores energy: the snap-back is harder and "
        "reaches further. [Circ.1620 5.8]",
    )
    if line.is_wire and item.kind is Kind.LINE:
        protection = line.particulars.get("corrosion_protection")
        yield (
            "info" if protection else "unknown",
            f"Corrosion protection of the wire: {protection or 'not stated'}. [Circ.1620 5.4]",
        )


def _like_lines_points(ship: Ship, line: Item, position: Position) -> Iterator[tuple[str, str]]:
    """Yield whether the line matches the others of the same service, if there are any."""
    if not position.service:
        return
    neighbours = (
        other for other in ship.open_positions if other.service == position.service and other.id != position.id
    )
    others = [other_line for neighbour in neighbours if (other_line := ship.rigged(neighbour, Kind.LINE))]
    if not others:
        return
    alike = all((other.material, other.diameter_mm) == (line.material, line.diameter_mm) for other in others)
    tone, verb = ("clear", "matches") if alike else ("warn", "differs from")
    listed = "; ".join(f"{other.tag}, {other.description}" for other in others)
    yield tone, f"It {verb} the other {position.service} lines: {listed}. [Circ.1619 5.2.3.8]"


def points_to_weigh(ship: Ship, item: Item, position: Position) -> list[tuple[str, str]]:
    """Return each point as a tone and a sentence. They do not change the verdict."""
    points: list[tuple[str, str]] = []
    if item.kind is Kind.LINE:
        points += _bend_points(ship, item, position)
    points += _tail_points(ship, item, position)
    for finding in construction_findings(ship, item):
        if finding.code.startswith("line."):
            points.append(("warn", f"{finding.message} [{finding.source}]"))
    if item.kind is Kind.LINE:
        points += _like_lines_points(ship, item, position)
    return points
