"""The design basis, step by step."""

from datetime import date

from shipmoor.documents.kit.pdf import Document
from shipmoor.documents.wording import design_inputs, design_summary
from shipmoor.logbook.master.design import design_of
from shipmoor.ship.records import Record
from shipmoor.ship.ship import Ship
from shipmoor.units import show_day


def design_pdf(ship: Ship, record: Record | None, day: date) -> bytes:
    design = design_of(ship, record)
    document = Document(ship, "Design basis", day, "A calculation for checking by hand; not a class approval")
    document.add("Design basis", "title")
    if record:
        superseded = "" if record.details == ship.design else " It has since been superseded."
        document.add(f"Entered on {show_day(record.day)} by {record.author}.{superseded} {record.remarks or ''}")
        if design.differs_from(record.details.get("calculated", {})):
            document.add(
                "The calculation has been corrected since then. The working below is the corrected one.", "note"
            )
    document.facts(design_summary(ship, design) + design.headlines(ship.force))
    document.add("Inputs", "heading")
    document.facts(design_inputs(ship, record))
    for section in design.sections:
        document.add(section.title, "heading")
        if section.steps:
            document.table(("Step", "Working", "Result", "Clause"), section.steps, (3, 5, 3.4, 2.8))
        for note in section.plain_notes:
            document.add(note, "note")
    return document.render()
