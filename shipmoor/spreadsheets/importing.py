"""Storing what was read: every table in one transaction, with one revalidation."""

from collections.abc import Collection
from dataclasses import replace

from shipmoor.errors import NotAllowed, Refused, StorageTrouble
from shipmoor.logbook import clock
from shipmoor.logbook.book import Logbook, Writing
from shipmoor.logbook.on_write.impossible import check_item
from shipmoor.logbook.on_write.revalidation import Outcome
from shipmoor.logbook.people import Person
from shipmoor.logbook.recovery.imports import Contents
from shipmoor.rules.checks import cleared_fails, compare, findings_of
from shipmoor.rules.rule import Effect
from shipmoor.ship.items import Item
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.model.rows import ADDED, UPDATED, Progress, Row, Tracked
from shipmoor.spreadsheets.read import Reading
from shipmoor.spreadsheets.steps.questions import contradiction_in
from shipmoor.spreadsheets.steps.saved_answers import Memory
from shipmoor.spreadsheets.tables import equipment, log, moorings, positions
from shipmoor.spreadsheets.tables.register_history import store_history
from shipmoor.spreadsheets.values.withdrawal import is_withdrawn
from shipmoor.spreadsheets.words.columns import TABLES
from shipmoor.units import name_key, show_number

_HOURS_COLUMNS = ("running_hours", "opening_hours", "hours_as_of")
_ROUNDING_H = 1  # a sheet's hours are often whole ones


class _Abandoned(Exception):
    pass


def _store(writing: Writing, reading: Reading, progress: Progress) -> None:
    if reading.export:
        reading.export.earlier.cancel_outdated(writing, reading.report.rows)
    everything = [row for row in reading.report.rows if not row.is_settled]
    rows = {table: [row for row in everything if (row.table or reading.table) == table] for table in TABLES}
    done = 0

    def tracked(table: str) -> Tracked[Row]:
        nonlocal done
        start, done = done, done + len(rows[table])
        first, last = (0.4 + 0.4 * each / (len(everything) or 1) for each in (start, done))
        return Tracked(rows[table], progress, first, last, "Checking the rows")

    equipment.enter_items(writing, tracked("equipment"))
    if any(row.waiting for row in rows["equipment"]):  # the other tables need these items
        for row in (*rows["positions"], *rows["log"], *rows["moorings"]):
            row.waiting = True
    positions.store(writing, tracked("positions"))
    writing.current()
    log.add_drums(writing, rows["log"])
    # The register says where an item is now. Where the log tells how it came there, the log goes first.
    fits = [row.values for row in rows["log"] if row.values.get("event") == Event.FIT]
    moved = {name_key(each.get("tag") or "") for each in fits}
    withdrawn = {name_key(row.values.get("tag") or "") for row in rows["equipment"] if is_withdrawn(row)}
    vacated = {name_key(each.get("position") or "") for each in fits if name_key(each.get("tag") or "") in withdrawn}

    def after_log(row: Row) -> bool:
        return name_key(row.values["tag"]) in moved or name_key(row.values.get("position") or "?") in vacated

    equipment.rig_items(writing, rows["equipment"], lambda row: not after_log(row))
    if rows["log"]:
        log.store(writing, tracked("log"))
        writing.current()
        equipment.rig_items(writing, rows["equipment"], after_log)
    store_history(writing, rows["equipment"])
    if rows["moorings"]:
        moorings.store(writing, tracked("moorings"))
    _blame_the_impossible(writing, [*rows["equipment"], *rows["log"]])
    if reading.export and not reading.report.refused:
        reading.export.finish(writing, reading.report.rows)


def _blame_the_impossible(writing: Writing, rows: list[Row]) -> None:
    """So that the row can be found, and left out."""
    by_tag: dict[str, list[Row]] = {}
    for row in rows:
        if row.outcome in (ADDED, UPDATED) and row.values.get("tag"):
            by_tag.setdefault(row.values["tag"], []).append(row)
    for tag, own in by_tag.items():
        try:
            if item := writing.ship.tagged(tag):
                check_item(writing.ship, item)
        except Refused as refusal:
            cuts = [row for row in own if row.values.get("length_m")] if refusal.field == "length_m" else []
            max(cuts or own, key=lambda row: row.values.get("date") or "").problems.append(str(refusal))


def _rows_that_lower_hours(writing: Writing, rows: list[Row]) -> list[tuple[Row, str]]:
    """Each with what to say of it. The count to go by is what the item would have without the row's figure."""
    before, ship, today, lowering = writing.start.ship, writing.ship, clock.today(), []
    for row in rows:
        stated = row.outcome in (ADDED, UPDATED) and any(name in row.values for name in _HOURS_COLUMNS)
        if stated and before and (item := ship.tagged(row.values["tag"])):
            was: Item = before.items.get(item.id) or replace(item, opening_hours=None, hours_as_of=None)
            counted = ship.calls.hours_of(was, ship.stints(item), ship.history(item).turns, today).total
            if (now := ship.hours(item, today).total) < counted - _ROUNDING_H:
                said = f"gives {item.tag} {show_number(now)} hours, where {show_number(counted)} are counted."
                lowering.append((row, said))
    return lowering


