"""The one "was, is now" comparison of two sets of values."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from shipmoor.fields import Field


class FieldChange(NamedTuple):
    field: Field
    was: str  # as it is shown
    now: str


def field_changes(
    fields: Iterable[Field], old: Mapping[str, Any], new: Mapping[str, Any], force_unit: str
) -> list[FieldChange]:
    """Return each of these fields whose value differs, with both values in words."""
    return [
        FieldChange(field, field.show(old.get(field.name), force_unit), field.show(new.get(field.name), force_unit))
        for field in fields
        if old.get(field.name) != new.get(field.name)
    ]
