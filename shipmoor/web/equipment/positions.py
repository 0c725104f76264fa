"""Pages that list, show and edit the line positions."""

from collections.abc import Mapping, Sequence

from flask import Blueprint, redirect, url_for
from flask.typing import ResponseReturnValue

from shipmoor.fields import Field, labelled_values
from shipmoor.logbook.book import Writing
from shipmoor.logbook.equipment import register
from shipmoor.logbook.read import search
from shipmoor.logbook.read.search import Search
from shipmoor.rules.checks import findings_at, position_state, state_of
from shipmoor.rules.equipment.winches import brake_test_due, has_brake, last_brake_test
from shipmoor.ship.items import FIXED, Kind
from shipmoor.ship.positions import LEAD_FIELDS, NAME, POSITION_FIELDS, Position
from shipmoor.ship.roles import Role
from shipmoor.web.support import visit
from shipmoor.web.support.forms import Form, picked_id, picker
from shipmoor.web.support.rows import SingleColumn, numbered_rows
from shipmoor.web.support.security import allow
from shipmoor.web.support.templating import page

pages = Blueprint("positions", __name__, url_prefix="/positions")
_MIN_LEAD_ROWS = 3
_FIELDS_NOT_IN_HEADING = [field for field in POSITION_FIELDS if field.name not in ("service", "station")]


@pages.get("")
@allow(Role.SURVEYOR)
def index() -> ResponseReturnValue:
    ship, today = visit.ship(), visit.today()
    return page(
        "equipment/positions/index.html",
        states={position.id: position_state(ship, position, today) for position in ship.positions.values()},
    )


@pages.get("/<int:position_id>")
@allow(Role.SURVEYOR)
def position(position_id: int) -> ResponseReturnValue:
    ship, today = visit.ship(), visit.today()
    position = visit.or_404(ship.positions.get(position_id))
    return page(
        "equipment/positions/position.html",
        position=position,
        state=position_state(ship, position, today),
        findings=findings_at(ship, position, today),
        state_of=lambda item: state_of(ship, item, today),
        particulars=labelled_values(_FIELDS_NOT_IN_HEADING, position.particulars, ship.settings.force_unit),
        brake=(last_brake_test(ship, position), *brake_test_due(ship, position)) if has_brake(ship, position) else None,
        entries=search.entries(visit.connection(), Search(position_id=position_id), limit=20),
    )


def _lead_rows(lead: Field, fitting_ids: Sequence[int], labels: Mapping[int, str]) -> SingleColumn:
    """Return a row for each fitting of the lead, and at least one blank row."""
    stored = [{"fitting": str(fitting_id)} for fitting_id in fitting_ids]
    rows = numbered_rows(lead.name, stored, blank=max(1, _MIN_LEAD_ROWS - len(stored)))
    rows[0].note = "In order, from the winch to the ship's side."
    return SingleColumn(picker("fitting", "Fitting", labels, group=lead.label), rows)


@pages.route("/new", methods=["GET", "POST"])
@pages.route("/<int:position_id>/edit", methods=["GET", "POST"])
@allow(Role.OFFICER)
def edit(position_id: int | None = None) -> ResponseReturnValue:
    ship = visit.ship()
    old = visit.or_404(ship.positions.get(position_id)) if position_id else Position(0, "")
    fixed_items = [
        item
        for item in ship.items.values()
        if item.kind in FIXED and (old.names(item.id) or not ship.history(item).disposed)
    ]
    winches_first = sorted(fixed_items, key=lambda item: item.kind is Kind.FITTING)
    labels = {item.id: f"{item.tag} ({item.description})" for item in winches_first}
    fitting_labels = {item.id: labels[item.id] for item in fixed_items if item.kind is Kind.FITTING}
    leads = {lead.name: _lead_rows(lead, old.stated_leads[lead.name], fitting_labels) for lead in LEAD_FIELDS}
    fields = [NAME, *POSITION_FIELDS[:3], picker("winch_id", "Winch, capstan or bitts", labels), *POSITION_FIELDS[3:7]]
    stored = {"name": old.name, "winch_id": str(old.winch_id) if old.winch_id else None, **old.particulars}
    for rows in leads.values():
        fields += rows.fields
        stored |= rows.stored
    fields += POSITION_FIELDS[7:]
    form = Form(fields, stored, old.version if position_id else None)

    def save(writing: Writing) -> int:
        values = form.values
        for name, rows in leads.items():
            values[name] = [int(row["fitting"]) for row in rows.read(form)]
        values["winch_id"] = picked_id(values["winch_id"])
        writing.action += f" {values['name']}"
        return register.save_position(writing, position_id, values, form.seen_version)[0]

    if form.saved("Save the position", save):
        return redirect(url_for(".position", position_id=form.result))
    title = f"Edit {old.name}" if position_id else "New position"
    return page(
        "form.html", form=form, title=title, back=url_for(".index"), open_groups=[lead.label for lead in LEAD_FIELDS]
    )
