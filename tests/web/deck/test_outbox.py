"""What a phone sends late, twice or changed, and forms that come back through the Back button."""

from datetime import timedelta

import pytest
import time_machine

from shipmoor.logbook import clock
from tests.deck import void_record
from tests.support import NOW, TODAY, codes, item_id, log_record, t
from tests.web.pages import PageForm, entries, item_page, link, record_form, send, words

JSON = {"Accept": "application/json"}


def opened(client):
    address = link(client.get("/rounds"), "Forecastle")
    return address, PageForm(client.get(address)).values


def post(client, book, round_, revision=0, status=200, own=(), **typed):
    address, values = round_
    marks = {f"i{item_id(book, 'R1')}-{name}": value for name, value in typed.items()}
    reply = client.post(
        address, data=values | marks | {"entry_id": "e1", "revision": revision, **dict(own)}, headers=JSON
    )
    assert reply.status_code == status, reply.json


def results(book):
    return [entry.record.details["result"] for entry in entries(book, "inspection", "R1", source="web", in_force=True)]


def test_an_older_revision_that_arrives_last_changes_nothing(sample, crew):
    round_ = opened(crew)
    for revision, result in ((0, "good"), (2, "unfit"), (1, "monitor"), (2, "unfit")):
        post(crew, sample, round_, revision, result=result)
    assert results(sample) == ["unfit"]


def test_a_change_to_an_entry_that_was_voided_meanwhile_is_kept(sample, crew):
    round_ = opened(crew)
    post(crew, sample, round_, result="good")
    void_record(sample, entries(sample, "inspection", "R1", source="web")[0].record.id)
    for _ in range(2):
        post(crew, sample, round_, 1, result="unfit")
    assert results(sample) == ["unfit"]


@pytest.mark.parametrize(("age_s", "days"), [(0, 0), (-5000, 0), (2 * 86400, 2), ("x", 0), (10**30, 0)])
def test_an_entry_is_dated_by_its_age(sample, crew, age_s, days):
    post(crew, sample, opened(crew), result="good", own={"age_s": age_s})
    assert entries(sample, "inspection", "R1", source="web")[0].record.day == TODAY - timedelta(days=days)


@pytest.mark.parametrize("says_what_it_showed", [True, False])
def test_a_point_withdrawn_while_the_round_was_open_still_counts(sample, crew, says_what_it_showed):
    point = {"family": "fibre", "guidance": "Look.", "discard": True}
    log_record(sample, "checklist point", fault="Paint", **point)
    [old] = sample.ship().records("checklist point")
    round_ = opened(crew)
    void_record(sample, old.id)
    log_record(sample, "checklist point", fault="Oil", **point)
    key, own = f"company{old.origin}", {} if says_what_it_showed else {"checklists": ""}
    post(crew, sample, round_, result="good", faults=key, own=own)
    details = entries(sample, "inspection", "R1", source="web")[0].record.details
    assert details["faults"] == {key: "Paint"} and "item.discard_criteria" in codes(sample, "R1")
    if says_what_it_showed:
        assert [point for point in details["checked"] if point.startswith("company")] == [key]


@pytest.mark.parametrize("damaged", ["{", "[]", '{"%d": [1]}', '{"%d": [[1, 2, 3]]}'])
def test_a_damaged_checklist_is_refused(sample, crew, damaged):
    own = {"checklists": damaged.replace("%d", str(item_id(sample, "R1")))}
    post(crew, sample, opened(crew), status=422, result="good", own=own)
    assert results(sample) == []


@pytest.mark.parametrize(("event", "typed"), [("crop", {"length_m": "12"}), ("end-for-end", {})])
def test_the_same_work_on_the_same_day_is_queried(sample, crew, event, typed):
    address = record_form(sample, event, "R1")
    send(crew, address, **typed)
    queried = send(crew, address, status=422, **typed)
    assert "already logged for 01 Dec 2026" in words(queried) and len(entries(sample, event, "R1", source="web")) == 1
    send(crew, address, PageForm(queried), sure="yes")
    assert len(entries(sample, event, "R1", source="web")) == 2


def test_each_photo_form_offers_the_camera_too(sample, crew):
    for address in (item_page(sample, "R1", "inspect"), "/defects/new", opened(crew)[0]):
        assert 'capture="environment"' in crew.get(address).text


@pytest.mark.parametrize(("age_s", "stays_open"), [(7200, True), (600, False)])
def test_a_good_that_was_marked_before_an_overload_does_not_end_it(sample, crew, age_s, stays_open):
    with clock.set_to(clock.now() - timedelta(hours=1)):
        log_record(sample, "load", "R1", force_n=t(45))
    post(crew, sample, opened(crew), result="good", own={"age_s": age_s})
    assert ("line.wll_exceeded" in codes(sample, "R1")) == stays_open


@pytest.mark.parametrize(
    ("event", "typed"), [("inspection", {"result": "unfit"}), ("crop", {"length_m": "5", "end": "A"})]
)
def test_a_form_that_was_opened_days_ago_asks_about_its_date(sample, crew, event, typed):
    address = item_page(sample, "R1", "inspect") if event == "inspection" else record_form(sample, event, "R1")
    opened = PageForm(crew.get(address))
    with time_machine.travel(NOW + timedelta(days=3)):
        asked = send(crew, address, opened, status=422, **typed)
        assert "The date on this form is still 01 Dec 2026" in words(asked)
        assert not entries(sample, event, source="web")
        send(crew, address, PageForm(asked), day="2026-12-04")
        send(crew, address, PageForm(asked), sure="yes")
    assert [entry.record.day.day for entry in entries(sample, event, source="web")] == [4, 1]


def test_a_report_about_an_item_that_a_restore_lost_still_arrives(sample, crew):
    typed = PageForm(crew.get("/defects/new")).filled(item_id="9999", remarks="Cut through")
    reply = crew.post("/defects/new", data=typed, headers=JSON).json
    assert reply == {"recorded": True, "notice": "Its item is no longer in the register."}
    report = entries(sample, "defect")[0].record
    assert (report.item_id, report.remarks) == (None, "(Its item is no longer in the register.) Cut through")
