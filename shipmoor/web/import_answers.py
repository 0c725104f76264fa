"""The answers that an import's preview sends back."""

from collections.abc import Iterator, Mapping
from typing import Any

from flask import request

from shipmoor.spreadsheets.answers import LISTED, SINGLE
from shipmoor.spreadsheets.reading import Part, Reading


def distinct_parts(reading: Reading) -> list[list[Part]]:
    """Tables with the same headings, such as the card of each rope, are matched once for all."""
    alike: dict[tuple[str, ...], list[Part]] = {}
    for part in reading.parts:
        alike.setdefault(
            (part.table, part.layout.sheet.part, *(each.text for each in part.layout.headings)), []
        ).append(part)
    return list(alike.values())


def _pairs(key_name: str, value_name: str) -> Iterator[tuple[str, str]]:
    sent = zip(request.form.getlist(key_name), request.form.getlist(value_name), strict=False)
    return ((key, value.strip()) for key, value in sent if key and value.strip())


def _columns_changed(reading: Reading, answers: dict[str, Any]) -> None:
    """A column that was left as it was matched is not held to that, so that another sheet is matched afresh."""
    sent = request.form
    for number, parts in enumerate(distinct_parts(reading)):
        suffix = f"_{number}" if number else ""
        scopes = [f"{part.layout.sheet.label}: " for part in parts] if len(reading.parts) > 1 else [""]
        for heading in parts[0].layout.headings:
            chosen = sent.get(f"column{heading.place}{suffix}")
            if chosen is not None and chosen != (heading.column.name if heading.column else ""):
                answers["mapping"] |= {scope + heading.text: chosen for scope in scopes}
        for column, value in _pairs(f"set_column{suffix}", f"set_value{suffix}"):
            answers["given"] |= {scope + column: value for scope in scopes}


def answers_sent(earlier: Mapping[str, Any], reading: Reading) -> dict[str, Any]:
    sent = request.form
    if "afresh" in sent:
        return {"afresh": True}
    answers: dict[str, Any] = {name: dict(earlier.get(name, {})) for name in LISTED}
    for name in SINGLE:  # one that is only remembered stays so, and the file's own evidence can still overrule it
        chosen = sent.get(name) or None
        recalled = reading.options.remembered.get(name)
        answers[name] = None if recalled and (recalled is True or chosen == recalled) else chosen
    answers["words"] |= dict(_pairs("word", "meaning"))
    for key, value in _pairs("question", "answer"):
        name, _, subject = key.partition(":")
        if name in LISTED:
            answers[name][subject] = value
    for label, holds in _pairs("sheet_label", "holds"):
        answers["tables"][label] = holds
    _columns_changed(reading, answers)
    return answers | {
        "afresh": earlier.get("afresh"),
        "leave_out": sent.getlist("leave_out"),
        "skip_refused": "skip_refused" in sent,
    }
