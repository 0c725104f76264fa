"""The page for correcting a clock that is behind the records, or records that a wrong clock has dated."""

from dataclasses import replace
from datetime import date

from flask import Blueprint, redirect, url_for
from flask.typing import ResponseReturnValue

from shipmoor.logbook.book import Writing
from shipmoor.logbook.read.back_dated import back_dated_records
from shipmoor.logbook.recovery import redating
from shipmoor.rules.record_checks import future_dated_records
from shipmoor.ship.record_kinds.declaration import DAY, REMARKS
from shipmoor.ship.roles import Role
from shipmoor.web.support import visit
from shipmoor.web.support.forms import Form
from shipmoor.web.support.security import allow, require
from shipmoor.web.support.templating import page

pages = Blueprint("dates", __name__, url_prefix="/dates")
_TRUE_DAY = replace(DAY, label="True date of the latest", help="The others move by the same number of days.")


@pages.route("", methods=["GET", "POST"])
@allow(Role.SURVEYOR)
def index() -> ResponseReturnValue:
    ship = visit.ship()
    behind = ship.clock_is_behind
    ahead = future_dated_records(ship, visit.today())
    back_dated, not_before = back_dated_records(visit.connection(), ship)
    form = Form([replace(REMARKS, label="What happened", required=True)] if behind else [_TRUE_DAY])

    def correct_dates(writing: Writing) -> None:
        if behind:
            redating.declare_clock_was_wrong(writing, form.values["remarks"])
        else:
            move = redating.move_forward if back_dated and not ahead else redating.redate
            move(writing, date.fromisoformat(form.values["day"]))

    if form.sent:
        require(Role.MASTER)
    if form.saved("Confirm that the clock was wrong" if behind else "Re-date records", correct_dates, "Recorded."):
        return redirect(url_for(".index"))
    return page("admin/clock.html", form=form, ahead=ahead, back_dated=back_dated, not_before=not_before)
