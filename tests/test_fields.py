from datetime import date, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shipmoor.errors import Ambiguous, Refused
from shipmoor.fields import Field, Type, check_values, choice, number, whole_number
from tests.sizes import sized
from tests.test_units import TYPED

FORCE, DAY, TEXT = Field("ldbf", "LDBF", Type.FORCE), Field("day", "Day", Type.DAY), Field("tag", "Tag", high=8)
LENGTH, GRADE = number("length", "Length", "m", 0.1, 2000), whole_number("grade", "Grade", "", 1, 7)
MATERIAL = choice("material", "Material", {"wire": "Steel wire", "hmpe": "HMPE"})
WET, TICK = Field("wet", "Wet", Type.YES_NO), Field("tick", "Tick", Type.TICK)
INSTANT = Field("at", "At", Type.INSTANT)
EVERY_TYPE = [Field("x", "X", field_type, choices={"1": "One", "t": "Two"}) for field_type in Type]


@pytest.mark.parametrize(
    ("field", "text", "stored"),
    [
        (FORCE, "60 t", 588_399), (FORCE, "588.399 kN", 588_399), (FORCE, "  ", None), (LENGTH, "0.1", 0.1),
        (LENGTH, "2000 m", 2000), (GRADE, "7", 7), (DAY, "4 Mar 2026", "2026-03-04"), (TEXT, " R1 \t/ 2 ", "R1 / 2"),
        (MATERIAL, "STEEL-WIRE", "wire"), (WET, "No", False), (TICK, "no", None), (TICK, "Yes", True),
    ],
)  # fmt: skip
def test_typed_text_becomes_the_stored_value(field, text, stored):
    assert field.read(text) == stored


@pytest.mark.parametrize(
    ("field", "text"),
    [
        (FORCE, "nan"), (FORCE, "-60 t"), (FORCE, "0 t"), (FORCE, "60000 t"), (FORCE, "60"), (LENGTH, "0.09"),
        (LENGTH, "2001"), (LENGTH, "1e99"), (GRADE, "2.5"), (GRADE, "8"), (DAY, "0226-03-04"), (TEXT, "123456789"),
        (TEXT, "R\x001"), (MATERIAL, "string"), (WET, "perhaps"),
    ],
)  # fmt: skip
def test_a_wrong_entry_is_refused_at_its_field(field, text):
    with pytest.raises(Refused) as refusal:
        field.read(text)
    assert refusal.value.field == field.name


@pytest.mark.parametrize(
    ("field", "value"),
    [
        (FORCE, float("nan")), (FORCE, float("inf")), (FORCE, True), (FORCE, "60"), (TEXT, 5), (WET, "no"),
        (DAY, datetime(2026, 3, 4)), (INSTANT, datetime(2026, 3, 4)), (INSTANT, date(2026, 3, 4)),
    ],
)  # fmt: skip
def test_a_value_of_the_wrong_sort_is_refused_at_its_field(field, value):
    with pytest.raises(Refused) as refusal:
        field.check(value)
    assert refusal.value.field == field.name


def test_a_figure_that_is_possible_both_ways_is_asked_about():
    with pytest.raises(Ambiguous):
        FORCE.read("1.220 kN")


def test_a_required_field_cannot_be_blank():
    with pytest.raises(Refused, match="Tag is needed"):
        Field("tag", "Tag", required=True).read(" \u200b")


def test_blanks_and_strangers_are_dropped_but_no_is_kept():
    assert check_values([FORCE, WET, TICK], {"wet": False, "tick": False, "other": 1}) == {"wet": False}


@pytest.mark.parametrize("field", EVERY_TYPE, ids=lambda field: field.type)
@settings(max_examples=sized(quick=15, full=50))
@given(text=TYPED | st.sampled_from(["2026-03-04T06:30+08:00", "06:30", "60 t", "yes", "1; t", "12.125"]))
def test_any_text_is_refused_or_read_as_a_value_that_survives_being_written(field, text):
    try:
        value = field.read(text)
    except Refused as refusal:
        assert refusal.field == "x"
    else:
        assert field.read(field.write(value)) == value
        assert field.show(value)
