"""The answers that an import's preview sends back."""

from collections.abc import Iterator, Mapping
from typing import Any

from flask import request

from shipmoor.spreadsheets.model.options import MAPPING_ANSWERS, MARKED_ROWS, SINGLE_ANSWERS
from shipmoor.spreadsheets.model.reading import Part, Reading


def group_parts_by_headings(reading: Reading) -> list[list[Part]]:
    """Group the tables that have the same headings, such as the card of each rope. A group is matched once."""
    groups: dict[tuple[str, ...], list[Part]] = {}
    for part in reading.parts:
        key = (part.table, part.layout.sheet.part, *(heading.text for heading in part.layout.headings))
        groups.setdefault(key, []).append(part)
    return list(groups.values())


def _sent_pairs(key_name: str, value_name: str) -> Iterator[tuple[str, str]]:
    """Yield the pairs from two parallel lists in the form, without those that have a blank."""
    sent = zip(request.form.getlist(key_name), request.form.getlist(value_name), strict=False)
    return ((key, value.strip()) for key, value in sent if key and value.strip())


def _has_several_tables(reading: Reading) -> bool:
    """Return whether an answer must name its sheet.

    An answer for a file's only sheet is not tied to the sheet's name, which the next copy may change.
    """
    return len(reading.parts) > 1 or sum(bool(sheet.rows) for sheet in reading.sheets) > 1


def _add_column_answers(reading: Reading, answers: dict[str, Any]) -> None:
    """Add the columns that the user matched differently, and the values that the user gave for missing columns.

    A column that was left as it was matched gives no answer, so that another sheet is matched afresh.
    """
    for number, parts in enumerate(group_parts_by_headings(reading)):
        suffix = f"_{number}" if number else ""
        prefixes = [f"{part.layout.sheet.label}: " for part in parts] if _has_several_tables(reading) else [""]
        for heading in parts[0].layout.headings:
            chosen = request.form.get(f"column{heading.place}{suffix}")
            matched = heading.column.name if heading.column else ""
            if chosen is not None and chosen != matched:
                answers["mapping"] |= {prefix + heading.text: chosen for prefix in prefixes}
        for column, value in _sent_pairs(f"set_column{suffix}", f"set_value{suffix}"):
            answers["given"] |= {prefix + column: value for prefix in prefixes}


def _add_table_answers(reading: Reading, answers: dict[str, Any]) -> None:
    """Add what each sheet's rows are, and where the shown sheet's table lies.

    A change to the row of headings drops that sheet's choices of columns.
    """
    sent = request.form
    row_types = zip(sent.getlist("sheet_label"), sent.getlist("holds"), strict=False)
    answers["tables"] |= {label: row_type for label, row_type in row_types if row_type}
    shown_index = sent.get("shown_sheet", -1, type=int)
    if not 0 <= shown_index < len(reading.sheets):
        return
    sheet = reading.sheets[shown_index]
    for name in MARKED_ROWS:
        typed = sent.get(name, "").strip()
        if name not in sent or typed == sent.get(f"{name}_shown"):
            continue
        answers[name][sheet.name] = typed[:20]
        if name == "headings_row":
            prefixes = (f"{sheet.name}: ", f"{sheet.name} (") if _has_several_tables(reading) else ("",)
            answers["mapping"] = {
                heading: column for heading, column in answers["mapping"].items() if not heading.startswith(prefixes)
            }


def answers_from_form(earlier: Mapping[str, Any], reading: Reading) -> dict[str, Any]:
    """Return the earlier answers, updated with those in the preview's form."""
    sent = request.form
    if "afresh" in sent:
        return {"afresh": True}
    answers: dict[str, Any] = {name: dict(earlier.get(name, {})) for name in (*MAPPING_ANSWERS, *MARKED_ROWS)}
    for name in SINGLE_ANSWERS:
        chosen = sent.get(name) or None
        saved = reading.options.remembered.get(name)
        # An answer that only repeats a saved one is not passed on, so the file's own evidence can still overrule it.
        repeats_saved = saved and (saved is True or chosen == saved)
        answers[name] = None if repeats_saved else chosen
    answers["words"] |= dict(_sent_pairs("word", "meaning"))
    for key, value in _sent_pairs("question", "answer"):
        name, _, subject = key.partition(":")
        if name in MAPPING_ANSWERS:
            answers[name][subject] = value
    _add_column_answers(reading, answers)
    _add_table_answers(reading, answers)
    return answers | {
        "afresh": earlier.get("afresh"),
        "leave_out": sent.getlist("leave_out"),
        "skip_refused": "skip_refused" in sent,
    }
