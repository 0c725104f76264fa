"""Solves the rule conditions (Rec.10 A.4, A.5.7): wind from every 15°, with current on the bow and the stern."""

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
        """Return each current's angle and speed: the condition's own, or else the rule's angles at `current_ms`."""
        return self.currents or tuple((angle, current_ms) for angle in CURRENTS_DEG)

    def loads(self, wind_ms: float | Array, current_ms: float) -> Array:
        """Return a load case for each wind direction and, within that, each current.

        `wind_ms` is one speed, or a speed for each of these cases.
        """
        angles, speeds = np.tile(np.array(self.currents_for(current_ms), dtype=float).T, len(WINDS_DEG))
        wind = self.air.loads(AIR_T_M3, 1, np.repeat(WINDS_DEG, len(angles) // len(WINDS_DEG)))
        current = self.water.loads(WATER_T_M3, 1, angles)
        loads: Array = np.square(wind_ms).reshape(-1, 1) * wind + np.square(speeds).reshape(-1, 1) * current
        return loads


class WorstCase(NamedTuple):
    """The case in which a line is most heavily loaded. `tension_kn` is None if that case has no equilibrium."""

    line: int
    tension_kn: float | None
    condition: str
    wind_deg: int
    current_deg: int


def _worst_case(conditions: Sequence[Condition], tensions: Array, line: int | None = None) -> WorstCase:
    """Return the worst case for `line`, or if that is None, for the line that is nearest its limit.

    `tensions` is indexed by condition, case and line.
    """
    wll_fractions = np.nan_to_num(tensions / conditions[0].mooring.wll_kn, nan=np.inf)
    if line is None:
        line = int(wll_fractions.max((0, 1)).argmax())
    condition_index, case = np.unravel_index(wll_fractions[:, :, line].argmax(), wll_fractions.shape[:2])
    currents = conditions[condition_index].currents_for(0)
    tension_kn = float(tensions[condition_index, case, line])
    wind_index, current_index = divmod(int(case), len(currents))
    return WorstCase(
        line,
        None if np.isnan(tension_kn) else tension_kn,
        conditions[condition_index].name,
        WINDS_DEG[wind_index],
        currents[current_index][0],
    )


def _tensions(conditions: Sequence[Condition], wind_ms: float, current_ms: float, intact: Array | None = None) -> Array:
    """Return the tensions in kN, indexed by condition, case and line."""
    return np.stack(
        [condition.mooring.solve(condition.loads(wind_ms, current_ms), intact).tensions_kn for condition in conditions]
    )


def worst_loads(conditions: Sequence[Condition], wind_ms: float, current_ms: float) -> list[WorstCase]:
    """Return the worst case for each line."""
    tensions = _tensions(conditions, wind_ms, current_ms)
    return [_worst_case(conditions, tensions, line) for line in range(tensions.shape[2])]


def greatest_means_kn(
    conditions: Sequence[Condition], wind_ms: float, current_ms: float, groups: Sequence[Sequence[int]]
) -> list[float]:
    """Return the greatest mean tension of each group of lines (A.5.8), or NaN if the ship is not held."""
    tensions = _tensions(conditions, wind_ms, current_ms)
    return [float(tensions[:, :, list(group)].mean(2).max()) for group in groups]


def worst_loads_with_one_line_lost(
    conditions: Sequence[Condition], wind_ms: float, current_ms: float
) -> list[WorstCase]:
    """Return, for the loss of each line in turn, the worst case among the remaining lines."""
    return [
        _worst_case(conditions, _tensions(conditions, wind_ms, current_ms, intact))
        for intact in 1 - np.eye(len(conditions[0].mooring.lines))
    ]


def _highest_wind_held(condition: Condition, current_ms: float, high: Array) -> Array:
    """Return for each case the highest wind speed, up to `high`, at which no line is over its limit.

    It bisects, and solves only the cases that are still undecided.
    """
    mooring = condition.mooring

    def holds(speeds: Array, undecided: NDArray[np.bool_]) -> NDArray[np.bool_]:
        held = np.zeros_like(undecided)
        if undecided.any():
            tensions = mooring.solve(condition.loads(speeds, current_ms)[undecided]).tensions_kn
            held[undecided] = (tensions <= mooring.wll_kn).all(1)
        return held

    low = np.zeros_like(high)
    high = np.where(holds(low, high > 0), high, 0)
    low = np.where(holds(high, high > 0), high, 0)
    while (undecided := high - low > _WIND_STEP_MS).any():
        middle = (low + high) / 2
        held = holds(middle, undecided)
        low, high = np.where(held, middle, low), np.where(undecided & ~held, middle, high)
    return low


def limiting_winds(conditions: Sequence[Condition], current_ms: float) -> dict[int, float]:
    """Return, by wind direction, the highest speed found at which the ship is held with no line over its limit."""
    limits = np.full(len(WINDS_DEG), float(HIGHEST_WIND_MS))
    for condition in conditions:
        high = np.repeat(limits, len(condition.currents_for(0)))
        limits = _highest_wind_held(condition, current_ms, high).reshape(len(WINDS_DEG), -1).min(1)
    return dict(zip(WINDS_DEG, limits.tolist(), strict=True))
