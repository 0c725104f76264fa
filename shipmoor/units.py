"""Numbers, forces, lengths and dates: read and shown in one place."""

import calendar
import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone
from decimal import ROUND_HALF_UP, Decimal
from functools import lru_cache

from shipmoor.errors import Ambiguous, Refused

GRAVITY = 9.80665
NEWTONS = {"t": 1000 * GRAVITY, "kN": 1000.0, "N": 1.0, "daN": 10.0, "kgf": GRAVITY, "lbf": 4.4482216152605}
TONS = {"metric": NEWTONS["t"], "long": 2240 * NEWTONS["lbf"], "short": 2000 * NEWTONS["lbf"]}
METRES = {"mm": 0.001, "cm": 0.01, "m": 1.0, "in": 0.0254, "ft": 0.3048, "yd": 0.9144, "fathom": 1.8288}
MONTHS = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip


def word_set(words: str) -> frozenset[str]:
    return frozenset(words.split())


def by_word(words: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, listed in words.items() for word in listed.split()}


FORCE_SPELLINGS = by_word({
    "t": "t mt mts te tf tnf tonne tonnes tonnef metricton metrictons metrictonne metrictonnes m/t",
    "kN": "kn kilonewton kilonewtons",
    "N": "n newton newtons",
    "daN": "dan",
    "kgf": "kgf kg kgs kp",
    "lbf": "lbf lb lbs",
    "ton": "ton tons tonf",
    "long": "longton longtons",
    "short": "shortton shorttons",
})  # fmt: skip
LENGTH_SPELLINGS = by_word({
    "mm": "mm m/m millimetre millimetres millimeter millimeters",
    "cm": "cm",
    "m": "m mt mts mtr mtrs metre metres meter meters",
    "in": "in ins inch inches \" ” '' ′′",
    "ft": "ft feet foot '",
    "yd": "yd yds yard yards",
    "fathom": "fathom fathoms fm fms",
})  # fmt: skip
_OTHER_SPELLINGS = {"h": "h hr hrs hour hours", "months": "month months mth mths", "°": "° deg", "°C": "°c c"}


@dataclass(frozen=True)
class Habits:
    """What a form or a file has settled about the way that it writes values."""

    force_unit: str | None = None
    length_unit: str | None = None
    decimal: str | None = None  # "." or ","
    dates: str | None = None  # "dmy" or "mdy"
    ton: str | None = None  # a key of TONS
    offset: timezone | None = None


NO_HABITS = Habits()


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """Text reduced to its letters and digits, so that case, spaces and punctuation do not count."""
    return "".join(letter for letter in unicodedata.normalize("NFKC", text).casefold() if letter.isalnum())


def name_key(name: str) -> str:
    """The form in which tags, position names and user names are unique."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def natural_order(name: str) -> tuple[str | int, ...]:
    """A sort key that puts R2 before R10."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return tuple(int(part) if index % 2 else part for index, part in enumerate(parts))


def _tidy(text: str) -> str:
    if text.isascii():
        return " ".join(text.split())
    text = re.sub(r"(?<=[0-9])(?=[¼-¾⅛-⅞])", " ", text)
    text = unicodedata.normalize("NFKC", text).translate({0x2212: "-", 0x2044: "/", 0x2019: "'"})
    return " ".join(text.split())


_FIGURE = re.compile(r"([+-]?(?:[0-9]|[.,][0-9])(?:[0-9.,]|[ '](?=[0-9]{3}))*(?:[eE][+-]?[0-9]{1,2})?) ?(.*)")
_TWO_READINGS = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")


def split_figure(text: str) -> tuple[str, str]:
    """The figure, and the unit after it in lower case without spaces or dots."""
    match = _FIGURE.fullmatch(_tidy(text))
    if not match or len(match[1]) > 30:
        raise Refused(f"“{text[:40]}” is not a number.")
    return match[1], re.sub(r"[ .]", "", match[2].casefold())


