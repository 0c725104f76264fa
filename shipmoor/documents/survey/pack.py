"""The survey pack: one zip that a surveyor can read with nothing installed, and verify by itself."""

import mimetypes
import re
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from sqlalchemy import Connection

from shipmoor import bundled_folder
from shipmoor.documents.management.pdf import management_plan_from, management_plan_pdf
from shipmoor.documents.mooring_plan.content import edition_of
from shipmoor.documents.mooring_plan.pdf import plan_pdf
from shipmoor.documents.papers.brake_papers import brake_record_pdf
from shipmoor.documents.papers.design_basis import design_pdf
from shipmoor.documents.survey.readiness import answer_text, cleared_rows
from shipmoor.documents.survey.report import Contents, survey_report_pdf
from shipmoor.documents.wording import summary_of, title_of
from shipmoor.errors import Refused
from shipmoor.logbook import clock
from shipmoor.logbook.book import Logbook
from shipmoor.logbook.master.countersigning import months_of
from shipmoor.logbook.read import search as lookup
from shipmoor.logbook.read.gaps import gaps_in
from shipmoor.logbook.read.search import Attachment, Entry, Search
from shipmoor.rules.checks import open_fail_count
from shipmoor.rules.survey.readiness import survey_readiness, total_of
from shipmoor.ship.records import Event
from shipmoor.ship.ship import Ship
from shipmoor.ship.surveys import last_survey_day
from shipmoor.spreadsheets.exporting import as_xlsx, table_cells
from shipmoor.spreadsheets.model.rows import Progress
from shipmoor.spreadsheets.tables import equipment, log, moorings, positions
from shipmoor.spreadsheets.words.columns import LOG_EVENTS
from shipmoor.store import journal, verification
from shipmoor.store.files import attachment_name, file_digest
from shipmoor.store.zips import writing_zip
from shipmoor.units import show_day

_PAPERS = (Event.CERTIFICATE, Event.DESIGN_DOCUMENT, Event.PROCEDURE, Event.CLASS_REVIEW)
_FOLDERS = {Event.CERTIFICATE: "certificates", Event.DESIGN_DOCUMENT: "design", Event.PROCEDURE: "procedures"}
_HARMLESS_ENDINGS = (
    ".heic",
    ".heif",
    ".avif",
    ".txt",
    ".doc",
    ".docx",
    ".odt",
    ".xlsx",
    ".ods",
    ".mp4",
    ".mov",
    ".dwg",
)


def _period_entries(connection: Connection, since: date | None, until: date) -> list[Entry]:
    """What happened in the period, and what was entered or corrected in it."""
    searches = (Search(since=since, until=until), Search(entered_since=since, entered_until=until))
    found = {entry.record.id: entry for search in searches for entry in lookup.entries(connection, search, limit=-1)}
    return sorted(found.values(), key=lambda entry: (entry.record.day, entry.record.id))


def _papers(connection: Connection, ship: Ship, entries: Sequence[Entry]) -> list[Entry]:
    """Whenever they were attached: those of the ship, of what is on board, and of what the period mentions."""
    wanted = {None, *(item.id for item in ship.on_board), *(entry.record.item_id for entry in entries)}
    found = lookup.entries(connection, Search(events=_PAPERS, in_force=True), limit=-1)
    return [entry for entry in found if entry.record.item_id in wanted]


def _name_in_pack(entry: Entry, file: Attachment) -> str:
    """Safe on any system. An upload that could run as a page or a program gets a harmless ending."""
    stem, ending = Path(file.name).stem, Path(file.name).suffix.lower()
    if file.is_photo or file.media_type == "application/pdf":
        ending = mimetypes.guess_extension(file.media_type) or f".{file.media_type.partition('/')[2]}"
    elif ending not in _HARMLESS_ENDINGS:
        ending = ".bin"
    folder = _FOLDERS.get(entry.record.event, "photos" if file.is_photo else "files")
    return f"{folder}/{file.id}-{re.sub(r'[^A-Za-z0-9]+', '-', stem).strip('-')[:40]}{ending}"


def _record_rows(contents: Contents) -> Iterator[list[Any]]:
    yield [
        "number",
        "date",
        "record",
        "about",
        "details",
        "done by",
        "entered by",
        "entered (UTC)",
        "source",
        "standing",
        "replaces",
        "reason",
    ]
    for entry in contents.entries:
        record = entry.record
        yield [
            record.id,
            record.day,
            title_of(record),
            contents.ship.subject_of(record),
            summary_of(contents.ship, record, 30_000),
            record.done_by,
            record.author,
            str(record.entered_at)[:19],
            entry.source,
            entry.standing,
            entry.replaces,
            entry.reason,
        ]


