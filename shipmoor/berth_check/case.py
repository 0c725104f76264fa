"""One berth check: what was taken, and what came of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from shipmoor.berth import sweep
from shipmoor.ship.items import Item
from shipmoor.ship.positions import Position
from shipmoor.units import percent


class Rigged(NamedTuple):
    position: Position
    line: Item
    bollard: int
    limit_n: float  # the WLL, or less if the line or its tail is weaker than the design
    wll_percent: int
    service: str | None = None


class Service(NamedTuple):
    """Lines that share a load: those of one service, at one end of her (Rec.10 A.5.8)."""

    name: str
    lines: list[int]  # their places in `Check.rigged`
    mean_kn: float | None  # None unless she is held, and each is on a winch whose brake can render


class Angles(NamedTuple):
    """The greatest of a line, in degrees, at any draught, tide and position."""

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
    worst: list[sweep.Worst] = field(default_factory=list)
    lost: list[sweep.Worst] = field(default_factory=list)
    limiting_winds: dict[int, float] = field(default_factory=dict)
    defaults: dict[str, list[str]] = field(default_factory=dict)  # each default that was used, and for what
    flags: list[tuple[str, str]] = field(default_factory=list)  # level and text
    pattern: Mapping[str, Any] = field(default_factory=dict)
    services: list[Service] = field(default_factory=list)
    angles: list[Angles] = field(default_factory=list)

    @property
    def side(self) -> int:
        return 1 if self.berth["side"] == "port" else -1

    def share(self, worst: sweep.Worst) -> float | None:
        """Of the line's limit, in percent. None with no equilibrium."""
        return None if worst.tension_kn is None else percent(1000 * worst.tension_kn, self.rigged[worst.line].limit_n)

    @property
    def greatest_share(self) -> float | None:
        shares = [self.share(each) for each in self.worst]
        return None if None in shares else max(each or 0 for each in shares)

    @property
    def mblsd_needed_n(self) -> float | None:
        """Rec.10 A.5.9: the greatest force over the WLL factor."""
        if self.greatest_share is None:
            return None
        return max(100_000 * (each.tension_kn or 0) / self.rigged[each.line].wll_percent for each in self.worst)

    def assume(self, what: str, of: str = "") -> None:
        if of not in (listed := self.defaults.setdefault(what, [])):
            listed.append(of)
