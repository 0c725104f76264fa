"""Gives readiness in words and as data, the same in the pack and at the command line."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from shipmoor.logbook.read.gaps import Gaps, gaps_in
from shipmoor.rules.checks import open_fail_count
from shipmoor.rules.survey.readiness import answer_text, readiness_summary, survey_readiness
from shipmoor.rules.survey.requirements import Requirement, SharedScan
from shipmoor.rules.survey.vetting import vetting_readiness
from shipmoor.ship.ship import Ship
from shipmoor.units import show_day, show_instant

_MOST_IN_FULL = 6


def cleared_fails_text(fails: Sequence[Mapping[str, Any]]) -> str:
    """Return the cleared fails in words. Many are given only by their titles, as a first import may clear a hundred."""
    if len(fails) <= _MOST_IN_FULL:
        return "\n".join(f"{fail['subject']}: {fail['title']}. {fail['message']}" for fail in fails)
    subjects_by_title: dict[str, list[str]] = {}
    for fail in fails:
        subjects_by_title.setdefault(fail["title"], []).append(fail["subject"])
    return "\n".join(f"{title}: {', '.join(subjects)}." for title, subjects in subjects_by_title.items())


def _is_imported_row(edit: str) -> bool:
    """Return whether the edit is a new row of an import."""
    # This has to read the text: earlier releases stored only the sentence of an edit, and records never change.
    return edit.endswith(" was imported.")


def _edits_text(edits: Sequence[str]) -> str:
    """Return the edits, one to a line. Only the first few imported rows are listed: the period's log has them all."""
    omitted = [edit for edit in edits if _is_imported_row(edit)][_MOST_IN_FULL:]
    lines = [edit for edit in edits if edit not in omitted]
    if omitted:
        lines.append(f"And {len(omitted)} more like those.")
    return "\n".join(lines)


def cleared_rows(gaps: Gaps) -> list[tuple[str, ...]]:
    """Return a row for each change that cleared fails: when and by whom, the fails, the edits, and its review."""
    return [
        (
            f"{show_instant(clearing.record.entered_at or '')}, by {clearing.record.author}: {clearing.action}",
            cleared_fails_text(clearing.fails),
            _edits_text(clearing.edits),
            clearing.standing,
        )
        for clearing in gaps.cleared
    ]


def _requirement_data(requirement: Requirement) -> dict[str, str]:
    return {
        "key": requirement.key,
        "title": requirement.title,
        "state": requirement.answer.state.name.lower(),
        "text": answer_text(requirement),
    }


def _cleared_fails_data(gaps: Gaps) -> list[dict[str, Any]]:
    return [
        {
            "code": fail["code"],
            "subject": fail["subject"],
            "action": clearing.action,
            "author": clearing.record.author,
            "day": clearing.record.day,
            "changes": clearing.edits,
            "awaits_review": clearing.awaits_review,
        }
        for clearing in gaps.cleared
        for fail in clearing.fails
    ]


def _requirement_lines(heading: str, requirements: Sequence[Requirement], fail_count: int) -> Iterator[str]:
    yield f"{heading}: {readiness_summary(requirements, fail_count)}"
    for requirement in requirements:
        yield f"  {requirement.answer.state:17}{requirement.title}. {answer_text(requirement)}"


def _gap_lines(gaps: Gaps, since: date | None, until: date) -> Iterator[str]:
    yield f"From {show_day(since) if since else 'the first record'} to {show_day(until)}:"
    for missed in gaps.missed:
        yield f"  Missed: {missed.item.tag}, {missed.what.lower()} due by {show_day(missed.due)}"
    for row in cleared_rows(gaps):
        yield f"  Closed by an edit: {' | '.join(row)}".replace("\n", " ")
    yield f"  Late entries: {gaps.late}"


def readiness_report(
    ship: Ship, since: date | None, day: date, intact: bool, shared_scans: tuple[SharedScan, ...] = ()
) -> tuple[dict[str, Any], str]:
    """Return readiness for the survey and for vetting, with the gaps in the period: as data, and as text."""
    survey, vetting = survey_readiness(ship, day, intact, shared_scans), vetting_readiness(ship, day)
    gaps, fail_count = gaps_in(ship, since, day), open_fail_count(ship, day)
    data = {
        "on": day,
        "fails": fail_count,
        "survey": [_requirement_data(requirement) for requirement in survey],
        "vetting": [_requirement_data(requirement) for requirement in vetting],
        "missed": [{"tag": missed.item.tag, "due": missed.due} for missed in gaps.missed],
        "late_entries": gaps.late,
        "cleared": _cleared_fails_data(gaps),
    }
    lines = [
        *_requirement_lines("Survey", survey, fail_count),
        *(() if ship.settings.without_vetting else _requirement_lines("Vetting", vetting, fail_count)),
        *_gap_lines(gaps, since, day),
    ]
    return data, "\n".join(lines)
