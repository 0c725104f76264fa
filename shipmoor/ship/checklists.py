"""What an inspector looks at and measures, by kind of item."""

from collections.abc import Iterable
from dataclasses import dataclass

from shipmoor.ship.items import Item, Kind
from shipmoor.ship.record_kinds.inspections import Checkpoint
from shipmoor.ship.records import Record

MARKING, STOWAGE = "marking", "stowage"


@dataclass(frozen=True)
class Point:
    """One thing to look for in an inspection. With `discard`, finding it makes the item unfit."""

    key: str
    fault: str
    guidance: str
    discard: bool = False


_POINTS = {
    "fibre": (
        Point("abrasion", "Abrasion", "Open the strands. Look for broken yarns and powder inside."),
        Point("cuts", "Cuts", "Look for cut or pulled yarns and strands."),
        Point("twists", "Kinks", "Look for twists, lumps and flat places that do not work out."),
        Point("glazing", "Heat damage", "Look for shiny or stiff patches on the surface."),
        Point("fusion", "Fused yarns", "Yarns are melted together and cannot be parted by hand.", True),
        Point("chemicals", "Chemical attack", "Stained fibres that have gone brittle or soft.", True),
        Point("eyes", "Eye splice", "Look for slipped tucks, fraying, and wear inside the eye."),
        Point("chafe_guard", "Chafe guard", "It must be whole and in place. Look under it."),
        Point("jacket", "Jacket", "Look for holes and slipping, and feel the core through it."),
    ),
    "wire": (
        Point("broken_wires", "Broken wires", "Count them at the worst place. Wear gloves."),
        Point("broken_strand", "Broken strand", "A whole strand has parted.", True),
        Point("diameter", "Loss of diameter", "Measure across the strands with calipers."),
        Point("corrosion", "Corrosion", "Look for pitting, and rust coming from inside."),
        Point("kink", "Kink", "A loop has been pulled tight and has set.", True),
        Point("crushing", "Deformation", "Look for crushing, a birdcage, or core pushed out."),
        Point("lubrication", "Lubrication", "The wire must not be dry between the strands."),
    ),
    "shackle": (
        Point("wear", "Wear", "Measure the pin and the crown where they bear."),
        Point("crack", "Crack", "Clean it first. Look at the pin holes and the crown.", True),
        Point("deformation", "Deformation", "The body is opened or twisted, or the pin is bent.", True),
        Point("orientation", "Wrong way round", "Wire and tail each go where the maker shows."),
    ),
    "fitting": (
        Point(MARKING, "SWL or TOW marking illegible", "It must be readable from where you work."),
        Point("grooving", "Grooving", "The surface must be smooth, with no grooves or sharp rust."),
        Point("rollers", "Roller not free", "Each roller must turn by hand."),
        Point("foundation", "Foundation", "Look for cracks, wastage and loose bolts."),
    ),
    "winch": (
        Point("lining", "Brake lining", "It must be thick enough, dry and free of oil."),
        Point("controls", "Controls", "Levers return to stop, and the emergency stop works."),
        Point(MARKING, "Control markings illegible", "Heave, slack and the brake setting must be readable."),
        Point("foundation", "Foundation", "Look for cracks, wastage and loose bolts."),
    ),
    "gear": (
        Point("wear", "Wear or corrosion", "Compare it with its size when new."),
        Point("damage", "Damage", "Look for cracks, cuts, and bent or loose parts."),
    ),
    "spare": (Point(STOWAGE, "Stowage", "It must be kept from sun, water, chemicals and heat."),),
}


def family_of(item: Item) -> str:
    """Return the key of the item's family, which decides its checklist and its measurements."""
    if item.kind in (Kind.LINE, Kind.TAIL):
        return "wire" if item.is_wire else "fibre"
    return "winch" if item.kind is Kind.CAPSTAN else item.kind.value


def checklist(item: Item, spare: bool, company_points: Iterable[Record] = ()) -> tuple[Point, ...]:
    """Return the built-in points for the item, followed by those that the Company has added."""
    families = (family_of(item), "spare") if spare else (family_of(item),)
    points = [point for family in families for point in _POINTS[family]]
    checkpoints = {f"company{record.origin}": Checkpoint(record) for record in company_points}
    for key, checkpoint in checkpoints.items():
        if checkpoint.family in families:
            points.append(Point(key, checkpoint.fault, checkpoint.guidance, checkpoint.discard))
    return tuple(points)
