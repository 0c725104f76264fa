"""A candidate beside the design specification, and what else Circ.1620 section 5 asks the master to weigh."""

from collections.abc import Iterator

from shipmoor.rules.decisions.eligibility import design_specification
from shipmoor.rules.equipment.leads import bends
from shipmoor.rules.equipment.strength import make_findings
from shipmoor.rules.mooring_plan.draft import Plan, specification
from shipmoor.ship.items import HIGH_STIFFNESS, ITEM_FIELD, Item, Kind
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


def properties(kind: Kind, unit: str, *specifications: Plan) -> list[tuple[str, ...]]:
    """A row for each property that the kind has: its name, then its value in each specification."""
    wire = any(each.get("material") == "wire" for each in specifications)
    return [
        (
            label.replace("LDBF", "TDBF") if kind is Kind.TAIL else label,
            *(ITEM_FIELD[name].show(each.get(name), unit) for each in specifications),
        )
        for name, label in _PROPERTIES.items()
        if ITEM_FIELD[name].suits(kind)
        and (name not in ("mbl_n", "corrosion_protection") or wire or any(name in each for each in specifications))
    ]


def side_by_side(ship: Ship, item: Item, position: Position) -> list[tuple[str, ...]]:
    design = design_specification(ship, position, item.kind) or {}
    return properties(item.kind, ship.settings.force_unit, design, specification(ship, item))


def _bend_points(ship: Ship, line: Item, position: Position) -> Iterator[tuple[str, str]]:
    for bend in bends(ship, line, position):
        least = f"{line.min_dd:g}" if line.min_dd else "not known"
        tone = "warn" if bend.too_tight else "clear" if bend.ratio and line.min_dd else "unknown"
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


def points_to_weigh(ship: Ship, item: Item, position: Position) -> list[tuple[str, str]]:
    """Each as a tone and a sentence. They do not change the verdict."""
    points = [
        *(_bend_points(ship, item, position) if item.kind is Kind.LINE else ()),
        *_tail_points(ship, item, position),
    ]
    points += (
        ("warn", f"{each.message} [{each.source}]")
        for each in make_findings(ship, item)
        if each.code.startswith("line.")
    )
    neighbours = [
        each
        for each in ship.open_positions
        if each.service and each.service == position.service and each.id != position.id
    ]
    others = [line for each in neighbours if (line := ship.rigged(each, Kind.LINE))]
    if others and item.kind is Kind.LINE:
        alike = all((line.material, line.diameter_mm) == (item.material, item.diameter_mm) for line in others)
        listed = "; ".join(f"{line.tag}, {line.description}" for line in others)
        text = (
            f"It {'matches' if alike else 'differs from'} the other {position.service} lines: "
            f"{listed}. [Circ.1619 5.2.3.8]"
        )
        points.append(("clear" if alike else "warn", text))
    return points
