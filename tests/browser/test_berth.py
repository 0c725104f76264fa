from playwright.sync_api import expect

from shipmoor.ship.berths import berths_of


def test_a_bollard_moved_in_the_list_of_bollards_is_saved(demo, serve, desk):
    site, [key] = serve(demo, demo=True), berths_of(demo.ship())
    desk.goto(f"{site.url}/berths/{key}/edit")
    site.sign_in(desk, "officer")
    desk.get_by_label("Pattern").select_option(label="Not stated")
    expect(desk.get_by_label("Side alongside", exact=True)).to_be_visible()
    desk.locator("fieldset", has_text="Bollards").get_by_label("Behind the fender line 1 (m)").fill("33")
    desk.get_by_role("button", name="Save and check").click()
    expect(desk.get_by_text("Saved.")).to_be_visible()
    assert 33 in berths_of(demo.ship())[key].details["bollards"][0].values()
