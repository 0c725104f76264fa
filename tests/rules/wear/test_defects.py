import pytest

from shipmoor.errors import Refused
from shipmoor.logbook.records import Upload
from tests.deck import amend, day, finding, void_record
from tests.support import codes, log_record


@pytest.mark.parametrize(("about", "subject"), [({"tag": "L"}, "L"), ({"position": "P2"}, "P2"), ({}, "ship")])
def test_a_defect_fails_until_seen_and_warns_until_closed(deck, about, subject):
    defect = log_record(deck, "defect", by="crew", remarks="Chafed", **about)
    assert finding(deck, "defect.open")[1:3] == ("fail", subject)
    log_record(deck, "defect seen", about=defect)
    assert finding(deck, "defect.open").level == "warn"
    log_record(deck, "defect closed", about=defect, remarks="Guard renewed")
    assert "defect.open" not in codes(deck, subject)


def test_a_parting_fails_until_closed_and_needs_a_report_for_six_months(deck):
    defect = log_record(deck, "defect", "L", parted=True)
    log_record(deck, "defect seen", about=defect)
    assert finding(deck, "defect.open").level == "fail"
    log_record(deck, "defect closed", about=defect, remarks="Spliced")
    assert "defect.no_investigation" in codes(deck, "L", day("2027-06-01"))
    assert "defect.no_investigation" not in codes(deck, "L", day("2027-06-02"))
    log_record(deck, "investigation", about=defect, uploads=[Upload("report.pdf", b"%PDF-1.4")])
    assert codes(deck, "L") == {"item.parted"}


def test_landing_a_parted_line_does_not_close_its_defect(deck):
    log_record(deck, "defect", "L", parted=True)
    log_record(deck, "dispose", "L")
    assert codes(deck, "L") == {"defect.open", "defect.no_investigation"}


@pytest.mark.parametrize(("event", "field"), [("defect closed", "remarks"), ("investigation", "files")])
def test_closing_needs_the_action_and_an_investigation_its_report(deck, event, field):
    defect = log_record(deck, "defect", "L", parted=True)
    with pytest.raises(Refused) as refusal:
        log_record(deck, event, about=defect)
    assert refusal.value.field == field


def test_voiding_the_closure_opens_the_defect_again(deck):
    void_record(deck, log_record(deck, "defect closed", about=log_record(deck, "defect", "L"), remarks="Done"))
    assert codes(deck, "L") == {"defect.open"}


def test_a_corrected_defect_keeps_its_answers(deck):
    defect = log_record(deck, "defect", "L")
    log_record(deck, "defect closed", about=defect, remarks="Done")
    amend(deck, defect, "defect", "L", reported_by="Shore gang")
    assert codes(deck, "L") == set()


def test_a_corrected_defect_can_be_closed_by_its_latest_version(deck):
    latest = amend(deck, log_record(deck, "defect", "L"), "defect", "L", reported_by="Shore gang")
    log_record(deck, "defect closed", about=latest, remarks="Done")
    assert codes(deck, "L") == set()
