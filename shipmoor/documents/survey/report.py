"""The survey pack's report: the verdict on its first page, then the evidence, and the log as an annex."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from shipmoor.documents.kit.pdf import Document
from shipmoor.documents.listings import fixed_table, log_table, ropes_table
from shipmoor.documents.papers.brake_content import drums_of, tests_table
from shipmoor.documents.survey.readiness import answer_text as answer_text
from shipmoor.documents.survey.readiness import cleared_rows
from shipmoor.logbook.master.countersigning import Month
from shipmoor.logbook.read.gaps import Gaps
from shipmoor.logbook.read.search import Entry
from shipmoor.rules.checks import findings_of
from shipmoor.rules.findings import Finding
from shipmoor.rules.rule import FAIL
from shipmoor.rules.survey.readiness import Requirement, State, survey_readiness, total_of, vetting_readiness
from shipmoor.ship.defects import Defect
from shipmoor.ship.records import Event, Record
from shipmoor.ship.ship import Ship
from shipmoor.store.verification import Verdict
from shipmoor.units import counted, first_few, show_day

# Beyond these numbers, the first page only names them, and they follow in full.
_FAILS_IN_FULL, _OTHERS_IN_FULL, _NAMED = 10, 5, 12
_REPLACING = (Event.FIT, Event.REMOVE, Event.CONDEMN, Event.DISPOSE)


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
    months: Sequence[Month] = ()

    @property
    def period(self) -> str:
        return f"{show_day(self.since) if self.since else 'the first record'} to {show_day(self.until)}"


def _named(names: Sequence[str], most: int = _NAMED) -> str:
    return first_few(list(dict.fromkeys(names)), most)


def _finding_rows(findings: Sequence[Finding]) -> list[tuple[str, ...]]:
    """What is said alike of many items is said once."""
    alike: dict[tuple[str, str, str], list[str]] = {}
    for each in findings:
        aside = f" {each.state.capitalize()} by the master: {each.acceptance.remarks}" if each.acceptance else ""
        said = "" if each.acceptance and sum(other.code == each.code for other in findings) > 3 else f" {each.message}"
        state = {"warn": "warning"}.get(each.state, each.state).capitalize()
        alike.setdefault((state, f"{each.title}.{said}{aside}", each.citation), []).append(each.subject)
    return [(state, _named(subjects, 60), text, source) for (state, text, source), subjects in alike.items()]


def _add_findings(document: Document, findings: Sequence[Finding]) -> None:
    document.table(("Level", "About", "Finding", "Source"), _finding_rows(findings), (1.3, 2.8, 7.6, 2.6), padding=2)


def _partings(contents: Contents) -> list[Defect]:
    """Those of the period or of the last six months, and any that is still open. The latest comes first."""

    def belongs(defect: Defect) -> bool:
        in_period = (contents.since or date.min) <= defect.report.day <= contents.until
        return in_period or defect.parted_recently(contents.day) or not defect.closed

    return [each for each in reversed(contents.ship.defects) if each.parted and belongs(each)]


def _add_partings(document: Document, ship: Ship, partings: Sequence[Defect], longest: int) -> None:
    rows = [
        (
            show_day(each.report.day),
            ship.subject_of(each.report) if each.report.item_id else "Not named",
            (each.report.remarks or "")[:longest],
            f"Closed: {(each.closed.remarks or '')[:longest]}" if each.closed else "STILL OPEN",
            "Attached" if each.investigation else "NONE",
        )
        for each in partings
    ]
    head, empty = (
        ("Date", "Rope", "What happened", "Action", "Investigation"),
        "None in the period, or in the last six months.",
    )
    document.table(head, rows, (1.6, 1.4, 4.6, 4.6, 1.7), empty, padding=2)


def _verification(verdict: Verdict) -> str:
    if not verdict.ok:
        return "NOT INTACT.\n" + "\n".join(verdict.problems[:_OTHERS_IN_FULL])
    return f"Intact: {counted(verdict.rows, 'row')} and {counted(verdict.files, 'file')} are as they were written."


def _first_page(
    document: Document, contents: Contents, survey: Sequence[Requirement], fails: Sequence[Finding]
) -> None:
    ship, verdict, cleared, partings = contents.ship, contents.verdict, contents.gaps.cleared[::-1], _partings(contents)
    document.add("Mooring survey report", "title")
    document.add(f"Circ.1620: {total_of(survey, len(fails))}.", "verdict")
    short = {
        state: [each.title for each in survey if each.answer.state is state]
        for state in (State.NOT_MET, State.NO_EVIDENCE)
    }
    ended = [each for each in contents.months if each.ended]
    signed = f"{sum(not each.unsigned for each in ended)} of {counted(len(ended), 'ended month')}"
    signed = signed if ended else "No month has ended yet"
    document.facts([
        ("Ship", ", ".join(filter(None, (ship.particulars.name, ship.particulars.type, ship.particulars.imo_number)))),
        ("Period", f"From {contents.period}. The verdict is of {show_day(contents.day)}."),
        ("Ship design minimum breaking load", f"MBLSD {ship.mblsd_text}"),
        *((state.value, "; ".join(titles)) for state, titles in short.items() if titles),
        ("The records", _verification(verdict)),
        ("Countersigned by the master", signed),
    ])  # fmt: skip

    document.add(f"Open fails: {len(fails)}", "subheading", room_mm=0)
    if fails[_FAILS_IN_FULL:]:
        titles = dict.fromkeys(each.title for each in fails)
        rows = [(title, _named([each.subject for each in fails if each.title == title])) for title in titles]
        document.table(("Fail (each is given in full under Findings)", "About"), rows, (1, 1.4), padding=2)
    else:
        _add_findings(document, fails)

    document.add(f"Partings: {len(partings)}", "subheading", room_mm=0)
    _add_partings(document, ship, partings[:_OTHERS_IN_FULL], 160)

    document.add(
        f"Fails cleared on paper, with no work on deck: {sum(len(each.fails) for each in cleared)}",
        "subheading",
        room_mm=0,
    )
    waiting_first = sorted(cleared, key=lambda each: not each.awaits_review)[:_OTHERS_IN_FULL]
    changes = [
        (
            show_day(each.record.day),
            _named([f"{fail['subject']}: {fail['title']}" for fail in each.fails], 3),
            f"{each.record.author}: {each.action}",
            "NOT REVIEWED" if each.awaits_review else "Reviewed" if each.review else each.standing,
        )
        for each in waiting_first
    ]
    document.table(
        ("Date", "What vanished", "By", "Review"), changes, (1.6, 6, 3.6, 2.6), "None in the period.", padding=2
    )
    if cleared:
        document.add("Each of them follows in full, with the old and the new values.", "note")

    document.add(f"Seal: {verdict.seal}", "subheading", room_mm=0)
    document.add(
        "Keep this seal off the ship. Verifying the records against it later shows whether the history up to today has "
        "been changed, rolled back or rebuilt. It does not show that an entry was true. This report is the ship's own, "
        "and is no class approval.",
        "note",
    )
    document.fit_on_one_page()


def _add_changes(document: Document, contents: Contents) -> None:
    records = [each.record for each in contents.entries if each.in_force]
    moves = (each for each in records if each.event in _REPLACING and "undated" not in each.details)
    document.add_table(log_table(contents.ship, "Replacements", moves), padding=2)
    revisions = [each for each in records if each.event is Event.PLAN_REVISION]
    latest = contents.ship.latest(Event.PLAN_REVISION)

    def changed(revision: Record) -> str:
        changes = _named(revision.details["changes"], 8) or (
            "The first plan" if revision.details["number"] == 1 else ""
        )
        return ". ".join(filter(None, (changes, revision.remarks and f"Reason: {revision.remarks}")))

    rows = [
        (each.details["summary"], show_day(each.day), each.author, changed(each))
        for each in revisions or filter(None, [latest])
    ]
    document.add("Plan revisions", "heading")
    document.table(
        ("Revision", "Approved", "By", "What changed"), rows, (1.5, 1.6, 2, 9), "No plan is approved.", padding=2
    )


def _add_readiness(document: Document, title: str, requirements: Sequence[Requirement], with_clause: bool) -> None:
    document.add(title, "heading")
    rows = [
        (f"{each.title} ({each.clause})" if with_clause else each.title, each.answer.state.value, answer_text(each))
        for each in requirements
    ]
    document.table(("Requirement", "State", "From the records"), rows, (4.4, 2, 7.6), padding=2)


def _add_gaps(document: Document, contents: Contents) -> None:
    gaps, ship = contents.gaps, contents.ship
    document.add("Countersignatures and gaps", "heading")
    months = [(each.name, each.entries, each.standing) for each in contents.months]
    document.table(("Month", "Entries", "Countersignature"), months, (1, 1, 6), "", padding=1.5)
    if start := ship.particulars.records_start:
        document.add(f"Her records start on {show_day(start)}. Nothing before that counts as missed or late.")
    document.facts([
        (f"Entries made over {ship.settings.late_entry_days} days late", str(gaps.late)),
        ("Corrected or struck out", str(gaps.corrections)),
        ("Imported records", str(gaps.imported)),
        ("Inspection intervals missed", str(len(gaps.missed))),
    ])  # fmt: skip
    missed: dict[tuple[str, str, str], list[str]] = {}
    for each in gaps.missed:
        when = each.what, show_day(each.due), show_day(each.done) if each.done else "Not done"
        missed.setdefault(when, []).append(each.item.tag)
    rows = [(", ".join(tags), *when) for when, tags in missed.items()]
    document.table(("Items", "What", "Due by", "Done"), rows, (3, 2, 1, 1), "No interval was missed.", padding=2)


def _add_annex(document: Document, contents: Contents) -> None:
    by_id = {each.record.id: each for each in contents.entries}

    def more(record: Record) -> list[str]:
        entry = by_id[record.id]
        files = [f"File: {each.name}" for each in entry.attachments]
        return [entry.standing, *files, *([f"Reason: {entry.reason}"] if entry.amends else [])]

    # A port call that has since been let go is the same call.
    listed = (
        each
        for each in contents.entries
        if each.in_force or each.record.event is not Event.PORT_CALL or "let_go" in each.record.details
    )
    document.new_page()
    document.add_table(
        log_table(contents.ship, "Annex: the full log", (each.record for each in listed), more), padding=1.5
    )


def survey_report_pdf(contents: Contents) -> bytes:
    ship, day, verdict = contents.ship, contents.day, contents.verdict
    document = Document(ship, "Mooring survey report", day, f"Seal {verdict.seal}")
    findings, survey, vetting = (
        findings_of(ship, day),
        survey_readiness(ship, day, verdict.ok),
        vetting_readiness(ship, day),
    )
    fails, partings = [each for each in findings if each.level is FAIL], _partings(contents)
    _first_page(document, contents, survey, fails)
    document.new_page()
    document.mark_contents()
    for table in (ropes_table(ship, day), tests_table(ship, drums_of(ship, day))):
        document.add_table(table, padding=1.5)
    _add_changes(document, contents)
    if partings[_OTHERS_IN_FULL:]:
        document.add("Earlier partings", "heading")
        _add_partings(document, ship, partings[_OTHERS_IN_FULL:], 500)
    if contents.gaps.cleared:
        document.add("Fails cleared with no work on deck", "heading")
        head = ("When, and by whom", "What vanished", "What was changed", "Review")
        document.table(head, cleared_rows(contents.gaps), (2, 3.6, 4.6, 2.6), padding=2)
    if verdict.problems[_OTHERS_IN_FULL:] or verdict.notes:
        document.add("More from the verification", "heading")
        document.add("\n".join([*verdict.problems[_OTHERS_IN_FULL:40], *verdict.notes[:10]]))
    document.add("Findings" if fails[_FAILS_IN_FULL:] else "Warnings and missing figures", "heading")
    _add_findings(
        document, findings if fails[_FAILS_IN_FULL:] else [each for each in findings if each.level is not FAIL]
    )
    _add_readiness(document, "The requirements of Circ.1620", survey, with_clause=True)
    _add_readiness(document, f"Vetting: {total_of(vetting, 0)}", vetting, with_clause=False)
    _add_gaps(document, contents)
    document.add_table(fixed_table(ship, day), padding=1.5)
    _add_annex(document, contents)
    return document.render()
