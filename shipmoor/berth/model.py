"""Lines and fenders, and the force with which each resists being stretched or compressed."""

from bisect import bisect_right
from dataclasses import dataclass
from itertools import pairwise
from math import dist

from shipmoor.errors import Refused

Point = tuple[float, float, float]
# A piecewise linear spring.
Hinges = list[tuple[float, float]]  # each is a travel in m, and the stiffness in kN/m added from there on


@dataclass(frozen=True)
class Curve:
    """Force in kN against a rope's strain, or a fender's travel in m.

    It starts at zero, and continues at its last slope.
    """

    points: tuple[tuple[float, float], ...]  # strain or travel, force

    def __post_init__(self) -> None:
        segments = pairwise(((0, 0), *self.points))
        if not self.points or any(end[0] <= start[0] or end[1] <= start[1] for start, end in segments):
            raise Refused("A curve's points must both rise, from above zero.")

    @classmethod
    def linear(cls, slope: float) -> "Curve":
        return cls(((1, slope),))

    @property
    def greatest_kn(self) -> float:
        return self.points[-1][1]

    def travel_at(self, force_kn: float) -> float:
        """Return the strain, or the travel in m, at which the curve reaches this force."""
        points = ((0.0, 0.0), *self.points)
        index = min(bisect_right(points, force_kn, key=lambda point: point[1]), len(points) - 1)
        (travel_a, force_a), (travel_b, force_b) = points[index - 1], points[index]
        return travel_a + (travel_b - travel_a) * (force_kn - force_a) / (force_b - force_a)


def _hinges_through(points: list[tuple[float, float]]) -> Hinges:
    """Return the hinges of the spring that passes through these (travel in m, force in kN) points."""
    slopes = [0.0, *((end[1] - start[1]) / (end[0] - start[0]) for start, end in pairwise(points))]
    return [(travel, after - before) for (travel, _), (before, after) in zip(points, pairwise(slopes), strict=False)]


@dataclass(frozen=True)
class Line:
    """A mooring line, which stretches over its outboard and inboard length together.

    `pretension_kn` is its tension with the ship at the origin.
    """

    name: str
    fairlead: Point
    bollard: Point
    stretch: Curve
    wll_kn: float
    inboard_m: float = 0
    pretension_kn: float = 0
    tail_m: float = 0  # unstretched, and in series
    tail_stretch: Curve | None = None

    @property
    def outboard_m(self) -> float:
        return dist(self.fairlead, self.bollard)

    def hinges(self) -> Hinges:
        """Return the tension as a function of the distance from fairlead to bollard."""
        tail = self.tail_stretch or self.stretch

        def tail_length_m(force_kn: float) -> float:
            return self.tail_m * (1 + tail.travel_at(force_kn))

        pretensioned_m = self.outboard_m + self.inboard_m - tail_length_m(self.pretension_kn)
        unstretched_m = pretensioned_m / (1 + self.stretch.travel_at(self.pretension_kn))
        if unstretched_m <= 0 or dist(self.fairlead[:2], self.bollard[:2]) < 0.01:
            reason = ", for its tail" if self.tail_m else ""
            raise Refused(f"{self.name}: its bollard is too near its fairlead{reason}.")

        def span_m(force_kn: float) -> float:
            return unstretched_m * (1 + self.stretch.travel_at(force_kn)) + tail_length_m(force_kn) - self.inboard_m

        forces_kn = sorted({0, *(force_kn for curve in (self.stretch, tail) for _, force_kn in curve.points)})
        return _hinges_through([(span_m(force_kn), force_kn) for force_kn in forces_kn])


@dataclass(frozen=True)
class Fender:
    """A fender that touches the ship's side at (x, y), and pushes the ship away from that side without friction."""

    name: str
    x_m: float
    y_m: float
    reaction: Curve
    gap_m: float = 0

    def hinges(self) -> Hinges:
        """Return the reaction as a function of the ship's travel towards the fender."""
        return _hinges_through([(self.gap_m + travel, force) for travel, force in ((0.0, 0.0), *self.reaction.points)])
