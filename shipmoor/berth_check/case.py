"""The inputs and the results of one berth check."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from shipmoor.berth import sweep
from shipmoor.ship.items import Item
from shipmoor.ship.plan_types import (
    PlanPattern,
)
from shipmoor.ship.positions import Position
from shipmoor.units import percent


class Rigged(NamedTuple):
    """A line that is led to a bollard."""

    position: Position
    line: Item
    bollard: int  # its number, from 1
    limit_n: float  # the WLL, or less if the line or its tail is weaker than the design
    wll_percent: int
    service: str | None = None


class Service(NamedTuple):
    """Lines that share a load: those of one service, at one end of the ship (Rec.10 A.5.8)."""

    name: str
    lines: list[int]  # their indexes in `Check.rigged`
    mean_kn: float | None  # None unless the ship is held, and each line is on a winch whose brake can render


class Angles(NamedTuple):
    """A line's greatest angles, in degrees, at any draught, tide and position of the ship."""

    horizontal: float
    vertical: float
    fleet: float | None  # at its last fitting


@dataclass
class Check:
    berth: Mapping[str, Any]
    exposure: Mapping[str, Any]
    wind_ms: float
    current_ms: float
    rigged: list[Rigged] = field(default_factory=list)
    conditions: list[sweep.Condition] = field(default_factory=list)
    worst: list[sweep.WorstCase] = field(default_factory=list)
    lost: list[sweep.WorstCase] = field(default_factory=list)  # for each line, the worst of the rest if it is lost
    limiting_winds: dict[int, float] = field(default_factory=dict)  # in m/s, by degrees from the bow to port
    defaults: dict[str, list[str]] = field(default_factory=dict)  # each default that was used, and for what
    flags: list[tuple[str, str]] = field(default_factory=list)  # level and text
    pattern: PlanPattern = field(default_factory=lambda: PlanPattern(id=0, name="", side="port", lines={}))
    services: list[Service] = field(default_factory=list)
    angles: list[Angles] = field(default_factory=list)
    failing_position_ids: set[int] = field(default_factory=set)  # those with an open fail, whatever their load

    @property
    def side(self) -> int:
        """1 with the port side to the quay, and -1 with the starboard side."""
        return 1 if self.berth["side"] == "port" else -1

    def share(self, worst: sweep.WorstCase) -> float | None:
        """Return the load as a percentage of the line's limit, or None if there is no equilibrium."""
        return None if worst.tension_kn is None else percent(1000 * worst.tension_kn, self.rigged[worst.line].limit_n)

    @property
    def greatest_load_percent(self) -> float | None:
        """The greatest `share` of any line, or None if there is no equilibrium in some case."""
        shares = [self.share(worst) for worst in self.worst]
        return None if None in shares else max(share or 0 for share in shares)

    @property
    def mblsd_needed_n(self) -> float | None:
        """The greatest force divided by the WLL factor (Rec.10 A.5.9), or None if there is no equilibrium."""
        if self.greatest_load_percent is None:
            return None
        # 100,000 turns kN into N, and the percentage into a fraction.
        return max(100_000 * (worst.tension_kn or 0) / self.rigged[worst.line].wll_percent for worst in self.worst)

    def note_default(self, what: str, of: str = "") -> None:
        """Note that the default `what` was used, for the line, position or loading named by `of`."""
        subjects = self.defaults.setdefault(what, [])
        if of not in subjects:
            subjects.append(of)
