"""The master's page for backups."""

from pathlib import Path

from flask import Blueprint, flash, redirect, request, url_for
from flask.typing import ResponseReturnValue

from shipmoor.logbook.recovery import backups
from shipmoor.ship.roles import Role
from shipmoor.store.verification import Verdict
from shipmoor.web.support import jobs, visit
from shipmoor.web.support.security import allow
from shipmoor.web.support.templating import page

pages = Blueprint("backups", __name__, url_prefix="/backups")


@pages.route("", methods=["GET", "POST"])
@allow(Role.MASTER)
def index() -> ResponseReturnValue:
    book = visit.book()
    if request.method == "GET":
        kept = backups.DAYS_KEPT, backups.MONTHS_KEPT
        return page(
            "admin/settings/backups.html", backup=backups.status_of(book.folder), kept=kept, data_folder=book.folder
        )
    folder, to_download = jobs.scratch_folder(), "download" in request.form

    def make_backup(job: jobs.Job) -> tuple[Verdict | None, Path | None]:
        """Return the verdict and the path of the backup. Only a backup for download has a verdict to show."""
        job.progress(0.3, "Copying and verifying the records")
        if not to_download:
            return None, backups.daily_backup(book)
        path = folder / f"{job.key}.zip"
        return backups.back_up(book, path), path

    return redirect(url_for(".made", key=jobs.start("backup", make_backup).key))


@pages.get("/<key>")
@allow(Role.MASTER)
def made(key: str) -> ResponseReturnValue:
    job = jobs.own_job("backup", key)
    if waiting := jobs.waiting_page(job, "Making a backup", url_for(".index")):
        return waiting
    verdict, path = job.result
    if verdict is None:
        flash(f"Backed up to {path}.", "info")
        return redirect(url_for(".index"))
    if "download" in request.args:
        return jobs.send_zip(path, f"shipmoor-backup-{visit.today()}.zip")
    return page("admin/settings/backup_made.html", verdict=verdict)
