"""A brake test: a jack pushes on a lever that is fixed to the drum, until the brake renders."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from shipmoor.ship.curves import Pairs, curve_in
from shipmoor.ship.items import Item, Kind
from shipmoor.ship.positions import Position
from shipmoor.ship.ship import Ship
from shipmoor.units import NEWTONS

_NEWTONS_A_BAR_CM2 = 10
_TABLE_MARGIN = 1.25  # our own figure
BEYOND_THE_TABLE = "That is far outside the maker's table. Check that each of its rows gives tonnes first, then bar."


def ram_area_cm2(bore_mm: float) -> float:
    return math.pi * (bore_mm / 20) ** 2


def _between(pairs: Pairs, given: float) -> float:
    """Straight between two rows, and in proportion beyond the first or the last."""
    points = ((0.0, 0.0), *pairs)
    above = next((place for place, (first, _) in enumerate(pairs, 1) if first >= given), None)
    (a, at_a), (b, at_b) = points[above - 1 : above + 1] if above else (points[0], points[-1])
    return at_a + (at_b - at_a) * (given - a) / (b - a)


@dataclass(frozen=True)
class Jack:
    """All that turns a pressure into a line pull. The maker's `table`, of tonnes and bar, comes before the rest."""

    drum_mm: float | None = None
    line_mm: float | None = None
    lever_mm: float | None = None
    ram_cm2: float | None = None
    layer: int = 1
    table: str | None = None

    @property
    def lacks(self) -> list[str]:
        needed = {
            "the drum's diameter": self.drum_mm,
            "the line's diameter": self.line_mm,
            "the lever's length": self.lever_mm,
            "the jack's bore": self.ram_cm2,
        }
        return [] if self.table else [name for name, value in needed.items() if not value]

    def is_beyond_its_table(self, pressure_bar: float) -> bool:
        """Far beyond: most often, the table's two columns were typed the wrong way round."""
        bars = [bar for _, bar in curve_in(self.table) if bar] if self.table else []
        return bool(bars) and not min(bars) / _TABLE_MARGIN <= pressure_bar <= max(bars) * _TABLE_MARGIN

    def radius_mm(self, layer: int | None = None) -> float:
        """To the middle of the line."""
        drum_mm, line_mm = self.drum_mm or 0, self.line_mm or 0
        return (drum_mm + line_mm) / 2 + ((layer or self.layer) - 1) * line_mm

    def jack_force_n(self, pull_n: float) -> float:
        return pull_n * self.radius_mm() / (self.lever_mm or math.nan)

    def pressure_bar(self, pull_n: float) -> float:
        if self.table:
            return _between(curve_in(self.table), pull_n / NEWTONS["t"])
        return self.jack_force_n(pull_n) / (_NEWTONS_A_BAR_CM2 * (self.ram_cm2 or math.nan))

    def pull_n(self, pressure_bar: float) -> int:
        if self.table:
            return round(NEWTONS["t"] * _between(tuple((bar, t) for t, bar in curve_in(self.table)), pressure_bar))
        return round(pressure_bar / self.pressure_bar(1))

    def pull_on_layer_n(self, pull_n: float, layer: int) -> float:
        """The brake holds a torque, so on an outer layer it renders at a lower pull."""
        return pull_n * self.radius_mm() / self.radius_mm(layer)

    def stored(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value is not None}


def ram_of(particulars: Mapping[str, Any]) -> float | None:
    return particulars.get("ram_cm2") or (ram_area_cm2(particulars["bore_mm"]) if "bore_mm" in particulars else None)


def jack_for(ship: Ship, position: Position, kit: Item | None) -> Jack:
    winch, line = ship.winch(position), ship.rigged(position, Kind.LINE)
    own = winch.particulars if winch else {}
    return Jack(
        own.get("drum_mm"),
        line.diameter_mm if line else None,
        own.get("lever_mm"),
        ram_of(kit.particulars) if kit else None,
        own.get("working_layer", 1),
        own.get("jack_table"),
    )


def _gear(ship: Ship, figures: set[str], words: tuple[str, ...]) -> list[Item]:
    def is_one(item: Item) -> bool:
        return bool(figures & item.particulars.keys()) or any(word in (item.type or "").lower() for word in words)

    return [item for item in ship.usable if item.kind is Kind.GEAR and is_one(item)]


def kits_of(ship: Ship) -> list[Item]:
    return _gear(ship, {"bore_mm", "ram_cm2"}, ("kit", "jack"))


def gauges_of(ship: Ship) -> list[Item]:
    return _gear(ship, {"calibrated", "calibration_due"}, ("gauge",))
