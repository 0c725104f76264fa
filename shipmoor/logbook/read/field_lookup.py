"""Finds the field for each name in a record of changed particulars."""

from shipmoor.fields import Field
from shipmoor.ship.items import ITEM_FIELDS, KIND, TAG
from shipmoor.ship.particulars import SHIP_FIELDS
from shipmoor.ship.positions import LEAD_FIELDS, NAME, POSITION_FIELDS
from shipmoor.ship.records import Record
from shipmoor.ship.settings import COMPANY_FIELDS, INSTALLATION_FIELDS

_OF_ITEM = {field.name: field for field in (TAG, KIND, *ITEM_FIELDS)}
_OF_POSITION = {field.name: field for field in (NAME, *POSITION_FIELDS, *LEAD_FIELDS)}
_OF_SHIP = {field.name: field for field in (*SHIP_FIELDS, *COMPANY_FIELDS, *INSTALLATION_FIELDS)}


def field_for(record: Record, name: str) -> Field:
    """Return the named field of the item, position or ship that the record is about, or else a plain text field."""
    if record.item_id:
        fields = _OF_ITEM
    elif record.position_id:
        fields = _OF_POSITION
    else:
        fields = _OF_SHIP
    return fields.get(name) or Field(name, name.capitalize())
