"""A blank is never more lenient: twin ships live through the same events, and one leaves optional values out."""

from datetime import UTC, datetime, time, timedelta
from random import Random

import pytest

from shipmoor.logbook import clock
from shipmoor.logbook.deck.inspections import inspection
from shipmoor.logbook.deck.port_calls import port_call, with_pattern
from shipmoor.logbook.master import plan
from shipmoor.logbook.master.design import set_design_basis
from shipmoor.logbook.records import log
from shipmoor.rules.checks import findings_of
from tests.deck import add, add_pattern, damage, fresh_deck, set_leads, set_position
from tests.sizes import sized
from tests.support import TODAY, act, log_record, position_id, t

STEPS = 45
OPTIONAL = ("place of damage", "design length", "side alongside", "construction", "diameter", "SWL")
SEVERITY = {"warn": 1, "fail": 2}
# Where a blank leaves nothing to judge, the finding may become one that says so.
UNKNOWN_INSTEAD = {"item.discard_criteria": "item.discard_unknown", "item.reinspection_needed": "item.discard_unknown"}
FAULTS = {
    "L": ({"section_loss": 40}, {"abrasion": 7}, {"result": "unfit"}),
    "X": ({"broken_wires_6d": 3}, {"broken_wires_6d": 12}, {"diameter_mm": 26.4}),
}
SOUND_READINGS = {"L": {"section_loss": 5, "abrasion": 2}, "X": {"broken_wires_6d": 0, "diameter_mm": 30}}


class Twin:
    """A ship with fibre line L and wire X. Twins with one seed make the same choices, whatever they leave out."""

    def __init__(self, book, seed, left_out=()):
        self.book, self.chance, self.left_out, self.today = book, Random(seed), left_out, TODAY
        self.damaged_mid_line, self.cropped_m = set(), dict.fromkeys(FAULTS, 0)
        for tag in ("Port", "Starboard"):
            add(book, tag, "fitting", swl_n=self.given("SWL", t(64)))
        set_position(book, "P2", allowed_construction="6x19")
        set_leads(book, "P2", port=["Port"], starboard=["Starboard"])
        wire = {"construction": self.given("construction", "6x19"), "diameter_mm": self.given("diameter", 30)}
        add(book, "X", at="P2", material="wire", **wire)
        design_length_m = self.given("design length", self.chance.choice((200, 195)))
        act(book, set_design_basis, t(60), "documented", {}, "With no dimensions, no length is calculated")
        terms = {"lines": 2, "head_stern_breast_lines": 2, "spring_lines": 0}
        log_record(book, "plan terms", line_length_m=design_length_m, **terms)
        log_record(book, "brake test", position="P1", force_n=t(36))
        for side in ("port", "starboard"):
            add_pattern(book, side, side)
        act(book, plan.approve, None, "Seen")

    def given(self, name, value):
        return None if name in self.left_out else value

    def step(self):
        """Take the next day's event, and return its name and the findings after it."""
        self.today += timedelta(days=1)
        events = (self.find_damage, self.repair, self.repair, self.crop, self.find_sound, self.find_sound, self.moor)
        event, tag = self.chance.choice(events), self.chance.choice(list(FAULTS))
        with clock.set_to(datetime.combine(self.today, time(12), UTC)):
            event(tag, self.chance.choice(("crew", "officer", "master")))
            return f"{event.__name__} of {tag}", findings_of(self.book.ship(), self.today)

    def _inspect(self, tag, values, by):
        ship = self.book.ship()
        act(self.book, log, inspection(ship, ship.item_with_tag(tag), self.today, values), by=by)

    def find_damage(self, tag, by):
        at_m = self.chance.choice((0, 60))
        if at_m:
            self.damaged_mid_line.add(tag)
        place = self.given("place of damage", damage(at_m, "A", 1)) or {}
        self._inspect(tag, {"result": "monitor"} | self.chance.choice(FAULTS[tag]) | place, by)

    def find_sound(self, tag, by):
        readings = self.chance.choice(({}, SOUND_READINGS[tag]))
        self._inspect(tag, {"result": "good", "detailed": self.chance.random() < 0.5} | readings, by)
        self._inspect(self.chance.choice(("Port", "Starboard")), {"result": "good"}, by)

    def repair(self, tag, by):
        log_record(self.book, "repair", tag, day=self.today, by=by, remedies=True, remarks="Taped and greased")
        if by == "master":
            self.damaged_mid_line.discard(tag)

    def crop(self, tag, by):
        """The crew say that the damage was in the piece cut off only where that is true."""
        length_m, is_cut_out = self.chance.choice((3, 20)), tag not in self.damaged_mid_line
        if self.cropped_m[tag] + length_m < 55:
            self.cropped_m[tag] += length_m
            log_record(self.book, "crop", tag, day=self.today, by=by, length_m=length_m, end="A", remedies=is_cut_out)

    def moor(self, _, by):
        side = self.given("side alongside", self.chance.choice(("port", "starboard")))
        call = {"all_fast": f"{self.today}T02:00Z", "let_go": f"{self.today}T10:00Z", "side": side}
        used = [position_id(self.book, name) for name in self.chance.choice((["P2"], ["P1", "P2"]))]
        peaks = {self.chance.choice(used): t(self.chance.choice((20, 40, 66)))}
        ship = self.book.ship()
        act(self.book, log, with_pattern(ship, port_call(ship, call, used, peaks), None), by=by)


def is_matched(finding, others):
    """Return whether the twin has this finding, at least as grave, or says that it cannot be judged."""
    if (finding.code, finding.subject) == ("plan.line_short", "ship"):
        return True  # The total needs a design length. Against the lengths supplied, every small crop would fall short.
    codes = {finding.code, UNKNOWN_INSTEAD.get(finding.code)}
    if finding.code == "item.reinspection_needed":
        codes.add("item.discard_criteria")
    return any(
        other.level == "unknown" or SEVERITY[other.level] >= SEVERITY.get(finding.level, 0)
        for other in others
        if other.subject == finding.subject and other.code in codes
    )


@pytest.mark.parametrize("seed", range(sized(quick=1, full=14)))
def test_leaving_a_value_out_never_gives_a_better_result(built, seed):
    left_out = (OPTIONAL, *((name,) for name in OPTIONAL))[seed % (len(OPTIONAL) + 1)]
    with fresh_deck(built) as one, fresh_deck(built) as other:
        complete, sparse = Twin(one, seed), Twin(other, seed, left_out)
        for _ in range(STEPS):
            (event, with_values), (_, with_blanks) = complete.step(), sparse.step()
            lost = [(finding.code, finding.subject) for finding in with_values if not is_matched(finding, with_blanks)]
            assert not lost, f"After {event} on {complete.today}, these are lost with no {', '.join(left_out)}"
