"""The only place that asks the time."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache

_pretended: ContextVar[datetime | None] = ContextVar("pretended", default=None)


@lru_cache(maxsize=1)
def _read_the_zone(_second: int) -> None:
    """A ship changes her computer's time zone as she sails, and a process would keep the one that it started with."""
    if sys.platform == "win32":
        import ctypes

        ctypes.cdll.ucrtbase._tzset()
    else:
        time.tzset()


def now() -> datetime:
    _read_the_zone(int(time.monotonic()))
    return _pretended.get() or datetime.now(UTC)


def today() -> date:
    return now().astimezone().date()


def latest_day() -> date:
    """A ship's own date may be a day ahead of this computer's."""
    return today() + timedelta(days=1)


@contextmanager
def set_to(instant: datetime) -> Iterator[None]:
    """For writing the demo's made-up past."""
    token = _pretended.set(instant)
    try:
        yield
    finally:
        _pretended.reset(token)
