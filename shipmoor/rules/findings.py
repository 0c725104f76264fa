"""A finding: what one rule says about one item, position or the ship."""

from typing import Any, NamedTuple

from shipmoor.rules.catalogue import RULES
from shipmoor.rules.rule import UNKNOWN, Effect, Level, Remedy, Rule, authority_of
from shipmoor.ship.items import Item
from shipmoor.ship.positions import Position
from shipmoor.ship.records import Record

_RANK = {name: place for listed in (Level, RULES) for place, name in enumerate(listed)}


class Finding(NamedTuple):
    code: str
    level: Level
    subject: str
    message: str
    figures: str = ""  # what the finding rests on: an accepted warning returns when these change
    item_id: int | None = None
    position_id: int | None = None
    guidance: bool = False  # its circular is for new ships, and this is an older one
    acceptance: Record | None = None  # of a warning; for an unknown, the master's declaration
    cited: str | None = None  # where its source is not the rule's usual one
    grounds: tuple[str, ...] = ()  # for a fail that may stand for several dangers, a key for each
    record_origin: int | None = None  # of the record that its remedy answers: a parting, or a recurring job
    own_remedy: Remedy | None = None  # where that is not the rule's usual one

    @property
    def rule(self) -> Rule:
        return RULES[self.code]

    @property
    def title(self) -> str:
        return self.rule.title

    @property
    def remedy(self) -> Remedy | None:
        return self.own_remedy or self.rule.remedy

    def has(self, effects: Effect) -> bool:
        """Return whether its rule has any of these effects."""
        return self.rule.has(effects)

    @property
    def declared(self) -> bool:
        return self.acceptance is not None and self.level is UNKNOWN

    @property
    def state(self) -> str:
        return "declared" if self.declared else "accepted" if self.acceptance else self.level.value

    @property
    def authority(self) -> str:
        return authority_of(self.source)

    @property
    def source(self) -> str:
        return (self.cited or RULES[self.code].source) + (" (guidance for this ship)" if self.guidance else "")

    @property
    def citation(self) -> str:
        """Its source, with its authority where that does not begin the source already."""
        return (
            self.source
            if self.source.lower().startswith(self.authority.lower())
            else f"{self.authority}: {self.source}"
        )

    @property
    def subject_key(self) -> str:
        """Identifies the rule and its subject, whatever the item or position is called later."""
        if self.item_id:
            return f"{self.code}|item {self.item_id}"
        if self.position_id:
            return f"{self.code}|position {self.position_id}"
        return f"{self.code}|{self.subject}"

    @property
    def key(self) -> str:
        """Identifies the finding with its figures. An acceptance stores this."""
        return f"{self.subject_key}|{self.figures}"

    @property
    def rank(self) -> tuple[int, int]:
        return _RANK[self.level], _RANK[self.code]

    def as_json(self) -> dict[str, Any]:
        return {
            "code": self.code,
            "level": self.level,
            "subject": self.subject,
            "message": self.message,
            "source": self.source,
            "authority": self.authority,
            "accepted": self.state == "accepted",
        } | ({"declared": True} if self.declared else {})


def set_by(origin: str, code: str) -> str:
    """The source of a finding whose limit the maker or the Company set. The clause only asks that there be one."""
    clause = RULES[code].source
    setters = {"maker": "Maker's figure", "industry": "Industry figure"}
    who = next((name for start, name in setters.items() if origin.startswith(start)), "Company setting")
    if "unconfirmed" in origin:
        who += ", unconfirmed"
    return who if clause == "Company" else f"{who}, under {clause}"


def found(
    code: str,
    about: Item | Position | str,
    message: str,
    *figures: object,
    level: Level | None = None,
    cited: str | None = None,
    grounds: tuple[str, ...] = (),
    record_origin: int | None = None,
    remedy: Remedy | None = None,
) -> Finding:
    finding = Finding(
        code,
        level or RULES[code].level,
        "",
        message,
        " ".join(map(str, figures)),
        cited=cited,
        grounds=grounds,
        record_origin=record_origin,
        own_remedy=remedy,
    )
    if isinstance(about, Item):
        return finding._replace(subject=about.tag, item_id=about.id)
    if isinstance(about, Position):
        return finding._replace(subject=about.name, position_id=about.id)
    return finding._replace(subject=about)
