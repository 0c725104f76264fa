from playwright.sync_api import expect

from tests.support import change_item, item_id
from tests.web.pages import entries


def begin_an_inspection(site, page):
    page.goto(address := f"{site.url}/items/{item_id(site.book, 'R1')}/inspect")
    site.sign_in(page, "crew")
    page.get_by_text("Measurements and remarks").click()
    page.get_by_label("Remarks").fill("Two strands cut")
    page.get_by_role("radio", name="Unfit").check()
    return address


def test_a_form_sent_after_the_sign_in_has_ended_comes_back_as_typed(sample, serve, phone):
    site = serve(sample)
    address = begin_an_inspection(site, phone)
    phone.context.clear_cookies()
    phone.get_by_role("button", name="Record it").click()
    expect(phone.get_by_role("alert")).to_contain_text("Nothing was saved")
    site.sign_in(phone, "crew")
    expect(phone.get_by_role("alert")).to_contain_text("Not saved yet")
    assert not entries(sample, "inspection", source="web")

    phone.get_by_role("button", name="Record it").click()
    expect(phone.get_by_text("Inspection recorded")).to_be_visible()
    [entry] = entries(sample, "inspection", source="web")
    assert (entry.record.remarks, entry.record.details["result"]) == ("Two strands cut", "unfit")
    phone.goto(address)
    expect(phone.get_by_label("Remarks")).to_be_empty()


def test_a_form_outlives_a_new_sign_in_from_another_tab(sample, serve, phone, expected_errors):
    site = serve(sample)
    begin_an_inspection(site, phone)
    site.sign_in(phone.context.new_page(), "crew")
    expected_errors.append("status of 400")
    phone.get_by_role("button", name="Record it").click()
    phone.get_by_role("link", name="Open the form again").click()
    expect(phone.get_by_label("Remarks")).to_have_value("Two strands cut")


def test_a_defect_report_goes_by_itself_after_a_new_sign_in(sample, serve, phone, expected_errors):
    site = serve(sample)
    phone.goto(f"{site.url}/defects/new")
    site.sign_in(phone, "crew")
    phone.get_by_label("What is wrong").fill("Two strands cut")
    phone.get_by_label("The line parted").check()
    phone.context.clear_cookies()
    expected_errors.append("status of 401")
    phone.get_by_role("button", name="Report it").click()
    phone.get_by_role("link", name="Sign in").click()
    phone.wait_for_url("**/login?*")
    with phone.expect_response("**/defects/new?entry=1"):
        site.sign_in(phone, "crew")
    [defect] = sample.ship().open_defects
    assert (defect.report.remarks, defect.parted) == ("Two strands cut", True)


def test_a_form_that_comes_back_does_not_overwrite_a_change_made_meanwhile(sample, serve, desk, expected_errors):
    site = serve(sample)
    desk.goto(f"{site.url}/items/{item_id(sample, 'R1')}/edit")
    site.sign_in(desk, "officer")
    desk.context.clear_cookies()
    desk.get_by_role("button", name="Save").click()
    expect(desk.get_by_role("alert")).to_contain_text("Nothing was saved")
    change_item(sample, "R1", manufacturer="Another maker")
    site.sign_in(desk, "officer")
    expect(desk.get_by_role("alert")).to_contain_text("Not saved yet")
    expected_errors.append("status of 409")
    desk.get_by_role("button", name="Save").click()
    expect(desk.get_by_role("alert")).to_contain_text("is now Another maker")


def test_no_password_is_kept(sample, serve, desk):
    site = serve(sample)
    desk.goto(f"{site.url}/accounts/new")
    site.sign_in(desk, "master")
    desk.get_by_label("User name").fill("cadet")
    desk.get_by_label("Password").fill("a secret phrase")
    desk.context.clear_cookies()
    desk.get_by_role("button", name="Save").click()
    expect(desk.get_by_role("alert")).to_contain_text("has kept what you typed")
    kept = desk.evaluate("sessionStorage.typed")
    assert "cadet" in kept
    assert "secret" not in kept
