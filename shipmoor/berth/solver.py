"""Equilibrium in surge, sway and yaw, for many load cases at once.

Newton's method on the potential energy, damped wherever a step would not lower it. So slack lines and free fenders,
which make the stiffness singular, need no special case.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from shipmoor.berth.model import Fender, Hinges, Line
from shipmoor.errors import Refused

Array = NDArray[np.float64]
GREATEST_YAW_DEG = 30
_MAX_STEPS, _STEPS_BETWEEN_BERTH_CHECKS, _TOLERANCE = 200, 12, 1e-8


@dataclass(frozen=True)
class Solution:
    """One row for each load case. Where `found` is false there is no equilibrium, and values are NaN."""

    found: NDArray[np.bool_]
    offsets: Array  # surge in m, sway in m, yaw in radians
    tensions_kn: Array
    reactions_kn: Array


class _Springs:
    """A set of piecewise linear springs, evaluated together."""

    def __init__(self, springs: Sequence[Hinges]) -> None:
        table = np.zeros((max(map(len, springs), default=1), 2, len(springs)))
        for index, hinges in enumerate(springs):
            table[: len(hinges), :, index] = hinges
        self.hinges = list(table)

    def at(self, travel: Array) -> tuple[Array, Array, Array]:
        """Return the energy, force and stiffness of each spring at this travel."""
        energy, force, stiffness = (np.zeros_like(travel) for _ in range(3))
        for start, slope in self.hinges:
            beyond = np.maximum(travel - start, 0)
            energy += 0.5 * slope * beyond * beyond
            force += slope * beyond
            stiffness += np.where(travel >= start, slope, 0)
        return energy, force, stiffness


class Mooring:
    """A ship held at a berth by lines and fenders."""

    def __init__(self, lines: Sequence[Line], fenders: Sequence[Fender] = ()) -> None:
        if not lines:
            raise Refused("There are no lines.")
        self.lines, self.fenders = tuple(lines), tuple(fenders)
        self.wll_kn = np.array([line.wll_kn for line in lines])
        self._fairleads = np.array([line.fairlead for line in lines], dtype=float).T
        self._bollards = np.array([line.bollard for line in lines], dtype=float).T
        self._fenders = np.array([(fender.x_m, fender.y_m) for fender in fenders], dtype=float).reshape(-1, 2).T
        self._line_springs = _Springs([line.hinges() for line in lines])
        self._fender_springs = _Springs([fender.hinges() for fender in fenders])
        # Yaw is solved as a distance at this radius, so that one tolerance and one damping serve all three.
        self._scale = np.array([1, 1, 1 / max(1.0, float(np.abs(self._fairleads[:2]).max()))])

    def _spans(self, offsets: Array) -> tuple[Array, Array, Array, Array]:
        """Return x and y of each fairlead from the ship's centre, then x and y from that fairlead to its bollard."""
        cos, sin = np.cos(offsets[:, 2:]), np.sin(offsets[:, 2:])
        arm_x = cos * self._fairleads[0] - sin * self._fairleads[1]
        arm_y = sin * self._fairleads[0] + cos * self._fairleads[1]
        return arm_x, arm_y, self._bollards[0] - offsets[:, :1] - arm_x, self._bollards[1] - offsets[:, 1:2] - arm_y

    def _state(self, offsets: Array, loads: Array, intact: Array) -> tuple[Array, Array, Array, Array, Array]:
        """Return the energy, net force, stiffness matrix, tensions and reactions at these offsets."""
        arm_x, arm_y, to_x, to_y = self._spans(offsets)
        length = np.sqrt(to_x * to_x + to_y * to_y + (self._bollards[2] - self._fairleads[2]) ** 2 + 1e-24)
        spring_energy, tension, slope = (values * intact for values in self._line_springs.at(length))
        pull = np.stack((to_x, to_y, arm_x * to_y - arm_y * to_x), axis=1) / length[:, None]
        sideways = tension / length  # a taut line also resists being swung
        stiffness = (pull * (slope - sideways)[:, None]) @ pull.transpose(0, 2, 1)
        stiffness[:, 0, 0] += sideways.sum(1)
        stiffness[:, 1, 1] += sideways.sum(1)
        for axis, lever in ((0, -arm_y), (1, arm_x)):
            stiffness[:, axis, 2] += (sideways * lever).sum(1)
            stiffness[:, 2, axis] = stiffness[:, axis, 2]
        stiffness[:, 2, 2] += (sideways * (arm_x * (arm_x + to_x) + arm_y * (arm_y + to_y))).sum(1)
        energy = spring_energy.sum(1) - (loads * offsets).sum(1)
        force = loads + (pull * tension[:, None]).sum(2)

        (x, y), side = self._fenders, np.sign(self._fenders[1])
        cos, sin = np.cos(offsets[:, 2:]), np.sin(offsets[:, 2:])
        spring_energy, reaction, slope = self._fender_springs.at(side * (offsets[:, 1:2] + sin * x + cos * y - y))
        push = -side * np.stack((np.zeros_like(reaction), np.ones_like(reaction), cos * x - sin * y), axis=1)
        stiffness += (push * slope[:, None]) @ push.transpose(0, 2, 1)
        stiffness[:, 2, 2] -= (reaction * side * (sin * x + cos * y)).sum(1)
        return energy + spring_energy.sum(1), force + (push * reaction[:, None]).sum(2), stiffness, tension, reaction

    def _is_at_berth(self, offsets: Array) -> NDArray[np.bool_]:
        """Return, for each case, whether the ship is still at the berth.

        The lines always hold the ship somewhere. That does not count if the ship is inside the quay, swung round, or
        more than a line's length away.
        """
        reach = max(line.outboard_m + line.inboard_m for line in self.lines)
        within_reach = np.hypot(offsets[:, 0], offsets[:, 1]) <= reach
        within_yaw = np.abs(offsets[:, 2]) <= np.radians(GREATEST_YAW_DEG)
        along, across = (self._bollards - self._fairleads)[:2]
        sides = np.sign(across)
        if len(set(sides) - {0}) > 1:  # with lines to both sides, only those that lead abeam show where a quay is
            sides = np.where(np.abs(across) > np.abs(along), sides, 0)
        ashore = sides * self._spans(offsets)[3] < 0
        held: NDArray[np.bool_] = within_reach & within_yaw & ~ashore.any(1)
        return held

    def solve(self, loads: Array, intact: Array | None = None) -> Solution:
        """Return the equilibrium for each load case.

        `loads` has a row of fx, fy and mz for each case. The loads keep their direction as the ship moves. `intact` is
        0 for a lost line, and 1 for the others.
        """
        loads = np.asarray(loads, dtype=float).reshape(-1, 3)
        count, scale = len(loads), self._scale
        intact = np.broadcast_to(1.0 if intact is None else intact, (count, len(self.lines)))
        offsets, damping = np.zeros((count, 3)), np.full(count, 1e-3)
        energy, force, stiffness, tensions, reactions = state = self._state(offsets, loads, intact)
        tolerance = _TOLERANCE * (1 + np.abs(loads * scale).sum(1) + tensions.sum(1))
        # Allow for the force error that comes from rounding a stiff line's length.
        tolerance += 1e-13 * np.abs(self._line_springs.hinges)[:, 1].sum()
        adrift = np.zeros(count, dtype=bool)
        for step_number in range(1, _MAX_STEPS):
            residual = np.abs(force * scale).max(1)
            # Give up on a case that has left the berth, or it would use all the steps.
            if step_number % _STEPS_BETWEEN_BERTH_CHECKS == 0:
                adrift |= ~self._is_at_berth(offsets)
            cases = np.flatnonzero((residual > tolerance) & ~adrift)
            if not len(cases):
                break
            matrix = stiffness[cases] * scale * scale[:, None] + damping[cases, None, None] * np.eye(3)
            step = np.linalg.solve(matrix, (force[cases] * scale)[:, :, None])[:, :, 0]
            step *= np.minimum(1, 2 / (np.abs(step).max(1, keepdims=True) + 1e-300))  # at most 2 m at a time
            trial = offsets[cases] + step * scale
            trial_state = self._state(trial, loads[cases], intact[cases])
            trial_energy, trial_force = trial_state[:2]
            # Near the answer, rounding hides the fall in energy, and the fall in force decides.
            energy_level = trial_energy <= energy[cases] + 1e-9 * (1 + np.abs(energy[cases]))
            force_fell = np.abs(trial_force * scale).max(1) < residual[cases]
            better = (trial_energy < energy[cases]) | (energy_level & force_fell)
            offsets[cases[better]] = trial[better]
            for current, new in zip(state, trial_state, strict=True):
                current[cases[better]] = new[better]
            damping[cases] = np.clip(np.where(better, damping[cases] / 5, damping[cases] * 8 + 10), 1e-6, 1e12)
        found = (np.abs(force * scale).max(1) <= tolerance) & self._is_at_berth(offsets)
        # An unstable balance does not count as an equilibrium.
        modes = np.linalg.eigvalsh(stiffness[found] * scale * scale[:, None])
        found[found] = modes[:, 0] >= -1e-6 * (1 + modes[:, 2])
        return Solution(found, *(np.where(found[:, None], values, np.nan) for values in (offsets, tensions, reactions)))
