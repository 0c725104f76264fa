"""The sample files, with the results that were worked out for them apart from the code. Each is also imported twice."""

from datetime import date

import pytest

from shipmoor.logbook.equipment.register import save_position
from tests.spreadsheets.results import hours, kept, places, records, subjects
from tests.support import act, add_item, position_id, t

OFFSET = ("--offset", "+01:00")


@pytest.fixture
def three_lines(take):
    take(kept("three-lines.csv"))


def whole_or_as(table):
    return pytest.mark.parametrize("table", [None, table], ids=["whole", "one table"])


@whole_or_as("equipment")
@pytest.mark.parametrize(("name", "day"), [("withdrawn-by-date", "2026-11-30"), ("withdrawn-by-status", "2026-12-20")])
def test_a_withdrawn_rope_comes_in_condemned(bare, take, table, name, day):
    take(kept(f"{name}.csv"), table=table)
    assert places(bare) == {"L7": "spare", "L8": "condemned"}
    assert records(bare, "condemn") == [("L8", day)]


def test_serial_numbers_are_no_tags_and_the_drums_change_no_rope(bare, take):
    result = take(kept("serial-numbers.xlsx"))
    assert {item.tag: item.mbl_n for item in bare.ship().items.values()} == {"AX-01": t(52), "AX-02": t(52)}
    assert [position.name for position in bare.ship().positions.values()] == ["D1", "D2"]
    assert [(table["sheet"], table["as"], table["added"]) for table in result["tables"]] == [
        ("Ropes", "equipment", 2),
        ("Winches", "positions", 2),
    ]


@whole_or_as("log")
def test_a_logs_own_numbers_are_no_tags(bare, take, table):
    for tag in "12":
        add_item(bare, tag, "line", material="hmpe")
    take(kept("log-with-serial-numbers.csv"), table=table)
    assert subjects(bare, "item.discard_criteria") == {"2"}


@whole_or_as("equipment")
@pytest.mark.parametrize("name", ["row-per-drum.xlsx", "row-per-drum-flat.csv"])
def test_a_row_for_each_drum(bare, take, table, name):
    assert take(kept(name), table=table)["added"] == 6
    assert places(bare) == {f"{stem}-{drum}": f"D{drum}" for stem in ("SW", "TL", "SH") for drum in "12"}
    wire, tail, shackle = map(bare.ship().item_with_tag, ("SW-1", "TL-1", "SH-1"))
    assert (wire.kind, wire.material, wire.mbl_n, wire.certificate) == ("line", "wire", t(62), "K-301")
    assert (tail.kind, tail.material, tail.mbl_n, tail.certificate) == ("tail", "nylon", t(79), "K-311")
    assert (shackle.kind, shackle.swl_n, wire.in_service) == ("shackle", t(65), None)


def test_a_wire_does_not_take_its_untagged_tails_strength(bare, take):
    content = kept("row-per-drum-untagged-tails.xlsx")
    assert all(flag in take(content, refused=True) for flag in ("--offer-tags", "--set"))
    take(content, "--offer-tags", "--set", "material=nylon")
    assert places(bare) == {"SW-1": "D1", "SW-2": "D2", "K-311": "D1", "K-312": "D2"}
    assert subjects(bare, "line.ldbf_low") == {"SW-1", "SW-2"}
    assert hours(bare) == {"SW-1": 0, "SW-2": 0, "K-311": 410, "K-312": 395}
    assert (bare.ship().item_with_tag("SW-1").material, bare.ship().item_with_tag("K-311").ldbf_n) == ("wire", t(62))


@whole_or_as("moorings")
@pytest.mark.parametrize("name", ["hours-by-line.xlsx", "hours-without-times.xlsx"])
def test_hours_by_rope(bare, take, three_lines, table, name):
    assert take(kept(name), *OFFSET, table=table)["added"] == 2
    assert hours(bare) == {"L1": 50, "L2": 30, "L3": 0}


@whole_or_as("log")
def test_inspections_by_month(bare, take, three_lines, table):
    assert take(kept("inspections-by-month.xlsx"), table=table)["added"] == 6
    assert [record for record in records(bare, "inspection") if record[0] == "L2"] == [
        ("L2", "2026-09-01", "good"),
        ("L2", "2026-10-01", "monitor"),
        ("L2", "2026-11-01", "unfit"),
    ]
    assert subjects(bare, "item.discard_criteria") == {"L2"}


