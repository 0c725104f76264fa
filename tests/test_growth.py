"""Work grows in step with the ship. Steps are counted, because times depend on the machine."""

import sys
from collections import Counter
from datetime import timedelta

import pytest

from shipmoor.fleet.sending import make_status
from shipmoor.logbook.book import Logbook
from shipmoor.logbook.people import CONSOLE
from shipmoor.rules.checks import findings_of
from shipmoor.ship.items import Item
from shipmoor.ship.particulars import Particulars
from shipmoor.ship.ship import Ship, cached_per_ship
from tests.bench import crowded
from tests.sizes import sized
from tests.support import TODAY, client_for


def steps_by_function(work):
    """Count the calls of each of our functions, and its lines that run. Each turn of a comprehension is a line."""
    steps = Counter()

    def count_line(frame, *_):
        steps[frame.f_code] += 1
        return count_line

    def count_call(frame, *_):
        return count_line(frame) if frame.f_globals.get("__name__", "").startswith("shipmoor.") else None

    previous = sys.gettrace()
    sys.settrace(count_call)
    try:
        work()
    finally:
        sys.settrace(previous)
    return Counter({(code.co_filename, code.co_firstlineno, code.co_qualname): count for code, count in steps.items()})


def steps_of_pages_and_status(folder, item_count, mix):
    crowded.build(folder, item_count, mix)
    with Logbook(folder) as book:
        master = client_for(book, "master")

        def work():
            assert master.get("/").status_code == master.get("/plan").status_code == 200
            make_status(book, CONSOLE)

        return steps_by_function(work)


@pytest.mark.parametrize(("mix", "item_count"), sized(quick=[("rigged", 50)], full=[("rigged", 200), ("spares", 500)]))
def test_no_function_takes_over_ten_times_the_steps_for_four_times_the_items(tmp_path, mix, item_count):
    small = steps_of_pages_and_status(tmp_path / "small", item_count, mix)
    large = steps_of_pages_and_status(tmp_path / "large", 4 * item_count, mix)
    # A function with under 5 steps for each item costs nothing yet, and its count is mostly chance.
    costly = {function: count for function, count in large.items() if count > 5 * 4 * item_count}
    assert not [function for function, count in costly.items() if count > 10 * small[function]]


def ship_of(item_count):
    items = {number: Item.of(number, f"L{number}", "line", {}) for number in range(1, item_count + 1)}
    return Ship(Particulars("Test", "tug"), items=items)


def counted_question(answer=None):
    """Return a cached function, and the list of the arguments for which it was really run."""
    asked = []

    @cached_per_ship
    def question(ship, *arguments):
        asked.append(arguments)
        return answer

    return question, asked


def test_a_large_ship_works_each_answer_out_once():
    ship, (question, asked) = ship_of(2000), counted_question()
    for _ in range(2):
        for item in ship.on_board:
            for topic in range(5):
                question(ship, item, topic)
    assert len(asked) == 2000 * 5


@pytest.mark.parametrize(("answer", "day_count"), [(None, 12_000), ([0] * 100, 200)])
def test_many_days_push_out_the_oldest_answers_but_not_one_that_is_in_use(answer, day_count):
    ship, (question, asked) = ship_of(1), counted_question(answer)
    days = [TODAY + timedelta(days=number) for number in range(1, day_count)]
    for day in days:
        for asked_day in (day, TODAY, day):
            question(ship, asked_day)
    assert len(asked) == day_count
    question(ship, days[0])
    assert len(asked) == day_count + 1


def test_hours_on_many_days_do_not_fill_the_memory():
    ship = ship_of(1)
    for number in range(12_000):
        ship.hours(ship.items[1], TODAY + timedelta(days=number))
    assert len(ship.answers) < 6000


def test_the_findings_are_the_same_with_a_cache_that_holds_almost_nothing(sample, monkeypatch):
    expected = findings_of(sample.ship(), TODAY)
    monkeypatch.setattr("shipmoor.ship.ship._LEAST_CACHE_CAPACITY", 3)
    monkeypatch.setattr("shipmoor.ship.ship._CACHE_CAPACITY_PER_ITEM", 0)
    with Logbook(sample.folder) as again:
        assert findings_of(again.ship(), TODAY) == expected
