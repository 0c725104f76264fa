from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, timezone

import pytest
from hypothesis import given
from hypothesis import strategies as st

from shipmoor import units
from shipmoor.errors import Ambiguous, Refused
from shipmoor.units import ParsingOptions

DAYS = st.dates(date(1900, 1, 1), date(2200, 12, 31))
PIECES = [*"0123456789", *"+-.,/: 'T½²٣eZ", "2026", "000", "Mar", "pm", "UTC", "kN", " t", "in", "12:30", "nan"]
TYPED = st.text(max_size=20) | st.lists(st.sampled_from(PIECES), max_size=14).map("".join)


@pytest.mark.parametrize(
    ("text", "newtons"),
    [
        ("60 t", 588_399), ("60MT", 588_399), ("617.8 kN", 617_800), ("617,8 kN", 617_800),
        ("1 275 kN", 1_275_000), ("1,275.5 kN", 1_275_500), ("1.275,5 kN", 1_275_500), ("500 daN", 5000),
        ("1000 kgf", 9807), ("1000 lbf", 4448), ("1 long ton", 9964), ("1 short ton", 8896),
    ],
)  # fmt: skip
def test_a_force_is_read_in_whole_newtons(text, newtons):
    assert units.parse_force(text) == newtons


@pytest.mark.parametrize("text", ["", "nan", "inf t", "sixty t", "60 m", "60-63 t", "1.2.3 t", "6 0 t"])
def test_what_is_not_a_force_is_refused(text):
    with pytest.raises(Refused):
        units.parse_force(text, ParsingOptions(force_unit="t"))


@pytest.mark.parametrize(
    ("text", "questions"),
    [("60", {"force_unit"}), ("60 ton", {"ton"}), ("1.220 kN", {"decimal"}), ("1,220", {"decimal", "force_unit"})],
)
def test_a_force_with_two_readings_is_asked_about(text, questions):
    with pytest.raises(Ambiguous) as doubt:
        units.parse_force(text)
    assert set(doubt.value.questions) == questions


def test_the_unit_in_the_cell_comes_before_the_habit():
    assert units.parse_force("60 kN", ParsingOptions(force_unit="t")) == 60_000


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [("220", "m", 220), ("Ø26mm", "mm", 26), ("1 1/2 in", "mm", 38.1), ("1½\"", "mm", 38.1), ("100 ft", "m", 30.48)],
)  # fmt: skip
def test_a_length_is_converted(text, unit, value):
    assert units.parse_number(text, unit) == pytest.approx(value)


@pytest.mark.parametrize("text", ["2026-03-24", "24 Mar 2026", "March 24th, 2026", "24/03/26", "3/24/2026", "20260324"])
def test_a_day_with_one_reading_is_read(text):
    assert units.parse_day(text) == date(2026, 3, 24)


def test_a_day_with_two_readings_needs_the_order():
    with pytest.raises(Ambiguous):
        units.parse_day("04/03/2026")
    assert units.parse_day("04/03/2026", ParsingOptions(dates="dmy")) == date(2026, 3, 4)
    assert units.parse_day("04/03/2026", ParsingOptions(dates="mdy")) == date(2026, 4, 3)


@pytest.mark.parametrize("text", ["2026-02-29", "2026-13-01", "Mar 2026", "4 Ma 2026", "4/3/202", "yesterday"])
def test_what_is_not_a_day_is_refused(text):
    with pytest.raises(Refused):
        units.parse_day(text, ParsingOptions(dates="dmy"))


@pytest.mark.parametrize("text", ["2026-03-04", "2026-03-04T06:30", "2026-03-04T25:00Z", "2026-03-04T06:30+15:00"])
def test_an_instant_needs_a_real_time_and_offset(text):
    with pytest.raises(Refused):
        units.parse_instant(text)


@pytest.mark.parametrize(("clock", "hour"), [("12:10 am", 0), ("12:10 pm", 12), ("6:10 PM", 18)])
def test_a_twelve_hour_clock_is_understood(clock, hour):
    assert units.parse_instant(f"4 Mar 2026 {clock} UTC") == datetime(2026, 3, 4, hour, 10, tzinfo=UTC)


@pytest.mark.parametrize(
    ("start", "months", "end"),
    [("2026-01-31", 1, "2026-02-28"), ("2028-01-31", 1, "2028-02-29"), ("2026-11-15", 14, "2028-01-15")],
)
def test_months_end_on_the_same_day_or_the_last(start, months, end):
    assert units.add_months(date.fromisoformat(start), months) == date.fromisoformat(end)


@pytest.mark.parametrize(("tonnes", "shown"), [(63, 105.0), (63.029, 105.0), (63.03, 105.1), (59.97, 100.0)])
def test_a_percentage_rounds_half_up_as_by_hand(tonnes, shown):
    assert units.percent(round(tonnes * 9806.65), 588_399) == shown


def test_a_force_is_shown_with_the_other_unit_beside_it():
    assert units.show_force(1_275_000, "kN") == "1,275 kN (130 t)"


@given(st.integers(100, 20_000_000), st.sampled_from(["t", "kN"]))
def test_a_written_force_reads_back_exactly(force_n, unit):
    assert units.parse_force(units.write_force(force_n, unit)) == force_n


@given(st.integers(-(10**9), 10**9), st.integers(0, 6))
def test_a_plain_number_reads_back_exactly(digits, places):
    assert units.parse_number(units.write_number(digits / 10**places)) == digits / 10**places


@given(DAYS)
def test_a_shown_day_reads_back(day):
    assert units.parse_day(units.show_day(day)) == units.parse_day(day.isoformat()) == day


@given(DAYS, st.times(), st.integers(-48, 56))
def test_a_shown_instant_reads_back_with_its_offset(day, at, quarters):
    instant = datetime.combine(day, at.replace(second=0, microsecond=0), timezone(timedelta(minutes=15 * quarters)))
    for text in (instant.isoformat(), units.show_instant(instant)):
        assert units.parse_instant(text).isoformat() == instant.isoformat()


@pytest.mark.parametrize(
    ("parse", "result"),
    [
        (lambda text: units.parse_force(text, ParsingOptions(force_unit="t")), int),
        (lambda text: units.parse_number(text, "mm"), float),
        (units.parse_number, float),
        (units.parse_day, date),
        (lambda text: units.parse_instant(f"2026-03-04 {text}"), datetime),
        (units.parse_offset, timezone),
    ],
)
@given(text=TYPED)
def test_any_text_is_either_read_or_refused(parse, result, text):
    with suppress(Refused):
        assert isinstance(parse(text), result)
