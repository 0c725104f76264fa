"""Importing a spreadsheet in stages (upload, match, check, confirm), and exporting the tables."""

import secrets
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from flask import Blueprint, flash, redirect, request, url_for
from flask.typing import ResponseReturnValue

from shipmoor.errors import Refused
from shipmoor.fields import choice
from shipmoor.logbook.revalidation import Outcome
from shipmoor.ship.roles import Role
from shipmoor.spreadsheets.answers import Options
from shipmoor.spreadsheets.columns import TABLES, TITLES, choices_of
from shipmoor.spreadsheets.exporting import XLSX, stored_rows, table_file
from shipmoor.spreadsheets.importing import import_rows
from shipmoor.spreadsheets.memory import Memory, as_answers
from shipmoor.spreadsheets.reading import Reading, read_table
from shipmoor.spreadsheets.rows import JOINED
from shipmoor.spreadsheets.sheets import GREATEST_FILE
from shipmoor.spreadsheets.text_files import ENCODINGS
from shipmoor.store.files import replacing
from shipmoor.web import jobs, visit
from shipmoor.web.files import download
from shipmoor.web.forms import Form, announce, uploads
from shipmoor.web.import_answers import answers_sent, distinct_parts
from shipmoor.web.security import allow
from shipmoor.web.templating import page

pages = Blueprint("tables", __name__)
ROWS_A_PAGE = 100
_WHOLE_FILE = "all"


@dataclass
class Attempt:
    """One try at an uploaded file: the answers given so far, and what came of them."""

    path: Path
    name: str
    table: str
    answers: dict[str, Any]
    confirmed: bool = False
    reading: Reading | None = None
    outcome: Outcome | None = None
    shown: list[str] | None = None  # the fails that the preview named as cleared


def _try(attempt: Attempt) -> ResponseReturnValue:
    book, person, options = visit.book(), visit.person(), Options.from_answers(attempt.answers)

    def work(job: jobs.Job) -> Attempt:
        if not attempt.path.exists():
            raise Refused("The uploaded file is no longer here. Upload it again.")
        content, memory = attempt.path.read_bytes(), Memory(book.folder, bool(attempt.answers.get("afresh")))
        reading = attempt.reading = read_table(content, attempt.table, options, book.ship(), job.progress, memory)
        dry_run = not attempt.confirmed
        attempt.outcome = import_rows(book, person, reading, attempt.name, dry_run, job.progress, attempt.shown)
        return attempt

    return redirect(url_for(".preview", key=jobs.start("import", work).key))


@pages.route("/import", methods=["GET", "POST"])
@allow(Role.OFFICER)
def upload() -> ResponseReturnValue:
    tables = {_WHOLE_FILE: "Everything in the file"} | {key: f"Only: {title}" for key, title in TITLES.items()}
    form = Form([choice("table", "What to take", tables)], {"table": request.args.get("table") or _WHOLE_FILE})
    if form.valid():
        if files := uploads():
            path = jobs.scratch_folder() / f"{secrets.token_hex(8)}.upload"
            with replacing(path) as file:
                file.write(files[0].content[: GREATEST_FILE + 1])
            table = form.values["table"]
            return _try(Attempt(path, files[0].name, table if table in TABLES else "", {}))
        form.refuse(Refused("Choose the file."))
    return page("tables/upload.html", form=form)


@pages.route("/import/<key>", methods=["GET", "POST"])
@allow(Role.OFFICER)
def preview(key: str) -> ResponseReturnValue:
    job = jobs.own_job("import", key)
    if waiting := jobs.waiting_page(job, "Reading the file", url_for(".upload")):
        return waiting
    attempt: Attempt = job.result
    reading = visit.or_404(attempt.reading)
    report = reading.report
    if request.method == "POST":
        try:
            as_previewed = "confirm" in request.form and "with_answers" not in request.form
            answers = attempt.answers if as_previewed else answers_sent(attempt.answers, reading)
            unchanged = Options.from_answers(answers) == Options.from_answers(attempt.answers)
            confirmed = (
                "confirm" in request.form and unchanged and answers.get("afresh") == attempt.answers.get("afresh")
            )
            if "confirm" in request.form and not confirmed:
                flash("You changed some choices, so nothing is stored yet. Look at it again, then import.", "info")
            return _try(
                Attempt(
                    attempt.path,
                    attempt.name,
                    attempt.table,
                    answers,
                    confirmed,
                    shown=report.cleared if confirmed else None,
                )
            )
        except Refused as refusal:
            flash(str(refusal), "fail")
    elif attempt.confirmed and not report.refused:
        announce(f"Imported: {', '.join(f'{count} {name}' for name, count in report.counts.items())}.", attempt.outcome)
        return redirect(url_for("home.index"))
    start = visit.whole_argument("from") or 0
    ordered = sorted(report.rows, key=lambda row: (not row.problems, not row.changes, not row.warnings))
    ordered = [row for row in ordered if row.outcome != JOINED or row.problems or row.warnings]
    return page(
        "tables/preview.html",
        attempt=attempt,
        reading=reading,
        report=report,
        answers=attempt.answers | as_answers(reading.options),
        tables=TABLES,
        titles=TITLES,
        choices_of=choices_of,
        distinct=distinct_parts(reading),
        rows=ordered[start : start + ROWS_A_PAGE],
        following=start + ROWS_A_PAGE if len(ordered) > start + ROWS_A_PAGE else None,
        encodings=ENCODINGS,
        sheets={name: name for name in reading.sheet_names},
    )


@pages.get("/export")
@allow(Role.SURVEYOR)
def exports() -> ResponseReturnValue:
    return page("tables/export.html", titles=TITLES)


@pages.get(f"/export/<any({', '.join(TABLES)}):table>.<any(csv, xlsx):ending>")
@allow(Role.SURVEYOR)
def export(table: str, ending: str) -> ResponseReturnValue:
    ship, blank = visit.ship(), "template" in request.args
    content = table_file(
        table, [] if blank else stored_rows(table, ship, visit.connection()), ship.settings.force_unit, ending
    )
    return download(
        content, f"{table}-{'template' if blank else visit.today()}.{ending}", XLSX if ending == "xlsx" else "text/csv"
    )
