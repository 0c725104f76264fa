from playwright.sync_api import expect

from shipmoor.logbook.master.plan import approve
from tests.browser.test_first_run import fill, follow
from tests.support import PASSWORD, act, item_id, pdf_pages, run_json

SPARE = "R10452-0 / 220871"


def test_the_master_goes_from_a_condemned_line_to_an_approved_new_revision(sample, serve, desk, expected_errors):
    act(sample, approve, None, "Her open fails are in hand.")
    site, main = serve(sample), desk.get_by_role("main")
    desk.goto(f"{site.url}/items/{item_id(sample, 'R1')}")
    site.sign_in(desk, "master")
    main.locator("summary", has_text="Log work").click()
    follow(desk, "Condemn")
    fill(desk, {"Remarks": "Two strands cut"}, "Record it")

    follow(desk, "Replace")
    main.get_by_role("link", name=SPARE).click()
    expect(main).to_contain_text("The plan would need revising")
    fill(desk, {"Reason": "R17 is kept for R9"}, "Approve")
    fill(desk, {"Where the old one is stowed": "Garbage station"}, "Record as done")

    expect(main.get_by_role("row", name="W1-1 the line's diameter 26 mm [R1] 28 mm")).to_be_visible()
    expected_errors.append("status of 422")
    fill(desk, {"Reason": "PR2 is renewed in dock", "Your password": "not the password"}, "Approve")
    expect(main).to_contain_text("not your password")
    assert run_json(sample.folder, "plan", "show")["current"] is False
    fill(desk, {"Your password": PASSWORD}, "Approve")
    expect(main).to_contain_text("Revision 2, approved by Master")
    expect(desk.locator("body")).not_to_contain_text("differs from the approved plan")

    plan, old, new = (
        run_json(sample.folder, *command) for command in (("plan", "show"), ("show", "R1"), ("show", SPARE))
    )
    assert (plan["revision"], plan["current"]) == (2, True)
    assert (old["status"], old["position"], old["hours"]) == ("condemned", None, 2116.5)
    assert (new["position"], new["hours"]) == ("W1-1", 0)
    printed = desk.request.get(site.url + main.get_by_role("link", name="PDF", exact=True).get_attribute("href"))
    assert "PR2 is renewed in dock" in " ".join(pdf_pages(printed.body()))
