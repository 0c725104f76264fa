"""A bulk carrier that is already sailing: its set-up from an empty folder, and then a month of its life."""

import re

from playwright.sync_api import expect

from shipmoor.logbook.book import Logbook
from shipmoor.rules.checks import findings_of
from tests.documents.survey.test_pack import contents_of
from tests.support import PASSWORD, TODAY, pdf_pages, run, run_json
from tests.web.pages import PDF

FIRST_USED = ("10 Dec 2025", "10 Dec 2024", "10 Dec 2023", "10 Dec 2022")


class User:
    """Counts each form that is sent, and each field that is typed, chosen or ticked."""

    def __init__(self, page):
        self.page, self.main, self.forms, self.fields = page, page.get_by_role("main"), 0, 0
        page.on("request", self._count)

    def _count(self, request):
        self.forms += request.method == "POST" and request.is_navigation_request()

    def fill(self, typed):
        for label, value in typed.items():
            # A search by label or by role is slow on a large grid, so each field is sought once, from the tag.
            pattern = re.compile(rf"^\s*{re.escape(label)}(?!\w)")
            field = self.page.locator("main").get_by_label(pattern).first.element_handle()
            self.fields += 1
            if value is True:
                field.check()
            elif field.evaluate("field => field.tagName") == "SELECT":
                field.select_option(label=value)
            else:
                field.fill(value)

    def send(self, typed, button):
        self.fill(typed)
        self.main.get_by_role("button", name=button, exact=True).click()
        expect(self.main.get_by_role("alert")).to_have_count(0)

    def follow(self, *names):
        for name in names:
            self.page.get_by_role("link", name=name).locator("visible=true").first.click()

    def unfold_and_follow(self, name):
        wanted = self.page.locator("a", has_text=name)
        if not wanted.locator("visible=true").count():
            self.main.locator("details", has=wanted).first.locator("summary").first.click()
        self.follow(name)


def set_up(user, site):
    user.page.goto(site.url)
    account = {"Master's name": "Master", "User name": "master", "Password": PASSWORD, "Password again": PASSWORD}
    ship = {"Ship's name": "Made-up Bulker", "Type of ship": "Bulk carrier", "MBLSD": "50"}
    user.send({"One-time code": site.app.config["SETUP_CODE"], **account, **ship}, "Set up")

    user.follow("Guided start", "Open: The deck")
    counts = {
        "Winches": "2",
        "Drums, in all": "4",
        "Loose ropes": "2",
        "Bitts": "6",
        "Chocks": "5",
        "Pedestal rollers": "4",
    }
    deck = {f"{station}: {what}": count for station in ("Forecastle", "Poop") for what, count in counts.items()}
    spares = {"Spare lines": "4", "Where the spares are kept": "Rope store"}
    user.send({**deck, "Material of most lines": "Mixed fibres", **spares}, "Add to the register")

    user.follow("Open: The lines")
    alike = {
        "Diameter": "64",
        "Length as supplied": "220",
        "MBL": "68",
        "Last inspected": "10 Nov 2026",
        "Its result": "Good",
    }
    first_use = {f"R{number}: First used": FIRST_USED[number % 4] for number in range(1, 13)}
    papers = {f"R{number}: Certificate number": f"C-{700 + number}" for number in range(1, 17)}
    user.send({**{f"All rows: {label}": value for label, value in alike.items()}, **first_use, **papers}, "Save")

    user.follow("Open: Bitts, chocks and rollers")
    user.send({"All rows: SWL": "64"}, "Save")
    user.follow("Open: The winches")
    user.send({"All rows: Brake holding capacity": "40"}, "Save")
    user.follow("Open: The last brake tests")
    user.send({"Tested on": "2026-05-04", "All rows: It rendered at": "30"}, "Save")

    user.follow("Open: Procedures, settings and the plan")
    ticks = dict.fromkeys(
        ("Approve these", "These are the Company's", "Estimate the break force", "Approve this"), True
    )
    user.send({**ticks, "Lines in all": "12", "Your password": PASSWORD}, "Confirm")
    expect(user.main).to_contain_text("6 of 8 done")

    user.follow("Open: What is left")
    for instead in ("Each rope is checked at its bends at every round.", "The earlier sheets are kept on paper."):
        user.unfold_and_follow(re.compile("These .+ cannot be obtained"))
        user.send({"What is done instead": instead}, "Declare")
    for reason in ("The fittings are marked 64 t.", "The maker has been asked.", "They are turned at the next dock."):
        user.unfold_and_follow("Accept all")
        user.send({"Reason": reason}, "Accept")


