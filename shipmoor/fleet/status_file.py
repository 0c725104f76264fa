"""The status file that a ship sends ashore. docs/formats.md gives its form."""

import gzip
import json
import math
import zlib
from collections.abc import Callable, Iterable
from datetime import date, datetime
from functools import cache
from types import UnionType
from typing import Any, NamedTuple, get_args, get_origin, get_type_hints

from shipmoor.errors import Refused

FORMAT = 1
ACTION = "Make a status file"  # of the journal entry in which each file ends
GREATEST_FILE, _GREATEST_UNPACKED = 20 * 2**20, 60 * 2**20
_MARK = b'{"shipmoor_status":'
NEVER_USED = "Never used"  # as the cause of a retirement
DAMAGED = "It is damaged. Ask the ship to send it again."


class Restore(NamedTuple):
    day: date
    by: str
    reason: str


class Cover(NamedTuple):
    """All that the office needs of an older file."""

    name: str
    imo_number: str | None
    made: datetime
    day: date
    origin: str  # the hash of her first journal entry
    seal: str
    intact: bool
    restores: list[Restore]
    first: bool  # her records know of no earlier file


class Finding(NamedTuple):
    state: str
    code: str
    subject: str
    title: str
    message: str


class Requirement(NamedTuple):
    survey: bool  # else it is a vetting question
    title: str
    state: str
    text: str


class Rope(NamedTuple):
    tag: str
    kind: str
    description: str
    maker: str | None
    product: str | None
    place: str | None
    break_kn: float | None
    percent_of_mblsd: float | None
    months: float | None  # since its first use
    hours: float | None
    retires: date | None  # or the day on which it did
    cause: str | None  # None until it is retired
    residual_percent: float | None  # of its own break force


class Need(NamedTuple):
    within_days: int
    specification: str
    quantity: int
    by: date


class Parting(NamedTuple):
    day: date
    tag: str
    remarks: str
    closed: bool
    investigated: bool


class Cleared(NamedTuple):
    """Fails that vanished with no work on deck."""

    day: date
    by: str
    summary: str


class News(NamedTuple):
    version: str
    mblsd: str
    findings: list[Finding]
    readiness: list[Requirement]
    ropes: list[Rope]
    needs: list[Need]
    on_order: int
    partings: list[Parting]
    cleared: list[Cleared]  # in the last year


def _plain(value: Any) -> Any:
    if hasattr(value, "_asdict"):
        return {name: _plain(each) for name, each in value._asdict().items()}
    if isinstance(value, list):
        return list(map(_plain, value))
    return value.isoformat() if isinstance(value, date) else value


def _simple(kind: type, value: Any) -> Any:
    if kind is date:
        return date.fromisoformat(value)
    if kind is datetime:
        return datetime.fromisoformat(value).astimezone()
    if type(value) is not kind and (kind, type(value)) != (float, int):
        raise TypeError
    if kind is str:
        value.encode()  # which fails on half of a letter
    elif not (math.isfinite(value) and 0 <= value < 1e9):
        raise ValueError
    return value


@cache
def _reader(kind: Any) -> Callable[[Any], Any]:
    """Makes that type from JSON, or raises. Keys that it does not know are left out."""
    if get_origin(kind) is UnionType:
        read = _reader(get_args(kind)[0])
        return lambda value: None if value is None else read(value)
    if get_origin(kind) is list:
        read = _reader(get_args(kind)[0])
        return lambda value: [read(each) for each in list.copy(value)]
    if hasattr(kind, "_fields"):
        readers = {name: _reader(each) for name, each in get_type_hints(kind).items()}
        return lambda value: kind(*(read(value[name]) for name, read in readers.items()))
    return lambda value: _simple(kind, value)


def _read(kind: Any, line: bytes) -> Any:
    try:
        return _reader(kind)(json.loads(line))
    except (ValueError, TypeError, KeyError, OverflowError, OSError, RecursionError):
        raise Refused(DAMAGED) from None


def encode(cover: Cover, news: News, links: Iterable[bytes]) -> bytes:
    parts = ({"shipmoor_status": FORMAT}, _plain(cover), _plain(news))
    lines = (json.dumps(each, separators=(",", ":")).encode() for each in parts)
    text = b"\n".join((*lines, *links))
    if len(text) > _GREATEST_UNPACKED or len(content := gzip.compress(text, 4, mtime=0)) > GREATEST_FILE:
        raise Refused(f"It would be over {GREATEST_FILE // 2**20} MB. Let its journal begin on a later day.")
    return content


class StatusFile:
    """Its news is read only when asked for, since the office needs that of the newest file alone."""

    def __init__(self, content: bytes) -> None:
        if len(content) > GREATEST_FILE:
            raise Refused(f"It is over {GREATEST_FILE // 2**20} MB, so it is no status file.")
        if not content.startswith(b"\x1f\x8b"):
            raise Refused("It is not a shipmoor status file." if content else "It is empty.")
        unpacking = zlib.decompressobj(wbits=31)
        try:
            text = unpacking.decompress(content, _GREATEST_UNPACKED)
        except zlib.error:
            raise Refused(DAMAGED) from None
        if not _MARK.startswith(text[: len(_MARK)]):
            raise Refused("It is not a shipmoor status file.")
        mark, *lines = text.split(b"\n", 3)
        version = mark.removeprefix(_MARK).removesuffix(b"}")[:9]
        if version.isdigit() and int(version) > FORMAT:
            raise Refused("It was made by a newer shipmoor. Install that version to read it.")
        if not unpacking.eof or version != b"%d" % FORMAT or len(lines) < 3:
            raise Refused(DAMAGED)
        self.cover: Cover = _read(Cover, lines[0])
        self._news, self.links = lines[1], lines[2]

    def news(self) -> News:
        news: News = _read(News, self._news)
        return news
