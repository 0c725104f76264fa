"""The design basis: its working, its form, and the earlier ones."""

from dataclasses import replace
from typing import Any

from flask import Blueprint, redirect, url_for
from flask.typing import ResponseReturnValue

from shipmoor.documents.wording import design_inputs, design_summary
from shipmoor.errors import Refused
from shipmoor.fields import Field
from shipmoor.logbook.book import Writing
from shipmoor.logbook.master.design import design_of, set_design_basis
from shipmoor.logbook.read import search
from shipmoor.logbook.read.search import Search
from shipmoor.rules.design.inputs import DESIGN_FIELDS, HULL, LINES, MOST_ROWS, ROW_LISTS
from shipmoor.ship.particulars import BASIS, MBLSD
from shipmoor.ship.record_kinds.declaration import REMARKS
from shipmoor.ship.records import Event, Record
from shipmoor.ship.roles import Role
from shipmoor.web.equipment.attachments import download
from shipmoor.web.support import visit
from shipmoor.web.support.forms import Form, RowList
from shipmoor.web.support.security import allow
from shipmoor.web.support.templating import page

pages = Blueprint("design", __name__)
_REASON = replace(REMARKS, label="Reason", help="Needed when a documented or marked MBLSD is replaced.")
_BASIS = replace(BASIS, required=True, help="With “Calculated”, the MBLSD comes from the figures below.")


def _chosen() -> tuple[Record | None, list[Record]]:
    entries = search.entries(visit.connection(), Search(events=[Event.DESIGN_BASIS]), limit=-1)
    records = sorted((entry.record for entry in entries), key=lambda record: -record.id)
    wanted = visit.whole_argument("record")
    if wanted:
        return visit.or_404(next((each for each in records if each.id == wanted), None)), records
    return records[0] if records else None, records


@pages.get("/design")
@allow(Role.SURVEYOR)
def index() -> ResponseReturnValue:
    ship, (record, records) = visit.ship(), _chosen()
    design = design_of(ship, record)
    return page(
        "planning/design/index.html",
        design=design,
        record=record,
        records=records,
        summary=design_summary(ship, design) + design.headlines(ship.force),
        given=design_inputs(ship, record),
        corrected=record is not None and design.differs_from(record.details.get("calculated", {})),
    )


@pages.get("/design.pdf")
@allow(Role.SURVEYOR)
def pdf() -> ResponseReturnValue:
    from shipmoor.documents.papers.design_basis import design_pdf

    return download(design_pdf(visit.ship(), _chosen()[0], visit.today()), "design-basis.pdf")


@pages.route("/design/edit", methods=["GET", "POST"])
@allow(Role.MASTER)
def edit() -> ResponseReturnValue:
    ship = visit.ship()
    latest, inputs = ship.latest(Event.DESIGN_BASIS), ship.design.get("inputs", {})
    lists = {
        group: RowList(name, title, columns, inputs.get(name, []), blank=6 if group == HULL else 3, most=MOST_ROWS)
        for name, (group, title, columns) in ROW_LISTS.items()
    }
    fields: list[Field] = [
        MBLSD,
        _BASIS,
        _REASON,
        *DESIGN_FIELDS,
        *(each for rows in lists.values() for each in rows.fields),
    ]
    stored: dict[str, Any] = {"basis": "calculated", **ship.design, **inputs}
    for rows in lists.values():
        stored |= rows.stored
    form = Form(fields, stored, latest.id if latest else None)

    def keep(writing: Writing) -> None:
        values: dict[str, Any] = form.values | {rows.name: rows.read(form) for rows in lists.values()}
        calculated = values["basis"] == "calculated"
        if not calculated and not values["mblsd_n"]:
            raise Refused("Give the MBLSD, or choose “Calculated”.", "mblsd_n")
        if calculated and values["mblsd_n"] not in (None, ship.mblsd_n):
            raise Refused("You typed an MBLSD. Say where it comes from, or clear it to use the calculation.", "basis")
        stated_n = None if calculated else values["mblsd_n"]
        set_design_basis(writing, stated_n, values["basis"], values, values["remarks"], form.seen_version)

    if form.saved("Change the design basis", keep):
        return redirect(url_for(".index"))
    return page("planning/design/edit.html", form=form, lists=lists, open_groups=(HULL, LINES))
