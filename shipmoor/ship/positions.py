"""A place in the mooring plan. Items come and go; the position stays."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from shipmoor.errors import Refused
from shipmoor.fields import Field, Type, choice, in_group, number
from shipmoor.ship.items import GREATEST_STIFFNESS_N, MATERIALS, SIDES

SERVICES = ("head", "breast", "spring", "stern")
SIDES_ALONGSIDE = ("port", "starboard")
NAME = Field("name", "Name", required=True, high=80, help="Example: W1-1, for a winch's first drum.")

# Circ.1175/Rev.1 5.3.4. They are set for the ship, and a position may set its own.
LINE_LIMIT_FIELDS = (
    Field("allowed_materials", "Materials allowed", Type.CHOICES, choices=MATERIALS, help="Tick none to set no limit."),
    Field("allowed_construction", "Constructions allowed", help="Separate several with a semicolon."),
    number("min_diameter_mm", "Least diameter", "mm", 1, 300),
    number("max_diameter_mm", "Greatest diameter", "mm", 1, 300),
    Field("min_stiffness_n", "Least stiffness (EA)", Type.FORCE, high=GREATEST_STIFFNESS_N),
    Field("max_stiffness_n", "Greatest stiffness (EA)", Type.FORCE, high=GREATEST_STIFFNESS_N),
)

POSITION_FIELDS = (
    choice("service", "Service", SERVICES),
    Field("station", "Station", help="Example: Forecastle or Poop. Rounds go station by station."),
    choice("side", "Side", SIDES, help="Only if the line can leave the ship on one side only."),
    Field("connection", "Connection of line and tail", help="Example: cow hitch, or Tonsberg shackle."),
    Field("mblsd_n", "MBLSD of this position", Type.FORCE, help="Only where it differs from the ship's."),
    Field("loose", "For a loose rope", Type.TICK, help="It is made fast on whichever bitts suit the berth."),
    Field("closed", "No longer used", Type.TICK, help="It is removed from the plan. Its records are kept."),
    *in_group("Limits on lines at this position", *LINE_LIMIT_FIELDS),
)


# `lead` is used for a side that has no lead of its own. The other two are stored among the particulars.
LEAD_FIELDS = (
    Field("lead_port", "Lead, port side alongside", high=1000),
    Field("lead_starboard", "Lead, starboard side alongside", high=1000),
    Field("lead", "Lead for either side", high=1000),
)


@dataclass(frozen=True)
class Position:
    id: int
    name: str
    winch_id: int | None = None
    lead: tuple[int, ...] = ()  # fittings, from the winch to the ship's side
    particulars: Mapping[str, Any] = field(default_factory=dict)
    version: int = 1

    def lead_to(self, side: str) -> tuple[int, ...]:
        """Return the ids of the lead's fittings, with that side of the ship alongside."""
        return tuple(self.particulars.get(f"lead_{side}") or self.lead)

    @cached_property
    def fitting_ids(self) -> tuple[int, ...]:
        """Return the ids of the fittings that the position uses with either side alongside, without repeats."""
        return tuple(dict.fromkeys(fitting_id for side in SIDES_ALONGSIDE for fitting_id in self.lead_to(side)))

    @property
    def stated_leads(self) -> dict[str, tuple[int, ...]]:
        """Return the leads as they were entered, by the names of `LEAD_FIELDS`."""
        by_side = {f"lead_{side}": tuple(self.particulars.get(f"lead_{side}", ())) for side in SIDES_ALONGSIDE}
        return by_side | {"lead": self.lead}

    def names(self, item_id: int) -> bool:
        """Return whether the item is this position's winch, or is in any of its stated leads."""
        return item_id == self.winch_id or any(item_id in lead for lead in self.stated_leads.values())

    @property
    def service(self) -> str | None:
        return self.particulars.get("service")

    @property
    def station(self) -> str | None:
        return self.particulars.get("station")

    @property
    def mblsd_n(self) -> int | None:
        return self.particulars.get("mblsd_n")

    @property
    def loose(self) -> bool:
        return bool(self.particulars.get("loose"))

    @property
    def closed(self) -> bool:
        return bool(self.particulars.get("closed"))


def check_limits(values: Mapping[str, Any]) -> None:
    """Raise Refused if the least diameter or stiffness is above the greatest."""
    for label, name in (("diameter", "diameter_mm"), ("stiffness", "stiffness_n")):
        least, greatest = values.get(f"min_{name}"), values.get(f"max_{name}")
        if least and greatest and least > greatest:
            raise Refused(f"The minimum {label} is above the maximum.", f"min_{name}")
