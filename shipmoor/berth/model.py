"""Lines and fenders, and how each answers to being stretched or pressed."""

from bisect import bisect_right
from dataclasses import dataclass
from itertools import pairwise
from math import dist

from shipmoor.errors import Refused

Point = tuple[float, float, float]
Hinges = list[tuple[float, float]]  # from each travel in m on, the force rises by this many more kN/m


@dataclass(frozen=True)
class Curve:
    """Force in kN against a rope's strain, or a fender's travel in m.

    It starts at zero, and goes on at its last slope.
    """

    points: tuple[tuple[float, float], ...]  # strain or travel, force

    def __post_init__(self) -> None:
        if not self.points or any(b[0] <= a[0] or b[1] <= a[1] for a, b in pairwise(((0, 0), *self.points))):
            raise Refused("A curve's points must both rise, from above zero.")

    @classmethod
    def linear(cls, slope: float) -> "Curve":
        return cls(((1, slope),))

    @property
    def greatest_kn(self) -> float:
        return self.points[-1][1]

    def give_at(self, force_kn: float) -> float:
        points = ((0.0, 0.0), *self.points)
        place = min(bisect_right(points, force_kn, key=lambda point: point[1]), len(points) - 1)
        (give_a, force_a), (give_b, force_b) = points[place - 1], points[place]
        return give_a + (give_b - give_a) * (force_kn - force_a) / (force_b - force_a)


def _hinges(points: list[tuple[float, float]]) -> Hinges:
    slopes = [0.0, *((b[1] - a[1]) / (b[0] - a[0]) for a, b in pairwise(points))]
    return [(travel, after - before) for (travel, _), (before, after) in zip(points, pairwise(slopes), strict=False)]


@dataclass(frozen=True)
class Line:
    """It stretches over its outboard and inboard length together. `pretension_kn` is its tension at the origin."""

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
        """Tension against the distance from fairlead to bollard."""
        tail = self.tail_stretch or self.stretch

        def tail_length(force_kn: float) -> float:
            return self.tail_m * (1 + tail.give_at(force_kn))

        own_m = (self.outboard_m + self.inboard_m - tail_length(self.pretension_kn)) / (
            1 + self.stretch.give_at(self.pretension_kn)
        )
        if own_m <= 0 or dist(self.fairlead[:2], self.bollard[:2]) < 0.01:
            raise Refused(f"{self.name}: its bollard is too near its fairlead{', for its tail' * bool(self.tail_m)}.")
        forces = sorted({0, *(force for curve in (self.stretch, tail) for _, force in curve.points)})
        return _hinges(
            [(own_m * (1 + self.stretch.give_at(each)) + tail_length(each) - self.inboard_m, each) for each in forces]
        )


@dataclass(frozen=True)
class Fender:
    """It pushes, without friction, on the ship's side at (x, y): away from the side on which it stands."""

    name: str
    x_m: float
    y_m: float
    reaction: Curve
    gap_m: float = 0

    def hinges(self) -> Hinges:
        return _hinges([(self.gap_m + travel, force) for travel, force in ((0.0, 0.0), *self.reaction.points)])
