"""The ship's own particulars, and her design strength."""

from dataclasses import dataclass
from datetime import date

from shipmoor.fields import Field, Type, choice, number

SHIP_TYPES = (
    "oil tanker", "chemical tanker", "bulk carrier", "ore carrier", "gas carrier", "container ship",
    "general cargo", "passenger ship", "ferry", "car carrier", "tug", "fishing vessel", "other",
)  # fmt: skip
BASES = {
    "documented": "Documented",
    "fitting markings": "Taken from fitting markings",
    "calculated": "Calculated",
}

SHIP_FIELDS = (
    Field("name", "Ship's name", required=True, high=80),
    choice("type", "Type of ship", SHIP_TYPES, required=True),
    Field("imo_number", "IMO number", high=20),
    number("gross_tonnage", "Gross tonnage", "", 1, 600_000),
    Field("contract_date", "Building contract placed", Type.DAY),
    Field("keel_date", "Keel laid", Type.DAY),
    Field("delivery_date", "Delivered", Type.DAY),
    Field("survey_anniversary", "Survey anniversary date", Type.DAY, help="Only its day and month count."),
)
MBLSD = Field(
    "mblsd_n",
    "MBLSD",
    Type.FORCE,
    help="Ship design minimum breaking load: the line strength that her fittings were designed for.",
)
BASIS = choice("basis", "That figure is", BASES)


@dataclass(frozen=True)
class Particulars:
    name: str
    type: str
    imo_number: str | None = None
    gross_tonnage: float | None = None
    contract_date: date | None = None
    keel_date: date | None = None
    delivery_date: date | None = None
    survey_anniversary: date | None = None

    @property
    def built_since_2007(self) -> bool | None:
        """SOLAS II-1/3-8.1. A ship is "constructed" when her keel is laid. None: the dates do not say."""
        start = date(2007, 1, 1)
        if self.keel_date:
            return self.keel_date >= start
        if self.contract_date and self.contract_date >= start:
            return True
        if self.delivery_date and self.delivery_date < start:
            return False
        return True if self.is_new_ship else None

    @property
    def is_new_ship(self) -> bool | None:
        """SOLAS II-1/3-8.2: whether paragraphs 7 and 8 apply. None: the dates do not say."""
        if self.delivery_date and self.delivery_date >= date(2027, 1, 1):
            return True
        if self.contract_date:
            return self.contract_date >= date(2024, 1, 1)
        if self.keel_date:
            return self.keel_date >= date(2024, 7, 1)
        return False if self.delivery_date and self.delivery_date < date(2024, 1, 1) else None
