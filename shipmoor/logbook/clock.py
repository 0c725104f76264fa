"""The only module that reads the system clock."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache

_fixed_time: ContextVar[datetime | None] = ContextVar("fixed_time", default=None)


@lru_cache(maxsize=1)
def _reload_time_zone(_second: int) -> None:
    """Read the computer's time zone again. The cache limits this to once a second.

    The crew change the zone during a voyage, and a process would otherwise keep the one that it started with.
    """
    if sys.platform == "win32":
        import ctypes

        ctypes.cdll.ucrtbase._tzset()
    else:
        time.tzset()


def now() -> datetime:
    _reload_time_zone(int(time.monotonic()))
    return _fixed_time.get() or datetime.now(UTC)


def today() -> date:
    return now().astimezone().date()


def latest_day() -> date:
    """Return the latest date that is not in the future. The ship's date may be a day ahead of this computer's."""
    return today() + timedelta(days=1)


@contextmanager
def set_to(instant: datetime) -> Iterator[None]:
    """Fix the time inside a `with` block, so that the demo can write its history."""
    token = _fixed_time.set(instant)
    try:
        yield
    finally:
        _fixed_time.reset(token)