def _workbook(contents: Contents) -> bytes:
    ship, records = contents.ship, [entry.record for entry in contents.entries if entry.in_force]
    tables = {
        "equipment": equipment.stored(ship),
        "positions": positions.stored(ship),
        "log": (log.as_row(ship, each) for each in records if each.event in LOG_EVENTS),
        "moorings": (moorings.as_row(ship, each) for each in records if each.event is Event.PORT_CALL),
    }
    sheets = {name: table_cells(name, rows, ship.settings.force_unit) for name, rows in tables.items()}
    return as_xlsx({**sheets, "all records": _record_rows(contents)})


def _index_page(contents: Contents, files: list[tuple[Entry, Attachment, str]]) -> bytes:
    templates = Environment(
        loader=FileSystemLoader(bundled_folder("templates")), autoescape=True, undefined=StrictUndefined
    )
    templates.globals |= {"show_day": show_day, "title_of": title_of, "answer_text": answer_text}
    readiness = survey_readiness(contents.ship, contents.day, contents.verdict.ok)
    total = total_of(readiness, open_fail_count(contents.ship, contents.day))
    return (
        templates.get_template("surveys/pack_index.html")
        .render(contents=contents, files=files, readiness=readiness, total=total, cleared=cleared_rows(contents.gaps))
        .encode()
    )


def build_pack(
    book: Logbook,
    path: Path,
    since: date | None = None,
    until: date | None = None,
    progress: Progress = lambda *_: None,
) -> verification.Verdict:
    """By default for the period since the last survey. Returns the verification of the records, with the seal."""
    with book.engine.connect() as connection:
        ship, day = book.ship_on(connection), clock.today()
        until = min(until or day, day)
        since = since or last_survey_day(ship, until)
        if since and since > until:
            raise Refused("The period ends before it starts.", "until")
        progress(0.05, "Verifying the records")
        verdict = verification.verify(connection, book.folder)
        entries = _period_entries(connection, since, until)
        listed = {entry.record.id: entry for entry in (*entries, *_papers(connection, ship, entries))}
        facts = {
            "ship": ship.particulars.name,
            "from": since,
            "to": until,
            "made": clock.now(),
            "seal": verdict.seal,
            "problems": verdict.problems,
        }
        with writing_zip(path, "survey pack", facts) as pack:
            progress(0.25, "Copying certificates and photos")
            names, files = dict[str, str](), []
            for entry, file in ((each, file) for each in listed.values() for file in each.attachments):
                if file.sha256 not in names:
                    source = book.folder / attachment_name(file.sha256)
                    if file_digest(source) != file.sha256:
                        if not any(file.sha256 in problem for problem in verdict.problems):
                            verdict.report(f"The attachment “{file.name}” is missing or was changed.")
                        continue
                    pack.add_file(names.setdefault(file.sha256, _name_in_pack(entry, file)), source)
                files.append((entry, file, names[file.sha256]))
            contents = Contents(
                ship,
                since,
                until,
                day,
                entries,
                gaps_in(ship, since, until),
                verdict,
                months_of(connection, ship, since, until),
            )
            attached = {key: entry.attachments for key, entry in listed.items()}
            parts: dict[str, tuple[str, Callable[[], bytes]]] = {
                "report.pdf": ("Printing the report", lambda: survey_report_pdf(contents)),
                "plan.pdf": (
                    "Printing the plan",
                    lambda: plan_pdf(ship, edition_of(ship, ship.latest(Event.PLAN_REVISION), day), day, book.folder),
                ),
                "management-plan.pdf": (
                    "Printing the management plan",
                    lambda: management_plan_pdf(ship, attached, day),
                ),
                "msmp.pdf": (
                    "Printing the MSMP",
                    lambda: management_plan_from(connection, ship, day, "msmp", book.folder),
                ),
                "lmp.pdf": ("Printing the LMP", lambda: management_plan_pdf(ship, attached, day, "lmp")),
                "brake-tests.pdf": ("Printing the brake tests", lambda: brake_record_pdf(ship, day)),
                "design-basis.pdf": (
                    "Printing the design basis",
                    lambda: design_pdf(ship, ship.latest(Event.DESIGN_BASIS), day),
                ),
                "records.xlsx": ("Writing the workbook", lambda: _workbook(contents)),
                "index.html": ("Writing the index", lambda: _index_page(contents, files)),
            }
            for step, (name, (doing, make)) in enumerate(parts.items()):
                progress(0.35 + 0.55 * step / len(parts), doing)
                pack.add(name, make())
            progress(0.9, "Adding the journal")
            pack.add_journal(connection)
            ids = {
                "ship": {1},
                "item": set(ship.items),
                "position": set(ship.positions),
                "record": set(listed),
                "attachment": {file.id for _, file, _ in files},
            }
            pack.add_rows({table: journal.rows_of(connection, table, "id", each) for table, each in ids.items()})
    return verdict
