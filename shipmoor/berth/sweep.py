"""The rule conditions (Rec.10 A.4, A.5.7): wind from every 15°, with current on the bow and the stern."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from shipmoor.berth.solver import Array, Mooring
from shipmoor.berth.weather import AIR_T_M3, WATER_T_M3, Body

WINDS_DEG = tuple(range(0, 360, 15))
CURRENTS_DEG = (0, 10, 350, 180, 170, 190)
HIGHEST_WIND_MS = 60
_HALVINGS = 9  # to about 0.1 m/s


@dataclass(frozen=True)
class Condition:
    """One draught at one water level."""

    name: str
    mooring: Mooring
    air: Body
    water: Body

    def loads(self, wind_ms: float | Array, current_ms: float) -> Array:
        """For each wind in turn, each current. `wind_ms` may give a speed for each of these cases."""
        winds, currents = np.repeat(WINDS_DEG, len(CURRENTS_DEG)), np.tile(CURRENTS_DEG, len(WINDS_DEG))
        squared = np.square(wind_ms).reshape(-1, 1)
        loads: Array = squared * self.air.loads(AIR_T_M3, 1, winds) + self.water.loads(WATER_T_M3, current_ms, currents)
        return loads


class Worst(NamedTuple):
    """`tension_kn` is None if in this case there is no equilibrium."""

    line: int
    tension_kn: float | None
    condition: str
    wind_deg: int
    current_deg: int


def _worst(conditions: Sequence[Condition], tensions: Array, line: int | None = None) -> Worst:
    """`tensions` go by condition, case and line. With no `line`, of the one that is nearest its limit."""
    shares = np.nan_to_num(tensions / conditions[0].mooring.wll_kn, nan=np.inf)
    if line is None:
        line = int(shares.max((0, 1)).argmax())
    condition, case = np.unravel_index(shares[:, :, line].argmax(), shares.shape[:2])
    tension_kn, (wind, current) = float(tensions[condition, case, line]), divmod(int(case), len(CURRENTS_DEG))
    return Worst(
        line,
        None if np.isnan(tension_kn) else tension_kn,
        conditions[condition].name,
        WINDS_DEG[wind],
        CURRENTS_DEG[current],
    )


def _tensions(conditions: Sequence[Condition], wind_ms: float, current_ms: float, intact: Array | None = None) -> Array:
    return np.stack([each.mooring.solve(each.loads(wind_ms, current_ms), intact).tensions_kn for each in conditions])


def worst_loads(conditions: Sequence[Condition], wind_ms: float, current_ms: float) -> list[Worst]:
    """For each line."""
    tensions = _tensions(conditions, wind_ms, current_ms)
    return [_worst(conditions, tensions, line) for line in range(tensions.shape[2])]


def with_each_line_lost(conditions: Sequence[Condition], wind_ms: float, current_ms: float) -> list[Worst]:
    """For each line, the worst of those that are left."""
    return [
        _worst(conditions, _tensions(conditions, wind_ms, current_ms, intact))
        for intact in 1 - np.eye(len(conditions[0].mooring.lines))
    ]


def limiting_winds(conditions: Sequence[Condition], current_ms: float) -> dict[int, float]:
    """For each direction, the highest speed found at which she is held with no line over its limit."""
    limits = []
    for condition in conditions:
        mooring, cases = condition.mooring, len(WINDS_DEG) * len(CURRENTS_DEG)

        def holds(speeds: Array, condition: Condition = condition, mooring: Mooring = mooring) -> Array:
            return np.asarray((mooring.solve(condition.loads(speeds, current_ms)).tensions_kn <= mooring.wll_kn).all(1))

        low = np.where(holds(np.full(cases, float(HIGHEST_WIND_MS))), HIGHEST_WIND_MS, 0.0)
        high = np.where(holds(np.zeros(cases)), HIGHEST_WIND_MS, 0.0)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            held = holds(middle)
            low, high = np.where(held, middle, low), np.where(held, high, middle)
        limits.append(np.minimum(low, high).reshape(len(WINDS_DEG), -1).min(1))
    return dict(zip(WINDS_DEG, np.min(limits, axis=0).tolist(), strict=True))
