"""Files to and from the office: her status, and the Company's settings."""

import hashlib
import re
from datetime import date

from flask import Blueprint, abort, redirect, request, url_for
from flask.typing import ResponseReturnValue

from shipmoor.errors import Queried, Refused
from shipmoor.fields import Field, Type
from shipmoor.fleet import company_file
from shipmoor.fleet.sending import make_status
from shipmoor.logbook.book import Writing
from shipmoor.rules.checks import cleared_fails
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.store.files import is_sha256, replacing
from shipmoor.units import counted, first_few
from shipmoor.web.equipment.attachments import download
from shipmoor.web.support import jobs, visit
from shipmoor.web.support.forms import Form, uploads
from shipmoor.web.support.security import allow
from shipmoor.web.support.templating import page

pages = Blueprint("office", __name__, url_prefix="/office")
_SINCE = Field("since", "Carry the journal since", Type.DAY, group="If the office says that a file is missing",
               help="The date that the office gives you.")  # fmt: skip


@pages.route("", methods=["GET", "POST"])
@allow(Role.OFFICER)
def index() -> ResponseReturnValue:
    form, sent = Form([_SINCE]), visit.ship().records(Event.STATUS_SENT)
    if form.valid():
        since = form.values["since"] and date.fromisoformat(form.values["since"])
        visit.look_afresh()
        content, cover = make_status(visit.book(), visit.person(), since)
        name = re.sub("[^A-Za-z0-9]+", "-", cover.name).strip("-")[:40] or cover.imo_number or "ship"
        return download(
            content, f"{name}-{cover.day}-{cover.seal.partition('-')[0]}.shipmoor", "application/octet-stream"
        )
    return page("exchange/office/index.html", form=form, sent=sent[:-6:-1])


@pages.get("/company.json")
@allow(Role.OFFICER)
def export() -> ResponseReturnValue:
    return download(
        company_file.company_file(visit.ship()), f"company-settings-{visit.today()}.json", "application/json"
    )


@pages.route("/company", methods=["GET", "POST"])
@allow(Role.MASTER)
def upload() -> ResponseReturnValue:
    form = Form([])
    if form.valid():
        try:
            if len(files := uploads()) != 1:
                raise Refused("Choose one file.")
            company_file.differences(visit.ship(), files[0].content)
        except Refused as refusal:
            form.refuse(refusal)
        else:
            key = hashlib.sha256(files[0].content).hexdigest()
            with replacing(jobs.scratch_folder() / key) as file:
                file.write(files[0].content)
            return redirect(url_for(".adopt", key=key))
    return page(
        "form.html",
        form=form,
        title="Adopt the Company's settings",
        intro="Choose the file from a sister ship or the office. Nothing changes until you have seen the differences.",
        files="The file",
        button="Show the differences",
        back=url_for(".index"),
    )


@pages.route("/company/<key>", methods=["GET", "POST"])
@allow(Role.MASTER)
def adopt(key: str) -> ResponseReturnValue:
    path = jobs.scratch_folder() / key
    content = path.read_bytes() if is_sha256(key) and path.exists() else abort(404)
    before = visit.ship()
    maker, listed = company_file.differences(before, content)
    form = Form([])
    ticked = request.form.getlist("adopt") if form.sent else [each.key for each in listed if not each.takes_away]
    done = f"Adopted: {counted(len(ticked), 'change')}."

    def take(writing: Writing) -> None:
        company_file.adopt(writing, content, ticked)
        writing.current()
        gone = cleared_fails(before, writing.ship, visit.today())
        if gone and "sure" not in request.form:
            named = first_few([f"{each.subject}: {each.title}" for each in gone], 12, "; ")
            raise Queried(f"These fails would vanish, with no work on deck. {named}. If that is right, tick below.")

    if form.saved("Adopt the Company's settings", take, done):
        return redirect(url_for("settings.index"))
    return page("exchange/office/adopt.html", form=form, maker=maker, listed=listed, ticked=ticked)
