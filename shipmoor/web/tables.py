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
from shipmoor.rules.roles import Role
from shipmoor.spreadsheets.columns import TABLES
from shipmoor.spreadsheets.exporting import XLSX, stored_rows, table_file
from shipmoor.spreadsheets.importing import import_rows
from shipmoor.spreadsheets.reading import Options, Reading, read_table
from shipmoor.spreadsheets.sheets import GREATEST_FILE
from shipmoor.spreadsheets.text_files import ENCODINGS
from shipmoor.store.files import replacing
from shipmoor.web import jobs, visit
from shipmoor.web.files import download
from shipmoor.web.forms import Form, announce, uploads
from shipmoor.web.security import allow
from shipmoor.web.templating import page

pages = Blueprint("tables", __name__)
ROWS_A_PAGE = 100
TITLES = {
    "equipment": "Equipment: lines, tails, winches and fittings",
    "positions": "Positions: winch and lead of each",
    "log": "Log: inspections, tests and other work",
    "moorings": "Port calls",
}
_ANSWERS = ("sheet", "encoding", "force_unit", "ton", "decimal", "dates", "offset", "kind", "offer_tags")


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


def _try(attempt: Attempt) -> ResponseReturnValue:
    book, person, options = visit.book(), visit.person(), Options.from_answers(attempt.answers)

    def work(job: jobs.Job) -> Attempt:
        if not attempt.path.exists():
            raise Refused("The uploaded file is no longer here. Upload it again.")
        attempt.reading = read_table(attempt.path.read_bytes(), attempt.table, options, book.ship(), job.progress)
        attempt.outcome = import_rows(book, person, attempt.reading, attempt.name, not attempt.confirmed, job.progress)
        return attempt

    return redirect(url_for(".preview", key=jobs.start("import", work).key))


@pages.route("/import", methods=["GET", "POST"])
@allow(Role.OFFICER)
def upload() -> ResponseReturnValue:
    form = Form(
        [choice("table", "What it holds", TITLES, required=True)], {"table": request.args.get("table", "equipment")}
    )
    if form.valid():
        if files := uploads():
            path = jobs.scratch_folder() / f"{secrets.token_hex(8)}.upload"
            with replacing(path) as file:
                file.write(files[0].content[: GREATEST_FILE + 1])
            return _try(Attempt(path, files[0].name, form.values["table"], {}))
        form.refuse(Refused("Choose the file."))
    return page("tables/upload.html", form=form)


def _answers(earlier: Attempt) -> dict[str, Any]:
    """A column that was left as it was matched is not held to that, so that another sheet is matched afresh."""
    sent, layout = request.form, earlier.reading.layout if earlier.reading else None
    answers: dict[str, Any] = {name: sent.get(name) or None for name in _ANSWERS}
    mapping = dict(earlier.answers.get("mapping", {}))
    for heading in layout.headings if layout else ():
        chosen = sent.get(f"column{heading.place}")
        if chosen is not None and chosen != (heading.column.name if heading.column else ""):
            mapping[heading.text] = chosen
    words = {
        word: meaning for word, meaning in zip(sent.getlist("word"), sent.getlist("meaning"), strict=False) if meaning
    }
    return {**answers, "mapping": mapping, "words": {**earlier.answers.get("words", {}), **words}}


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
        confirmed = "confirm" in request.form  # and then with the answers that were previewed, whatever else was sent
        try:
            return _try(
                Attempt(
                    attempt.path,
                    attempt.name,
                    attempt.table,
                    attempt.answers if confirmed else _answers(attempt),
                    confirmed,
                )
            )
        except Refused as refusal:
            flash(str(refusal), "fail")
    elif attempt.confirmed and not report.refused:
        announce(f"Imported: {', '.join(f'{count} {name}' for name, count in report.counts.items())}.", attempt.outcome)
        return redirect(url_for("home.index"))
    start = visit.whole_argument("from") or 0
    rows = sorted(report.rows, key=lambda row: not row.problems)[start : start + ROWS_A_PAGE]
    columns = TABLES[attempt.table]
    return page(
        "tables/preview.html",
        attempt=attempt,
        reading=reading,
        report=report,
        columns=columns,
        shown=[
            each
            for each in columns.values()
            if each.name not in ("wll", "is_tail") and any(row.values.get(each.key) is not None for row in rows)
        ],
        rows=rows,
        following=start + ROWS_A_PAGE if len(report.rows) > start + ROWS_A_PAGE else None,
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
