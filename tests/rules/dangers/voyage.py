"""Random shipboard events by every role: late entries, corrections, imports and a wrong clock among them."""

from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta

from shipmoor.berth_check.saving import save_berth
from shipmoor.demo.outfit import EXPOSURE
from shipmoor.errors import Refused
from shipmoor.logbook import clock
from shipmoor.logbook.deck.inspections import inspection
from shipmoor.logbook.equipment import register
from shipmoor.logbook.master.ship_setup import change_settings
from shipmoor.logbook.records import Draft, correct, log, void
from shipmoor.ship.berths import berths_of
from shipmoor.ship.records import Event
from shipmoor.spreadsheets.importing import import_rows
from shipmoor.spreadsheets.model.options import Options
from shipmoor.spreadsheets.read import read_table
from tests.deck import RIGGED_ON, add, damage, set_position, set_settings
from tests.rules.dangers.oracle import FIXED, LOADS, LOOKS, MEASURED, SISTERS, TESTS, WORK, Fact, open_dangers
from tests.support import TODAY, act, change_item, client_for, item_id, log_record, person, t
from tests.web.pages import entries

LINES, SPARES = ("L", "L2", "L3", "L4"), ("S1", "S2")
ROPES = ("L", "T", *SPARES)
INSPECTED_ON = TODAY - timedelta(days=20)
ROLES = ("crew", "crew", "officer", "officer", "master", "master", "surveyor")
_SEEN = {
    "good": {"result": "good"},
    "detailed": {"result": "good", "detailed": True},
    "measured": {"result": "good", "section_loss": 5},
    "measured in detail": {"result": "good", "section_loss": 5, "detailed": True},
    "unfit": {"result": "unfit"},
    "repair asked": {"result": "repair"},
    "worn": {"result": "monitor", "section_loss": 40},
    "worn at the eye": {"result": "monitor", "section_loss": 40, **damage(0, "A", 2)},
    "worn in the middle": {"result": "monitor", "section_loss": 40, **damage(100, "A", 20)},
}
_DONE = {
    "parted": ("defect", {"parted": True}),
    "crop": ("crop", {"length_m": 3, "end": "A"}),
    "splice of no length": ("splice", {}),
    "repair": ("repair", {}),
    "maintenance": ("maintenance", {}),
    **{what: ("residual test", {"force_n": t(tonnes)}) for what, tonnes in TESTS.items()},
    **{what: ("load", {"force_n": t(tonnes)}) for what, tonnes in LOADS.items()},
    "condemn": ("condemn", {}),
}
_NAMED = ("unfit", "parted", "repair asked", "condemn")
_OF_FIXED = ("good", "good", "unfit", "repair asked", "repair", "repair", "maintenance", "condemn")
_OF_ROPES = (*LOOKS, *_DONE.keys() - {"condemn"}, *MEASURED, *("detailed", "crop", "crop", "repair", "repair"))
_OF_TAILS = [choice for choice in _OF_ROPES if choice != "worn in the middle"]


def fit_out(book):
    """Four lines, a tail, two spares, bitts that no lead uses, and a calm berth, whose key is returned."""
    add(book, "T", "tail", at="P1")
    add(book, "B", "fitting")
    for number, service in ((2, "spring"), (3, "spring"), (4, "stern")):
        set_position(book, f"P{number}", service=service)
        add(book, f"L{number}", at=f"P{number}")
    for tag in SPARES:
        add(book, tag)
    for tag in SISTERS:
        change_item(book, tag, product="Harbour 8")
    set_settings(book, least_spare_lines=3)
    log_record(book, "plan terms", lines=4, head_stern_breast_lines=2, spring_lines=2, line_length_m=150)
    officer = client_for(book, "officer")
    officer.post("/berths/ship", data=EXPOSURE)
    quay = {"name": "Calm", "side": "starboard", "quay_m": 6, "low_water_m": 0, "high_water_m": 1}
    spacing = {"spacing_m": 25, "setback_m": 30, "fender_spacing_m": 30}
    key = int(officer.post("/berths/new", data=quay | spacing).location.rpartition("/")[2])
    return act(book, save_berth, key, {**berths_of(book.ship())[key].details, "wind_ms": 2, "current_ms": 0.1})


