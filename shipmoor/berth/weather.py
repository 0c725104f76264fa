"""Loads of wind and current. An angle is where it comes from: 0 ahead, 90 the port beam, 180 astern."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from shipmoor.berth.solver import Array
from shipmoor.berth.wind_types import BLENDERMANN
from shipmoor.errors import Refused

AIR_T_M3, WATER_T_M3 = 1.22e-3, 1.025
# Rough figures of shipmoor's own, for a ship that has none: cx = -0.3 cos θ, cy = 2 sin θ, cn = 0.15 sin 2θ.
ASSUMED_CURRENT = (0.3, 2.0, 0.15)
Table = tuple[tuple[float, float, float, float], ...]  # angle, cx forward, cy and cn towards the lee


def check_table(table: Table) -> None:
    angles = [row[0] for row in table]
    if table and (
        angles[0] != 0 or angles[-1] != 180 or any(next_angle <= angle for angle, next_angle in pairwise(angles))
    ):
        raise Refused("The angles of a table of coefficients must rise from 0 to 180.")


@dataclass(frozen=True)
class Body:
    """The part of the ship in the air, or in the water. The ship's own `table` overrides any other coefficients."""

    front_area_m2: float
    side_area_m2: float
    length_m: float
    table: Table = ()
    blendermann: str | None = None
    centre_m: float = 0  # of the side area, forward of amidships
    blockage: float = 1  # multiplies the transverse force and the moment, as shallow water does

    def _coefficients(self, off_bow: Array) -> tuple[Array, Array, Array]:
        """Return cx, cy and cn for each angle off the bow, in radians from 0 to π."""
        if self.table:
            angles, cx, cy, cn = np.array(self.table).T
            return (
                np.interp(np.degrees(off_bow), angles, cx),
                np.interp(np.degrees(off_bow), angles, cy),
                np.interp(np.degrees(off_bow), angles, cn),
            )
        if self.blendermann is None:
            along, across, turning = ASSUMED_CURRENT
            return -along * np.cos(off_bow), across * np.sin(off_bow), turning * np.sin(2 * off_bow)
        across, bow, stern, cross_force = BLENDERMANN[self.blendermann]
        along_by_angle = np.where(off_bow <= np.pi / 2, bow, stern)
        ratio = along_by_angle * self.front_area_m2 / (across * self.side_area_m2)
        divisor = 1 - cross_force / 2 * (1 - ratio) * np.sin(2 * off_bow) ** 2
        cy = across * np.sin(off_bow) / divisor
        return (
            -along_by_angle * np.cos(off_bow) / divisor,
            cy,
            cy * (self.centre_m / self.length_m - 0.18 * (off_bow - np.pi / 2)),
        )

    def loads(self, density_t_m3: float, speed_ms: float, from_deg: Array) -> Array:
        """Return a row of fx and fy in kN, and mz in kN·m, for each angle."""
        signed = np.radians((np.asarray(from_deg, dtype=float) + 180) % 360 - 180)
        cx, cy, cn = self._coefficients(np.abs(signed))
        lee = np.where(signed > 0, -1, 1) * self.side_area_m2 * self.blockage
        rows: Array = np.stack((cx * self.front_area_m2, cy * lee, cn * lee * self.length_m), axis=-1)
        return 0.5 * density_t_m3 * speed_ms**2 * rows
