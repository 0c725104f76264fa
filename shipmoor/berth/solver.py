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
_MOST_STEPS, _STEPS_BETWEEN_LOOKS, _TOLERANCE = 200, 12, 1e-8


@dataclass(frozen=True)
class Solution:
    """A row for each load case. Where `found` is false there is no equilibrium, and every figure is NaN."""

    found: NDArray[np.bool_]
    offsets: Array  # surge in m, sway in m, yaw in radians
    tensions_kn: Array
    reactions_kn: Array


class _Springs:
    def __init__(self, each: Sequence[Hinges]) -> None:
        table = np.zeros((max(map(len, each), default=1), 2, len(each)))
        for place, hinges in enumerate(each):
            table[: len(hinges), :, place] = hinges
        self.hinges = list(table)

    def at(self, travel: Array) -> tuple[Array, Array, Array]:
        """Energy, force and stiffness."""
        energy, force, stiffness = (np.zeros_like(travel) for _ in range(3))
        for start, slope in self.hinges:
            beyond = np.maximum(travel - start, 0)
            energy += 0.5 * slope * beyond * beyond
            force += slope * beyond
            stiffness += slope * (travel >= start)
        return energy, force, stiffness


class Mooring:
    def __init__(self, lines: Sequence[Line], fenders: Sequence[Fender] = ()) -> None:
        if not lines:
            raise Refused("There are no lines.")
        self.lines, self.fenders = tuple(lines), tuple(fenders)
        self.wll_kn = np.array([line.wll_kn for line in lines])
        self._fairleads = np.array([line.fairlead for line in lines], dtype=float).T
        self._bollards = np.array([line.bollard for line in lines], dtype=float).T
        self._fenders = np.array([(each.x_m, each.y_m) for each in fenders], dtype=float).reshape(-1, 2).T
        self._ropes, self._pads = (
            _Springs([line.hinges() for line in lines]),
            _Springs([each.hinges() for each in fenders]),
        )
        # Yaw is solved as a distance at this radius, so that one tolerance and one damping serve all three.
        self._scale = np.array([1, 1, 1 / max(1.0, float(np.abs(self._fairleads[:2]).max()))])

    def _spans(self, offsets: Array) -> tuple[Array, Array, Array, Array]:
        """Each fairlead's arm from the ship's centre, and its way to its bollard."""
        cos, sin = np.cos(offsets[:, 2:]), np.sin(offsets[:, 2:])
        arm_x, arm_y = (
            cos * self._fairleads[0] - sin * self._fairleads[1],
            sin * self._fairleads[0] + cos * self._fairleads[1],
        )
        return arm_x, arm_y, self._bollards[0] - offsets[:, :1] - arm_x, self._bollards[1] - offsets[:, 1:2] - arm_y

    def _state(self, offsets: Array, loads: Array, intact: Array) -> tuple[Array, Array, Array, Array, Array]:
        """Energy, net force, stiffness matrix, tensions and reactions."""
        arm_x, arm_y, to_x, to_y = self._spans(offsets)
        length = np.sqrt(to_x * to_x + to_y * to_y + (self._bollards[2] - self._fairleads[2]) ** 2 + 1e-24)
        stored, tension, slope = (each * intact for each in self._ropes.at(length))
        pull = np.stack((to_x, to_y, arm_x * to_y - arm_y * to_x), axis=1) / length[:, None]
        sideways = tension / length  # a taut line also resists being swung
        stiffness = (pull * (slope - sideways)[:, None]) @ pull.transpose(0, 2, 1)
        stiffness[:, 0, 0] += sideways.sum(1)
        stiffness[:, 1, 1] += sideways.sum(1)
        for axis, lever in ((0, -arm_y), (1, arm_x)):
            stiffness[:, axis, 2] += (sideways * lever).sum(1)
            stiffness[:, 2, axis] = stiffness[:, axis, 2]
        stiffness[:, 2, 2] += (sideways * (arm_x * (arm_x + to_x) + arm_y * (arm_y + to_y))).sum(1)
        energy, force = stored.sum(1) - (loads * offsets).sum(1), loads + (pull * tension[:, None]).sum(2)

        (x, y), side = self._fenders, np.sign(self._fenders[1])
        cos, sin = np.cos(offsets[:, 2:]), np.sin(offsets[:, 2:])
        stored, reaction, slope = self._pads.at(side * (offsets[:, 1:2] + sin * x + cos * y - y))
        push = -side * np.stack((np.zeros_like(reaction), np.ones_like(reaction), cos * x - sin * y), axis=1)
        stiffness += (push * slope[:, None]) @ push.transpose(0, 2, 1)
        stiffness[:, 2, 2] -= (reaction * side * (sin * x + cos * y)).sum(1)
        return energy + stored.sum(1), force + (push * reaction[:, None]).sum(2), stiffness, tension, reaction

    def _at_the_berth(self, offsets: Array) -> NDArray[np.bool_]:
        """Lines would hold her somewhere in the end; but not within the quay, swung round, or a line's length away."""
        reach = max(line.outboard_m + line.inboard_m for line in self.lines)
        near: NDArray[np.bool_] = (np.hypot(offsets[:, 0], offsets[:, 1]) <= reach) & (
            np.abs(offsets[:, 2]) <= np.radians(GREATEST_YAW_DEG)
        )
        along, across = (self._bollards - self._fairleads)[:2]
        sides = np.sign(across)
        if len(set(sides) - {0}) > 1:  # with lines to both sides, only those that lead abeam show where a quay is
            sides = sides * (np.abs(across) > np.abs(along))
        ashore = sides * self._spans(offsets)[3] < 0
        held: NDArray[np.bool_] = near & ~ashore.any(1)
        return held

    def solve(self, loads: Array, intact: Array | None = None) -> Solution:
        """`loads` has a row of fx, fy and mz for each case; they keep their direction.

        `intact` is 0 for a lost line.
        """
        loads = np.asarray(loads, dtype=float).reshape(-1, 3)
        count, scale = len(loads), self._scale
        intact = np.broadcast_to(1.0 if intact is None else intact, (count, len(self.lines)))
        offsets, damping = np.zeros((count, 3)), np.full(count, 1e-3)
        energy, force, stiffness, tensions, reactions = state = self._state(offsets, loads, intact)
        allowed = _TOLERANCE * (1 + np.abs(loads * scale).sum(1) + tensions.sum(1))
        allowed += 1e-13 * np.abs(self._ropes.hinges)[:, 1].sum()  # what rounding a stiff line's length is worth
        adrift = np.zeros(count, dtype=bool)
        for number in range(1, _MOST_STEPS):
            residual = np.abs(force * scale).max(1)
            if number % _STEPS_BETWEEN_LOOKS == 0:  # one that has left the berth would take all the steps there are
                adrift |= ~self._at_the_berth(offsets)
            cases = np.flatnonzero((residual > allowed) & ~adrift)
            if not len(cases):
                break
            matrix = stiffness[cases] * scale * scale[:, None] + damping[cases, None, None] * np.eye(3)
            step = np.linalg.solve(matrix, (force[cases] * scale)[:, :, None])[:, :, 0]
            step *= np.minimum(1, 2 / (np.abs(step).max(1, keepdims=True) + 1e-300))  # at most 2 m at a time
            trial = offsets[cases] + step * scale
            tried = self._state(trial, loads[cases], intact[cases])
            # Near the answer, rounding hides the fall in energy, and the fall in force decides.
            level = tried[0] <= energy[cases] + 1e-9 * (1 + np.abs(energy[cases]))
            better = (tried[0] < energy[cases]) | (level & (np.abs(tried[1] * scale).max(1) < residual[cases]))
            offsets[cases[better]] = trial[better]
            for kept, new in zip(state, tried, strict=True):
                kept[cases[better]] = new[better]
            damping[cases] = np.clip(np.where(better, damping[cases] / 5, damping[cases] * 8 + 10), 1e-6, 1e12)
        found = (np.abs(force * scale).max(1) <= allowed) & self._at_the_berth(offsets)
        # A balance that the least nudge would upset is no equilibrium.
        modes = np.linalg.eigvalsh(stiffness[found] * scale * scale[:, None])
        found[found] = modes[:, 0] >= -1e-6 * (1 + modes[:, 2])
        return Solution(found, *(np.where(found[:, None], each, np.nan) for each in (offsets, tensions, reactions)))
