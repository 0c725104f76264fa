"""Restoring a backup: by the master; or with the one-time code, on a new computer or over damaged records."""

import os
from pathlib import Path

from flask import Blueprint, current_app, redirect, request, session, url_for
from flask.typing import ResponseReturnValue

from shipmoor.documents.wording import full_text
from shipmoor.errors import Refused
from shipmoor.fields import Field, Type, choice
from shipmoor.logbook.people import CONSOLE, Person
from shipmoor.logbook.recovery.backups import find_backups
from shipmoor.logbook.recovery.restoring import Restored, restore_backup
from shipmoor.ship.roles import Role
from shipmoor.store.files import atomic_write
from shipmoor.web.admin.first_run import SETUP_CODE_FIELD, confirm_code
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
        help="Example: E:\\ship.zip. Any size is accepted.",
    ),
    Field("reason", "Why it is restored", required=True, help="The office and the surveyor will see this."),
    Field("without_lost_files", "Continue even if some of its photos are lost", Type.TICK),
)


def _data_folder() -> Path:
    """Return the folder to restore into. During a rescue, that is not the folder of the open logbook."""
    rescue = current_app.config.get("RESCUE")
    folder: Path = rescue.folder if rescue else visit.book().folder
    return folder


def _chosen_backup(form: Form) -> Path:
    """Return the path of the backup that was picked from the list, typed or uploaded."""
    upload = request.files.get("files")
    named_paths = [Path(text.strip('"')) for text in (form.values.get("listed"), form.values["path"]) if text]
    if upload and not named_paths:
        path = jobs.scratch_folder() / "uploaded-backup.zip"
        with atomic_write(path) as file:
            upload.save(file)
    elif len(named_paths) == 1 and not upload:
        path = named_paths[0]
    else:
        raise Refused("Choose one backup: from the list, by its path, or as a file.")
    if not (os.path.isfile(path) and os.access(path, os.R_OK)):  # noqa: PTH113 - unlike Path.is_file, it never raises
        advice = f"Copy the backup into {_data_folder() / 'backups'}, and open this page again: it is then in the list."
        raise Refused(f"There is no file {path} that shipmoor may read. {advice}", "path")
    return path


def _restore(form: Form, person: Person) -> Restored:
    source, reason = _chosen_backup(form), form.values["reason"]
    without_lost_files = bool(form.values["without_lost_files"])
    visit.end_read_transaction()
    rescue = current_app.config.get("RESCUE")
    restored = restore_backup(
        source,
        _data_folder(),
        person,
        reason,
        without_lost_files,
        summary_of=full_text,
        book=None if rescue else visit.book(),
        any_ship=bool(rescue) or "sure" in request.form,
    )
    if rescue:
        rescue.reopen()
    return restored


def _restore_page(code: str | None) -> ResponseReturnValue:
    """Show and handle the form. It asks for the one-time code if one is given, and otherwise for the password."""
    rescue = current_app.config.get("RESCUE")
    fields = [SETUP_CODE_FIELD] if code else []
    paths, skipped = find_backups(_data_folder())
    if paths:
        fields.append(choice("listed", "A backup that shipmoor made", {str(path): path.stem for path in paths}))
    form = Form((*fields, *_FIELDS), {"code": request.args.get("code")})
    if form.valid():
        try:
            if code:
                confirm_code(form.values["code"], code)
            else:
                confirm_password()
            restored = _restore(form, CONSOLE if code else visit.person())
        except Refused as refusal:
            form.refuse(refusal)
        else:
            session.clear()
            return page(
                "admin/settings/restored.html",
                verdict=restored.verdict,
                kept=restored.kept,
                to_review=restored.to_review,
            )
    return page("admin/settings/restore.html", form=form, by_code=bool(code), rescue=rescue, skipped=skipped)


@pages.route("/backups/restore", methods=["GET", "POST"])
@allow(Role.MASTER)
def by_master() -> ResponseReturnValue:
    return _restore_page(None)


@pages.route("/setup/restore", methods=["GET", "POST"])
@allow(ANYONE)
def by_code() -> ResponseReturnValue:
    code = current_app.config["SETUP_CODE"]
    if code is None or visit.snapshot().has_master:
        return redirect(url_for("auth.login"))
    return _restore_page(code)
