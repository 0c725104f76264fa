"""Keep the answers given for a sheet, for its next copy. Losing them only means that the user is asked again."""

import hashlib
import json
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from shipmoor.errors import Refused
from shipmoor.spreadsheets.detect.layout import LEAVE_OUT_ANSWERS
from shipmoor.spreadsheets.detect.matrices import is_period
from shipmoor.spreadsheets.formats.sheets import Sheet, first_full_row, texts_of
from shipmoor.spreadsheets.model.options import MAPPING_ANSWERS, Options
from shipmoor.store.files import atomic_write
from shipmoor.units import name_key, normalize_for_matching

ANSWERS_FILE = "import-answers.json"
# These are recalled only for a copy of the same list. Another may have the same headings, and be of tails, or in kN.
_ONLY_FOR_A_COPY = ("kind", "given", "force_unit", "ton", "decimal")
_SHEETS_KEPT = 200
# Any other value, such as a date or a result, was true of that copy alone.
_LASTING_VALUES = ("kind", "material", "event")


def fingerprint(sheet: Sheet) -> str:
    """Return a hash of a sheet's headings, without those that name a month or a rope."""
    head = texts_of(sheet.rows[first_full_row(sheet)]) if sheet.rows else []
    words = sorted(
        {normalize_for_matching(text) for text in head if text and not (re.search("[0-9]", text) or is_period(text))}
    )
    return hashlib.sha256(json.dumps(words).encode()).hexdigest()[:16]


def as_answers(options: Options) -> dict[str, Any]:
    """Return the answers that `Options.from_answers` turns back into these options, except the choices of rows."""
    habits = options.habits
    answers = {
        "sheet": options.sheet,
        "encoding": options.encoding,
        "force_unit": habits.force_unit,
        "ton": habits.ton,
        "decimal": {".": "point", ",": "comma"}.get(habits.decimal or ""),
        "dates": habits.dates,
        "offset": habits.offset and datetime.now(habits.offset).isoformat()[-6:],
        "kind": options.kind,
        "offer_tags": options.offer_tags,
        "lower_hours": options.lower_hours,
        **{name: dict(getattr(options, name)) for name in MAPPING_ANSWERS},
    }
    return {name: value for name, value in answers.items() if value}


def describe_answers(answers: Mapping[str, Any]) -> str:
    """Return the answers as text for a note to the user."""
    parts = []
    for name, value in answers.items():
        if name in MAPPING_ANSWERS:
            pairs = (
                f"“{key[:60]}” is {'none' if choice in LEAVE_OUT_ANSWERS else choice}" for key, choice in value.items()
            )
            parts.append(", ".join(pairs))
        else:
            label = name.replace("_", " ")
            parts.append(label if value is True else f"{label} {value}")
    return "; ".join(parts)


class SavedAnswers:
    """The file of saved answers. With `afresh` it recalls nothing, and the new answers replace the old."""

    def __init__(self, folder: Path, afresh: bool = False) -> None:
        self.path, self.afresh = folder / ANSWERS_FILE, afresh

    def _load(self) -> dict[str, dict[str, Any]]:
        """Return the saved answers by fingerprint, or none if the file is missing or any part of it is invalid."""
        try:
            stored = json.loads(self.path.read_bytes())
            for answers in stored.values():
                as_answers(Options.from_answers(answers))
                dict(answers.get("dismissed", {}))
        except (OSError, ValueError, TypeError, AttributeError, Refused):
            return {}
        return dict(stored)

    def _saved_for(self, sheets: Iterable[Sheet]) -> dict[str, Any]:
        """Return the saved answers of all these sheets, merged. A later sheet's override an earlier one's."""
        stored = {} if self.afresh else self._load()
        merged: dict[str, Any] = {}
        for sheet in sheets:
            for name, value in stored.get(fingerprint(sheet), {}).items():
                merged[name] = merged.get(name, {}) | value if isinstance(value, dict) else value
        return merged

    def recall(self, sheets: Iterable[Sheet], options: Options, is_copy: bool) -> Options:
        """Return the options with the saved answers added. The user's new answers override saved ones.

        `is_copy` says that the file names something that the ship already has.
        """
        saved = self._saved_for(sheets)
        if not is_copy:
            saved = {name: value for name, value in saved.items() if name not in _ONLY_FOR_A_COPY}
        fresh = as_answers(options)
        merged = dict(fresh)
        remembered: dict[str, Any] = {}
        for name, value in saved.items():
            if name in MAPPING_ANSWERS:
                answered = {_unscoped(key) for key in fresh.get(name, {})}
                kept = {key: answer for key, answer in value.items() if _unscoped(key) not in answered}
                merged[name] = kept | fresh.get(name, {})
                if kept:
                    remembered[name] = kept
            elif name not in fresh and name != "dismissed":
                merged[name] = remembered[name] = value
        left_out = (
            _unscoped(key) for key, column in remembered.get("mapping", {}).items() if column in LEAVE_OUT_ANSWERS
        )
        return replace(
            Options.from_answers(merged),
            leave_out=options.leave_out,
            headings_row=options.headings_row,
            last_row=options.last_row,
            skip_refused=options.skip_refused,
            remembered=remembered,
            dismissed={key: saved.get("dismissed", {}).get(key, []) for key in left_out},
        )

    def forget(self) -> None:
        with suppress(OSError):
            self.path.unlink()

    def keep(self, fingerprints: Iterable[str], options: Options, dismissed: Mapping[str, list[str]]) -> None:
        """Save those answers that will hold for the next copy, in place of any earlier ones for these sheets."""
        answers = as_answers(options) | {"dismissed": dict(dismissed)}
        answers["given"] = {key: value for key, value in options.given.items() if _unscoped(key) in _LASTING_VALUES}
        answers["lower_hours"] = "keep" if options.lower_hours == "keep" else None
        answers = {name: value for name, value in answers.items() if value and name not in ("sheet", "encoding")}
        before, keys = self._load(), list(fingerprints)
        stored = {key: saved for key, saved in before.items() if key not in keys}
        if answers:
            stored |= dict.fromkeys(keys, answers)
        if stored != before:
            newest = dict(list(stored.items())[-_SHEETS_KEPT:])
            with suppress(Refused), atomic_write(self.path) as file:  # the import itself is already stored
                file.write(json.dumps(newest).encode())


def _unscoped(key: str) -> str:
    """Return an answer's key without the sheet's label that may begin it."""
    return name_key(key.rpartition(": ")[2])
