"""A management plan as one document: that of Circ.1620, the MSMP or the LMP."""

from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path

from sqlalchemy import Connection

from shipmoor.documents.kit.pdf import Document
from shipmoor.documents.kit.table import Table
from shipmoor.documents.listings import register_table
from shipmoor.documents.management.content import INTROS, PLANS, Block, Drawn, changes_of, parts_of, texts_in
from shipmoor.documents.mooring_plan.patterns import pattern_title
from shipmoor.documents.mooring_plan.pdf import add_pattern
from shipmoor.documents.wording import procedure_standing
from shipmoor.logbook.read.search import Attachment, attached_to
from shipmoor.ship.records import Event, Record
from shipmoor.ship.ship import Ship

Attached = Mapping[int, Sequence[Attachment]]


def add_register(document: Document, ship: Ship, day: date) -> None:
    table = register_table(ship, day)
    document.table(table.head, table.rows, table.shares, table.note, padding=2)


def _add_block(document: Document, block: Block, heading: str, attached: Attached) -> None:
    if isinstance(block, str):
        document.add(block)
    elif isinstance(block, Table):
        document.add_table(block, "subheading", padding=2)
    elif isinstance(block, Drawn):
        document.add(f"Pattern: {pattern_title(block.pattern)}", "subheading", room_mm=110)
        add_pattern(document, block.plan, block.pattern, share=1)
    else:
        if not heading.endswith(block.title):
            document.add(block.title, "subheading")
        document.add(procedure_standing(block), "note" if block.adopted else "strong")
        for paragraph in filter(None, block.text.splitlines()):
            document.add(paragraph)
        for file in attached.get(block.shown.id, ()) if block.shown else ():
            document.add(f"Attached, and printed on its own: {file.name} (SHA-256 {file.sha256[:16]}…)", "note")


def management_plan_pdf(
    ship: Ship,
    attached: Attached,
    day: date,
    plan: str = "circ1620",
    changes: Sequence[Record] = (),
    folder: Path | None = None,
) -> bytes:
    parts = parts_of(ship, plan, day, changes)
    unwritten = "; ".join(each.title for each in texts_in(parts) if not each.adopted)
    document = Document(ship, PLANS[plan], day, draft=bool(unwritten))
    document.folder = folder
    document.add(document.title, "title")
    document.add(f"{ship.particulars.name}. Ship design minimum breaking load (MBLSD): {ship.mblsd_text}.", "strong")
    document.add(INTROS[plan])
    if unwritten:
        document.add(f"The ship has not yet written and adopted: {unwritten}.", "strong")
    document.mark_contents()
    for part in parts:
        document.add(part.title, "heading", room_mm=45)
        for block in part.blocks:
            _add_block(document, block, part.title, attached)
    return document.render()


def management_plan_from(connection: Connection, ship: Ship, day: date, plan: str, folder: Path) -> bytes:
    changes = changes_of(connection) if plan == "msmp" else []
    return management_plan_pdf(ship, attached_to(connection, Event.PROCEDURE), day, plan, changes, folder)
