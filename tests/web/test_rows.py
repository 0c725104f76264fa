import pytest

from shipmoor.errors import Refused
from shipmoor.fields import Field, number, whole_number
from shipmoor.web import create_app
from shipmoor.web.support.forms import Form, RowList
from shipmoor.web.support.grid import Grid
from shipmoor.web.support.rows import Row, Rows, SingleColumn, numbered_rows

COLUMNS = (number("height_m", "Height", "m", 0, 30, required=True), Field("note", "Note"))


@pytest.fixture
def post(bare):
    app = create_app(bare)
    return lambda **typed: app.test_request_context(method="POST", data=typed)


def tiers():
    return Rows(COLUMNS, numbered_rows("tiers", [{"height_m": 2.5}], blank=5, most=3), "Tiers")


def valid_form(rows):
    form = Form(rows.fields, rows.stored)
    assert form.valid()
    return form


def test_numbered_rows_are_named_from_zero_and_labelled_from_one():
    rows = tiers()
    assert [(field.name, field.label) for field in rows.fields[::2]] == [
        ("tiers0_height_m", "Height 1"),
        ("tiers1_height_m", "Height 2"),
        ("tiers2_height_m", "Height 3"),
    ]
    assert rows.stored == {"tiers0_height_m": 2.5}


def test_blank_rows_and_cells_are_left_out_but_a_zero_is_kept(post):
    with post(tiers0_height_m=" ", tiers1_height_m="0", tiers2_height_m="3", tiers2_note="Bridge"):
        rows = tiers()
        assert rows.read(valid_form(rows)) == [{"height_m": 0}, {"height_m": 3, "note": "Bridge"}]


def test_a_row_in_use_needs_its_required_columns(post):
    with post(tiers1_note="Bridge"), pytest.raises(Refused, match="Tiers: “Height 2” is needed too") as refusal:
        rows = tiers()
        rows.read(valid_form(rows))
    assert refusal.value.field == "tiers1_height_m"


def test_a_single_column_is_named_by_its_rows_and_keeps_its_group(post):
    column = whole_number("bollard", "", "", 1, 9, group="Bollards")
    rows = SingleColumn(column, [Row("lead7", 7, "Head line"), Row("lead8", 8, "Spring")])
    assert (rows.fields[0].name, rows.fields[0].label, rows.fields[0].group) == ("lead7", "Head line", "Bollards")
    with post(lead8="2"):
        assert rows.values_by_key(valid_form(rows)) == {8: 2}


def test_the_released_row_list_still_lists_and_reads_its_fields(post):
    rows = RowList("tiers", "Tiers", COLUMNS, [{"height_m": 2.5}], blank=5, most=3)
    assert [field for row in rows.rows for field in row] == rows.fields == tiers().fields
    with post(tiers2_height_m="3"):
        assert rows.read(valid_form(rows)) == [{"height_m": 3}]


def test_a_grid_names_and_validates_its_cells_in_the_same_way(post):
    with post(tiers0_seen="", tiers0_height_m="31", tiers0_note=" Bridge "):
        row = Row("tiers0", 1, "First tier")
        Grid(COLUMNS, [row], "height_m").validate_row(row, "t")
    assert (row.values, list(row.errors)) == ({"note": "Bridge"}, ["height_m"])


def test_a_grid_of_fixed_rows_takes_no_new_row(post):
    with post(new0_seen="", new0_height_m="3"):
        assert [row.name for row in Grid(COLUMNS, [Row("row1", 1, "First")], "height_m").rows] == ["row1"]