@whole_or_as("log")
def test_a_list_of_inspections(bare, take, three_lines, table):
    take(kept("inspection-list.csv"), table=table)
    assert records(bare, "inspection") == [("L1", "2026-11-20", "good"), ("L2", "2026-11-20", "good")]


@whole_or_as("equipment")
def test_last_inspected_and_turned(bare, take, table):
    take(kept("last-inspected.csv"), table=table)
    assert records(bare, "inspection", "end-for-end") == [("L9", "2026-06-01"), ("L9", "2026-12-10", "good")]


def test_a_sheet_for_each_rope(bare, take):
    take(kept("sheet-per-rope.xlsx"))
    line = bare.ship().item_with_tag("L2")
    assert (line.kind, line.ldbf_n, line.certificate, line.received) == ("line", t(61), "K-102", date(2026, 1, 10))
    assert records(bare, "inspection", "end-for-end") == [
        ("L1", "2026-10-04", "good"),
        ("L2", "2026-10-04", "good"),
        ("L1", "2026-11-04"),
        ("L2", "2026-11-04"),
    ]


@whole_or_as("log")
def test_a_brake_record_with_its_date_above_it(bare, take, three_lines, table):
    take(kept("brake-record.xlsx"), table=table)
    assert records(bare, "brake test") == [("D1", "2026-11-14", t(36.4)), ("D2", "2026-11-14", t(35.8))]


@whole_or_as("moorings")
def test_a_void_call_is_named_and_left_out(bare, take, table):
    result = take(kept("call-voided.csv"), table=table)
    assert (result["added"], result["left_out"]) == (2, [{"sheet": "", "row": 2, "why": "“Active” is no."}])


@whole_or_as("equipment")
def test_plain_headings(bare, take, table):
    take(kept("plain-headings.csv"), table=table)
    line = bare.ship().item_with_tag("L5")
    assert (line.in_service, hours(bare), line.particulars["max_hours"]) == (date(2026, 2, 1), {"L5": 2750}, 3000)


@whole_or_as("equipment")
def test_a_missing_material_is_asked_once(bare, take, table):
    assert take(kept("no-material.csv"), refused=True, table=table).count("material") == 2
    take(kept("no-material.csv"), "--set", "material=mixed", table=table)
    assert [item.material for item in bare.ship().items.values()] == ["mixed", "mixed"]


@whole_or_as("equipment")
def test_a_dash_in_the_row_of_units(bare, take, table):
    take(kept("units-row.csv"), table=table)
    assert hours(bare) == {"L5": 900}


def test_a_programs_export_takes_two_answers(bare, take):
    assert take(kept("program-export.xlsx"), refused=True).count("Answer with") == 2
    result = take(kept("program-export.xlsx"), "--force-unit", "t", *OFFSET)
    ship = bare.ship()
    assert places(bare) == {"L-A": "Drum 1", "T-A": "Drum 1", "L-B": "Drum 2", "L-C": "condemned"}
    assert hours(bare) == {"L-A": 450, "T-A": 450, "L-B": 30, "L-C": 390}
    assert [(ship.item_with_tag(tag).kind, ship.item_with_tag(tag).material) for tag in ("L-A", "T-A")] == [
        ("line", "hmpe"),
        ("tail", "polyester"),
    ]
    assert records(bare, "condemn") == [("L-C", "2026-08-20")]
    assert (len(ship.calls.calls), len(records(bare, "inspection"))) == (2, 2)
    assert subjects(bare, "item.discard_criteria") == {"L-B"}
    assert {(row["sheet"], row["row"]) for row in result["left_out"]} == {
        ("LineMaster", 6),
        ("DrumFittings", 4),
        ("Calls", 2),
        ("CallLines", 2),
        ("Alerts", None),
    }


def test_one_table_of_an_export_still_resolves_its_keys(bare, take):
    content = kept("program-export.xlsx")
    assert take(content, "--force-unit", "t", table="equipment")["added"] == 4
    assert take(content, *OFFSET, table="moorings")["added"] == 2
    assert [len(call.lines) for call in bare.ship().calls.calls] == [3, 2]


def test_a_drum_that_was_renamed_is_still_the_exports_drum(bare, take):
    take(kept("program-export.xlsx"), "--force-unit", "t", *OFFSET)
    act(bare, save_position, position_id(bare, "Drum 1"), {"name": "Fwd port"})
    assert take(kept("program-export.xlsx"))["added"] == 0
    assert places(bare)["L-A"] == "Fwd port"