class Voyage:
    """Each step returns what sort it was, with its item and its role; or None, if it was refused."""

    def __init__(self, book, chance, has_true_clock=False):
        self.book, self.chance, self.true_day, self.clock_error = book, chance, TODAY, 0
        self.facts = [Fact(0, "fit", tag, RIGGED_ON, TODAY, place=f"P{n}") for n, tag in enumerate(LINES, 1)]
        self.facts.append(Fact(0, "brake test", "P1", TODAY, TODAY))
        self.facts += [Fact(0, "detailed", tag, INSPECTED_ON, TODAY) for tag in (*ROPES, *FIXED)]
        self.break_forces_t = {"T": 76} | dict.fromkeys((*LINES, *SPARES), 60)
        self.record_of, self.rows_imported, self.edited_fields = {}, {}, set()
        self.has_true_clock, self.clock_was_wrong = has_true_clock, False

    @property
    def today(self):
        return self.true_day + timedelta(days=self.clock_error)

    def open_dangers(self):
        return open_dangers(self.facts, self.today, self.break_forces_t)

    def at_the_clock(self):
        return clock.set_to(datetime.combine(self.today, time(12), UTC))

    def step(self):
        steps = {
            self.record: 20, self.rig: 1, self.import_row: 3, self.import_again: 1, self.void: 1, self.redate: 1,
            self.edit: 2, self.change_setting: 1, self.sail: 2, self.set_clock: 3 if self.clock_error else 1,
            self.test_brake: 1,
        }  # fmt: skip
        (take,) = self.chance.choices(list(steps), list(steps.values()))
        try:
            with self.at_the_clock():
                return take(self.chance.choice(ROLES))
        except Refused:
            return None

    def _new_fact(self, by):
        pick = self.chance.choice
        tag = pick((*ROPES, *ROPES, "B", "C"))
        what = pick(_OF_FIXED if tag in FIXED else sorted(_OF_TAILS if tag == "T" else _OF_ROPES))
        what = "condemn" if self.chance.random() < 0.02 else what
        day = self.today + timedelta(days=pick((0, 0, 0, 0, 0, 1, -1, -3, -12)))
        fact = Fact(0, what, tag, day, self.today, signed=by == "master")
        if what in WORK:
            earlier = [fact.number for fact in self.facts if fact.tag == tag and fact.what in _NAMED]
            can_say = {"repair": ["all", "the repair"], "maintenance": ["the repair"]}.get(what, ["all"])
            fact.claim = pick([None, *can_say, *can_say, *earlier[-2:]])
        return fact

    def draft(self, fact):
        ship = self.book.ship()
        if fact.what in LOOKS:
            return inspection(ship, ship.item_with_tag(fact.tag), fact.day, _SEEN[fact.what] | {"reason": "late"})
        event, details = _DONE[fact.what]
        ticks = {"remedies": fact.claim == "all", "repairs": fact.claim == "the repair"}
        named = {"deals_with": [fact.claim], "dealt_with": "It."} if isinstance(fact.claim, int) else {}
        return Draft(
            Event(event), fact.day, ship.item_with_tag(fact.tag).id, None, details | ticks, "Seen", derived=named
        )

    def enter(self, fact, by):
        fact.number = act(self.book, log, self.draft(fact), by=by).id
        self.record_of[fact.number] = fact.number
        self.facts.append(fact)
        return fact.what, fact.tag, by

    def record(self, by):
        return self.enter(self._new_fact(by), by)

    def test_brake(self, by):
        number = log_record(self.book, "brake test", None, "P1", self.today, by, force_n=t(36))
        self.facts.append(Fact(number, "brake test", "P1", self.today, self.today))
        return "brake test", "P1", by

    def rig(self, by):
        tag = self.chance.choice(("L", *SPARES))
        if self.clock_error:
            return None
        number = log_record(self.book, "fit", tag, "P1", self.today, by)
        self.facts.append(Fact(number, "fit", tag, self.today, self.today, place="P1"))
        return "fit", tag, by

    def _import(self, fact, by, remarks):
        event, details = _DONE[fact.what]
        said = {"all": "yes,", "no": "no,", "the repair": ",yes"}.get(fact.claim, ",")
        row = f"{fact.day},{event},{fact.tag},{details.get('length_m', '')},{details.get('end', '')},{said},{remarks}"
        sheet = f"date,event,tag,length_m,end,remedies,repairs,remarks\n{row}\n".encode()
        reading = read_table(sheet, "log", Options(), self.book.ship())
        if import_rows(self.book, person(self.book, by), reading, "log.csv") is None:
            raise Refused("Nothing was imported.")
        return max(entry.record.id for entry in entries(self.book, event, fact.tag))

    def import_row(self, by):
        tag, what = self.chance.choice(ROPES), self.chance.choice(("crop", "repair", "maintenance"))
        claims = {"crop": (None, "all", "no"), "repair": ("blank repair row",), "maintenance": (None, "the repair")}
        fact = Fact(0, what, tag, self.today, self.today, self.chance.choice(claims[what]))
        remarks = f"Job {self.chance.randrange(10**6)}"
        fact.number = self._import(fact, by, remarks)
        self.record_of[fact.number], self.rows_imported[fact.number] = fact.number, remarks
        self.facts.append(fact)
        return "paper", tag, by

    def import_again(self, by):
        crops = [other for other in self.facts if other.number in self.rows_imported and other.what == "crop"]
        if not crops:
            return None
        fact = self.chance.choice(crops)
        claim = "no" if fact.claim == "all" else "all"
        self.record_of[fact.number] = self._import(replace(fact, claim=claim), by, self.rows_imported[fact.number])
        fact.claim = claim
        return "paper", fact.tag, by

    def _amendable(self):
        # Where damage lies depends on the crops before it, so the crops stay as they are.
        listed = [fact for fact in self.facts if fact.number in self.record_of and fact.what != "crop"]
        listed = [fact for fact in listed if fact.number not in self.rows_imported]
        if not listed:
            raise Refused("There is nothing to amend.")
        return self.chance.choice(listed[-8:])

    def void(self, by):
        fact = self._amendable()
        act(self.book, void, self.record_of[fact.number], "A mistake", by=by)
        assert by == "master" or fact.what != "parted", "Only the master voids a parting."
        self.facts.remove(fact)
        return "paper", fact.tag, by

    def redate(self, by):
        fact = self._amendable()
        changes = {"day": min(self.today, fact.day + timedelta(days=self.chance.choice((-9, 0, 9))))}
        changes |= {"what": "good"} if fact.what in LOOKS and self.chance.random() < 0.5 else {}
        new = replace(fact, **changes, signed=by == "master")
        self.record_of[fact.number] = act(
            self.book, correct, self.record_of[fact.number], self.draft(new), "A mistake", by=by
        ).id
        self.facts[self.facts.index(fact)] = new
        return "paper", fact.tag, by

    def edit(self, by):
        tag = self.chance.choice(LINES[:2])
        name, values = self.chance.choice((("ldbf_n", (t(30), t(60))), ("max_months", (1, 240))))
        was, value = self.book.ship().item_with_tag(tag).particulars.get(name), self.chance.choice(values)
        act(self.book, register.change_item, item_id(self.book, tag), {name: value}, by=by)
        assert by == "master" or value != 240 or was == 240, "Only the master loosens an item's criteria."
        if name == "ldbf_n":
            self.break_forces_t[tag] = round(value / t(1))
        typed_today = (tag, name, self.today) in self.edited_fields
        self.edited_fields |= {(tag, name, self.today)} if value != was else set()
        return "slip" if typed_today or self.today == TODAY else "paper", tag, by

    def change_setting(self, by):
        act(self.book, change_settings, {"in_service_months": self.chance.choice((1, 12))}, by=by)
        return "paper", None, by

    def _log_something(self):
        with self.at_the_clock():
            log_record(self.book, "lubrication", "W", day=self.today, by="crew")

    def sail(self, by):
        self.true_day += timedelta(days=self.chance.choice((1, 2, 20, 45)))
        self._log_something()
        return "time", None, by

    def set_clock(self, by):
        if self.has_true_clock:
            return self.sail(by)
        self.clock_was_wrong = True
        self.clock_error = 0 if self.clock_error else self.chance.choice((3 * 365, (date(2010, 1, 1) - TODAY).days))
        self._log_something()
        return "time", None, by
