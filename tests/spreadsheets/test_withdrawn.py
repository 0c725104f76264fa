"""However a file says that a rope is withdrawn or damaged, it never comes in as a good spare."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from shipmoor.spreadsheets.words.vocabulary import fitness_in
from tests.spreadsheets.makers import as_workbook
from tests.spreadsheets.results import hours, places, records, subjects

HEAD = "ID,Kind,Material"


def two_ropes(heading, good, bad):
    return f"{HEAD},{heading}\nA1,line,hmpe,{good}\nA2,line,hmpe,{bad}\n"


@pytest.mark.parametrize(
    ("heading", "good", "bad", "status"),
    [
        ("Status", "In use", "CONDEMNED", "condemned"),
        ("Status", "Spare", "U/S", "condemned"),
        ("State", "OK", "To be landed", "condemned"),
        ("Condition", "No damage", "Unserviceable", "condemned"),
        ("Zustand", "", "Landed ashore", "disposed"),
        ("Date retired", "-", "2024-01-01", "condemned"),
        ("DISCARDEDON", "1900-01-01", "12 Mar 2025", "condemned"),
        ("Out of service date", "", "45420", "condemned"),
        ("Removed from service", "No", "Yes", "condemned"),
        ("Scrapped (Y/N)", "N", "Y", "condemned"),
        ("Condemned", "", "✓", "condemned"),
        ("IsRetired", "0", "1", "condemned"),
        ("Reason for withdrawal", "n/a", "Chafed through", "condemned"),
        ("Serviceable?", "yes", "no", "condemned"),
        ("Disposal date", "", "2025-06-01", "disposed"),
        ("landed", "", "2025-06-01", "disposed"),
        ("Position", "Spare", "Condemned", "condemned"),
        ("Remarks", "Stiff", "Scrapped in May", "condemned"),
    ],
)
def test_a_column_that_says_so(bare, take, heading, good, bad, status):
    take(two_ropes(heading, good, bad))
    assert places(bare) == {"A1": "spare", "A2": status}


def test_a_section_or_a_sheet_that_says_so(bare, take):
    take(f"{HEAD}\nA1,line,hmpe\nCONDEMNED\nTAILS\nA2,tail,nylon\nSPARES\nA3,line,hmpe\n")
    take(as_workbook(Discarded_wires="ID,Material,Date,Reason\nW1,steel,2025-03-04,Kinked"))
    assert places(bare) == {"A1": "spare", "A2": "condemned", "A3": "spare", "W1": "condemned"}
    assert ("W1", "2025-03-04") in records(bare, "condemn")


@pytest.mark.parametrize(
    ("heading", "good", "bad", "column"),
    [
        ("Active", "yes", "no", "fit_for_use"),
        ("In use", "Y", "N", "fit_for_use"),
        ("Ausgemustert", "", "2025-01-05", "condemned"),
        ("Kassert", "nein", "ja", "condemned"),
        ("Removed", "", "2025-01-05", "condemned"),
        ("Reason", "", "Age", "condemned"),
        ("Fate", "", "Cut up and scrapped by the bosun", "condemned"),
        ("Retirement date", "2029-01-01", "2025-01-05", None),
        ("Condemmed", "", "2025-01-05", "condemned"),
    ],
)
def test_a_column_that_might_say_so_is_a_question(bare, take, heading, good, bad, column):
    content = two_ropes(heading, good, bad)
    assert f'--map "{heading}=…"' in take(content, refused=True)
    take(content, "--map", f"{heading}={column or ''}")
    assert places(bare) == {"A1": "spare", "A2": "condemned" if column else "spare"}


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [("Chafe guard fitted", "yes", "no"), ("Next due", "", "2027-01-05"), ("Colour", "Red", "Blue")],
)
def test_a_column_of_something_else_asks_nothing(take, heading, first, second):
    assert take(two_ropes(heading, first, second))["added"] == 2


@pytest.mark.parametrize(("heading", "words"), [("Status", "Class C"), ("Remarks", "Replaces condemned A0")])
def test_words_that_might_say_so_are_a_question(bare, take, heading, words):
    content = two_ropes(heading, "", words)
    assert f'--value "{words}=…"' in take(content, refused=True)
    take(content, "--value", f"{words}=good")
    assert places(bare)["A2"] == "spare"


def test_a_column_that_was_left_out_is_asked_about_again_when_it_marks_another_rope(take):
    take(two_ropes("Status", "", "Condemned"), "--map", "Status=")
    assert "for A1 it has “Condemned”" in take(two_ropes("Status", "Condemned", "Condemned"), refused=True)


def test_damage_with_no_date_is_an_open_defect_and_with_one_an_inspection(bare, take):
    take(
        f"{HEAD},Condition,Last inspected\nA1,line,hmpe,Poor,\n"
        "A2,line,hmpe,Poor,2026-12-01\nA3,line,hmpe,Unfit,2026-12-01\n"
    )
    assert [subjects(bare, code) for code in ("defect.open", "item.repair_needed", "item.discard_criteria")] == [
        {"A1"},
        {"A2"},
        {"A3"},
    ]


def test_a_withdrawn_rope_stays_on_its_drum_unless_another_is_there(bare, take):
    take(
        f"{HEAD},Drum,Date in use,Condemned on\n"
        "A1,line,hmpe,D1,2026-01-01,2026-06-01\nA2,line,hmpe,D1,2026-06-01,\nA3,line,hmpe,D2,2026-01-01,2026-06-01\n"
    )
    take("All fast,Let go\n2026-03-01T00:00Z,2026-03-01T10:00Z\n2026-07-01T00:00Z,2026-07-01T05:00Z\n")
    assert places(bare) == {"A1": "condemned", "A2": "D1", "A3": "D2"}
    assert hours(bare) == {"A1": 10, "A2": 5, "A3": 15}
    assert subjects(bare, "item.condemned_in_service") == {"A3"}


def test_a_withdrawal_in_next_months_copy_is_a_change(bare, take):
    take(two_ropes("Status", "Good", "Good"))
    (change,) = take(two_ropes("Status", "Good", "Condemned 15.12.2026"))["changes"]
    assert (change["what"], change["was"], change["now"]) == ("Condemned", "not recorded", "15 Dec 2026")


def test_a_sheet_that_is_not_recognised_but_may_withdraw_a_rope_is_a_question(take):
    content = as_workbook(Ropes=f"{HEAD}\nA1,line,hmpe", Notes="A1 was scrapped at Ulsan")
    assert '--holds "Notes=…"' in take(content, refused=True)
    assert take(content, "--holds", "Notes=")["left_out"][0]["sheet"] == "Notes"


@given(
    st.sampled_from(["good", "spare", "in use", "new", "ok"]),
    st.sampled_from(["condemned", "not fit", "scrapped", "parted", "do not use", "out of service", "damaged"]),
    st.sampled_from([" - ", ", ", " / ", " but "]),
    st.sampled_from([str.upper, str.title, str]),
    st.sampled_from([1, -1]),
)
def test_no_good_word_outweighs_a_bad_one(good, bad, between, case, order):
    assert fitness_in(case(between.join([good, bad][::order]))) != "good"
