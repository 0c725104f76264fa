"""Positions, and what is rigged at each."""

from flask import Blueprint, redirect, url_for
from flask.typing import ResponseReturnValue

from shipmoor.fields import shown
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
from shipmoor.web.support.forms import Form, picked, picker
from shipmoor.web.support.security import allow
from shipmoor.web.support.templating import page

pages = Blueprint("positions", __name__, url_prefix="/positions")
_LEAD_PLACES = 3


@pages.get("")
@allow(Role.SURVEYOR)
def index() -> ResponseReturnValue:
    ship, today = visit.ship(), visit.today()
    return page(
        "equipment/positions/index.html",
        states={each.id: position_state(ship, each, today) for each in ship.positions.values()},
    )


@pages.get("/<int:position_id>")
@allow(Role.SURVEYOR)
def position(position_id: int) -> ResponseReturnValue:
    ship, today = visit.ship(), visit.today()
    position = visit.or_404(ship.positions.get(position_id))
    return page(
        "equipment/positions/position.html",
        position=position,
        findings=findings_at(ship, position, today),
        state_of=lambda item: state_of(ship, item, today),
        particulars=shown(POSITION_FIELDS, position.particulars, ship.settings.force_unit),
        brake=(last_brake_test(ship, position), *brake_test_due(ship, position)) if has_brake(ship, position) else None,
        entries=search.entries(visit.connection(), Search(position_id=position_id), limit=20),
    )


@pages.route("/new", methods=["GET", "POST"])
@pages.route("/<int:position_id>/edit", methods=["GET", "POST"])
@allow(Role.OFFICER)
def edit(position_id: int | None = None) -> ResponseReturnValue:
    ship = visit.ship()
    old = visit.or_404(ship.positions.get(position_id)) if position_id else Position(0, "")
    fixed = [
        each
        for each in ship.items.values()
        if each.kind in FIXED and (old.names(each.id) or not ship.history(each).disposed)
    ]
    holders = {
        each.id: f"{each.tag} ({each.description})"
        for each in sorted(fixed, key=lambda each: each.kind is Kind.FITTING)
    }
    fittings = {each.id: holders[each.id] for each in fixed if each.kind is Kind.FITTING}
    leads = {
        lead.name: [
            picker(
                f"{lead.name}{place}",
                f"Fitting {place + 1}",
                fittings,
                help="" if place else "In order, from the winch to the ship's side.",
                group=lead.label,
            )
            for place in range(max(_LEAD_PLACES, len(old.stated_leads[lead.name]) + 1))
        ]
        for lead in LEAD_FIELDS
    }
    fields = (
        NAME,
        *POSITION_FIELDS[:3],
        picker("winch_id", "Winch, capstan or bitts", holders),
        *POSITION_FIELDS[3:7],
        *(each for listed in leads.values() for each in listed),
        *POSITION_FIELDS[7:],
    )
    stored = {f"{name}{place}": str(key) for name, lead in old.stated_leads.items() for place, key in enumerate(lead)}
    stored |= {"name": old.name, "winch_id": old.winch_id and str(old.winch_id), **old.particulars}  # type: ignore[dict-item]
    form = Form(fields, stored, old.version if position_id else None)

    def keep(writing: Writing) -> int:
        values = form.values
        for name, listed in leads.items():
            values[name] = [int(values[each.name]) for each in listed if values[each.name]]
        values["winch_id"] = picked(values["winch_id"])
        writing.action += f" {values['name']}"
        return register.save_position(writing, position_id, values, form.seen_version)[0]

    if form.saved("Save the position", keep):
        return redirect(url_for(".position", position_id=form.result))
    title = f"Change {old.name}" if position_id else "New position"
    return page(
        "form.html", form=form, title=title, back=url_for(".index"), open_groups=[each.label for each in LEAD_FIELDS]
    )
