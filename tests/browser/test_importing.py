from playwright.sync_api import expect

from tests.sizes import sized
from tests.spreadsheets.makers import as_workbook
from tests.spreadsheets.results import places, records
from tests.support import SAMPLES, run, t


def upload(site, page, file):
    site.sign_in(page, "officer")
    page.get_by_role("link", name="Import the ship's spreadsheet").click()
    page.get_by_label("File").set_input_files(file)
    page.get_by_role("button", name="Show me the rows").click()


def test_the_ships_own_workbook_goes_in_after_a_look_at_its_rows(bare, serve, desk):
    upload(serve(bare), desk, SAMPLES / "as-kept" / "register.xlsx")
    expect(desk.get_by_text("4 to add, 0 to update, 0 unchanged")).to_be_visible()
    expect(desk.locator("#rows tr").filter(has_text="R10452-0 / 220871")).to_contain_text("The sheet's WLL")
    assert bare.ship().items == {}

    desk.get_by_label("Maker", exact=True).select_option("product")
    desk.get_by_role("button", name="Apply").click()
    desk.get_by_role("button", name="Import these rows").click()
    expect(desk.get_by_text("Imported: 4 added")).to_be_visible()
    assert bare.ship().item_with_tag("R2").product == "Müller Tauwerk"


def test_questions_are_settled_in_the_preview(bare, serve, phone):
    content = (SAMPLES / "as-kept" / "ambiguous.csv").read_bytes().replace(b"HMPE", b"Superflex")
    upload(serve(bare), phone, {"name": "ropes.csv", "mimeType": "text/csv", "buffer": content})
    expect(phone.get_by_role("heading", name="Not ready to import")).to_be_visible()
    expect(phone.get_by_role("button", name="Import these rows")).to_have_count(0)
    answers = {
        "Forces with no unit": "kN",
        "The decimal mark": "comma",
        "“Ton” means": "metric",
        "Dates have": "dmy",
        "“Superflex” (2 rows)": "mixed",
    }
    for label, answer in answers.items():
        phone.get_by_label(label).select_option(answer)
    phone.get_by_role("button", name="Check again").click()
    phone.get_by_role("button", name="Import these rows").click()
    expect(phone.get_by_text("Imported: 2 added")).to_be_visible()
    assert [(item.material, item.ldbf_n) for item in bare.ship().items.values()] == [
        ("mixed", 1_220_000),
        ("mixed", t(120)),
    ]


def test_a_programs_export_takes_one_upload_and_two_answers(bare, serve, phone):
    upload(serve(bare), phone, SAMPLES / "as-kept" / "program-export.xlsx")
    expect(phone.get_by_role("heading", name="2 questions")).to_be_visible()
    phone.get_by_label("Forces with no unit").select_option("t")
    phone.get_by_label("Offset from UTC").fill("+01:00")
    phone.get_by_role("button", name="Check again").click()
    expect(phone.get_by_text("L-B: Unfit for use")).to_be_visible()
    expect(phone.get_by_text("“Deleted” is yes.")).to_be_visible()
    assert phone.evaluate("document.documentElement.scrollWidth") <= 390
    phone.get_by_role("button", name="Import these rows").click()
    expect(phone.get_by_text("Imported: 11 added")).to_be_visible()
    assert places(bare) == {"L-A": "Drum 1", "T-A": "Drum 1", "L-B": "Drum 2", "L-C": "condemned"}


def test_a_bad_row_is_left_out_and_a_column_filled_from_the_preview(bare, serve, desk):
    content = b"Tag,Kind,LDBF (t)\nA1,line,61\nA2,line,strong\n"
    upload(serve(bare), desk, {"name": "ropes.csv", "mimeType": "text/csv", "buffer": content})
    desk.get_by_label("No column gives the material").select_option("mixed")
    desk.get_by_label("Leave out Row 3").check()
    desk.get_by_text("One value for every row").click()
    desk.get_by_label("Column to fill").select_option("manufacturer")
    desk.get_by_label("Value to fill it with").fill("Maker Q")
    desk.get_by_role("button", name="Check again").click()
    expect(desk.get_by_text("You chose to leave it out")).to_be_visible()
    desk.get_by_role("button", name="Import these rows").click()
    expect(desk.get_by_text("Imported: 1 added")).to_be_visible()
    assert [(item.material, item.manufacturer) for item in bare.ship().items.values()] == [("mixed", "Maker Q")]


def test_a_sheet_that_is_not_recognised_is_pointed_out_on_one_screen(bare, serve, desk):
    run(bare.folder, "import", SAMPLES / "as-kept" / "three-lines.csv")
    site = serve(bare)
    site.sign_in(desk, "officer")
    desk.goto(f"{site.url}/import")
    desk.get_by_label("File").set_input_files(SAMPLES / "misread" / "brakes-with-symbols.xlsx")
    desk.get_by_role("button", name="Show me the rows").click()
    expect(desk.get_by_role("cell", name="ANNUAL BRAKE TEST")).to_be_visible()
    desk.get_by_label("Each row is").select_option("brake test")
    desk.get_by_role("button", name="Apply").click()
    desk.get_by_label("Winch Location", exact=True).select_option("position")
    desk.get_by_label("Rendering Test (tnf)", exact=True).select_option("force")
    desk.get_by_role("button", name="Apply").click()
    expect(desk.get_by_text("2 brake tests.")).to_be_visible()
    desk.get_by_role("button", name="Import these rows").click()
    expect(desk.get_by_text("Imported: 2 added")).to_be_visible()
    assert records(bare, "brake test") == [("D1", "2026-11-14", t(36.4)), ("D2", "2026-11-14", t(35.8))]


def test_a_wide_workbook_shows_one_sheet_at_a_time(bare, serve, desk):
    head = ["Tag", "Kind", *(f"Own column {number}" for number in range(30))]
    rows = range(sized(quick=50, full=200))  # more than the page shows of a sheet
    sheets = {f"Gear_{letter}": [head, *([f"G{letter}-{row}", "gear", "x"] for row in rows)] for letter in "ABCDEFGH"}
    upload(serve(bare), desk, {"name": "wide.xlsx", "mimeType": "text/plain", "buffer": as_workbook(**sheets)})
    desk.get_by_role("button", name="Gear C").click()
    expect(desk.get_by_role("cell", name="GC-1", exact=True)).to_be_visible()
    assert desk.locator("#sheet-picture").bounding_box()["height"] < desk.viewport_size["height"]
    assert desk.evaluate("document.documentElement.scrollHeight") < 2 * desk.viewport_size["height"]
