"""The wind that an MBLSD holds when it is lower than the calculated one (Circ.1175/Rev.1 A.3.2.2)."""

import math

from shipmoor.rules.design.mooring import LEAST_WIND_MS, LIMIT_KN, Mooring
from shipmoor.rules.design.mooring_texts import MooringText
from shipmoor.rules.design.working import Section, figure, force
from shipmoor.units import percent


def _show_wind(wind_ms: float) -> str:
    """Return the speed to a tenth, or to a hundredth if a wind under the floor would otherwise read as the floor."""
    if round(wind_ms, 1) == LEAST_WIND_MS and round(wind_ms, 9) < LEAST_WIND_MS:
        return figure(math.floor(wind_ms * 100) / 100)
    return figure(wind_ms, 1)


def describe_against_floor(wind_ms: float) -> str:
    """Return text that gives the wind speed, and says whether it is under the floor of 21 m/s."""
    side = "under" if round(wind_ms, 9) < LEAST_WIND_MS else "not under"
    return f"{_show_wind(wind_ms)} m/s, which is {side} the floor of 21 m/s"


def acceptable_wind_ms(mblsd_n: int | None, mooring: Mooring, text: MooringText, section: Section) -> float | None:
    """Return the wind that the MBLSD in force holds, and add the working to `section`.

    Return None unless the MBLSD in force is lower than the calculated one, and that one is for a stated wind.
    """
    if not mblsd_n or not mooring.mblsd_kn or percent(mblsd_n, round(mooring.mblsd_kn * 1000)) >= 100:
        return None
    in_force_kn = mblsd_n / 1000
    lower = f"The MBLSD in force, {force(in_force_kn)}, is under the calculated {force(mooring.mblsd_kn)}."
    if mooring.wind_speed_ms is None:
        section.notes.append(f"{lower} The table states no wind, so the wind that it holds cannot be worked out.")
        return None
    wind_ms = mooring.wind_speed_ms * math.sqrt(in_force_kn / mooring.mblsd_kn)
    working = f"{figure(mooring.wind_speed_ms)} × √({figure(in_force_kn)} / {figure(mooring.mblsd_kn)})"
    clause = text.cite(text.limit)
    section.step("Acceptable wind with the MBLSD in force", working, f"{_show_wind(wind_ms)} m/s", clause)
    note = f"{lower} It holds a wind of {describe_against_floor(wind_ms)} ({clause})."
    if in_force_kn < LIMIT_KN:
        note += " That clause allows no reduction to under 1,275 kN."
    section.notes.append(note)
    return wind_ms
