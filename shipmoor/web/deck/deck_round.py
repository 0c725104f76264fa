"""The pre-vetting round: the points that can only be checked by looking on deck."""

from dataclasses import replace
from datetime import date

from flask import Blueprint, redirect, url_for
from flask.typing import ResponseReturnValue

from shipmoor.errors import Refused
from shipmoor.fields import Field, choice
from shipmoor.logbook.book import Writing
from shipmoor.logbook.records import Draft, log
from shipmoor.ship.deck_round import ANSWERS, PointAnswer, current_deck_answers
from shipmoor.ship.record_kinds.declaration import DAY, DONE_BY, REMARKS
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.units import name_key
from shipmoor.web.support import visit
from shipmoor.web.support.forms import Form
from shipmoor.web.support.security import allow, require
from shipmoor.web.support.templating import page

pages = Blueprint("deck_round", __name__)


def _field_prefix(station: str) -> str:
    """Return the start of a station's field names.

    It comes from the station's name, so that a form opened before a change cannot answer for another station.
    """
    return name_key(station).encode().hex()


def _answer_field(look: PointAnswer) -> Field:
    choices = {key: word for key, word in ANSWERS.items() if key != "none" or look.point.optional}
    return choice(f"{_field_prefix(look.station)}_{look.point.key}", look.point.text, choices)


@pages.route("/survey/round", methods=["GET", "POST"])
@allow(Role.SURVEYOR)
def index() -> ResponseReturnValue:
    # The points for the ship as a whole come last.
    looks = sorted(current_deck_answers(visit.ship(), visit.today()), key=lambda look: look.point.where == "ship")
    looks_by_station: dict[str, list[PointAnswer]] = {}
    for look in looks:
        looks_by_station.setdefault(look.station, []).append(look)
    answer_fields = {
        (station, look.point.key): _answer_field(look)
        for station, station_looks in looks_by_station.items()
        for look in station_looks
    }
    remarks_fields = {
        station: replace(REMARKS, name=f"{_field_prefix(station)}_remarks", label=f"Remarks on {station}")
        for station in looks_by_station
    }
    form = Form((DAY, DONE_BY, *answer_fields.values(), *remarks_fields.values()), {"day": visit.today()})

    def record_round(writing: Writing) -> None:
        """Write one record for each station that has an answer or a remark."""
        values = form.values
        day = date.fromisoformat(values["day"])
        if not any(values[field.name] for field in answer_fields.values()):
            raise Refused("No point is answered. Tap Yes or No for each one that you looked at.")
        for station in looks_by_station:
            answers = {
                point_key: values[field.name]
                for (field_station, point_key), field in answer_fields.items()
                if field_station == station and values[field.name]
            }
            remarks = values[remarks_fields[station].name]
            if answers or remarks:
                draft = Draft(
                    Event.DECK_ROUND,
                    day,
                    remarks=remarks,
                    done_by=values["done_by"],
                    derived={"station": station, "answers": answers},
                    submission=f"{form.submission()}:{_field_prefix(station)}",
                )
                log(writing, draft)

    if form.sent:
        require(Role.CREW)
    if form.saved("Pre-vetting round", record_round, "Recorded."):
        return redirect(url_for(".index"))
    return page(
        "deck/deck_round.html",
        form=form,
        stations=looks_by_station,
        answers=answer_fields,
        remarks=remarks_fields,
        looks=looks,
        words=ANSWERS,
    )