def live_a_month(user, site, book):
    for day in (10, 17, 24):
        user.follow("Port calls", "Log a port call")
        user.send({"All fast": f"2026-11-{day}T08:00", "Let go": f"2026-11-{day + 2}T08:00"}, "Save")

    user.follow("Inspections", "Forecastle")
    expect(user.main.get_by_role("radio", name="Good")).to_have_count(23)  # 6 lines, 2 winches and 15 fittings
    for good in user.main.get_by_role("radio", name="Good").all():
        good.check()
    user.main.get_by_role("button", name="Send").click()
    user.forms += 1  # its script sends the one form entry by entry
    expect(user.main.get_by_text(re.compile(r"^Sent\b"))).to_have_count(23)

    user.follow("Today", "Report a defect")
    user.send({"Item": "R1 (line at W1-1)", "The line parted": True}, "Report it")
    user.forms += 1  # it goes through the outbox
    user.follow("Deal with the parting")
    user.main.get_by_label("Attach the investigation").set_input_files(
        {"name": "report.pdf", "mimeType": "application/pdf", "buffer": PDF}
    )
    spare = {"Spare rigged": "R13: needs review", "Your review": "As the others.", "Where it is kept": "Bosun's store"}
    user.send({**spare, "Condemn R1": True, "Action taken": "Replaced by R13."}, "Record it")

    user.follow("Replacement")
    user.unfold_and_follow("W1-2")
    user.follow("Check a supplier's offer")
    offer = {"Supplier": "Quotation 7", "Material": "Mixed fibres", "Diameter": "56", "Length": "220", "LDBF": "51"}
    user.send(offer, "Check the offer")
    user.send({"How many": "2"}, "Record the order")
    user.follow("Receive")
    user.send({"Tag": "R17", "Certificate number": "C-801", "The certificate numbers also count up": True}, "Save")

    user.follow("Inspections", "Brake tests", "Log brake tests")
    user.send({"Tested on": "2026-12-01", "All rows: It rendered at": "30.5"}, "Save")

    user.page.goto(f"{site.url}/items/new/line")
    user.send({"Tag": "Spare 18", "Material": "Mixed fibres"}, "Save")
    user.main.get_by_text("Log work").click()
    user.follow("Entered by mistake")
    user.fill({"What is wrong": "It is the same item as R18", "Reason": "Entered twice"})
    user.main.get_by_role("button", name="Save").click()
    user.send({"Yes, that is right": True}, "Save")
    assert book.ship().item_known_as("Spare 18").tag == "R18"

    user.follow("Survey", "Survey pack")
    user.send({}, "Build the pack")
    expect(user.main).to_contain_text("SHA-256")


def test_the_set_up_takes_12_forms_and_100_fields_and_a_month_18(tmp_path, serve, desk, expected_errors):
    expected_errors.append("status of 422")  # the merge asks first
    with Logbook(tmp_path / "new", create=True) as book:
        site, user = serve(book), User(desk)
        set_up(user, site)
        print(f"Set-up: {user.forms} forms, {user.fields} fields.")
        assert (user.forms <= 12, user.fields <= 100) == (True, True), (user.forms, user.fields)
        ship = book.ship()
        assert [sum(item.kind == kind for item in ship.on_board) for kind in ("line", "winch", "fitting")] == [
            16,
            4,
            30,
        ]
        assert {finding.state for finding in findings_of(ship, TODAY)} == {"declared", "accepted"}
        expect(user.main.get_by_role("heading", level=1)).to_contain_text("values cannot be obtained")
        survey = run_json(book.folder, "survey", status=1)
        assert (survey["missed"], survey["late_entries"], survey["cleared"]) == ([], 0, [])
        run(book.folder, "pack", "-o", tmp_path / "pack.zip")
        assert "No interval was missed." in " ".join(pdf_pages(contents_of(tmp_path / "pack.zip")["report.pdf"]))

        user.forms = 0
        live_a_month(user, site, book)
        print(f"The month: {user.forms} forms.")
        assert user.forms <= 18
        ship = book.ship()
        assert [finding for finding in findings_of(ship, TODAY) if finding.level == "fail"] == []
        assert (ship.item_with_tag("R18").ldbf_n, ship.item_with_tag("R18").certificate) == (500_139, "C-802")


def test_a_block_pastes_into_the_grid_and_a_cell_fills_down(bare, serve, desk):
    site = serve(bare)
    desk.goto(f"{site.url}/grid/items/fitting")
    site.sign_in(desk, "officer")
    block = "".join(f"K{number}\tchock\r\n" for number in range(1, 16))
    desk.get_by_label("Row 1: Tag").evaluate(
        """(input, text) => {
          const clipboardData = new DataTransfer();
          clipboardData.setData("text", text);
          input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
        }""",
        block,
    )
    desk.get_by_label("Row 2: SWL").fill("64")
    desk.keyboard.press("Control+d")
    desk.get_by_role("button", name="Save", exact=True).click()
    expect(desk.get_by_role("main")).to_contain_text("15 rows: saved")
    assert [item.swl_n for item in bare.ship().items.values()] == [None] + [627_626] * 14
