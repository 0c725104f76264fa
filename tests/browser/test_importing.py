from playwright.sync_api import expect

from tests.support import SAMPLES, t


def upload(site, page, file):
    site.sign_in(page, "officer")
    page.get_by_role("link", name="Import the ship's spreadsheet").click()
    page.get_by_label("File").set_input_files(file)
    page.get_by_role("button", name="Show me the rows").click()


def test_the_ships_own_workbook_goes_in_after_a_look_at_its_rows(bare, serve, desk):
    upload(serve(bare), desk, SAMPLES / "as-kept" / "register.xlsx")
    expect(desk.get_by_text("4 to add, 0 to update, 0 unchanged")).to_be_visible()
    expect(desk.get_by_role("row").filter(has_text="R10452-0 / 220871")).to_contain_text("The sheet's WLL")
    assert bare.ship().items == {}

    desk.get_by_text("Columns: 15 of 16 matched").click()
    desk.get_by_label("Maker", exact=True).select_option("product")
    desk.get_by_role("button", name="Check again").click()
    desk.get_by_role("button", name="Import these rows").click()
    expect(desk.get_by_text("Imported: 4 added")).to_be_visible()
    assert bare.ship().tagged("R2").product == "Müller Tauwerk"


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
