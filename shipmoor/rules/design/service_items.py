"""Which item of LR Ships Pt 3 Ch 13 table 13.7.1 a ship falls under, by its type and service."""

from enum import IntEnum

from shipmoor.rules.design.working import LR_SHIPS, Inputs

SERVICE_TABLE = f"{LR_SHIPS} table 13.7.1"
_RESTRICTED = ("extended protected waters", "specified coastal", "certain restricted", "other restricted")


class Item(IntEnum):
    """An item of the table. The values are the table's own numbers."""

    UNRESTRICTED = 1
    RESTRICTED_FERRY = 2
    COASTAL_FERRY = 3
    EXTENDED_WATERS_DREDGER = 4
    PROTECTED_WATERS_DREDGER = 5
    FISHING_VESSEL = 6
    TUG = 7
    RESTRICTED_TUG = 8
    PROTECTED_WATERS_TUG = 9
    OFFSHORE_SUPPLY_SHIP = 10
    MANNED_BARGE = 11
    UNMANNED_BARGE = 12

    @property
    def clause(self) -> str:
        return f"{SERVICE_TABLE} item {self.value}"


TUGS = (Item.TUG, Item.RESTRICTED_TUG, Item.PROTECTED_WATERS_TUG)
_ITEMS = {
    ("ferry", "certain restricted"): Item.RESTRICTED_FERRY,
    ("ferry", "specified coastal"): Item.COASTAL_FERRY,
    ("dredger", "extended protected waters"): Item.EXTENDED_WATERS_DREDGER,
    ("dredger", "protected waters"): Item.PROTECTED_WATERS_DREDGER,
    ("fishing vessel", "unrestricted"): Item.FISHING_VESSEL,
    ("tug", "unrestricted"): Item.TUG,
    **{("tug", service): Item.RESTRICTED_TUG for service in _RESTRICTED},
    ("tug", "protected waters"): Item.PROTECTED_WATERS_TUG,
    ("offshore supply ship", "unrestricted"): Item.OFFSHORE_SUPPLY_SHIP,
    **{("manned barge", service): Item.MANNED_BARGE for service in _RESTRICTED},
    **{("unmanned barge", service): Item.UNMANNED_BARGE for service in ("unrestricted", *_RESTRICTED)},
}


def craft_of(ship_type: str, inputs: Inputs) -> str:
    if "craft" in inputs:
        return str(inputs["craft"])
    return "tug" if "tug_notation" in inputs else ship_type


def service_of(ship_type: str, inputs: Inputs) -> str:
    if "service" in inputs:
        return str(inputs["service"])
    if craft_of(ship_type, inputs) == "tug" and "protected waters" in inputs.get("tug_notation", ""):
        return "protected waters"
    return "unrestricted"


def service_item(ship_type: str, inputs: Inputs) -> Item | None:
    """Return the table's item for the ship, or None if it has none. The table does not cover naval ships."""
    if inputs.get("naval"):
        return None
    service = service_of(ship_type, inputs)
    ordinary = Item.UNRESTRICTED if service == "unrestricted" else None
    return _ITEMS.get((craft_of(ship_type, inputs), service), ordinary)


def stream_anchor_waiver(item: Item | None, inputs: Inputs) -> str | None:
    """Return the reason why the ship needs no stream anchor, or None if there is no such waiver."""
    if item in TUGS:
        return f"A tug needs no stream anchor ({Item.TUG.clause})."
    if item in (Item.RESTRICTED_FERRY, Item.COASTAL_FERRY):
        return f"A ferry in this service needs no stream anchor ({Item.RESTRICTED_FERRY.clause})."
    if item in (Item.EXTENDED_WATERS_DREDGER, Item.MANNED_BARGE) and inputs.get("spuds"):
        return f"A ship with spuds needs no stream anchor ({Item.EXTENDED_WATERS_DREDGER.clause})."
    return None
