"""No record goes before all four conditions hold. The oracle knows the story, and nothing of the program."""

from datetime import timedelta

from hypothesis import example, given, settings
from hypothesis import strategies as st

from tests.deck import add, fresh_deck, hours, moor, set_settings
from tests.sizes import sized
from tests.support import TODAY, log_record, run_json
from tests.years import clock_at, disposable_ids, dispose, record_ids, survey

mostly = st.sampled_from([True, True, True, False])
troubles = st.sampled_from([None, None, "settled", "settled", "open"])
lines = st.fixed_dictionaries(
    {"landed": mostly, "defect": troubles, "hold": troubles, "worked": st.integers(0, 2), "late": st.integers(0, 3)}
)
FREE = {"landed": True, "defect": None, "hold": None, "worked": 0, "late": 0}
# A is rigged at P2 from day 0, and B displaces it on day 4. L is at P1 throughout, and stays on board.
RIGGED = {"A": 0, "B": 4}
calls = st.dictionaries(st.sampled_from([1, 5]), st.sampled_from([["P2"], ["P2"], ["P1"], None]))


def nth(number):
    return TODAY + timedelta(days=number)


def tell(book, tag, story):
    """Returns the latest day of its records, and the latest on which one was entered."""
    start = RIGGED[tag]
    with clock_at(nth(start)):
        add(book, tag, at="P2", on=nth(start))
        for event, end in (("defect", "defect closed"), ("hold", "hold lifted")):
            if story[event]:
                first = log_record(book, event, tag, day=nth(start), remarks="Chafe")
                if story[event] == "settled":
                    log_record(book, end, day=nth(start), about=first, remarks="Settled")
    worked = start + story["worked"]
    with clock_at(nth(worked + story["late"])):
        log_record(book, "lubrication", tag, day=nth(worked))
    if story["landed"]:
        with clock_at(nth(start + 3)):
            log_record(book, "dispose", tag, day=nth(start + 3))
    newest = start + 3 if story["landed"] else worked
    return newest, max(newest, worked + story["late"])


def test_a_record_is_released_exactly_when_all_four_conditions_hold(built):
    outcomes = set()

    @settings(max_examples=sized(quick=5, full=25))
    @example({"A": FREE | {"worked": 2, "late": 3}, "B": FREE}, {}, 5, True)
    @example({"A": FREE | {"hold": "open"}, "B": FREE | {"defect": "open"}}, {1: ["P2"], 5: ["P2"]}, 10, True)
    @example({"A": FREE, "B": FREE | {"landed": False}}, {1: ["P2"], 5: ["P2"]}, 10, True)
    @given(
        st.fixed_dictionaries({"A": lines, "B": lines}), calls, st.sampled_from([10, 8, 7, 6, 5, 4, 3, None]), mostly
    )
    def check(stories, used, surveyed, no_general_hold):
        with fresh_deck(built) as book:
            set_settings(book, retention_years=1)
            groups = []  # the records, their latest day, when last entered, and the lines that they concern
            for tag, story in stories.items():
                days = tell(book, tag, story)
                groups.append((record_ids(book, tag), *days, {tag}))
            for day, positions in used.items():
                with clock_at(nth(day)):
                    call = moor(book, f"{nth(day)}T01:00+00:00", f"{nth(day)}T03:00+00:00", positions)
                there = {"P1": "L", "P2": "A" if day < RIGGED["B"] else "B"}
                groups.append(({call}, day, day, {there[name] for name in positions or there}))
            if surveyed:
                survey(book, nth(surveyed))
            if not no_general_hold:
                log_record(book, "hold", remarks="Inquiry")
            free = {tag for tag, story in stories.items() if story["landed"] and "open" not in story.values()}
            for today in range(365, 375):
                expected = {
                    record
                    for records, newest, entered, tags in groups
                    if today > newest + 365 and (surveyed or 0) > entered and tags <= free and no_general_hold
                    for record in records
                }
                assert disposable_ids(book, nth(today)) == expected
            outcomes.add(bool(expected))
            if expected:
                before, run_hours = record_ids(book), hours(book, on=nth(today)).total
                dispose(book, nth(today))
                assert (before - record_ids(book), hours(book, on=nth(today)).total) == (expected, run_hours)
                assert run_json(book.folder, "verify")["ok"]

    check()
    assert outcomes == {True, False}
