"""The field behind each name in a record of changed particulars."""

from shipmoor.fields import Field
from shipmoor.ship.items import ITEM_FIELDS, KIND, TAG
from shipmoor.ship.particulars import SHIP_FIELDS
from shipmoor.ship.positions import LEAD_FIELDS, NAME, POSITION_FIELDS
from shipmoor.ship.records import Record
from shipmoor.ship.settings import COMPANY_FIELDS, INSTALLATION_FIELDS

_OF_ITEM, _OF_POSITION, _OF_SHIP = (
    {each.name: each for each in fields}
    for fields in (
        (TAG, KIND, *ITEM_FIELDS),
        (NAME, *POSITION_FIELDS, *LEAD_FIELDS),
        (*SHIP_FIELDS, *COMPANY_FIELDS, *INSTALLATION_FIELDS),
    )
)


def field_for(record: Record, name: str) -> Field:
    fields = _OF_ITEM if record.item_id else _OF_POSITION if record.position_id else _OF_SHIP
    return fields.get(name) or Field(name, name.capitalize())