def decimal_mark_in(text: str) -> str | None:
    """The decimal mark that this figure proves, if it proves one."""
    try:
        figure, _ = split_figure(text)
    except Refused:
        return None
    marks = re.findall(r"[.,]", figure)
    if not marks or _TWO_READINGS.fullmatch(figure):
        return None
    last: str = marks[-1]
    return last if marks.count(last) == 1 else {".": ",", ",": "."}[last]


def _value(figure: str, decimal: str | None) -> float:
    if match := _TWO_READINGS.fullmatch(figure):
        if decimal is None:
            whole, small = figure.replace(match[1], ""), f"{float(figure.replace(',', '.')):g}"
            raise Ambiguous({"decimal": f"“{figure}” could mean {whole} or {small}. Write the one meant."})
    else:
        decimal = decimal_mark_in(figure) or "."
    whole, mark, fraction = figure.partition(decimal)
    grouped = re.fullmatch(r"[+-]?[0-9]{1,3}(?:[., '][0-9]{2,3})*[., '][0-9]{3}", whole)
    try:
        return float((re.sub(r"[., ']", "", whole) if grouped else whole) + ("." if mark else "") + fraction)
    except ValueError:
        raise Refused(f"“{figure}” is not a number.") from None


def spellings_of(unit: str) -> list[str]:
    """For a unit that is neither a force nor a length."""
    return _OTHER_SPELLINGS.get(unit, unit.casefold().replace(" ", "")).split()


def parse_number(text: str, unit: str = "", habits: Habits = NO_HABITS) -> float:
    """A number in `unit`. A length may be written in any unit of length."""
    if unit in METRES:
        return _parse_length(text, unit, habits)
    figure, written = split_figure(text)
    if written and written not in spellings_of(unit):
        raise Refused(f"“{text[:40]}” is not a number{f' in {unit}' if unit else ''}.")
    return _value(figure, habits.decimal)


def _parse_length(text: str, unit: str, habits: Habits) -> float:
    bare = re.sub(r"(?i)[øφ⌀∅]|dia(meter|m)?\b\.?", "", _tidy(text)).strip()
    if mixed := re.fullmatch(r"(?:([0-9]{1,2})[ -])?([0-9]{1,2})/([1-9][0-9]?) ?(.*)", bare):
        value, written = int(mixed[1] or 0) + int(mixed[2]) / int(mixed[3]), mixed[4].casefold().strip(".")
        if LENGTH_SPELLINGS.get(written, habits.length_unit) != "in":
            raise Refused(f"“{text[:40]}” is not a number in {unit}.")
    else:
        figure, written = split_figure(bare)
        value = _value(figure, habits.decimal)
    if written and written not in LENGTH_SPELLINGS:
        raise Refused(f"“{text[:40]}” is not a length. Write it as a number in {unit}.")
    source = LENGTH_SPELLINGS[written] if written else habits.length_unit or unit
    return value if source == unit else round(value * METRES[source] / METRES[unit], 4)


def parse_force(text: str, habits: Habits = NO_HABITS) -> int:
    """A force in whole newtons."""
    figure, written = split_figure(text)
    if written and written not in FORCE_SPELLINGS:
        raise Refused(f"“{text[:40]}” is not a force. Write it as 60 t or 588 kN.")
    unit = FORCE_SPELLINGS[written] if written else habits.force_unit
    questions: dict[str, str] = {}
    decimal = habits.decimal
    if decimal is None and unit in ("N", "daN", "kgf", "lbf"):  # nobody gives these to three decimals
        decimal = "." if "," in figure else ","
    try:
        value = _value(figure, decimal)
    except Ambiguous as doubt:
        questions |= doubt.questions
    if unit is None:
        questions["force_unit"] = f"“{text}” has no unit. Say whether it is in t or kN."
    elif unit == "ton" and habits.ton is None:
        questions["ton"] = f"“{text}”: a ton may be metric, long or short. Write t for metric tonnes."
    if questions or unit is None:
        raise Ambiguous(questions)
    return round(value * (NEWTONS | TONS)[habits.ton or unit if unit == "ton" else unit])


