"""The page that says which records are kept and why, and on which the master disposes of the others."""

from flask import Blueprint, flash, redirect, request, send_from_directory, url_for
from flask.typing import ResponseReturnValue

from shipmoor.errors import Refused
from shipmoor.logbook.master import retention
from shipmoor.rules.survey.retention import active_holds
from shipmoor.ship.events import EVENTS
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.store.zips import ARCHIVES
from shipmoor.web.support import visit
from shipmoor.web.support.forms import Form
from shipmoor.web.support.security import allow, require
from shipmoor.web.support.templating import page

pages = Blueprint("retention", __name__, url_prefix="/retention")


@pages.route("", methods=["GET", "POST"])
@allow(Role.SURVEYOR)
def index() -> ResponseReturnValue:
    form = Form([EVENTS[Event.RECORDS_DISPOSED].remarks])
    if form.sent:
        require(Role.MASTER)
    if form.valid():
        try:
            retention.dispose_of_records(
                visit.book(), visit.person(), request.form.get("shown", ""), form.values["remarks"]
            )
            flash("The records are archived and disposed of. Download the archive below, and send it ashore.", "clear")
            return redirect(url_for(".index"))
        except Refused as refusal:
            form.refuse(refusal)
    ship = visit.ship()
    bundles = retention.bundles_of(visit.connection(), ship, visit.today())
    departed = [
        bundle
        for bundle in bundles
        if bundle.item_ids and all(ship.history(ship.items[item_id]).disposed for item_id in bundle.item_ids)
    ]
    return page(
        "surveys/retention.html",
        form=form,
        counts=retention.retention_counts(bundles),
        shown=retention.disposable_digest(bundles),
        departed=sorted(departed, key=lambda bundle: len(bundle.reasons)),
        holds=active_holds(ship),
    )


@pages.get("/archives/<name>")
@allow(Role.SURVEYOR)
def archive(name: str) -> ResponseReturnValue:
    return send_from_directory(visit.book().folder / ARCHIVES, name, as_attachment=True, max_age=0)
