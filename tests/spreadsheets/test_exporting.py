from io import BytesIO

import openpyxl
import pytest

from shipmoor.spreadsheets.exporting import as_xlsx
from tests.support import add_item, client_for, log_record, run, run_json

TABLES = ("equipment", "positions", "log", "moorings")
AWKWARD = ("=SUM(A1)", "+1", "-2", "@x", "'=kept", "007", 'two\nlines, "quoted"; Ω', "#N/A")


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
@pytest.mark.parametrize("ship", ["sample", "demo"])
def test_an_export_imports_again_as_wholly_unchanged(request, tmp_path, ship, ending):
    book = request.getfixturevalue(ship)
    for number, text in enumerate(AWKWARD):
        add_item(
            book,
            f"={number}",
            "line",
            material="wire",
            remarks=text,
            ldbf_n=123_456,
            linear_density_kg_m=1.125,
            temperature_min_c=-40,
        )
        log_record(book, "lubrication", f"={number}", remarks=text)
    log_record(book, "fit", "=1", next(iter(book.ship().positions.values())).name, at="08:30")
    for table in TABLES:
        rows = run_json(book.folder, "export", "--as", table, "-o", tmp_path / f"out.{ending}")["rows"]
        result = run_json(book.folder, "import", tmp_path / f"out.{ending}", "--as", table)
        assert (result["added"], result["updated"], result["unchanged"]) == (0, 0, rows), table


def test_exports_rebuild_the_same_findings_and_hours_on_an_empty_ship(sample, bare, tmp_path):
    for table in TABLES:
        (tmp_path / "out.csv").write_bytes(run(sample.folder, "export", "--as", table).stdout_bytes)
        run(bare.folder, "import", tmp_path / "out.csv", "--as", table)
    for command in (("check",), ("show", "R3")):
        copy, original = (run_json(book.folder, *command, status=int(command == ("check",))) for book in (bare, sample))
        assert sorted(map(str, copy.pop("findings"))) == sorted(map(str, original.pop("findings")))
        assert copy == original


def test_text_that_begins_like_a_formula_stays_text(bare):
    add_item(bare, "=1+1", "winch", remarks="@cmd")
    client = client_for(bare, "surveyor")
    cells = [
        cell
        for row in openpyxl.load_workbook(BytesIO(client.get("/export/equipment.xlsx").data)).active
        for cell in row
    ]
    assert {cell.data_type for cell in cells if cell.value in ("=1+1", "@cmd")} == {"s"}
    row = client.get("/export/equipment.csv").text.splitlines()[1]
    assert row.startswith("'=1+1,")
    assert ",'@cmd" in row


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
@pytest.mark.parametrize("table", TABLES)
def test_a_template_has_only_headings_and_each_is_known(sample, load, table, ending):
    content = client_for(sample, "officer").get(f"/export/{table}.{ending}?template=1").data
    assert load(content, table=table) == {"added": 0, "updated": 0, "unchanged": 0, "warnings": []}


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_an_export_that_begins_with_a_line_is_no_table_of_inspections(sample, tmp_path, ending):
    add_item(sample, "A1", "line", material="nylon", received="2026-11-01")
    run(sample.folder, "export", "--as", "equipment", "-o", path := tmp_path / f"all.{ending}")
    result = run_json(sample.folder, "import", path)
    assert ([table["as"] for table in result["tables"]], result["added"], result["updated"]) == (["equipment"], 0, 0)


def test_a_workbooks_columns_fit_their_text_and_a_row_may_be_short():
    sheet = openpyxl.load_workbook(BytesIO(as_xlsx({"S": [["a", "b", "c"], ["x" * 30, "y" * 200], ["z"]]})))["S"]
    assert [sheet.column_dimensions[letter].width for letter in "ABC"] == [32, 60, 14]
    assert list(sheet.values)[2] == ("z", None, None)