_TIME = re.compile(
    r"(?i)(?:(?<=[0-9])T|,? )([0-9]{1,2})[:h]([0-9]{2})(?::([0-9]{2})(?:\.[0-9]+)?)? ?([ap]m)?"
    r" ?(?:LT ?)?\(?((?:UTC|GMT|Z)? ?(?:[+-][0-9:]{1,5})?)\)?$"
)
_ISO = re.compile(r"([0-9]{4})-([0-9]{2})-([0-9]{2})(?:[T ][0-9]{2}:[0-9]{2}(?::[0-9]{2})?(?:Z|[+-][0-9:]{5})?)?")
_WEEKDAY = re.compile(r"(?i)^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")


def _date_parts(text: str) -> list[str]:
    if iso := _ISO.fullmatch(text):
        return list(iso.groups())  # the commonest form, which needs none of the work below
    bare = _WEEKDAY.sub("", _TIME.sub("", _tidy(text)))
    if re.fullmatch(r"(19|20)[0-9]{6}", bare):
        return [bare[:4], bare[4:6], bare[6:]]
    return re.findall(r"[0-9]+|[^\W\d_]+", re.sub(r"(?i)(?<=[0-9])(st|nd|rd|th)\b", "", bare))


def date_order_in(text: str) -> str | None:
    """ "dmy" or "mdy", if this date can be read in only one of them."""
    parts = _date_parts(text)
    if len(parts) != 3 or not all(part.isdecimal() for part in parts) or max(map(len, parts[:2])) > 2:
        return None
    first, second = int(parts[0]), int(parts[1])
    return "dmy" if second <= 12 < first <= 31 else "mdy" if first <= 12 < second <= 31 else None


def parse_day(text: str, habits: Habits = NO_HABITS) -> date:
    not_a_date = Refused(f"“{text[:40]}” is not a date. Write it as 2026-03-04 or 04 Mar 2026.")
    parts = _date_parts(text)
    if len(parts) != 3 or len(text) > 60:
        raise not_a_date
    words = [part for part in parts if not part.isdecimal()]
    if words:
        named = [i for i, name in enumerate(MONTHS, 1) if name.casefold().startswith(words[0].casefold())]
        if len(words) > 1 or len(words[0]) < 3 or not named:
            raise not_a_date
        day, year = (part for part in parts if part.isdecimal())
        day, month, year = (year, str(named[0]), day) if len(day) == 4 else (day, str(named[0]), year)
    elif len(parts[0]) == 4:
        year, month, day = parts
    else:
        order = habits.dates or date_order_in(text)
        if order is None and int(parts[0]) != int(parts[1]) and max(int(parts[0]), int(parts[1])) <= 12:
            raise Ambiguous({"dates": f"“{text}” could have the day or the month first."})
        day, month, year = (parts[1], parts[0], parts[2]) if order == "mdy" else parts
    if len(year) not in (2, 4):
        raise not_a_date
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    try:
        return date(century + int(year), int(month), int(day))
    except (ValueError, OverflowError):
        raise not_a_date from None


@lru_cache(maxsize=64)
def parse_offset(text: str) -> timezone:
    bare = _tidy(text).upper().replace(" ", "")
    if bare in ("Z", "UTC", "GMT", "0"):
        return UTC
    match = re.fullmatch(r"(?:UTC|GMT)?([+-])([0-9]{1,2}):?([0-5][0-9])?", bare)
    if not match or int(match[2]) > 14:
        raise Refused(f"“{text[:40]}” is not an offset from UTC. Write it as +08:00 or -03:30.")
    offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
    return timezone(-offset if match[1] == "-" else offset)


