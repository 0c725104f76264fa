"""The answers that were given for a sheet, kept for its next copy. Losing them only means being asked again."""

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
from shipmoor.spreadsheets.detect.layout import UNUSED
from shipmoor.spreadsheets.detect.matrices import is_period
from shipmoor.spreadsheets.formats.sheets import HEADING_ROWS, Sheet, first_full_row, texts_of
from shipmoor.spreadsheets.model.options import LISTED, Options
from shipmoor.store.files import replacing
from shipmoor.units import fold, name_key

ANSWERS_FILE = "import-answers.json"
# Another list may have the same headings, and be of tails, or in kN.
_OF_A_COPY = ("kind", "given", "force_unit", "ton", "decimal")
_SHEETS_KEPT = 200
# Any other value, such as a date or a result, was true of that copy alone.
_LASTING_VALUES = ("kind", "material", "event")


def fingerprint(sheet: Sheet) -> str:
    """Of its headings, without those that name a month or a rope."""
    head = texts_of(sheet.rows[first_full_row(sheet)]) if sheet.rows[:HEADING_ROWS] else []
    words = sorted({fold(text) for text in head if text and not (re.search("[0-9]", text) or is_period(text))})
    return hashlib.sha256(json.dumps(words).encode()).hexdigest()[:16]


def as_answers(options: Options) -> dict[str, Any]:
    """What `Options.from_answers` turns back into these options, but for the choices of rows."""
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
        **{name: dict(getattr(options, name)) for name in LISTED},
    }
    return {name: value for name, value in answers.items() if value}


def described(answers: Mapping[str, Any]) -> str:
    def pairs(listed: Mapping[str, str]) -> str:
        return ", ".join(f"“{key[:60]}” is {'none' if value in UNUSED else value}" for key, value in listed.items())

    return "; ".join(
        pairs(value) if name in LISTED else name.replace("_", " ") + ("" if value is True else f" {value}")
        for name, value in answers.items()
    )


class Memory:
    """With `afresh` it recalls nothing, and the new answers replace the old."""

    def __init__(self, folder: Path, afresh: bool = False) -> None:
        self.path, self.afresh = folder / ANSWERS_FILE, afresh

    def _stored(self) -> dict[str, dict[str, Any]]:
        try:
            stored = json.loads(self.path.read_bytes())
            for answers in stored.values():
                as_answers(Options.from_answers(answers))
                dict(answers.get("dismissed", {}))
        except (OSError, ValueError, TypeError, AttributeError, Refused):
            return {}
        return dict(stored)

    def recall(self, sheets: Iterable[Sheet], options: Options, is_copy: bool) -> Options:
        """The user's answers come before remembered ones.

        `is_copy` says that the file names something that the ship already has.
        """
        stored, earlier = {} if self.afresh else self._stored(), dict[str, Any]()
        for answers in filter(None, (stored.get(fingerprint(each)) for each in sheets)):
            earlier |= {
                name: earlier.get(name, {}) | value if isinstance(value, dict) else value
                for name, value in answers.items()
            }
        if not is_copy:
            earlier = {name: value for name, value in earlier.items() if name not in _OF_A_COPY}
        fresh, merged, remembered = as_answers(options), dict[str, Any](), dict[str, Any]()
        for name, value in earlier.items():
            if name in LISTED:
                answered = {_unscoped(key) for key in fresh.get(name, {})}
                kept = {key: each for key, each in value.items() if _unscoped(key) not in answered}
                merged[name] = kept | fresh.get(name, {})
                remembered |= {name: kept} if kept else {}
            elif name not in fresh and name != "dismissed":
                merged[name] = remembered[name] = value
        left_out = (_unscoped(key) for key, column in remembered.get("mapping", {}).items() if column in UNUSED)
        return replace(
            Options.from_answers(fresh | merged),
            leave_out=options.leave_out,
            headings_row=options.headings_row,
            last_row=options.last_row,
            skip_refused=options.skip_refused,
            remembered=remembered,
            dismissed={key: earlier.get("dismissed", {}).get(key, []) for key in left_out},
        )

    def forget(self) -> None:
        with suppress(OSError):
            self.path.unlink()

    def keep(self, fingerprints: Iterable[str], options: Options, dismissed: Mapping[str, list[str]]) -> None:
        answers = as_answers(options) | {"dismissed": dict(dismissed)}
        answers["given"] = {key: each for key, each in options.given.items() if _unscoped(key) in _LASTING_VALUES}
        answers["lower_hours"] = "keep" if options.lower_hours == "keep" else None
        answers = {name: value for name, value in answers.items() if value and name not in ("sheet", "encoding")}
        before, keys = self._stored(), list(fingerprints)
        stored = {key: each for key, each in before.items() if key not in keys} | dict.fromkeys(
            keys if answers else (), answers
        )
        if stored != before:
            with suppress(Refused), replacing(self.path) as file:  # the import itself is already safe
                file.write(json.dumps(dict(list(stored.items())[-_SHEETS_KEPT:])).encode())


def _unscoped(key: str) -> str:
    return name_key(key.rpartition(": ")[2])
