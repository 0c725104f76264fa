"""Logging a port call on a phone."""

from playwright.sync_api import expect

from tests.deck import add_pattern


def test_a_port_calls_exceptions_outlast_a_change_of_pattern(sample, site, phone):
    add_pattern(sample, "Port")
    add_pattern(sample, "Short", "starboard", {"W1-1": "head", "W1-2": "head", "M6-15": "stern"})
    phone.goto(f"{site.url}/calls/new")
    phone.get_by_role("radio", name="Port").tap()
    phone.get_by_role("checkbox", name="W1-2").tap()
    phone.get_by_role("radio", name="Short").tap()
    expect(phone.locator("[name=positions]:checked")).to_have_count(2)


def test_a_call_in_no_pattern_is_asked_for_its_side(sample, site, phone):
    add_pattern(sample, "Port")
    phone.goto(f"{site.url}/calls/new")
    phone.get_by_role("radio", name="None of these").tap()
    expect(phone.get_by_label("Side alongside", exact=True)).to_be_visible()
    phone.get_by_role("radio", name="Port").tap()
    expect(phone.get_by_label("Side alongside", exact=True)).to_be_hidden()
