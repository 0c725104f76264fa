"""Puts a ship's reported ropes into words, saying no more than its status file does."""

from typing import NamedTuple

from shipmoor.documents.rope_row import show_hours, show_strength, tag_with_mark
from shipmoor.fleet.status_file import News, Rope


class ReportedRope(NamedTuple):
    rope: Rope
    marked_tag: str
    strength: str
    hours: str


def _strength_text(rope: Rope) -> str:
    if rope.strength_basis is not None:
        return show_strength(rope.percent_of_mblsd, rope.strength_basis)
    # Release 1.1.0 sent the figure as supplied, and did not say what kind of figure it was.
    text = show_strength(rope.percent_of_mblsd, "as supplied, may be est. or MBL")
    if rope.residual_percent is None:
        return text
    return f"Tested at {rope.residual_percent:g}% of its strength as supplied ({text})"


def _hours_text(rope: Rope) -> str:
    if rope.logged_hours is not None:
        return show_hours(rope.logged_hours, rope.hours_are_complete)
    return show_hours(rope.hours or 0, are_complete=False)  # release 1.1.0 did not say whether they were complete


def reported_ropes(news: News) -> list[ReportedRope]:
    states_by_subject: dict[str, list[str]] = {}
    for finding in news.findings:
        states_by_subject.setdefault(finding.subject, []).append(finding.state)
    return [
        ReportedRope(
            rope, tag_with_mark(rope.tag, states_by_subject.get(rope.tag, ())), _strength_text(rope), _hours_text(rope)
        )
        for rope in news.ropes
    ]
