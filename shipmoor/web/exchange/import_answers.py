"""The answers that an import's preview sends back."""

from collections.abc import Iterator, Mapping
from typing import Any

from flask import request

from shipmoor.spreadsheets.model.options import LISTED, MARKED_ROWS, SINGLE
from shipmoor.spreadsheets.read import Part, Reading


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


def _is_one_of_many(reading: Reading) -> bool:
    """An answer for a file's only sheet is not tied to its name, which the next copy may change."""
    return len(reading.parts) > 1 or sum(bool(sheet.rows) for sheet in reading.sheets) > 1


def _columns_changed(reading: Reading, answers: dict[str, Any]) -> None:
    """A column that was left as it was matched is not held to that, so that another sheet is matched afresh."""
    sent = request.form
    for number, parts in enumerate(distinct_parts(reading)):
        suffix = f"_{number}" if number else ""
        scopes = [f"{part.layout.sheet.label}: " for part in parts] if _is_one_of_many(reading) else [""]
        for heading in parts[0].layout.headings:
            chosen = sent.get(f"column{heading.place}{suffix}")
            if chosen is not None and chosen != (heading.column.name if heading.column else ""):
                answers["mapping"] |= {scope + heading.text: chosen for scope in scopes}
        for column, value in _pairs(f"set_column{suffix}", f"set_value{suffix}"):
            answers["given"] |= {scope + column: value for scope in scopes}


def _tables_changed(reading: Reading, answers: dict[str, Any]) -> None:
    """Take what a row is and where the table lies. Another row of headings drops the choices of columns."""
    sent, index = request.form, request.form.get("shown_sheet", -1, type=int)
    row_types = zip(sent.getlist("sheet_label"), sent.getlist("holds"), strict=False)
    answers["tables"] |= {label: holds for label, holds in row_types if holds}
    for name in MARKED_ROWS if 0 <= index < len(reading.sheets) else ():
        sheet, typed = reading.sheets[index], sent.get(name, "").strip()
        if name in sent and typed != sent.get(f"{name}_shown"):
            answers[name][sheet.name] = typed[:20]
            if name == "headings_row":
                own = (f"{sheet.name}: ", f"{sheet.name} (") if _is_one_of_many(reading) else ""
                answers["mapping"] = {key: to for key, to in answers["mapping"].items() if not key.startswith(own)}


def answers_sent(earlier: Mapping[str, Any], reading: Reading) -> dict[str, Any]:
    sent = request.form
    if "afresh" in sent:
        return {"afresh": True}
    answers: dict[str, Any] = {name: dict(earlier.get(name, {})) for name in (*LISTED, *MARKED_ROWS)}
    for name in SINGLE:  # one that is only remembered stays so, and the file's own evidence can still overrule it
        chosen = sent.get(name) or None
        recalled = reading.options.remembered.get(name)
        answers[name] = None if recalled and (recalled is True or chosen == recalled) else chosen
    answers["words"] |= dict(_pairs("word", "meaning"))
    for key, value in _pairs("question", "answer"):
        name, _, subject = key.partition(":")
        if name in LISTED:
            answers[name][subject] = value
    _columns_changed(reading, answers)
    _tables_changed(reading, answers)
    return answers | {
        "afresh": earlier.get("afresh"),
        "leave_out": sent.getlist("leave_out"),
        "skip_refused": "skip_refused" in sent,
    }
