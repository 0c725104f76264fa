"""No sequence of actions leaves the plan called current while the rigging differs.

The model below keeps the rigging by itself, in the plainest way, and shares no code with the product.
"""

import shutil
from copy import deepcopy

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule, run_state_machine_as_test

from shipmoor.logbook.book import Logbook
from shipmoor.logbook.equipment import register
from shipmoor.logbook.master.plan import approve
from shipmoor.logbook.records import void
from shipmoor.rules.mooring_plan.draft import plan_is_current
from tests.sizes import sized
from tests.support import act, change_item, item_id, log_record, position_id, run, t

ROPES = {  # kind, diameter, length, tonnes
    "R1": ["line", 26, 220, 60],
    "R2": ["line", 26, 220, 60],
    "R17": ["line", 26, 220, 60],
    "R21": ["line", 30, 220, 73],
    "RT1": ["tail", 60, 11, 75.8],
    "RT2": ["tail", 60, 11, 75.8],
    "RT17": ["tail", 64, 11, 80],
}
tags, places = st.sampled_from(sorted(ROPES)), st.sampled_from(["W1-1", "W1-2"])


class Ship(RuleBasedStateMachine):
    def __init__(self, folder):
        super().__init__()
        self.book, self.ropes, self.crops = Logbook(folder), deepcopy(ROPES), []
        self.rigged = {("W1-1", "line"): "R1", ("W1-2", "line"): "R2", ("W1-1", "tail"): "RT1", ("W1-2", "tail"): "RT2"}
        self.fixed = {"swl": 64, "lead": "C1"}
        self.approved = self.picture()

    def teardown(self):
        self.book.close()

    def picture(self):
        return {slot: tuple(self.ropes[tag]) for slot, tag in self.rigged.items()}, dict(self.fixed)

    def take_off(self, tag):
        self.rigged = {slot: rigged_tag for slot, rigged_tag in self.rigged.items() if rigged_tag != tag}

    @rule(tag=tags, place=places, by=st.sampled_from(["master", "officer"]))
    def fit(self, tag, place, by):
        log_record(self.book, "fit", tag, place, by=by)
        self.take_off(tag)
        self.rigged[place, self.ropes[tag][0]] = tag

    @rule(tag=tags)
    def remove(self, tag):
        log_record(self.book, "remove", tag)
        self.take_off(tag)

    @rule(tag=tags)
    def end_for_end(self, tag):
        log_record(self.book, "end-for-end", tag)

    @rule(tag=tags)
    def crop(self, tag):
        self.crops.append((tag, log_record(self.book, "crop", tag, length_m=0.25)))
        self.ropes[tag][2] -= 0.25

    @precondition(lambda self: self.crops)
    @rule()
    def void_a_crop(self):
        tag, record_id = self.crops.pop()
        act(self.book, void, record_id, "Mistake")
        self.ropes[tag][2] += 0.25

    @rule(tag=tags, extra=st.sampled_from([0, 2]))
    def import_a_break_force_from_another_process(self, tag, extra):
        self.ropes[tag][3] = tonnes = ROPES[tag][3] + extra
        (sheet := self.book.folder / "sheet.csv").write_text(f"tag,kind,ldbf\n{tag},{ROPES[tag][0]},{tonnes} t\n")
        run(self.book.folder, "import", sheet, "--as", "equipment")

    @rule(swl=st.sampled_from([64, 65]))
    def change_an_swl(self, swl):
        change_item(self.book, "C1", swl_n=t(swl))
        self.fixed["swl"] = swl

    @rule(lead=st.sampled_from(["C1", "B1"]))
    def change_a_lead(self, lead):
        act(self.book, register.save_position, position_id(self.book, "W1-1"), {"lead": [item_id(self.book, lead)]})
        self.fixed["lead"] = lead

    @rule()
    def approve(self):
        act(self.book, approve, None, "In hand")
        self.approved = self.picture()

    @invariant()
    def current_exactly_when_the_rigging_matches(self):
        assert plan_is_current(self.book.ship()) == (self.picture() == self.approved)


def test_the_plan_is_current_exactly_when_the_rigging_matches(approved, tmp_path_factory):
    approved.close()

    def fresh():
        return Ship(shutil.copytree(approved.folder, tmp_path_factory.mktemp("run") / "data"))

    run_state_machine_as_test(fresh, settings=settings(max_examples=sized(quick=6, full=30), stateful_step_count=14))
