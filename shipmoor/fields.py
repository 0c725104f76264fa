"""A value that users give, described once for forms, imports, the logbook's checks and display."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time
from enum import StrEnum
from typing import Any

from shipmoor import units
from shipmoor.errors import Ambiguous, Refused
from shipmoor.units import NO_HABITS, Habits

# Sanity bounds of shipmoor's own, wide enough for any ship: they catch slips of the finger.
LEAST_FORCE_N, GREATEST_FORCE_N = 100, 20_000_000
FIRST_YEAR, LAST_YEAR = 1900, 2200
SHORT_TEXT, LONG_TEXT = 200, 4000

YES = frozenset({"yes", "y", "true", "1", "-1", "x", "on", "ja", "oui", "si", "✓", "✔"})
NO = frozenset({"no", "n", "false", "0", "nein", "non"})
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


class Type(StrEnum):
    TEXT = "text"
    PARAGRAPHS = "paragraphs"
    NUMBER = "number"
    WHOLE = "whole"
    FORCE = "force"
    DAY = "day"
    TIME = "time"
    INSTANT = "instant"
    CHOICE = "choice"
    CHOICES = "choices"
    YES_NO = "yes_no"  # may also be unknown
    TICK = "tick"  # ticked, or not stored at all


FIGURES, DATES = (Type.NUMBER, Type.WHOLE, Type.FORCE), (Type.DAY, Type.INSTANT)


@dataclass(frozen=True)
class Field:
    """Values are stored as JSON holds them: forces in newtons, days and instants as ISO text."""

    name: str
    label: str
    type: Type = Type.TEXT
    unit: str = ""
    low: float | None = None
    high: float | None = None
    choices: Mapping[str, str] = field(default_factory=dict)
    required: bool = False
    help: str = ""
    group: str = ""
    kinds: frozenset[str] = frozenset()  # of item; empty means all
    past: bool = False  # a day on which something has already happened

    def suits(self, kind: str) -> bool:
        return not self.kinds or kind in self.kinds

    @property
    def bounds(self) -> tuple[float, float]:
        if self.type is Type.FORCE:
            return self.low or LEAST_FORCE_N, self.high or GREATEST_FORCE_N
        return self.low or 0, 1e9 if self.high is None else self.high

    @property
    def longest(self) -> int:
        return int(self.high or (LONG_TEXT if self.type is Type.PARAGRAPHS else SHORT_TEXT))

    def read(self, text: str, habits: Habits = NO_HABITS) -> Any:
        """The value that typed text stands for; None for a blank."""
        try:
            return self.check(self._parse(text.strip(), habits) if text.strip() else None)
        except Refused as refusal:
            refusal.field = self.name
            raise

    def _parse(self, text: str, habits: Habits) -> Any:
        match self.type:
            case Type.NUMBER | Type.WHOLE | Type.FORCE:
                return self._parse_figure(text, habits)
            case Type.DAY:
                return units.parse_day(text, habits)
            case Type.INSTANT:
                return units.parse_instant(text, habits)
            case Type.CHOICE:
                return self._choice_for(text)
            case Type.CHOICES:
                return [self._choice_for(part) for part in re.split(r"[;,]", text) if part.strip()]
            case Type.YES_NO | Type.TICK:
                if text.casefold() not in YES | NO:
                    raise Refused(f"“{text[:40]}” is neither yes nor no.")
                return text.casefold() in YES
        return text

    def _parse_figure(self, text: str, habits: Habits) -> float:
        def figure(decimal: str | None) -> float:
            settled = habits if decimal == habits.decimal else replace(habits, decimal=decimal)
            if self.type is Type.FORCE:
                return units.parse_force(text, settled)
            return units.parse_number(text, self.unit, settled)

        try:
            return figure(habits.decimal)
        except Ambiguous as doubt:
            if set(doubt.questions) != {"decimal"}:
                raise
            small, large = sorted((figure("."), figure(",")), key=abs)
            # 588.399 kN cannot be half a million kN, so it has one reading after all.
            if abs(large) > self.bounds[1]:
                return small
            raise

    def _choice_for(self, text: str) -> str:
        if text in self.choices:
            return text
        wanted = units.fold(text)
        known = (key for key, label in self.choices.items() if wanted in (units.fold(key), units.fold(label)))
        return next(known, text)

    def check(self, value: Any) -> Any:
        """The value as it is stored, if it is one that this field can hold."""
        if value is not None:
            try:
                value = self._checked(value)
            except (TypeError, ValueError, AttributeError, OverflowError):
                raise Refused(f"{self.label}: “{str(value)[:40]}” is not a valid value.", self.name) from None
        if value is None and self.required:
            raise Refused(f"{self.label} is needed.", self.name)
        return value

    def _checked(self, value: Any) -> Any:
        match self.type:
            case Type.NUMBER | Type.WHOLE | Type.FORCE:
                return self._checked_figure(value)
            case Type.DAY | Type.INSTANT:
                return self._checked_date(value)
            case Type.TIME:
                at = time.fromisoformat(value) if isinstance(value, str) else value
                return at.isoformat("seconds" if at.second else "minutes")
            case Type.CHOICE:
                return self._checked_choice(value)
            case Type.CHOICES:
                chosen = {self._checked_choice(each) for each in value}
                return [key for key in self.choices if key in chosen] or None
            case Type.YES_NO | Type.TICK:
                if not isinstance(value, bool):
                    raise TypeError
                return value if self.type is Type.YES_NO else value or None
        return self._checked_text(value)

    def _checked_figure(self, value: float) -> float:
        if isinstance(value, bool) or not math.isfinite(value):
            raise ValueError
        low, high = self.bounds
        if not low <= value <= high:
            raise Refused(
                f"{self.label} must be between {self.show(low, 'kN')} and {self.show(high, 'kN')}.", self.name
            )
        if self.type is Type.WHOLE and value != int(value):
            raise Refused(f"{self.label} must be a whole number.", self.name)
        return float(value) if self.type is Type.NUMBER else round(value)

    def _checked_date(self, value: Any) -> str:
        wanted = date if self.type is Type.DAY else datetime
        when = wanted.fromisoformat(value) if isinstance(value, str) else value
        if not isinstance(when, wanted) or isinstance(when, datetime) != (wanted is datetime):
            raise TypeError
        if not FIRST_YEAR <= when.year <= LAST_YEAR:
            raise Refused(f"{self.label}: the year {when.year} cannot be right.", self.name)
        if not isinstance(when, datetime):
            return when.isoformat()
        if when.tzinfo is None:
            raise Refused(f"{self.label} needs an offset from UTC, such as +08:00.", self.name)
        return when.isoformat(timespec="seconds" if when.second else "minutes")

    def _checked_choice(self, value: str) -> str:
        if value not in self.choices:
            listed = ", ".join(label if key.isdigit() else key for key, label in self.choices.items())
            raise Refused(f"{self.label}: “{str(value)[:40]}” is not one of {listed}.", self.name)
        return str(value)

    def _checked_text(self, value: str) -> str | None:
        if len(value) > 2 * self.longest or len(text := self._tidied(value)) > self.longest:
            raise Refused(f"{self.label} is too long: at most {self.longest:,} characters.", self.name)
        if _CONTROL.search(text):
            raise Refused(f"{self.label} holds a control character. Type it again.", self.name)
        return text or None

    def _tidied(self, text: str) -> str:
        text = unicodedata.normalize("NFC", text).replace("\u200b", "").replace("\ufeff", "")
        if self.type is Type.PARAGRAPHS:
            return text.replace("\r\n", "\n").replace("\r", "\n").strip()
        return " ".join(text.split())

    def write(self, value: Any, force_unit: str = "t") -> str:
        """Text that `read` turns back into the same value."""
        if value is None:
            return ""
        match self.type:
            case Type.FORCE:
                return units.write_force(value, force_unit)
            case Type.NUMBER | Type.WHOLE:
                return units.plain(value)
            case Type.YES_NO | Type.TICK:
                return "yes" if value else "no"
            case Type.CHOICES:
                return "; ".join(value)
        return str(value)

    def show(self, value: Any, force_unit: str = "t") -> str:
        if value is None:
            return "not stated"
        match self.type:
            case Type.FORCE:
                return units.show_force(value, force_unit)
            case Type.NUMBER | Type.WHOLE:
                gap = "" if self.unit in ("", "%", "°") else " "
                unit = (
                    self.unit.removesuffix("s")
                    if value == 1 and self.unit in ("months", "years", "days")
                    else self.unit
                )
                return f"{units.show_number(value, 4)}{gap}{unit}"
            case Type.DAY:
                return units.show_day(value)
            case Type.INSTANT:
                return units.show_instant(value)
            case Type.CHOICE:
                return self.choices.get(str(value), str(value))
            case Type.CHOICES:
                return ", ".join(self.choices.get(each, each) for each in value)
        return self.write(value)


def number(name: str, label: str, unit: str, low: float, high: float, **more: Any) -> Field:
    return Field(name, label, Type.NUMBER, unit, low, high, **more)


def whole(name: str, label: str, unit: str, low: int, high: int, **more: Any) -> Field:
    return Field(name, label, Type.WHOLE, unit, low, high, **more)


def choice(name: str, label: str, choices: Mapping[str, str] | Iterable[str], **more: Any) -> Field:
    labels = choices if isinstance(choices, Mapping) else {str(key): key.capitalize() for key in choices}
    return Field(name, label, Type.CHOICE, choices=labels, **more)


def grouped(group: str, *fields: Field, kinds: frozenset[str] = frozenset()) -> tuple[Field, ...]:
    return tuple(replace(each, group=group, kinds=each.kinds or kinds) for each in fields)


def checked(fields: Iterable[Field], values: Mapping[str, Any]) -> dict[str, Any]:
    """The stored form of these fields' values, without the blanks."""
    stated = (each for each in fields if each.required or values.get(each.name) is not None)
    return {each.name: value for each in stated if (value := each.check(values.get(each.name))) is not None}


def with_dates(fields: Iterable[Field], stored: Mapping[str, Any]) -> dict[str, Any]:
    """Stored values with their days as `date` objects, ready for a dataclass."""
    days = (each.name for each in fields if each.type is Type.DAY and each.name in stored)
    return {**stored, **{name: date.fromisoformat(stored[name]) for name in days}}


def shown(fields: Iterable[Field], values: Mapping[str, Any], force_unit: str) -> list[tuple[str, str]]:
    """Label and text of each field that has a value."""
    return [(f.label, f.show(values[f.name], force_unit)) for f in fields if values.get(f.name) is not None]
