"""No row of the survey or of vetting says more than the findings."""

from dataclasses import replace

import pytest

from shipmoor.logbook.records import Upload
from shipmoor.rules.catalogue import RULES
from shipmoor.rules.checks import findings_of
from shipmoor.rules.findings import new_finding
from shipmoor.rules.rule import WARN, Effect, Remedy, Rule, SurveyRow
from shipmoor.rules.survey.readiness import answer_text, survey_readiness
from shipmoor.rules.survey.vetting import vetting_readiness
from tests.deck import accept, add, inspect
from tests.rules.survey.test_readiness import ready as ready
from tests.rules.survey.test_readiness import ready_folder as ready_folder
from tests.support import TODAY, change_item, client_for, item_id, log_record, run_json, t
from tests.web.pages import PDF, PageForm, entries, send, words


def rows_of(ship):
    return {row.key: row for row in (*survey_readiness(ship, TODAY), *vetting_readiness(ship, TODAY))}


def with_findings(ship, findings):
    copy = replace(ship)  # with nothing remembered
    copy.answers[findings_of.__wrapped__, TODAY] = findings
    return copy


def test_fittings_that_were_never_inspected_are_not_called_sound(deck):
    log_record(deck, "brake test", position="P1", force_n=t(36))
    row = rows_of(deck.ship())["fittings"]
    assert (row.answer.state, answer_text(row)) == ("Lacking evidence", "No inspection is recorded for: C, W")


def test_a_fitting_weaker_than_its_line_is_named_whether_or_not_that_is_accepted(ready):
    change_item(ready, "L", ldbf_n=t(70))
    client = client_for(ready, "surveyor")
    assert "Warning: Fitting weaker than its line (C)." in words(client.get("/survey"))
    accept(ready, "fitting.weaker_than_line")
    page = words(client.get("/survey"))
    assert "Warning, accepted: Fitting weaker than its line (C)." in page
    assert "strong enough" not in page


def _weaken(book, tag, tonnes):
    log_record(book, "residual test", tag, force_n=t(tonnes))


# How the ship is spoiled, the assurances that are then untrue, and the rows that must name the subject.
SPOILED = {
    "a line tests weak": (
        lambda book: _weaken(book, "L", 40),
        ["none is too weak", "100 to 105%", "none is due for replacement"],
        ("L", "lines", "strength", "lmp"),
    ),
    "a tail tests weak": (lambda book: _weaken(book, "T", 40), ["none is too weak"], ("T", "lines", "tails")),
    "a spare is too weak": (
        lambda book: change_item(book, "S1", ldbf_n=t(50)),
        ["none is due for replacement", "100 to 105%"],
        ("S1", "criteria", "lines"),
    ),
    "a chock is under watch": (lambda book: inspect(book, "C", "monitor"), ["no open fault"], ("C", "fittings")),
    "a winch has a defect": (
        lambda book: log_record(book, "defect", "W", remarks="Leaks"),
        ["no open fault"],
        ("W", "fittings", "winches"),
    ),
    "a brake holds too little": (
        lambda book: change_item(book, "W", brake_capacity_n=t(40)),
        ["no open fault"],
        ("W", "fittings"),
    ),
    "a nylon tail was not tested wet": (
        lambda book: change_item(book, "T", material="nylon"),
        ["none is too weak"],
        ("T", "lines", "tails"),
    ),
    "unlike ropes share a certificate": (
        lambda book: change_item(book, "S1", certificate="A-1", diameter_mm=44),
        ["has its certificate attached"],
        ("S1", "certificates"),
    ),
}


@pytest.mark.parametrize(("spoil", "untrue", "named"), SPOILED.values(), ids=SPOILED)
def test_no_row_of_a_spoiled_ship_says_more_than_its_findings(ready, spoil, untrue, named):
    def assurances_in(rows):
        return [assurance for assurance in untrue if any(assurance in answer_text(row) for row in rows.values())]

    before = findings_of(ready.ship(), TODAY)  # the deck has only one line, which is itself a warning
    assert assurances_in(rows_of(with_findings(ready.ship(), []))) == untrue
    spoil(ready)
    findings = [finding for finding in findings_of(ready.ship(), TODAY) if finding not in before]
    rows, (subject, *keys) = rows_of(with_findings(ready.ship(), findings)), named
    assert assurances_in(rows) == []
    for key in keys:
        answer = rows[key].answer
        assert subject in [getattr(about, "tag", None) or about.subject for about in (*answer.about, *answer.noted)]
    for finding in findings:
        row = rows[finding.rule.survey_row]
        assert finding.subject in answer_text(row) or finding.message in answer_text(row)
        assert finding.level == "warn" or row.answer.state != "Met"


def test_every_rule_and_any_new_one_is_named_by_its_row_in_place_of_the_assurance(ready, monkeypatch):
    for row in SurveyRow:
        monkeypatch.setitem(RULES, f"new.{row}", Rule(WARN, "New", "Company", None, Remedy.EDIT_ITEM, row, Effect.NONE))
    monkeypatch.setattr("shipmoor.rules.findings._CODE_RANKS", dict.fromkeys(RULES, 0))
    sound = ready.ship()
    sound_rows = rows_of(with_findings(sound, []))
    for code, rule in RULES.items():
        finding = new_finding(code, sound.item_with_tag("S2"), "S2 is wrong.")
        for acceptance in (None,) if rule.level == "fail" else (None, sound.latest("plan revision")):
            ship = with_findings(sound, [finding._replace(acceptance=acceptance)])
            (row,) = (row for row in survey_readiness(ship, TODAY) if row.key == rule.survey_row)
            assert "S2" in answer_text(row), code
            assert row.answer.text != sound_rows[row.key].answer.text, code


def test_one_scan_for_several_certificate_numbers_is_queried_and_noted_until_each_has_its_own(deck):
    def certificates_row():
        return next(row for row in run_json(deck.folder, "survey", status=1)["survey"] if row["key"] == "certificates")

    add(deck, "A", certificate="X-1")
    add(deck, "B", certificate="x 1")
    officer, address = client_for(deck, "officer"), "/documents/new/certificate"
    batch = [str(item_id(deck, tag)) for tag in "AB"]
    send(officer, address, items=batch, files=[("batch.pdf", PDF)])
    assert "One scan" not in certificates_row()["text"]

    typed = {"items": [str(item_id(deck, "L"))], "files": [("renamed.pdf", PDF)]}
    queried = send(officer, address, status=422, **typed)
    assert "is attached for 2 different certificate numbers" in words(queried)
    assert entries(deck, "certificate", "L") == []
    send(officer, address, form=PageForm(queried), sure="1", **typed)
    note = "One scan, “batch.pdf”, is attached for 2 different certificate numbers."
    assert note in certificates_row()["text"] and note in words(officer.get("/survey"))
    assert "has its certificate attached" not in certificates_row()["text"]

    for tag in "ABL":
        log_record(deck, "certificate", tag, uploads=[Upload("own.pdf", PDF + tag.encode())])
    assert certificates_row()["text"] == "Each line, tail and shackle has its certificate attached."
