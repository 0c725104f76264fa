"""The ship's design basis. Each one is kept for her life; the latest is in force."""

from collections.abc import Mapping
from typing import Any

from shipmoor.logbook import clock
from shipmoor.logbook.book import Writing
from shipmoor.logbook.records import Draft, log
from shipmoor.rules.records import Event


def set_design_basis(
    writing: Writing,
    mblsd_n: int | None,
    basis: str | None,
    inputs: Mapping[str, Any],
    reason: str | None = None,
) -> None:
    if mblsd_n:
        details = {"mblsd_n": mblsd_n, "basis": basis or "documented"}
        log(writing, Draft(Event.DESIGN_BASIS, clock.today(), details=details, remarks=reason))
