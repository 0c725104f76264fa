"""Importing a spreadsheet in stages (upload, match, check, confirm), and exporting the tables."""

import secrets
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from flask import Blueprint, flash, redirect, request, url_for
from flask.typing import ResponseReturnValue

from shipmoor.errors import Refused
from shipmoor.fields import choice
from shipmoor.logbook.master.ship_setup import start_records
from shipmoor.logbook.on_write.revalidation import Outcome
from shipmoor.logbook.records import checked_not_in_future
from shipmoor.logbook.recovery.imports import Contents, later_entries, past_imports, prevents_undo, undo_import
from shipmoor.rules.checks import cleared_fails
from shipmoor.rules.findings import Finding
from shipmoor.ship.record_kinds.declaration import REASON
from shipmoor.ship.roles import Role
from shipmoor.spreadsheets.exporting import XLSX, stored_rows, table_file
from shipmoor.spreadsheets.formats.sheets import MAX_FILE_BYTES
from shipmoor.spreadsheets.formats.text_files import ENCODINGS
from shipmoor.spreadsheets.importing import import_rows
from shipmoor.spreadsheets.model.options import ROW_CHOICES, Options
from shipmoor.spreadsheets.model.reading import Reading
from shipmoor.spreadsheets.model.rows import JOINED, Report, Row
from shipmoor.spreadsheets.read import read_table
from shipmoor.spreadsheets.steps.saved_answers import SavedAnswers, as_answers
from shipmoor.spreadsheets.words.columns import TABLES, TITLES, choices_of
from shipmoor.store.files import atomic_write
from shipmoor.web.equipment.attachments import download
from shipmoor.web.exchange._sheet_picture import picture_of, sheet_states
from shipmoor.web.exchange.import_answers import answers_from_form, group_parts_by_headings
from shipmoor.web.support import jobs, visit
from shipmoor.web.support.forms import Form, flash_outcome, save, uploads
from shipmoor.web.support.records_start import start_fields, suggested_start
from shipmoor.web.support.security import allow
from shipmoor.web.support.templating import page

pages = Blueprint("tables", __name__)
ROWS_PER_PAGE = 100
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
    records_start: str | None = None  # the day that was given with the file, stored once the import is confirmed


def _start_attempt(attempt: Attempt, sheet: int | None = None) -> ResponseReturnValue:
    """Read the file in a background job, and redirect to its preview. Only a confirmed attempt is stored."""
    book, person, options = visit.book(), visit.person(), Options.from_answers(attempt.answers)

    def read_and_import(job: jobs.Job) -> Attempt:
        if not attempt.path.exists():
            raise Refused("The uploaded file is no longer here. Upload it again.")
        content = attempt.path.read_bytes()
        memory = SavedAnswers(book.folder, bool(attempt.answers.get("afresh")))
        reading = attempt.reading = read_table(content, attempt.table, options, book.ship(), job.progress, memory)
        dry_run = not attempt.confirmed
        if attempt.confirmed and attempt.records_start:
            # It is no part of the import, so undoing the import leaves it.
            with book.writing(person, "Say when the records start") as writing:
                start_records(writing, attempt.records_start)
        attempt.outcome = import_rows(book, person, reading, attempt.name, dry_run, job.progress, attempt.shown)
        return attempt

    return redirect(url_for(".preview", key=jobs.start("import", read_and_import).key, sheet=sheet))


def _first_attempt(values: dict[str, Any]) -> Attempt:
    """Keep the uploaded file, and return the first try at it."""
    records_start = checked_not_in_future(start_fields(), values).get("records_start")
    files = uploads()
    if not files:
        raise Refused("Choose the file.")
    path = jobs.scratch_folder() / f"{secrets.token_hex(8)}.upload"
    with atomic_write(path) as file:
        file.write(files[0].content[: MAX_FILE_BYTES + 1])
    table = values["table"] if values["table"] in TABLES else ""
    return Attempt(path, files[0].name, table, {}, records_start=records_start)


@pages.route("/import", methods=["GET", "POST"])
@allow(Role.OFFICER)
def upload() -> ResponseReturnValue:
    tables = {_WHOLE_FILE: "Everything in the file"} | {key: f"Only: {title}" for key, title in TITLES.items()}
    stored = {"table": request.args.get("table") or _WHOLE_FILE, **suggested_start()}
    form = Form([choice("table", "What to take", tables), *start_fields()], stored)
    if form.valid():
        try:
            return _start_attempt(_first_attempt(form.values))
        except Refused as refusal:
            form.refuse(refusal)
    return page(
        "exchange/spreadsheets/upload.html",
        form=form,
        earlier=past_imports(visit.connection(), visit.ship())[:ROWS_PER_PAGE],
    )


def _try_again(attempt: Attempt, reading: Reading, key: str) -> ResponseReturnValue:
    """Read the file with the answers that the preview sent. Store it only if it is confirmed as it was shown."""
    sent = request.form
    as_previewed = "confirm" in sent and "with_answers" not in sent
    answers = attempt.answers if as_previewed else answers_from_form(attempt.answers, reading)
    same_options = Options.from_answers(answers) == Options.from_answers(attempt.answers)
    unchanged = same_options and answers.get("afresh") == attempt.answers.get("afresh")
    if "show" in sent and unchanged:
        return redirect(url_for(".preview", key=key, sheet=sent.get("show", type=int), _anchor="sheet-picture"))
    confirmed = "confirm" in sent and unchanged
    if "confirm" in sent and not confirmed:
        flash("You changed some choices, so nothing is stored yet. Look at it again, then import.", "info")
    next_attempt = replace(attempt, answers=answers, confirmed=confirmed, reading=None, outcome=None)
    next_attempt.shown = reading.report.cleared if confirmed else None
    return _start_attempt(next_attempt, sent.get("show" if "show" in sent else "shown_sheet", type=int))


