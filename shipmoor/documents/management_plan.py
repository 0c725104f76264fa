"""The management plan as one document: the procedures, the settings in force and the register."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from datetime import date

from shipmoor.documents.pdf import Document
from shipmoor.documents.wording import procedure_standing, summary_of
from shipmoor.fields import checked, shown
from shipmoor.logbook.lookup import Attachment
from shipmoor.ship.items import RIGGABLE, Kind
from shipmoor.ship.procedures import procedures_of
from shipmoor.ship.records import Event
from shipmoor.ship.settings import COMPANY_FIELDS
from shipmoor.ship.ship import Ship
from shipmoor.units import show_day, show_number


def add_register(document: Document, ship: Ship, day: date) -> None:
    kinds, rows = list(Kind), []
    for item in sorted(ship.on_board, key=lambda each: kinds.index(each.kind)):
        position, last, length_m = ship.position_of(item), ship.history(item).last_inspection, ship.length_m(item)
        name, force_n = ("SWL", item.swl_n) if item.swl_n else (item.break_force_name, item.break_force_n)
        status = ship.status(item).value
        rows.append([
            item.tag,
            f"{item.kind.capitalize()}: {item.description}{f', {length_m:g} m' if length_m else ''}",
            (position.name if position else item.location or "") + f" ({status})" * (status != "in_service"),
            f"{name} {ship.force(force_n, False)}" if force_n else "",
            item.certificate,
            show_number(ship.hours(item, day).total, 0) if item.kind in RIGGABLE else "",
            f"{show_day(last.day)}, {last.details['result']}" if last else "None",
        ])  # fmt: skip
    head = ("Tag", "What", "Where", "Strength", "Certificate", "Hours", "Last inspected")
    document.table(head, rows, (1.7, 4.6, 2.5, 1.7, 1.9, 1.1, 2.8), "The register is empty.", padding=2)


def management_plan_pdf(ship: Ship, attached: Mapping[int, Sequence[Attachment]], day: date) -> bytes:
    procedures = procedures_of(ship)
    document = Document(ship, "Mooring management plan", day, draft=not all(each.adopted for each in procedures))
    document.add("Mooring management plan", "title")
    document.add(
        f"{ship.particulars.name}, under MSC.1/Circ.1620. Ship design minimum breaking load (MBLSD): {ship.mblsd_text}."
    )
    for number, procedure in enumerate(procedures, 1):
        document.add(f"{number}. {procedure.title}", "heading")
        document.add(procedure_standing(procedure), "strong")
        for paragraph in filter(None, procedure.text.splitlines()):
            document.add(paragraph)
        for file in attached.get(procedure.shown.id, ()) if procedure.shown else ():
            document.add(f"Attached, and printed on its own: {file.name} (SHA-256 {file.sha256[:16]}…)", "note")
    document.add("Settings in force", "heading")
    settings = ship.settings
    document.add(
        "The Company's values." if settings.confirmed else "Starting values, not yet confirmed by the master.", "strong"
    )
    fields = [each for each in COMPANY_FIELDS if each.name != "confirmed"]
    values = checked(fields, asdict(settings))
    rows = [(each.group, *pair) for each in fields for pair in shown([each], values, settings.force_unit)]
    document.table(("Subject", "Setting", "Value"), rows, (3, 5, 2), padding=2)
    for title, event in (
        ("Makers' criteria", Event.PRODUCT),
        ("Recurring jobs", Event.JOB),
        ("The Company's checklist points", Event.CHECKPOINT),
    ):
        document.add(title, "subheading")
        document.table(
            ("Since", "Details"),
            [(show_day(each.day), summary_of(ship, each, 2000)) for each in ship.records(event)],
            (1, 7),
        )
    document.add("Register", "heading")
    add_register(document, ship, day)
    return document.render()
