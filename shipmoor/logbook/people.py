"""The person who takes an action."""

from dataclasses import dataclass
from datetime import date

from shipmoor.ship.roles import Role


@dataclass(frozen=True)
class Person:
    id: int | None
    username: str
    name: str
    rank: str
    role: Role
    sign_in_token: str = ""
    last_day: date | None = None
    closed: bool = False
    source: str = "web"
    restore_stamp: int | None = None  # of the records that the person signed in to; None if they did not sign in

    def active_on(self, day: date) -> bool:
        return not self.closed and (self.last_day is None or day <= self.last_day)

    @property
    def signature(self) -> str:
        """Return the name and rank, as they are stored on a record."""
        return self.name if self.name.casefold() == self.rank.casefold() else f"{self.name}, {self.rank}"


# A user of the command line has access to the data folder itself, and so gets the highest role.
CONSOLE = Person(None, "console", "Console", "Console", Role.MASTER, source="console")
