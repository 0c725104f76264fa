"""Prints the design basis, step by step."""

from collections.abc import Iterator
from datetime import date

from shipmoor.documents.kit.blocks import Block, Facts, Heading, Text
from shipmoor.documents.kit.pdf import Document
from shipmoor.documents.kit.render import render_pdf
from shipmoor.documents.papers.design_content import design_working
from shipmoor.documents.wording import design_inputs, design_summary
from shipmoor.rules.design_basis import design_of
from shipmoor.ship.record_kinds.plan import DesignBasis
from shipmoor.ship.records import Record
from shipmoor.ship.ship import Ship
from shipmoor.units import show_day


def _blocks(ship: Ship, record: Record | None) -> Iterator[Block]:
    design = design_of(ship, record)
    yield Text("Design basis", "title")
    if record:
        basis = DesignBasis(record)
        superseded = "" if basis.values == ship.design_basis.values else " It has since been superseded."
        yield f"Entered on {show_day(record.day)} by {record.author}.{superseded} {record.remarks or ''}"
        if design.differs_from(basis.calculated):
            yield Text("The calculation has been corrected since then. The working below is the corrected one.", "note")
    yield Facts(design_summary(ship, design) + design.headlines(ship.force))
    yield Heading("Inputs")
    yield Facts(design_inputs(ship, record))
    yield from design_working(design)


def design_pdf(ship: Ship, record: Record | None, day: date) -> bytes:
    """Return a design basis as a PDF. `record` is None if the ship has none yet."""
    document = Document(ship, "Design basis", day, "A calculation for checking by hand; not a class approval")
    return render_pdf(document, _blocks(ship, record))
