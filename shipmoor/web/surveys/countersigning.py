"""The page on which the master countersigns each month's records."""

from datetime import date

from flask import Blueprint, current_app, redirect, request, url_for
from flask.typing import ResponseReturnValue

from shipmoor.fields import Field, Type
from shipmoor.logbook.book import Writing
from shipmoor.logbook.master.countersigning import countersign, months_of, newest_id
from shipmoor.ship.roles import Role
from shipmoor.units import add_months
from shipmoor.web.signin.auth import confirm_password
from shipmoor.web.support import visit
from shipmoor.web.support.forms import Form
from shipmoor.web.support.security import allow, require
from shipmoor.web.support.templating import page

pages = Blueprint("months", __name__)

_MONTHS_SHOWN = 18  # the longest time between two annual surveys


@pages.route("/survey/months", methods=["GET", "POST"])
@allow(Role.SURVEYOR)
def index() -> ResponseReturnValue:
    today = visit.today()
    months = months_of(visit.connection(), visit.ship(), add_months(today, -_MONTHS_SHOWN), today)[::-1]
    awaiting = {month.first_day.isoformat(): month.name for month in months if month.ended and month.unsigned}
    form = Form(
        [Field("months", "A month to sign", Type.CHOICES, choices=awaiting, required=True)],
        {"months": list(awaiting)[:1]},
    )
    # The signature covers only the records that existed when the page was opened.
    up_to = request.form.get("up_to", 0, type=int) if form.sent else newest_id(visit.connection())

    def sign(writing: Writing) -> None:
        if not current_app.config["DEMO"]:  # the demo's accounts have no known password
            confirm_password()
        countersign(writing, map(date.fromisoformat, form.values["months"]), up_to)

    if form.sent:
        require(Role.MASTER)
    if form.saved("Countersign the records", sign, "Signed."):
        return redirect(url_for(".index"))
    return page("surveys/months.html", form=form, months=months, up_to=up_to, awaiting=awaiting)
