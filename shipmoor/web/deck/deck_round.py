"""The pre-vetting round: what only a look on deck can tell."""

from dataclasses import replace
from datetime import date
from itertools import groupby

from flask import Blueprint, redirect, url_for
from flask.typing import ResponseReturnValue

from shipmoor.errors import Refused
from shipmoor.fields import choice
from shipmoor.logbook.book import Writing
from shipmoor.logbook.records import Draft, log
from shipmoor.ship.deck_round import ANSWERS, looks_of
from shipmoor.ship.record_kinds.declaration import DAY, DONE_BY, REMARKS
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.units import name_key
from shipmoor.web.support import visit
from shipmoor.web.support.forms import Form
from shipmoor.web.support.security import allow, require
from shipmoor.web.support.templating import page

pages = Blueprint("deck_round", __name__)


@pages.route("/survey/round", methods=["GET", "POST"])
@allow(Role.SURVEYOR)
def index() -> ResponseReturnValue:
    looks = sorted(looks_of(visit.ship(), visit.today()), key=lambda each: each.point.where == "ship")
    stations = {
        station: [each for each in looks if each.station == station]
        for station, _ in groupby(looks, lambda each: each.station)
    }
    # Inputs are named after their station, so that a form opened before a change cannot answer for another.
    names = {station: name_key(station).encode().hex() for station in stations}
    answers = {
        (station, look.point.key): choice(
            f"{names[station]}_{look.point.key}",
            look.point.text,
            {key: word for key, word in ANSWERS.items() if key != "none" or look.point.optional},
        )
        for station, listed in stations.items()
        for look in listed
    }
    remarks = {
        station: replace(REMARKS, name=f"{names[station]}_remarks", label=f"Remarks on {station}")
        for station in stations
    }
    form = Form((DAY, DONE_BY, *answers.values(), *remarks.values()), {"day": visit.today()})

    def record(writing: Writing) -> None:
        values, day = form.values, date.fromisoformat(form.values["day"])
        if not any(values[each.name] for each in answers.values()):
            raise Refused("No point is answered. Tap Yes or No for each one that you looked at.")
        for station in stations:
            given = {
                key: values[each.name] for (at, key), each in answers.items() if at == station and values[each.name]
            }
            note, derived = values[remarks[station].name], {"station": station, "answers": given}
            if given or note:
                submission = f"{form.submission()}:{names[station]}"
                log(
                    writing,
                    Draft(
                        Event.DECK_ROUND,
                        day,
                        remarks=note,
                        done_by=values["done_by"],
                        derived=derived,
                        submission=submission,
                    ),
                )

    if form.sent:
        require(Role.CREW)
    if form.saved("Pre-vetting round", record, "Recorded."):
        return redirect(url_for(".index"))
    return page(
        "deck/deck_round.html",
        form=form,
        stations=stations,
        answers=answers,
        remarks=remarks,
        looks=looks,
        words=ANSWERS,
    )
