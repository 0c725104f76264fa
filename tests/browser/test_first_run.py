from playwright.sync_api import expect

from shipmoor.logbook.book import Logbook
from tests.support import PASSWORD


def fill(page, typed, button):
    for label, value in typed.items():
        field = page.get_by_role("main").get_by_label(label).first
        if field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(label=value)
        else:
            field.fill(value)
    page.get_by_role("button", name=button, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()


def test_a_master_goes_from_the_first_run_to_a_logged_inspection_and_a_changed_line(tmp_path, serve, desk):
    with Logbook(tmp_path / "new", create=True) as book:
        site, main = serve(book), desk.get_by_role("main")
        desk.goto(site.url)
        first_run = {
            "One-time code": site.app.config["SETUP_CODE"], "Master's name": "Master", "User name": "master",
            "Password": PASSWORD, "Password again": PASSWORD, "Ship's name": "First Ship", "Type of ship": "Tug",
            "MBLSD": "60",
        }  # fmt: skip
        fill(desk, first_run, "Set up")

        follow(desk, "Add the lines")
        rope = {"Material": "Polyester", "Construction": "8-strand", "Diameter": "56", "Length": "220", "LDBF": "61"}
        fill(desk, {"Tag": "L1", "How many": "2", **rope}, "Save")
        desk.get_by_role("navigation", name="Main").get_by_role("link", name="Today").click()
        follow(desk, "Add a position")
        fill(desk, {"Name": "Fwd 1", "Service": "Head", "Station": "Forecastle"}, "Save")
        follow(desk, "Rig a line, tail or shackle")
        fill(desk, {"Item": "L1 (line, spare)"}, "Record it")
        expect(main).to_contain_text("Rigged at Fwd 1")

        main.get_by_role("link", name="Inspect", exact=True).first.click()
        desk.get_by_role("radio", name="Unfit").check()
        main.locator("summary", has_text="remarks").click()
        fill(desk, {"Remarks": "Two strands cut"}, "Record it")
        expect(main).to_contain_text("L1: Unfit for use")

        follow(desk, "Fwd 1")
        follow(desk, "Rig a line, tail or shackle")
        fill(desk, {"Item": "L2 (line, spare)"}, "Record it")
        expect(main).to_contain_text("Like for like. There is no approved plan yet.")
        ship = book.ship()
        assert [item.tag for item in ship.components(ship.position_named("Fwd 1"))] == ["L2"]
        assert ship.history(ship.item_with_tag("L1")).last_inspection.remarks == "Two strands cut"
