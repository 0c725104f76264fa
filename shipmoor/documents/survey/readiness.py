"""Readiness in words and as data, the same in the pack and at the command line."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from shipmoor.logbook.read.gaps import Gaps, gaps_in
from shipmoor.rules.checks import open_fail_count
from shipmoor.rules.survey.readiness import Requirement, survey_readiness, total_of, vetting_readiness
from shipmoor.rules.survey.readiness import answer_text as answer_text
from shipmoor.ship.ship import Ship
from shipmoor.units import show_day, show_instant

_MOST_IN_FULL = 6


def vanished(fails: Sequence[Mapping[str, Any]]) -> str:
    """A first import may clear a hundred, and those are given by their titles alone."""
    if len(fails) <= _MOST_IN_FULL:
        return "\n".join(f"{each['subject']}: {each['title']}. {each['message']}" for each in fails)
    subjects: dict[str, list[str]] = {}
    for each in fails:
        subjects.setdefault(each["title"], []).append(each["subject"])
    return "\n".join(f"{title}: {', '.join(names)}." for title, names in subjects.items())


def _changed(edits: Sequence[str]) -> str:
    """New rows of an import are among the period's records anyway."""
    imported = [each for each in edits if each.endswith(" was imported.")][_MOST_IN_FULL:]
    more = [f"And {len(imported)} more like those."] if imported else []
    return "\n".join([*(each for each in edits if each not in imported), *more])


def cleared_rows(gaps: Gaps) -> list[tuple[str, ...]]:
    return [
        (
            f"{show_instant(each.record.entered_at or '')}, by {each.record.author}: {each.action}",
            vanished(each.fails),
            _changed(each.edits),
            each.standing,
        )
        for each in gaps.cleared
    ]


def _as_row(each: Requirement) -> dict[str, str]:
    return {"key": each.key, "title": each.title, "state": each.answer.state.name.lower(), "text": answer_text(each)}


def readiness_report(ship: Ship, since: date | None, day: date, intact: bool) -> tuple[dict[str, Any], str]:
    """As data, and as text."""
    parts = {"survey": survey_readiness(ship, day, intact), "vetting": vetting_readiness(ship, day)}
    gaps, fails, lines = gaps_in(ship, since, day), open_fail_count(ship, day), []
    for name, requirements in parts.items():
        lines.append(f"{name.capitalize()}: {total_of(requirements, fails)}")
        lines += (f"  {each.answer.state:17}{each.title}. {answer_text(each)}" for each in requirements)
    lines.append(f"From {show_day(since) if since else 'the first record'} to {show_day(day)}:")
    lines += (f"  Missed: {each.item.tag}, {each.what.lower()} due by {show_day(each.due)}" for each in gaps.missed)
    lines += (f"  Cleared with no work on deck: {' | '.join(row)}".replace("\n", " ") for row in cleared_rows(gaps))
    lines.append(f"  Late entries: {gaps.late}")
    cleared = [
        {"code": fail["code"], "subject": fail["subject"], "action": each.action, "author": each.record.author}
        | {"day": each.record.day, "changes": each.edits, "awaits_review": each.awaits_review}
        for each in gaps.cleared
        for fail in each.fails
    ]
    data = {
        "on": day,
        "fails": fails,
        **{name: list(map(_as_row, requirements)) for name, requirements in parts.items()},
        "missed": [{"tag": each.item.tag, "due": each.due} for each in gaps.missed],
        "late_entries": gaps.late,
        "cleared": cleared,
    }
    return data, "\n".join(lines)
