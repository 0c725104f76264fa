"""The survey pack's report."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from shipmoor.documents.management_plan import add_register
from shipmoor.documents.pdf import Document
from shipmoor.documents.readiness import answer_text as answer_text
from shipmoor.documents.readiness import cleared_rows
from shipmoor.documents.wording import summary_of, title_of
from shipmoor.logbook.gaps import Gaps
from shipmoor.logbook.lookup import Entry
from shipmoor.rules.checks import findings_of, open_fail_count
from shipmoor.rules.readiness import Requirement, survey_readiness, total_of, vetting_readiness
from shipmoor.ship.records import INSPECTIONS, Event
from shipmoor.ship.ship import Ship
from shipmoor.store.verification import Verdict
from shipmoor.units import counted, show_day

_ROUTINE_DETAILS = frozenset({"result", "checked"})


@dataclass(frozen=True)
class Contents:
    """What a pack is made from, all of one moment."""

    ship: Ship
    since: date | None
    until: date
    day: date
    entries: Sequence[Entry]  # oldest first
    gaps: Gaps
    verdict: Verdict

    @property
    def period(self) -> str:
        return f"{show_day(self.since) if self.since else 'the first record'} to {show_day(self.until)}"


def _add_readiness(document: Document, title: str, requirements: Sequence[Requirement], fails: int) -> None:
    document.add(title, "heading")
    document.add(f"{total_of(requirements, fails)}.", "strong")
    rows = [(each.title, each.clause, each.answer.state.value, answer_text(each)) for each in requirements]
    document.table(("Requirement", "Source", "State", "From the records"), rows, (3, 2.4, 1.9, 6))


def _add_gaps(document: Document, contents: Contents) -> None:
    gaps = contents.gaps
    if start := contents.ship.particulars.records_start:
        document.add(f"Her records start on {show_day(start)}. Nothing before that counts as missed or late.")
    document.facts([
        (f"Entries made over {contents.ship.settings.late_entry_days} days late", str(gaps.late)),
        ("Corrections and voided entries", str(gaps.corrections)),
        ("Imported records", str(gaps.imported)),
        ("Inspection intervals missed", str(len(gaps.missed))),
    ])  # fmt: skip
    rows = [
        (each.item.tag, each.what, show_day(each.due), show_day(each.done) if each.done else "Not done")
        for each in gaps.missed
    ]
    document.table(("Item", "What", "Due by", "Done"), rows, (2, 2, 1, 1), "No interval was missed.", padding=2)


def _add_records(document: Document, contents: Contents) -> None:
    ship, sound, rows = contents.ship, dict[tuple[date, str, str], list[str]](), []
    for entry in contents.entries:
        record, who = entry.record, entry.record.done_by or entry.record.author
        plain = record.details.keys() <= _ROUTINE_DETAILS and not (
            record.remarks or entry.standing or entry.attachments
        )
        if record.event in INSPECTIONS and record.details["result"] == "good" and plain:
            sound.setdefault((record.day, title_of(record), who), []).append(ship.subject_of(record))
        elif entry.in_force or record.event is not Event.PORT_CALL or "let_go" in record.details:
            notes = [summary_of(ship, record, 500), *(f"File: {each.name}" for each in entry.attachments)]
            notes += [f"Reason: {entry.reason}"] if entry.amends else []
            what = title_of(record) + f" ({entry.standing})" * bool(entry.standing)
            rows.append((show_day(record.day), what, ship.subject_of(record), " · ".join(filter(None, notes)), who))
    document.add("Inspections that found the item good, with nothing to note", "heading")
    listed = [(show_day(day), what, ", ".join(tags), who) for (day, what, who), tags in sound.items()]
    document.table(("Date", "Record", "Items", "By"), listed, (1.6, 2, 8, 1.9), padding=2)
    document.add("All other records", "heading")
    document.table(("Date", "Record", "About", "Details", "By"), rows, (1.6, 2.3, 1.3, 6.4, 1.9), padding=2)


def survey_report_pdf(contents: Contents) -> bytes:
    ship, day, verdict = contents.ship, contents.day, contents.verdict
    document = Document(ship, "Mooring survey report", day, f"Seal {verdict.seal}")
    document.add("Mooring survey report", "title")
    checked = (
        f"Intact: {counted(verdict.rows, 'row')} match the journal."
        if verdict.ok
        else "NOT INTACT.\n" + "\n".join(verdict.problems[:20])
    )
    document.facts([
        ("Ship", ", ".join(filter(None, (ship.particulars.name, ship.particulars.type, ship.particulars.imo_number)))),
        ("Period", contents.period),
        ("Ship design minimum breaking load (MBLSD)", ship.mblsd_text),
        ("Verification", "\n".join([checked, *verdict.notes[:10]])),
    ])  # fmt: skip
    document.add("Seal", "subheading")
    document.add(verdict.seal or "", "strong")
    document.add(
        "Keep this seal off the ship. Verifying the records against it later shows whether the history up to today has "
        "been changed, rolled back or rebuilt. It does not show that an entry was true. This report is the ship's own, "
        "and is no class approval."
    )
    document.mark_contents()
    document.new_page()
    fails = open_fail_count(ship, day)
    _add_readiness(document, f"Readiness on {show_day(day)}", survey_readiness(ship, day, verdict.ok), fails)
    _add_readiness(document, "Vetting", vetting_readiness(ship, day), fails)
    head = ("When, and by whom", "What vanished", "What was changed", "Review")
    document.add("Fails cleared with no work on deck", "heading")
    document.table(head, cleared_rows(contents.gaps), (2, 3.6, 4.6, 2.6), "None in the period.")
    document.add("Gaps in the period", "heading")
    _add_gaps(document, contents)
    document.add("Open findings", "heading")
    rows = [
        (
            f"{each.level}, {each.state}" if each.acceptance else each.level.value,
            each.subject,
            f"{each.title}. {each.message}"
            + (f" {each.state.capitalize()}: {each.acceptance.remarks}" if each.acceptance else ""),
            each.citation,
        )
        for each in findings_of(ship, day)
    ]
    document.table(("Level", "About", "Finding", "Source"), rows, (1.4, 1.5, 7.5, 3))
    document.add("Register", "heading")
    add_register(document, ship, day)
    _add_records(document, contents)
    return document.render()
