"""The Company's settings, procedures, checklist points and makers' criteria, as a file for her sister ships."""

import hashlib
import json
from collections.abc import Collection, Iterator, Mapping
from dataclasses import asdict
from datetime import date
from typing import Any, NamedTuple

from shipmoor.errors import Outdated, Refused
from shipmoor.fields import checked, shown
from shipmoor.logbook import clock
from shipmoor.logbook.book import Writing
from shipmoor.logbook.master.ship_setup import change_settings
from shipmoor.logbook.records import Draft, void, write
from shipmoor.ship.events import EVENTS
from shipmoor.ship.procedure_texts import ALL_TITLES
from shipmoor.ship.procedures import procedures_of
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.ship.settings import COMPANY_FIELDS
from shipmoor.ship.ship import Ship
from shipmoor.units import name_key, show_day

FORMAT = 1
GREATEST_FILE = 2 * 2**20
_FOREIGN = "It is not a file of the Company's settings from shipmoor, or it is damaged."
# Each list, with the fields by which one of its records is known on every ship.
_LISTS = {
    "points": (Event.CHECKPOINT, ("family", "fault")),
    "criteria": (Event.PRODUCT, ("manufacturer", "product", "kind")),
}
_REASON = "Adopted from the Company's file."


class Difference(NamedTuple):
    label: str
    hers: str
    theirs: str  # blank where the file lacks what she has
    event: Event | None  # None for a setting
    values: Mapping[str, Any]
    record_id: int | None = None

    @property
    def takes_away(self) -> bool:
        """The file lacks what she has."""
        return all(value is None for value in self.values.values())

    @property
    def key(self) -> str:
        """It changes with either side, so that nothing is adopted unseen."""
        return hashlib.sha256(repr(self).encode()).hexdigest()[:16]


def company_file(ship: Ship) -> bytes:
    settings, adopted = asdict(ship.settings), (each for each in procedures_of(ship, ALL_TITLES) if each.adopted)
    content = {
        "shipmoor_company": FORMAT,
        "ship": ship.particulars.name,
        "day": clock.today().isoformat(),
        "settings": {each.name: settings[each.name] for each in COMPANY_FIELDS},
        "procedures": {each.key: each.text for each in adopted if each.text},
    } | {
        name: [checked(EVENTS[event].fields, each.details) for each in ship.records(event)]
        for name, (event, _) in _LISTS.items()
    }
    return json.dumps(content, indent=1, ensure_ascii=False).encode()


def _settings(ship: Ship, given: Mapping[str, Any]) -> Iterator[Difference]:
    for field in (each for each in COMPANY_FIELDS if each.name in given):
        hers, theirs = field.check(getattr(ship.settings, field.name)), field.check(given[field.name])
        if hers != theirs:
            label = ": ".join(filter(None, (field.group, field.label)))
            yield Difference(label, field.show(hers, "t"), field.show(theirs, "t"), None, {field.name: theirs})


def _procedures(ship: Ship, given: Mapping[str, Any]) -> Iterator[Difference]:
    for procedure in procedures_of(ship, (key for key in ALL_TITLES if given.get(key))):
        typed = {"section": procedure.key, "text": given[procedure.key], "adopted": True}
        values = checked(EVENTS[Event.PROCEDURE].fields, typed)
        hers = (procedure.text or "An attached document") if procedure.adopted else "Not adopted"
        if hers != values["text"]:
            yield Difference(f"Procedure: {procedure.title}", hers, values["text"], Event.PROCEDURE, values)


def _listed(ship: Ship, event: Event, naming: tuple[str, ...], given: list[Mapping[str, Any]]) -> Iterator[Difference]:
    form = EVENTS[event]

    def name_of(values: Mapping[str, Any]) -> str:
        return ", ".join(values[name] for name in naming if name in values)

    def text_of(values: Mapping[str, Any]) -> str:
        return "\n".join(f"{label}: {text}" for label, text in shown(form.fields, values, ship.settings.force_unit))

    hers = {name_key(name_of(each.details)): each for each in ship.records(event)}
    theirs = {name_key(name_of(values)): values for values in (checked(form.fields, each) for each in given)}
    for key in {**theirs, **hers}:
        own, values = hers.get(key), theirs.get(key, {})
        was = checked(form.fields, own.details) if own else {}
        if was != values:
            label = f"{form.label}: {name_of(values or was)}"
            yield Difference(label, text_of(was) or "None", text_of(values), event, values, own.id if own else None)


def differences(ship: Ship, content: bytes) -> tuple[str, list[Difference]]:
    """The ship that made the file, and each way in which it differs from this one."""
    if len(content) > GREATEST_FILE:
        raise Refused(f"It is over {GREATEST_FILE // 2**20} MB, so it is not a file of the Company's settings.")
    try:
        given = json.loads(content)
        if given["shipmoor_company"] > FORMAT:
            raise Refused("It was made by a newer shipmoor. Install that version first.")
        listed = [*_settings(ship, dict(given["settings"])), *_procedures(ship, given["procedures"])]
        for name, (event, naming) in _LISTS.items():
            listed += _listed(ship, event, naming, given[name])
        maker = f"{given['ship'][:200]}, {show_day(date.fromisoformat(given['day']))}"
        f"{maker}{''.join(each.theirs for each in listed)}".encode()  # which fails on half of a letter
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        raise Refused(_FOREIGN) from None
    return maker, listed


def adopt(writing: Writing, content: bytes, keys: Collection[str]) -> None:
    writing.require(Role.MASTER, "adopt the Company's settings")
    chosen = [each for each in differences(writing.ship, content)[1] if each.key in keys]
    if len(chosen) != len(set(keys)):
        raise Outdated("Her settings have changed since this page was opened. Look at the differences again.")
    change_settings(writing, {name: value for each in chosen if not each.event for name, value in each.values.items()})
    for each in chosen:
        if each.record_id and not each.values:
            void(writing, each.record_id, _REASON)
        elif each.event:
            write(writing, Draft(each.event, clock.today(), details=each.values), each.record_id, _REASON)
