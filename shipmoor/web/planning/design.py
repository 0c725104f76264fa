"""Pages that show and change the design basis, with its calculation and its earlier versions."""

from dataclasses import replace
from typing import Any

from flask import Blueprint, redirect, url_for
from flask.typing import ResponseReturnValue

from shipmoor.documents.wording import design_inputs, design_summary
from shipmoor.errors import Refused
from shipmoor.logbook.book import Writing
from shipmoor.logbook.master.design import set_design_basis
from shipmoor.logbook.read import search
from shipmoor.logbook.read.search import Search
from shipmoor.rules.design.inputs import DESIGN_FIELDS, HULL, LINES, MOST_ROWS, ROW_LISTS
from shipmoor.rules.design_basis import design_of
from shipmoor.ship.particulars import BASIS, MBLSD
from shipmoor.ship.record_kinds.declaration import REMARKS
from shipmoor.ship.record_kinds.plan import DesignBasis
from shipmoor.ship.records import Event, Record
from shipmoor.ship.roles import Role
from shipmoor.web.equipment.attachments import download
from shipmoor.web.support import visit
from shipmoor.web.support.forms import Form
from shipmoor.web.support.rows import Rows, numbered_rows
from shipmoor.web.support.security import allow
from shipmoor.web.support.templating import page

pages = Blueprint("design", __name__)
_REASON = replace(REMARKS, label="Reason", help="Needed when a documented or marked MBLSD is replaced.")
_BASIS = replace(BASIS, required=True, help="With “Calculated”, the MBLSD comes from the figures below.")


def _versions() -> list[Record]:
    """Return every record of the design basis, newest first."""
    entries = search.entries(visit.connection(), Search(events=[Event.DESIGN_BASIS]), limit=-1)
    return sorted((entry.record for entry in entries), key=lambda record: record.id, reverse=True)


def _requested_version(records: list[Record]) -> Record | None:
    """Return the record that the address names, or else the newest."""
    record_id = visit.int_argument("record")
    if record_id:
        return visit.or_404(next((record for record in records if record.id == record_id), None))
    return records[0] if records else None


@pages.get("/design")
@allow(Role.SURVEYOR)
def index() -> ResponseReturnValue:
    ship, records = visit.ship(), _versions()
    record = _requested_version(records)
    design = design_of(ship, record)
    return page(
        "planning/design/index.html",
        design=design,
        record=record,
        records=records,
        summary=design_summary(ship, design) + design.headlines(ship.force),
        given=design_inputs(ship, record),
        corrected=record is not None and design.differs_from(DesignBasis(record).calculated),
    )


@pages.get("/design.pdf")
@allow(Role.SURVEYOR)
def pdf() -> ResponseReturnValue:
    from shipmoor.documents.papers.design_basis import design_pdf

    return download(design_pdf(visit.ship(), _requested_version(_versions()), visit.today()), "design-basis.pdf")


@pages.route("/design/edit", methods=["GET", "POST"])
@allow(Role.MASTER)
def edit() -> ResponseReturnValue:
    ship = visit.ship()
    latest, inputs = ship.latest(Event.DESIGN_BASIS), ship.design.get("inputs", {})
    rows_by_name, rows_by_group = {}, {}
    fields = [MBLSD, _BASIS, _REASON, *DESIGN_FIELDS]
    stored: dict[str, Any] = {"basis": "calculated", **ship.design, **inputs}
    for name, (group, title, columns) in ROW_LISTS.items():
        blank = 6 if group == HULL else 3
        rows = Rows(columns, numbered_rows(name, inputs.get(name, []), blank, MOST_ROWS), title)
        rows_by_name[name] = rows_by_group[group] = rows
        fields += rows.fields
        stored |= rows.stored
    form = Form(fields, stored, latest.id if latest else None)

    def save(writing: Writing) -> None:
        values: dict[str, Any] = form.values | {name: rows.read(form) for name, rows in rows_by_name.items()}
        calculated = values["basis"] == "calculated"
        if not calculated and not values["mblsd_n"]:
            raise Refused("Give the MBLSD, or choose “Calculated”.", "mblsd_n")
        if calculated and values["mblsd_n"] not in (None, ship.mblsd_n):
            raise Refused("You typed an MBLSD. Say where it comes from, or clear it to use the calculation.", "basis")
        stated_n = None if calculated else values["mblsd_n"]
        set_design_basis(writing, stated_n, values["basis"], values, values["remarks"], form.seen_version)

    if form.saved("Change the design basis", save):
        return redirect(url_for(".index"))
    return page("planning/design/edit.html", form=form, lists=rows_by_group, open_groups=(HULL, LINES))