def _left_out_by_reason(report: Report) -> dict[tuple[str, str], list[int | None]]:
    """Return the numbers of the rows that are left out, by their sheet and the reason."""
    numbers: dict[tuple[str, str], list[int | None]] = {}
    for sheet, number, why in report.left_out:
        numbers.setdefault((sheet, why), []).append(number)
    return numbers


def _rows_to_list(report: Report) -> list[Row]:
    """Return the rows for the preview: those with problems first, then with warnings, then with changes."""
    rows = [row for row in report.rows if row.outcome != JOINED or row.problems or row.warnings]
    return sorted(rows, key=lambda row: (not row.problems, not row.warnings, not row.changes))


def _sheet_to_show(reading: Reading, states: list[str]) -> int:
    """Return the index of the sheet in the URL, or else of the first with a question, with a problem, or read."""
    requested = request.args.get("sheet", -1, type=int)
    if 0 <= requested < len(states):
        return requested
    for state in ("unknown", "fail"):
        if state in states:
            return states.index(state)
    if reading.layout and not reading.export:
        return [sheet.name for sheet in reading.sheets].index(reading.layout.sheet.name)
    return 0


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
            return _try_again(attempt, reading, key)
        except Refused as refusal:
            flash(str(refusal), "fail")
    elif attempt.confirmed and not report.refused:
        counts = ", ".join(f"{count} {name}" for name, count in report.counts.items())
        flash_outcome(f"Imported: {counts}. {report.totals or 'Nothing new'}.", attempt.outcome)
        return redirect(url_for("home.index"))
    rows, states = _rows_to_list(report), sheet_states(reading)
    start = visit.int_argument("from") or 0
    end = start + ROWS_PER_PAGE
    picture = None
    if states and not reading.export:
        picture = picture_of(reading, _sheet_to_show(reading, states), group_parts_by_headings(reading))
    return page(
        "exchange/spreadsheets/preview.html",
        attempt=attempt,
        reading=reading,
        report=report,
        answers=attempt.answers | as_answers(reading.options),
        tables=TABLES,
        choices_of=choices_of,
        row_choices=ROW_CHOICES,
        states=states,
        picture=picture,
        left_out=_left_out_by_reason(report),
        rows=rows[start:end],
        following=end if len(rows) > end else None,
        encodings=ENCODINGS,
    )


def _fails_that_undo_clears(number: int) -> list[Finding]:
    """Return the fails that undoing this import would clear, for the items and drums that would stay on board."""
    with visit.book().writing(visit.person(), "Undo an import", rehearsal=True) as writing:
        before = writing.ship
        undo_import(writing, number, "Rehearsal")
        writing.current()
    item_ids = {item.id for item in writing.ship.on_board}
    position_ids = {position.id for position in writing.ship.open_positions}
    fails = cleared_fails(before, writing.ship, visit.today())
    return [
        fail for fail in fails if fail.item_id in item_ids or (not fail.item_id and fail.position_id in position_ids)
    ]


@pages.route("/imports/<int:import_number>/undo", methods=["GET", "POST"])
@allow(Role.MASTER)
def undo(import_number: int) -> ResponseReturnValue:
    form = Form([REASON])
    try:
        if form.valid():
            reason = form.values["reason"]
            save("Undo an import", lambda writing: undo_import(writing, import_number, reason), "The import is undone.")
            SavedAnswers(visit.book().folder).forget()  # the answers may be what made it wrong
            return redirect(url_for(".upload"))
    except Refused as refusal:
        form.refuse(refusal)
    ship, connection = visit.ship(), visit.connection()
    imports = past_imports(connection, ship)
    past = visit.or_404(next((other for other in imports if other.number == import_number), None))
    contents = Contents.of_import(connection, import_number)
    later = [] if past.is_undone else later_entries(connection, contents)
    blocking = [entry for entry in later if prevents_undo(entry)]
    cleared, problem = [], None
    if not (past.is_undone or blocking):
        try:
            cleared = _fails_that_undo_clears(import_number)
        except Refused as refusal:
            problem = str(refusal)
    return page(
        "exchange/spreadsheets/undo.html",
        form=form,
        past=past,
        totals=contents.totals(ship),
        blocking=blocking,
        affected=[entry for entry in later if not prevents_undo(entry)],
        cleared=cleared,
        later_imports=[other for other in imports if other.number > import_number and not other.is_undone],
        problem=problem,
    )


@pages.get("/export")
@allow(Role.SURVEYOR)
def exports() -> ResponseReturnValue:
    return page("exchange/spreadsheets/export.html", titles=TITLES)


@pages.get(f"/export/<any({', '.join(TABLES)}):table>.<any(csv, xlsx):ending>")
@allow(Role.SURVEYOR)
def export(table: str, ending: str) -> ResponseReturnValue:
    ship, is_template = visit.ship(), "template" in request.args
    rows = [] if is_template else stored_rows(table, ship, visit.connection())
    content = table_file(table, rows, ship.settings.force_unit, ending)
    file_name = f"{table}-template.{ending}" if is_template else f"{table}-{visit.today()}.{ending}"
    return download(content, file_name, XLSX if ending == "xlsx" else "text/csv")
