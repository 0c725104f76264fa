"""Restoring a backup: by the master; or with the one-time code, on a new computer or over damaged records."""

import os
from pathlib import Path

from flask import Blueprint, current_app, redirect, request, session, url_for
from flask.typing import ResponseReturnValue

from shipmoor.documents.wording import in_full
from shipmoor.errors import Refused
from shipmoor.fields import Field, Type, choice
from shipmoor.logbook.book import Logbook
from shipmoor.logbook.people import CONSOLE, Person
from shipmoor.logbook.recovery.restoring import backups_at_hand, note_restore, restore_in_place
from shipmoor.ship.roles import Role
from shipmoor.store import backup
from shipmoor.store.files import replacing
from shipmoor.store.verification import Verdict
from shipmoor.web.admin.first_run import CODE, confirm_code
from shipmoor.web.signin.auth import confirm_password
from shipmoor.web.support import jobs, visit
from shipmoor.web.support.forms import Form
from shipmoor.web.support.security import ANYONE, allow
from shipmoor.web.support.templating import page

pages = Blueprint("restore", __name__)
_FIELDS = (
    Field(
        "path",
        "The full path of a backup on this computer",
        high=400,
        help="Such as E:\\ship.zip. It may be of any size.",
    ),
    Field("reason", "Why it is restored", required=True, help="The office and the surveyor will see this."),
    Field("without_lost_files", "Go on even if some of its photos are lost", Type.TICK),
)


def _source(form: Form) -> Path:
    upload = request.files.get("files")
    named = [Path(each.strip('"')) for each in (form.values.get("listed"), form.values["path"]) if each]
    if len(named) + bool(upload) != 1:
        raise Refused("Choose one backup: from the list, by its path, or as a file.")
    if upload:
        named = [jobs.scratch_folder() / "uploaded-backup.zip"]
        with replacing(named[0]) as file:
            upload.save(file)
    if not (os.path.isfile(named[0]) and os.access(named[0], os.R_OK)):  # noqa: PTH113 - this one never raises
        rescue = current_app.config.get("RESCUE")
        folder = (rescue.folder if rescue else visit.book().folder) / "backups"
        advice = f"Copy the backup into {folder}, and open this page again: it is then in the list."
        raise Refused(f"There is no file {named[0]} that shipmoor may read. {advice}", "path")
    return named[0]


def _restore(form: Form, person: Person) -> tuple[Verdict, Path | None]:
    source, reason, lossy = _source(form), form.values["reason"], bool(form.values["without_lost_files"])
    visit.look_afresh()
    if (rescue := current_app.config.get("RESCUE")) is None:
        return restore_in_place(visit.book(), source, person, reason, lossy, "sure" in request.form, in_full)
    verdict, kept = backup.restore(source, rescue.folder, without_lost_files=lossy)
    with Logbook(rescue.folder) as book:
        note_restore(book, person, reason, verdict)
    rescue.reopen()
    return verdict, kept


def _page(code: str | None) -> ResponseReturnValue:
    rescue = current_app.config.get("RESCUE")
    paths = backups_at_hand(rescue.folder if rescue else visit.book().folder)
    listed = (
        [choice("listed", "A backup that shipmoor made", {str(each): each.stem for each in paths})] if paths else []
    )
    form = Form((*([CODE] if code else []), *listed, *_FIELDS), {"code": request.args.get("code")})
    if form.valid():
        try:
            confirm_code(form.values["code"], code) if code else confirm_password()
            verdict, kept = _restore(form, CONSOLE if code else visit.person())
        except Refused as refusal:
            form.refuse(refusal)
        else:
            session.clear()
            return page("admin/settings/restored.html", verdict=verdict, kept=kept)
    return page("admin/settings/restore.html", form=form, by_code=bool(code), rescue=rescue)


@pages.route("/backups/restore", methods=["GET", "POST"])
@allow(Role.MASTER)
def by_master() -> ResponseReturnValue:
    return _page(None)


@pages.route("/setup/restore", methods=["GET", "POST"])
@allow(ANYONE)
def by_code() -> ResponseReturnValue:
    code = current_app.config["SETUP_CODE"]
    return redirect(url_for("auth.login")) if code is None or visit.snapshot().has_master else _page(code)
