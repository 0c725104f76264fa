"""Routine good practice raises nothing, on a plan that was approved with ranges."""

from datetime import UTC, datetime, time, timedelta
from random import Random

import pytest

from shipmoor.logbook import clock
from shipmoor.logbook.deck.inspections import inspection
from shipmoor.logbook.equipment import register, replacement
from shipmoor.logbook.master import plan
from shipmoor.logbook.master.design import set_design_basis
from shipmoor.logbook.records import log
from shipmoor.rules.checks import findings_of
from tests.deck import add, moor, set_position
from tests.sizes import sized
from tests.support import TODAY, act, item_id, log_record, position_id, t

STEPS = 40
LEAST_LENGTH_M = 190  # the design length, where there is one; and over 93% of the 200 m supplied
WINDOWS_T = {"line": (60, 63), "tail": (75, 78)}


def _inspect_all(writing, tags, day):
    for tag in tags:
        ship = writing.current().ship
        item = ship.item_with_tag(tag)
        log(writing, inspection(ship, item, day, {"result": "good", "detailed": item.kind in WINDOWS_T}))


class Routine:
    """Two lines with tails, and two spares. Only the diameter of one roller is unknown."""

    def __init__(self, book, chance):
        self.book, self.chance, self.today, self.inspected = book, chance, TODAY, TODAY
        self.rigged = {("P1", "line"): "L", ("P1", "tail"): "T", ("P2", "line"): "L2", ("P2", "tail"): "T2"}
        self.lengths_m = {"P1": 200, "P2": 200}
        add(book, "R", "fitting", contact_diameter_mm=None)
        set_position(book, "P2", lead=["R"])
        for (position, kind), tag in list(self.rigged.items())[1:]:
            add(book, tag, kind, at=position)
        for tag in ("S1", "S2"):
            add(book, tag)
        act(book, set_design_basis, t(60), "documented", {}, "With no dimensions, no length is calculated")
        terms = {"lines": 2, "head_stern_breast_lines": 2, "spring_lines": 0}
        log_record(book, "plan terms", line_length_m=chance.choice((None, LEAST_LENGTH_M)), **terms)
        self.blanks = [
            lambda: self._change("R", contact_diameter_mm=480),
            lambda: self._change("C", manufacturer="Harbour Steel"),
            lambda: self._change(self.rigged["P1", "line"], stiffness_n=t(900)),
            lambda: self._change(self.rigged["P2", "line"], manufacturer="Harbour Ropes", splice="tuck"),
            lambda: act(book, register.save_position, position_id(book, "P1"), {"connection": "cow hitch"}),
        ]
        chance.shuffle(self.blanks)
        self.test_brake("P1")
        self.inspect("P1")
        act(book, plan.approve, None, None, ranges=True)

    def step(self):
        """Do one job some days later, and return its name and the findings after it."""
        self.today += timedelta(days=self.chance.randint(1, 7))
        jobs = (self.crop, self.end_for_end, self.deliver, self.fill_blank, self.test_brake, self.moor, self.log_load)
        job = self.inspect if (self.today - self.inspected).days > 21 else self.chance.choice(jobs)
        with clock.set_to(datetime.combine(self.today, time(12), UTC)):
            job(self.chance.choice(("P1", "P2")))
            return job.__name__, findings_of(self.book.ship(), self.today)

    def _log(self, event, tag, position=None, by="officer", **details):
        log_record(self.book, event, tag, position, self.today, by, **details)

    def _change(self, tag, **particulars):
        act(self.book, register.change_item, item_id(self.book, tag), particulars, by="officer")

    def inspect(self, _):
        act(self.book, _inspect_all, (*self.rigged.values(), "S1", "S2", "W", "C", "R"), self.today, by="officer")
        self.inspected = self.today

    def crop(self, position):
        length_m = self.chance.choice((0.5, 1, 3))
        if self.lengths_m[position] - length_m >= LEAST_LENGTH_M:
            self.lengths_m[position] -= length_m
            self._log("crop", self.rigged[position, "line"], length_m=length_m, end=self.chance.choice("AB"))

    def end_for_end(self, position):
        self._log("end-for-end", self.rigged[position, "line"])

    def deliver(self, position):
        book, kind = self.book, self.chance.choice(list(WINDOWS_T))
        old, new = self.rigged[position, kind], f"N{len(book.ship().items)}"
        particulars = {"ldbf_n": t(self.chance.uniform(*WINDOWS_T[kind]))}
        if kind == "line":
            particulars["length_m"] = self.lengths_m[position] = self.chance.choice((195, 200, 204))
        added = add(book, new, kind, received=self.today, **particulars)
        if self.chance.random() < 0.5:
            self._log("fit", new, position, by="master")
        else:
            proposal = act(book, replacement.propose, added, position_id(book, position), "spare", None, by="officer")
            act(book, replacement.decide, proposal, "approved", "Like for like")
            act(book, replacement.carry_out, proposal, self.today, {}, by="officer")
        self._log("dispose", old, by="master")
        self.rigged[position, kind] = new

    def fill_blank(self, _):
        if self.blanks:
            self.blanks.pop()()

    def test_brake(self, _):
        self._log("brake test", None, "P1", force_n=t(self.chance.uniform(33, 39)))

    def moor(self, position):
        peaks = {position: t(self.chance.uniform(5, 30))}
        moor(self.book, f"{self.today}T01:00Z", f"{self.today}T11:00Z", loads=peaks, by="officer")

    def log_load(self, position):
        self._log("load", self.rigged[position, "line"], force_n=t(self.chance.uniform(5, 30)))


@pytest.mark.parametrize("seed", range(sized(quick=2, full=10)))
def test_routine_good_practice_raises_nothing(deck, seed):
    routine = Routine(deck, Random(seed))
    for _ in range(STEPS):
        job, findings = routine.step()
        is_roller_unknown = deck.ship().item_with_tag("R").particulars.get("contact_diameter_mm") is None
        expected = [("line.dd_unknown", routine.rigged["P2", "line"])] if is_roller_unknown else []
        assert [(finding.code, finding.subject) for finding in findings] == expected, (
            f"After {job} on {routine.today}: {[finding.message for finding in findings]}"
        )
