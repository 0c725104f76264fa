"""Typed views of records, such as `BrakeTest(record).force_n`. Only a view reads a record's `details`.

What is stored stays plain JSON, in which a value that was not given is left out.
"""

from collections.abc import Mapping
from datetime import date, datetime
from types import MappingProxyType
from typing import Any, Generic, Protocol, TypeVar

Value = TypeVar("Value")
_REQUIRED: Any = object()
NO_VALUES: Mapping[Any, Any] = MappingProxyType({})


class _Stored(Protocol):
    """A record, a draft of one, or its row in the database."""

    @property
    def details(self) -> Mapping[str, Any]: ...


class View:
    """The view of any record. `values` is for code that treats all fields alike, such as a form or an export."""

    def __init__(self, record: _Stored) -> None:
        self.values = record.details

    @property
    def summary(self) -> str:
        """Return the line that was stored for lists, or "" if this kind of record has none."""
        return str(self.values.get("summary", ""))

    def day_of(self, name: str) -> date | None:
        """Return the stored value of this name as a date, if there is one."""
        return date.fromisoformat(self.values[name]) if name in self.values else None


class Detail(Generic[Value]):
    """`force_n = Detail[int]()` reads the stored "force_n" as an int. An argument is its value where none is stored."""

    def __init__(self, default: Value = _REQUIRED, key: str = "") -> None:
        self.default, self.key = default, key

    def __set_name__(self, _: type[View], name: str) -> None:
        self.key = self.key or name

    def __get__(self, view: View, _: type[View]) -> Value:
        value: Value = view.values[self.key] if self.default is _REQUIRED else view.values.get(self.key, self.default)
        return value


class Dating(View):
    """The view of when any record was really made."""

    was_ahead = Detail[bool](False)  # a wrong clock had dated it, and the master has moved it back
    was_behind = Detail[bool](False)  # a wrong clock had dated it, and the master has moved it forward
    merged_from = Detail[int | None](None)  # the id of the duplicate item under which it was first entered
    phone_revision = Detail[int | None](None)  # counts the edits that were made on the phone that sent it

    @property
    def marked_at(self) -> datetime | None:
        """Return when the record was made, if it then waited on a phone."""
        return datetime.fromisoformat(self.values["marked_at"]) if "marked_at" in self.values else None
