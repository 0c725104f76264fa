"""The Company's settings, procedures, checklist points and makers' criteria, as a file for sister ships."""

import hashlib
import json
from collections.abc import Collection, Iterator, Mapping
from dataclasses import asdict
from datetime import date
from typing import Any, NamedTuple

from shipmoor.errors import Outdated, Refused
from shipmoor.fields import check_values, labelled_values
from shipmoor.logbook import clock
from shipmoor.logbook.book import Writing
from shipmoor.logbook.master.ship_setup import change_settings
from shipmoor.logbook.records import Draft, void, write
from shipmoor.ship.events import EVENTS
from shipmoor.ship.field_changes import field_changes
from shipmoor.ship.procedure_texts import ALL_TITLES
from shipmoor.ship.procedures import procedures_of
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.ship.settings import COMPANY_FIELDS
from shipmoor.ship.ship import Ship
from shipmoor.ship.views import View
from shipmoor.units import name_key, show_day

FORMAT = 1
MAX_FILE_BYTES = 2 * 2**20
_NOT_A_COMPANY_FILE = "It is not a file of the Company's settings from shipmoor, or it is damaged."
# Each list in the file: its kind of record, and the fields that identify one of those records on any ship.
_LISTS = {
    "points": (Event.CHECKPOINT, ("family", "fault")),
    "criteria": (Event.PRODUCT, ("manufacturer", "product", "kind")),
}
_REASON = "Applied from the Company's file."


class Difference(NamedTuple):
    """One way in which the file differs from this ship."""

    label: str
    hers: str  # this ship's value, as it is shown
    theirs: str  # the file's value; blank where the file lacks what the ship has
    event: Event | None  # None for a setting
    values: Mapping[str, Any]  # what adopting it would store
    record_id: int | None = None  # the ship's record that it would replace

    @property
    def is_removal(self) -> bool:
        """Return whether the file lacks what the ship has."""
        return all(value is None for value in self.values.values())

    @property
    def key(self) -> str:
        """Return a key that changes with either side's value, so that nothing is adopted unseen."""
        return hashlib.sha256(repr(self).encode()).hexdigest()[:16]


def company_file(ship: Ship) -> bytes:
    """Return the ship's Company settings as a JSON file."""
    settings = asdict(ship.settings)
    procedures = procedures_of(ship, ALL_TITLES)
    content: dict[str, Any] = {
        "shipmoor_company": FORMAT,
        "ship": ship.particulars.name,
        "day": clock.today().isoformat(),
        "settings": {field.name: settings[field.name] for field in COMPANY_FIELDS},
        "procedures": {
            procedure.key: procedure.text for procedure in procedures if procedure.adopted and procedure.text
        },
    }
    for name, (event, _) in _LISTS.items():
        content[name] = [check_values(EVENTS[event].fields, View(record).values) for record in ship.records(event)]
    return json.dumps(content, indent=1, ensure_ascii=False).encode()


def _setting_differences(ship: Ship, in_file: Mapping[str, Any]) -> Iterator[Difference]:
    fields = [field for field in COMPANY_FIELDS if field.name in in_file]
    ship_values = {field.name: field.check(getattr(ship.settings, field.name)) for field in fields}
    file_values = {field.name: field.check(in_file[field.name]) for field in fields}
    for change in field_changes(fields, ship_values, file_values, "t"):
        field = change.field
        label = f"{field.group}: {field.label}" if field.group else field.label
        yield Difference(label, change.was, change.now, None, {field.name: file_values[field.name]})


def _procedure_differences(ship: Ship, in_file: Mapping[str, Any]) -> Iterator[Difference]:
    for procedure in procedures_of(ship, (key for key in ALL_TITLES if in_file.get(key))):
        unchecked = {"section": procedure.key, "text": in_file[procedure.key], "adopted": True}
        values = check_values(EVENTS[Event.PROCEDURE].fields, unchecked)
        ship_text = (procedure.text or "An attached document") if procedure.adopted else "Not approved"
        if ship_text != values["text"]:
            yield Difference(f"Procedure: {procedure.title}", ship_text, values["text"], Event.PROCEDURE, values)


def _record_differences(
    ship: Ship, event: Event, identifying_fields: tuple[str, ...], in_file: list[Mapping[str, Any]]
) -> Iterator[Difference]:
    """Yield a difference for each record of this kind that the file adds, changes or lacks."""
    form = EVENTS[event]
    force_unit = ship.settings.force_unit

    def name_of(values: Mapping[str, Any]) -> str:
        return ", ".join(values[name] for name in identifying_fields if name in values)

    def text_of(values: Mapping[str, Any]) -> str:
        return "\n".join(f"{label}: {text}" for label, text in labelled_values(form.fields, values, force_unit))

    records_by_name = {name_key(name_of(View(record).values)): record for record in ship.records(event)}
    checked_entries = (check_values(form.fields, entry) for entry in in_file)
    entries_by_name = {name_key(name_of(entry)): entry for entry in checked_entries}
    for name in {**entries_by_name, **records_by_name}:
        record = records_by_name.get(name)
        ship_values = check_values(form.fields, View(record).values) if record else {}
        file_values = entries_by_name.get(name, {})
        if field_changes(form.fields, ship_values, file_values, force_unit):
            yield Difference(
                label=f"{form.label}: {name_of(file_values or ship_values)}",
                hers=text_of(ship_values) or "None",
                theirs=text_of(file_values),
                event=event,
                values=file_values,
                record_id=record.id if record else None,
            )


def differences(ship: Ship, content: bytes) -> tuple[str, list[Difference]]:
    """Return which ship made the file and when, as text, and each way in which the file differs from this ship."""
    if len(content) > MAX_FILE_BYTES:
        raise Refused(f"It is over {MAX_FILE_BYTES // 2**20} MB, so it is not a file of the Company's settings.")
    try:
        data = json.loads(content)
        json.dumps(data, ensure_ascii=False).encode()  # raises on a lone surrogate, which no page can show
        if data["shipmoor_company"] > FORMAT:
            raise Refused("It was made by a newer shipmoor. Install that version first.")
        changes = list(_setting_differences(ship, dict(data["settings"])))
        changes += _procedure_differences(ship, data["procedures"])
        for name, (event, identifying_fields) in _LISTS.items():
            changes += _record_differences(ship, event, identifying_fields, data[name])
        made_by = f"{data['ship'][:200]}, {show_day(date.fromisoformat(data['day']))}"
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        raise Refused(_NOT_A_COMPANY_FILE) from None
    return made_by, changes


def apply_differences(writing: Writing, content: bytes, keys: Collection[str]) -> None:
    """Apply the file's differences that have these keys. Raise Outdated if any of them no longer exists."""
    writing.require(Role.MASTER, "apply the Company's settings")
    _, offered = differences(writing.ship, content)
    chosen = [difference for difference in offered if difference.key in keys]
    if len(chosen) != len(set(keys)):
        raise Outdated("The ship's settings have changed since this page was opened. Look at the differences again.")
    settings: dict[str, Any] = {}
    for difference in chosen:
        if difference.event is None:
            settings.update(difference.values)
    change_settings(writing, settings)
    for difference in chosen:
        if difference.record_id and not difference.values:
            void(writing, difference.record_id, _REASON)
        elif difference.event:
            draft = Draft(difference.event, clock.today(), details=difference.values)
            write(writing, draft, difference.record_id, _REASON)
