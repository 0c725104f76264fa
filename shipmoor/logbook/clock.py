"""The only place that asks the time."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, date, datetime, timedelta

_pretended: ContextVar[datetime | None] = ContextVar("pretended", default=None)


def now() -> datetime:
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
