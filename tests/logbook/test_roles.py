import pytest

from shipmoor.errors import NotAllowed, Refused
from shipmoor.logbook import accounts
from shipmoor.logbook.equipment import register
from shipmoor.logbook.master import ship_setup
from shipmoor.logbook.master.design import set_design_basis
from shipmoor.logbook.records import Upload
from tests.deck import amend, day, dump, finding, moor, void_record
from tests.support import NOW, PASSWORD, act, change_item, item_id, log_record, person, t

ROLES = ["surveyor", "crew", "officer", "master"]
SCAN = [Upload("scan.pdf", b"%PDF-1.4")]
ACTIONS = {
    "inspect": ("crew", lambda book, by: log_record(book, "inspection", "L", by=by, result="good")),
    "report a defect": ("crew", lambda book, by: log_record(book, "defect", "L", by=by)),
    "crop": ("crew", lambda book, by: log_record(book, "crop", "L", by=by, length_m=5)),
    "test a brake": ("crew", lambda book, by: log_record(book, "brake test", position="P1", by=by, force_n=t(36))),
    "moor": ("crew", lambda book, by: moor(book, "2026-11-10T00:00Z", by=by)),
    "rig": ("officer", lambda book, by: log_record(book, "fit", "L", "P2", by=by)),
    "unrig": ("officer", lambda book, by: log_record(book, "remove", "L", by=by)),
    "attach": ("officer", lambda book, by: log_record(book, "certificate", "L", by=by, uploads=SCAN)),
    "add an item": ("officer", lambda book, by: act(book, register.add_item, "X", "gear", {}, by=by)),
    "rename": ("officer", lambda book, by: act(book, register.change_item, item_id(book, "L"), {"tag": "X"}, by=by)),
    "add a position": ("officer", lambda book, by: act(book, register.save_position, None, {"name": "P3"}, by=by)),
    "condemn": ("master", lambda book, by: log_record(book, "condemn", "L", by=by)),
    "record a survey": ("master", lambda book, by: log_record(book, "survey", by=by, result="annual")),
    "set the MBLSD": ("master", lambda book, by: act(book, set_design_basis, t(50), None, {}, "From the yard", by=by)),
    "settle": ("master", lambda book, by: act(book, ship_setup.change_settings, {"spare_months": 6}, by=by)),
    "rename the ship": ("master", lambda book, by: act(book, ship_setup.change_particulars, {"name": "X"}, by=by)),
    "add a user": ("master", lambda book, by: act(book, accounts.add_account, "x", PASSWORD, {"role": "crew"}, by=by)),
    "set another's password": (
        "master",
        lambda book, by: act(book, accounts.set_password, person(book, "master").id, PASSWORD, by=by),
    ),
}


@pytest.mark.parametrize("name", ACTIONS)
def test_an_action_is_refused_below_its_role_and_done_at_it(deck, name):
    role, action = ACTIONS[name]
    before = dump(deck)
    for junior in ROLES[: ROLES.index(role)]:
        with pytest.raises(NotAllowed):
            action(deck, junior)
    assert dump(deck) == before
    action(deck, role)
    assert dump(deck) != before


def test_only_the_master_accepts_a_warning_or_answers_a_defect(deck):
    change_item(deck, "L", jacketed=True)
    defect = log_record(deck, "defect", "L")
    with pytest.raises(NotAllowed):
        act(deck, ship_setup.accept_warning, finding(deck, "line.jacketed").key, "Known", by="officer")
    for event in ("defect seen", "defect closed"):
        with pytest.raises(NotAllowed):
            log_record(deck, event, about=defect, remarks="Done", by="officer")


def test_crew_correct_their_own_entries_and_an_officer_anyones(deck):
    own, masters = (log_record(deck, "inspection", "L", by=by, result="good") for by in ("crew", "master"))
    with pytest.raises(NotAllowed):
        amend(deck, masters, "inspection", "L", by="crew", result="unfit")
    with pytest.raises(NotAllowed):
        void_record(deck, masters, by="crew")
    amend(deck, own, "inspection", "L", by="crew", result="repair")
    amend(deck, masters, "inspection", "L", by="officer", result="monitor")
    assert finding(deck, "item.repair_needed").subject == finding(deck, "item.monitor").subject == "L"


def test_an_officer_cannot_undo_a_condemnation(deck):
    condemnation = log_record(deck, "condemn", "L")
    with pytest.raises(NotAllowed):
        void_record(deck, condemnation, by="officer")


@pytest.mark.parametrize(
    ("values", "closed"),
    [({"role": "crew"}, True), ({"role": "surveyor"}, False), ({"role": "crew", "last_day": day("2026-11-30")}, False)],
    ids=["closed", "demoted", "expired"],
)
def test_the_account_is_judged_as_it_is_when_the_write_begins(deck, values, closed):
    signed_in = person(deck, "officer")
    act(deck, accounts.change_account, signed_in.id, values, closed)
    with pytest.raises(NotAllowed), deck.writing(signed_in, "Test") as writing:
        writing.require(signed_in.role, "go on")


def test_a_surveyors_account_expires_after_14_days(deck):
    assert (person(deck, "surveyor").last_day - NOW.date()).days == 14


@pytest.mark.parametrize(("role", "closed"), [("master", True), ("officer", False)])
def test_the_ship_is_never_left_without_a_master(deck, role, closed):
    with pytest.raises(Refused, match="no master"):
        act(deck, accounts.change_account, person(deck, "master").id, {"role": role}, closed)
