"""A ferry that is already in service is set up from an empty folder, and has no alarm on its first day."""

from playwright.sync_api import expect

from shipmoor.logbook.book import Logbook
from shipmoor.rules.checks import findings_of
from tests.browser.test_bulk_carrier import User
from tests.browser.test_every_page import faults_of
from tests.support import PASSWORD, TODAY, run_json

FIRST_USED = "2025-03-01"  # 21 months ago
INSPECTED = {"All rows: Last inspected": "24 Nov 2026", "All rows: Its result": "Good"}
SERVICES = ("Head", "Head", "Spring", "Spring", "Stern", "Stern")
FAIRLEADS = (1, 2, 3, 8, 9, 10)


def grid_fits(page):
    return page.locator("main .scroll").evaluate("box => box.scrollWidth <= box.clientWidth")


def fill_ropes(user, prefix, count, alike):
    assert grid_fits(user.page)
    for_all = {f"All rows: {label}": value for label, value in alike.items()}
    for_all |= {**INSPECTED, "All rows: Last detailed inspection": "02 Mar 2026"}
    first_use = {"Rigged ropes were first used": FIRST_USED}
    papers = {f"{prefix}{number}: Certificate number": f"C{prefix}-{number}" for number in range(1, count + 1)}
    user.send(for_all | first_use | papers, "Save")


def set_up(user, site):
    user.page.goto(site.url)
    account = {"Master's name": "Master", "User name": "master", "Password": PASSWORD, "Password again": PASSWORD}
    ship = {"Ship's name": "Made-up Ferry", "Type of ship": "Ferry", "MBLSD": "52"}
    user.send({"One-time code": site.app.config["SETUP_CODE"], **account, **ship}, "Set up")

    user.follow("Guided start", "Open: The deck")
    counts = {"Winches": "3", "Drums, in all": "3", "Bitts": "4", "Roller fairleads": "7"}
    deck = {f"{station}: {what}": count for station in ("Forecastle", "Poop") for what, count in counts.items()}
    lines = {"Material of most lines": "HMPE", "Spare lines": "3", "Where the spares are kept": "Rope store"}
    tails = {"Material of the tails": "Polyester", "Spare tails": "2", "Connection": "Cow hitch"}
    user.send(deck | lines | tails, "Add to the register")

    user.follow("Open: The lines")
    fill_ropes(user, "R", 9, {"Diameter": "32", "Length": "200", "LDBF": "53", "Maker's minimum D/d": "10"})
    user.follow("Open: The tails")
    fill_ropes(user, "T", 8, {"Diameter": "60", "Length": "11", "LDBF": "66", "Life": "30"})

    user.follow("Open: Bitts, chocks and rollers")
    assert grid_fits(user.page)
    user.fill({"RF1: Contact diameter": "400"})
    user.page.keyboard.press("Control+d")
    user.fields += 1  # filling down counts as a field
    user.send({"All rows: SWL": "64", **INSPECTED}, "Save")
    user.follow("Open: The winches")
    assert grid_fits(user.page)
    user.send({"All rows: Brake holding capacity": "42", **INSPECTED}, "Save")
    user.follow("Open: The last brake tests")
    user.send({"Tested on": "2026-05-04", "All rows: It rendered at": "31.2"}, "Save")

    user.follow("Open: The leads")
    assert grid_fits(user.page)
    for winch, (service, fairlead) in enumerate(zip(SERVICES, FAIRLEADS, strict=True), start=1):
        user.fill({f"W{winch}-1: Service": service, f"W{winch}-1: Lead for either side": f"RF{fairlead}"})
    user.send({}, "Save")

    user.follow("Open: Procedures, settings and the plan")
    ticks = dict.fromkeys(("Approve these", "These are the Company's", "Approve this"), True)
    user.send({**ticks, "Lines in all": "6", "Your password": PASSWORD}, "Confirm")


def test_the_set_up_takes_10_forms_and_90_fields_and_raises_no_alarm(tmp_path, serve, desk):
    desk.set_viewport_size({"width": 1280, "height": 800})
    with Logbook(tmp_path / "new", create=True) as book:
        user = User(desk)
        set_up(user, serve(book))
        print(f"Set-up: {user.forms} forms, {user.fields} fields.")
        assert (user.forms <= 10, user.fields <= 90) == (True, True), (user.forms, user.fields)
        ship = book.ship()
        kinds = ("line", "tail", "winch", "fitting")
        assert [sum(item.kind == kind for item in ship.on_board) for kind in kinds] == [9, 8, 6, 22]
        assert ship.item_with_tag("B8").contact_diameter_mm is None
        assert [(finding.code, finding.subject, finding.message) for finding in findings_of(ship, TODAY)] == []
        expect(user.main).to_contain_text("9 of 9 done")
        survey = run_json(book.folder, "survey", status=1)
        assert (survey["missed"], survey["late_entries"], survey["cleared"]) == ([], 0, [])


def test_the_other_columns_are_one_click_away_and_a_paste_into_them_shows_them(deck, serve, desk):
    site = serve(deck)
    desk.goto(f"{site.url}/grid/items/line")
    site.sign_in(desk, "officer")
    maker = desk.locator("#new0_manufacturer")
    expect(maker).to_be_hidden()
    assert faults_of(desk) == []
    desk.get_by_label("Show all columns").check()
    expect(maker).to_be_visible()
    desk.get_by_label("Show all columns").uncheck()
    desk.locator("#new0_min_dd").evaluate(
        """(input) => {
          const clipboardData = new DataTransfer();
          clipboardData.setData("text", "15\\tRope store");
          input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
        }"""
    )
    expect(desk.locator("#new0_location")).to_be_visible()
    expect(desk.locator("#new0_location")).to_have_value("Rope store")
