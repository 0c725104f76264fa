"""The rule conditions (Rec.10 A.4, A.5.7): wind from every 15°, with current on the bow and the stern."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shipmoor.berth.solver import Array, Mooring
from shipmoor.berth.weather import AIR_T_M3, WATER_T_M3, Body

WINDS_DEG = tuple(range(0, 360, 15))
CURRENTS_DEG = (0, 10, 350, 180, 170, 190)
HIGHEST_WIND_MS = 60
_WIND_STEP_MS = 0.12


@dataclass(frozen=True)
class Condition:
    """One draught at one water level."""

    name: str
    mooring: Mooring
    air: Body
    water: Body
    currents: tuple[tuple[int, float], ...] = ()  # each angle with its speed, in place of the rule's

    def currents_for(self, current_ms: float) -> tuple[tuple[int, float], ...]:
        return self.currents or tuple((angle, current_ms) for angle in CURRENTS_DEG)

    def loads(self, wind_ms: float | Array, current_ms: float) -> Array:
        """For each wind in turn, each current. `wind_ms` may give a speed for each of these cases."""
        angles, speeds = np.tile(np.array(self.currents_for(current_ms), dtype=float).T, len(WINDS_DEG))
        wind = self.air.loads(AIR_T_M3, 1, np.repeat(WINDS_DEG, len(angles) // len(WINDS_DEG)))
        current = self.water.loads(WATER_T_M3, 1, angles)
        loads: Array = np.square(wind_ms).reshape(-1, 1) * wind + np.square(speeds).reshape(-1, 1) * current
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
    currents = conditions[condition].currents_for(0)
    tension_kn, (wind, current) = float(tensions[condition, case, line]), divmod(int(case), len(currents))
    return Worst(
        line,
        None if np.isnan(tension_kn) else tension_kn,
        conditions[condition].name,
        WINDS_DEG[wind],
        currents[current][0],
    )


def _tensions(conditions: Sequence[Condition], wind_ms: float, current_ms: float, intact: Array | None = None) -> Array:
    return np.stack([each.mooring.solve(each.loads(wind_ms, current_ms), intact).tensions_kn for each in conditions])


def worst_loads(conditions: Sequence[Condition], wind_ms: float, current_ms: float) -> list[Worst]:
    """For each line."""
    tensions = _tensions(conditions, wind_ms, current_ms)
    return [_worst(conditions, tensions, line) for line in range(tensions.shape[2])]


def greatest_means_kn(
    conditions: Sequence[Condition], wind_ms: float, current_ms: float, groups: Sequence[Sequence[int]]
) -> list[float]:
    """For each group of lines, their mean tension where that is greatest (A.5.8). NaN if she is not held."""
    tensions = _tensions(conditions, wind_ms, current_ms)
    return [float(tensions[:, :, list(group)].mean(2).max()) for group in groups]


def with_each_line_lost(conditions: Sequence[Condition], wind_ms: float, current_ms: float) -> list[Worst]:
    """For each line, the worst of those that are left."""
    return [
        _worst(conditions, _tensions(conditions, wind_ms, current_ms, intact))
        for intact in 1 - np.eye(len(conditions[0].mooring.lines))
    ]


def _highest_held(condition: Condition, current_ms: float, high: Array) -> Array:
    """For each case, and at most `high`. Only the cases that are still in doubt are solved."""
    mooring = condition.mooring

    def holds(speeds: Array, doubtful: NDArray[np.bool_]) -> NDArray[np.bool_]:
        held = np.zeros_like(doubtful)
        if doubtful.any():
            tensions = mooring.solve(condition.loads(speeds, current_ms)[doubtful]).tensions_kn
            held[doubtful] = (tensions <= mooring.wll_kn).all(1)
        return held

    low = np.zeros_like(high)
    high = np.where(holds(low, high > 0), high, 0)
    low = np.where(holds(high, high > 0), high, 0)
    while (doubtful := high - low > _WIND_STEP_MS).any():
        middle = (low + high) / 2
        held = holds(middle, doubtful)
        low, high = np.where(held, middle, low), np.where(doubtful & ~held, middle, high)
    return low


def limiting_winds(conditions: Sequence[Condition], current_ms: float) -> dict[int, float]:
    """For each direction, the highest speed found at which she is held with no line over its limit."""
    limits = np.full(len(WINDS_DEG), float(HIGHEST_WIND_MS))
    for condition in conditions:
        high = np.repeat(limits, len(condition.currents_for(0)))
        limits = _highest_held(condition, current_ms, high).reshape(len(WINDS_DEG), -1).min(1)
    return dict(zip(WINDS_DEG, limits.tolist(), strict=True))
