import re
from datetime import timedelta
from itertools import combinations

import pytest

from shipmoor.documents.deck_drawing._overview import overview
from shipmoor.logbook import clock
from shipmoor.logbook.equipment import replacement
from shipmoor.logbook.master import plan
from shipmoor.rules.checks import findings_of
from shipmoor.rules.geometry.arrangement import implied_pattern
from shipmoor.rules.mooring_plan.draft import draft_plan
from tests.deck import add, inspect
from tests.support import TODAY, act, change_item, client_for, item_id, log_record, t
from tests.web.pages import link, links, send, words

EMPTY_DRUM = ("–", "P2")


def deck_labels(page):
    level = re.search(r'<svg class="overview level".*?</svg>', page.text, re.DOTALL)[0]
    return re.findall(r"<text[^>]*>\s*(.)&thinsp;(.*?)\s*</text>", level)


@pytest.fixture
def quiet(deck):
    log_record(deck, "brake test", position="P1", force_n=t(36))
    act(deck, plan.approve, None, None)
    return deck


def test_every_role_is_given_the_count_of_fails_and_each_officer_their_rows(sample):
    fails = [finding for finding in findings_of(sample.ship(), TODAY) if finding.level == "fail"]
    for role in ("surveyor", "crew", "officer", "master"):
        said = words(client_for(sample, role).get("/"))
        assert f"Today {len(fails)} problems" in said
        unfolded = said.partition("for the officers")[0]
        shown = [fail for fail in fails if role != "crew" or fail.subject != "ship"]
        assert [fail.subject for fail in shown if fail.title not in unfolded] == []


def test_no_tile_is_green_while_a_fail_or_an_unknown_is_open(quiet):
    master = client_for(quiet, "master")
    assert "tile clear" in master.get("/").text
    add(quiet, "Spare", ldbf_n=None)
    assert "tile clear" not in master.get("/").text
    change_item(quiet, "Spare", ldbf_n=t(30))
    page = master.get("/")
    assert "tile clear" not in page.text
    assert "Do not use 1 item" in words(page)


def test_a_line_that_cannot_be_judged_is_not_counted_as_usable(quiet):
    change_item(quiet, "C", contact_diameter_mm=None)
    page = client_for(quiet, "crew").get("/")
    assert "Do not use Not known" in words(page)
    assert deck_labels(page) == [("?", "L"), EMPTY_DRUM]


def test_the_deck_labels_a_line_only_once_it_needs_attention(quiet):
    crew = client_for(quiet, "crew")
    assert deck_labels(crew.get("/")) == [EMPTY_DRUM]
    inspect(quiet, "L", "unfit", remarks="Cut strand")
    for side in ("port", "starboard", "neither"):
        assert deck_labels(crew.get(f"/?side={side}")) == [("×", "L"), EMPTY_DRUM]


def test_a_proposal_is_the_masters_to_decide_and_then_the_crews_to_fit(sample, master, crew):
    drum = sample.ship().position_of(sample.ship().item_with_tag("R9"))
    origin = act(sample, replacement.propose, item_id(sample, "R17"), drum.id, "condemned", None, by="officer")
    address = f"/replace/proposals/{origin}"
    assert [label for label, href in links(master.get("/")) if href == address] == ["Decide"]
    assert "Fit R17" not in words(crew.get("/"))
    act(sample, replacement.decide, origin, "approved", "Like for like", None)
    assert [label for label, href in links(crew.get("/")) if href == address] == ["Fit R17"]


def test_a_signed_month_leaves_the_masters_list(sample):
    master = client_for(sample, "master", demo=True)
    address = link(master.get("/"), "Sign")
    send(master, address, months=re.findall(r'name="months"\s+value="([^"]+)"', master.get(address).text))
    assert "Sign" not in dict(links(master.get("/")))


def test_the_master_is_reminded_of_the_offices_file_after_four_weeks(quiet, monkeypatch):
    master = client_for(quiet, "master")
    assert master.post("/office").status_code == 200
    for days, is_reminded in ((27, False), (28, True)):
        monkeypatch.setattr(clock, "today", lambda days=days: TODAY + timedelta(days=days))
        assert ("Send the office its file" in words(client_for(quiet, "master").get("/"))) == is_reminded


@pytest.mark.parametrize("upright", [False, True])
@pytest.mark.parametrize("count", [1, 16, 40])
def test_each_line_has_a_place_of_its_own_to_tap(deck, count, upright):
    drawn = draft_plan(deck.ship())
    services = ("head", "breast", "spring", "stern")
    places = [{**drawn["positions"][0], "id": number, "service": services[number % 4]} for number in range(count)]
    drawn = {**drawn, "positions": places}
    labels = dict.fromkeys(range(0, count, 3), "M-60 / 0417 forward")
    view = overview(drawn, implied_pattern(drawn, "port"), labels, upright)
    assert len(view.lines) == count
    for line in view.lines:
        for centre, size, limit in zip(line.points[-1], line.target, view.size, strict=True):
            assert size >= 44 and size / 2 - 0.2 <= centre <= limit - size / 2 + 0.2
    for one, other in combinations(view.lines, 2):
        axes = zip(one.points[-1], other.points[-1], one.target, other.target, strict=True)
        assert any(abs(a - b) >= (size_a + size_b) / 2 - 0.2 for a, b, size_a, size_b in axes)


@pytest.mark.parametrize(("days_ago", "listed"), [(4, False), (5, True), (7, True), (8, False)])
def test_a_weekly_job_is_on_the_crews_list_before_it_is_overdue(quiet, days_ago, listed):
    log_record(
        quiet, "recurring job", day=TODAY - timedelta(days=days_ago), title="Grease the winch", kind="winch", days=7
    )
    assert ("Grease the winch Due soon: W" in words(client_for(quiet, "crew").get("/"))) is listed
