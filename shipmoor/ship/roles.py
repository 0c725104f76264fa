"""Who may do what. Each role may do all that the one before it may."""

from enum import StrEnum


class Role(StrEnum):
    SURVEYOR = "surveyor"
    CREW = "crew"
    OFFICER = "officer"
    MASTER = "master"

    def covers(self, needed: "Role") -> bool:
        """Return whether this role may do everything that `needed` may."""
        return _SENIORITY[self] >= _SENIORITY[needed]


_SENIORITY = {role: place for place, role in enumerate(Role)}
