"""Warn about figures in a register that are possible, but look wrong."""

from collections.abc import Iterator, Mapping
from typing import Any

from shipmoor.ship.items import ROPES
from shipmoor.ship.ship import Ship
from shipmoor.units import percent, show_day

# Break force over diameter squared, in N/mm². Rough figures of shipmoor's own, used only to catch a wrong unit.
_USUAL_STRENGTH = {
    "wire": 680, "hmpe": 800, "aramid": 700, "polyester": 210, "nylon": 190,
    "polypropylene": 160, "mixed": 190, "natural": 70,
}  # fmt: skip
_TOLERATED_FACTOR = 4  # either way from the usual strength
_THICKEST_USUAL_MM = 125


def implausible_figure_warnings(ship: Ship, kind: str, values: Mapping[str, Any], wll_n: int | None) -> Iterator[str]:
    """Yield a warning for each figure or date in an item's row that looks wrong."""
    strengths = {name: values[key] for name, key in (("LDBF", "ldbf_n"), ("MBL", "mbl_n")) if values.get(key)}
    if wll_n and strengths and percent(wll_n, min(strengths.values())) >= 99:
        yield (
            f"The sheet's WLL of {ship.force(wll_n)} is the whole {' and '.join(strengths)}, "
            "which is wrong: WLL is 50% of MBLSD, or 55% for wire. The sheet's figure is not used."
        )
    material, diameter_mm = values.get("material"), values.get("diameter_mm")
    if kind in ROPES and material in _USUAL_STRENGTH and diameter_mm:
        usual_n = _USUAL_STRENGTH[material] * diameter_mm**2
        for name, force_n in strengths.items():
            if not 1 / _TOLERATED_FACTOR < force_n / usual_n < _TOLERATED_FACTOR:
                yield (
                    f"An {name} of {ship.force(force_n)} is far from the {ship.force(usual_n, False)} "
                    f"or so that is usual for a diameter of {diameter_mm:g} mm in {material}. Check the unit."
                )
    if kind in ROPES and diameter_mm and diameter_mm > _THICKEST_USUAL_MM:
        yield f"A diameter of {diameter_mm:g} mm is unusual. A rope's size in inches is often its circumference."
    in_service, received = values.get("in_service"), values.get("received")
    if in_service and received and in_service < received:
        yield f"It is in service from {show_day(in_service)}, before it was received on {show_day(received)}."
