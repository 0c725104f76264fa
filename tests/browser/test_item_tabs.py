"""The tabs and the menu of an item's page."""

from playwright.sync_api import expect

from tests.browser.test_every_page import faults_of


def test_each_tab_shows_alone_and_all_are_printed(demo, serve, phone):
    site = serve(demo, demo=True)
    phone.goto(f"{site.url}/login")
    phone.get_by_role("button", name="Master").click()
    phone.goto(f"{site.url}/items/{demo.ship().item_with_tag('T37').id}")
    for tab in ("History", "Particulars", "Certificate", "Overview"):
        phone.get_by_role("link", name=tab, exact=True).first.tap()
        expect(phone.locator(".panel:visible")).to_have_class(f"panel {tab.lower()}")
        assert faults_of(phone) == [], tab
    phone.get_by_text("Log work").tap()
    expect(phone.get_by_role("link", name="Unrig", exact=True)).to_be_visible()
    assert faults_of(phone) == []
    phone.emulate_media(media="print")
    expect(phone.locator(".panel:visible")).to_have_count(4)