@lru_cache(maxsize=8)  # a cell is looked at for its offset, and then read
def time_in(text: str) -> time | None:
    """The time of day that follows a date, with its offset if it has one."""
    match = _TIME.search(_tidy(text))
    if not match:
        return None
    hour = int(match[1])
    if match[4] and hour <= 12:
        hour = hour % 12 + (12 if match[4].casefold() == "pm" else 0)
    try:
        zone = parse_offset(match[5]) if match[5].strip() else None
        return time(hour, int(match[2]), int(match[3] or 0), tzinfo=zone)
    except ValueError:
        raise Refused(f"“{text[:40]}” has no valid time of day.") from None


def parse_instant(text: str, habits: Habits = NO_HABITS) -> datetime:
    day, at = parse_day(text, habits), time_in(text)
    if at is None:
        raise Refused(f"“{text}” has no time of day. Write it as 2026-03-04T06:30+08:00.")
    if at.tzinfo is None and habits.offset is None:
        raise Ambiguous({"offset": f"“{text}” has no offset from UTC, such as +08:00."})
    return datetime.combine(day, at, at.tzinfo or habits.offset)


@lru_cache(maxsize=16_384)
def add_months(day: date, months: int) -> date:
    """The same day of the month, or the month's last day where it is shorter."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    last = day.day if day.day <= 28 else min(day.day, calendar.monthrange(year, month + 1)[1])
    return date(year, month + 1, last)


def tenths(value: float) -> float:
    """Rounded half up to one decimal: the form in which ratios are both shown and judged."""
    return math.floor(value * 10 + 0.5 + 1e-9) / 10


def percent(force_n: float, of_n: float) -> float:
    # Half a newton makes up for storing whole newtons, so that 63.03 t of 60 t rounds up as it does on paper.
    return tenths(100 * (force_n + 0.5) / of_n)


def plain(number: float) -> str:
    """A number for an input or a file: exact, and never with the three decimals that read as thousands."""
    text = format(Decimal(repr(float(number))).normalize(), "f")
    return text + "0" if _TWO_READINGS.fullmatch(text) else text


def write_force(force_n: int, unit: str) -> str:
    """The shortest text that reads back as exactly this force."""
    for each in (unit, "t", "kN"):
        value = round(force_n / NEWTONS[each], 2)
        if round(value * NEWTONS[each]) == force_n:
            return f"{plain(value)} {each}"
    return f"{plain(force_n / 1000)} kN"


def show_number(number: float, places: int = 1) -> str:
    rounded = Decimal(f"{number:.9f}").quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP)
    text = f"{rounded + 0:,f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


@lru_cache(maxsize=1024)
def show_force(force_n: float | None, unit: str, both: bool = True) -> str:
    if force_n is None:
        return "unknown"
    other = "kN" if unit == "t" else "t"
    first = f"{show_number(force_n / NEWTONS[unit])} {unit}"
    return f"{first} ({show_number(force_n / NEWTONS[other])} {other})" if both else first


@lru_cache(maxsize=4096)
def show_day(day: date | str | None) -> str:
    if day is None:
        return "unknown"
    if isinstance(day, str):
        day = date.fromisoformat(day[:10])
    return f"{day.day:02} {MONTHS[day.month - 1][:3]} {day.year}"


def show_instant(instant: datetime | str) -> str:
    if isinstance(instant, str):
        instant = datetime.fromisoformat(instant)
    offset = instant.isoformat()[-6:]
    return f"{show_day(instant)} {instant:%H:%M} UTC{'' if offset == '+00:00' else offset}"


def lowered(label: str) -> str:
    """For the middle of a sentence. SWL and D/d keep their capitals."""
    return label if label[:2].isupper() else label[0].lower() + label[1:]


def first_few(names: Sequence[str], most: int, separator: str = ", ") -> str:
    """As in "L1, L2 and 5 more"."""
    listed = separator.join(names[:most])
    return f"{listed}{separator.removeprefix(',')}and {len(names) - most} more" if names[most:] else listed


def counted(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"
