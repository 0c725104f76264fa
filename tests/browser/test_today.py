from tests.browser.test_every_page import faults_of

# For each line of the deck that is shown: the smaller side of its place to tap, and whether a tap there reaches it.
TARGETS = """() => [...document.querySelectorAll(".overview .target")]
  .filter((target) => target.getBoundingClientRect().width)
  .map((target) => {
    target.scrollIntoView({ block: "center" });
    const { x, y, width, height } = target.getBoundingClientRect();
    const tapped = document.elementFromPoint(x + width / 2, y + height / 2).closest("a");
    return [Math.min(width, height), tapped === target.closest("a")];
  })"""


def test_the_masters_today_is_short_with_the_deck_above_the_fold(demo, serve, desk):
    serve(demo, demo=True).sign_in(desk, "master")
    deck = desk.locator("#deck").bounding_box()
    assert deck["y"] + deck["height"] <= 800
    assert faults_of(desk) == []
    assert len(desk.inner_text("main").split()) <= 250


def test_any_line_can_be_tapped_on_a_phone(demo, serve, phone):
    serve(demo, demo=True).sign_in(phone, "crew")
    phone.get_by_role("link", name="Starboard", exact=True).tap()
    phone.wait_for_url("**/?side=starboard#deck")
    targets = phone.evaluate(TARGETS)
    assert len(targets) == 16
    assert all(size >= 44 and is_reached for size, is_reached in targets)
    assert faults_of(phone) == []