def _unfit_items(before: Ship, after: Ship) -> list[str]:
    """Name each item that the import withdraws, or shows to be damaged or worn out."""
    withdrawn = {item.id for item in after.items.values()} - {item.id for item in after.usable}
    withdrawn -= before.items.keys() - {item.id for item in before.usable}
    appeared, _ = compare(findings_of(before, clock.today()), findings_of(after, clock.today()))
    unfit = (finding for finding in appeared if finding.item_id and finding.has(Effect.DAMAGED | Effect.MUST_REPLACE))
    return [
        *dict.fromkeys(f"{finding.subject}: {finding.title}" for finding in unfit),
        *(f"{item.tag}: Withdrawn" for item in after.items.values() if item.id in withdrawn),
    ]


def _attempt(
    writing: Writing, reading: Reading, progress: Progress, shown: Collection[str] | None
) -> list[tuple[Row, str]]:
    """Returns the rows whose hours must be dropped before it is tried again."""
    report, answer = reading.report, reading.options.lower_hours
    if reading.export and answer is None:  # an export's total is exact, unless hours were also counted on board
        answer = "take" if reading.export.earlier.has_all_hours else "keep"
    writing.require(Role.OFFICER, "import")
    before = writing.ship
    _store(writing, reading, progress)
    lowering = [] if answer == "take" else _rows_that_lower_hours(writing, report.rows)
    if lowering and answer is None:
        more = f" So do {len(lowering) - 1} more rows." if len(lowering) > 1 else ""
        report.questions["lower_hours"] = f"{report.at(lowering[0][0])} {lowering[0][1]}{more}"
    if report.refused or lowering:
        return lowering if answer else []
    progress(0.8, "Revalidating the plan")
    fails = cleared_fails(before, writing.ship, clock.today())
    report.cleared = [f"{each.subject}: {each.title}. {each.message}" for each in fails]
    report.unfit = _unfit_items(before, writing.ship)
    if written := writing.written.get("record"):
        report.totals = Contents.between(writing.connection, min(written), max(written)).totals(writing.ship)
    if shown is not None and not set(report.cleared) <= set(shown):
        report.problems.append(
            "The records have changed since the preview, and this would now clear other fails. Check again."
        )
    return []


def _ask_about_contradictions(reading: Reading) -> bool:
    """Return whether a guess was withdrawn. Leaving the refused rows out must not hide a wrong guess."""
    parts = [] if reading.export else reading.parts
    asked = (
        contradiction_in(part.table, part.layout, part.rows, reading.options, bool(reading.table)) for part in parts
    )
    questions = list(filter(None, asked))
    for question in questions:
        reading.report.ask(question)
    return bool(questions)


def _leave_out_refused(reading: Reading) -> bool:
    report = reading.report
    refused = [row for row in report.rows if row.problems or (row.joins and row.joins.problems)]
    for row in refused:
        report.leave_out(row, " ".join(row.problems) or "The row that it adds to is refused.")
    dropped = set(map(id, refused))
    report.rows = [row for row in report.rows if id(row) not in dropped]
    return bool(refused)


def import_rows(
    book: Logbook,
    person: Person,
    reading: Reading,
    file_name: str,
    dry_run: bool = False,
    progress: Progress = lambda *_: None,
    shown: Collection[str] | None = None,
) -> Outcome | None:
    """Each row's outcome and problems go into the reading's report. If that is refused, nothing was changed.

    `shown` is what a preview named as cleared. An import that would clear another fail is then refused.
    """
    report, options = reading.report, reading.options
    action = f"Import {reading.table or 'every table'} from {''.join(filter(str.isprintable, file_name))[:100]}"
    skips_refused = options.skip_refused or bool(reading.export)
    while not (report.problems or reading.encodings):
        if skips_refused and not _ask_about_contradictions(reading):
            _leave_out_refused(reading)
        as_read = [(row, row.outcome, len(row.warnings)) for row in report.rows]
        lowering: list[tuple[Row, str]] = []
        try:
            with book.writing(replace(person, source="import"), action, rehearsal=dry_run) as writing:
                lowering = _attempt(writing, reading, progress, shown)
                if report.refused or lowering:
                    raise _Abandoned
        except _Abandoned:
            _ask_about_contradictions(reading)
            can_skip = skips_refused and any(row.problems for row in report.rows)
            if report.unanswered or not (lowering or can_skip):
                return None
        except (NotAllowed, StorageTrouble):
            raise
        except Refused as refusal:
            report.problems.append(str(refusal))
            return None
        else:
            if not dry_run:
                Memory(book.folder).keep(reading.fingerprints, options, report.dismissed)
            return writing.outcome
        for row, outcome, count in as_read:
            row.outcome, row.changes, row.warnings = outcome, [], row.warnings[:count]
        for row, said in lowering:
            row.values = {name: value for name, value in row.values.items() if name not in _HOURS_COLUMNS}
            row.warnings.append(f"It {said} The higher count is kept.")
    return None
