"""A 25-year ship: 600 items, 150 of them on board; 30,000 records and 2,500 port calls, times a scale."""

import random
from datetime import UTC, date, datetime, time, timedelta
from io import BytesIO

from PIL import Image

from shipmoor.demo.outfit import DESIGN, LINE, TAIL, add_patterns
from shipmoor.logbook import clock
from shipmoor.logbook.accounts import add_account
from shipmoor.logbook.book import Logbook
from shipmoor.logbook.deck.port_calls import port_call
from shipmoor.logbook.equipment import register
from shipmoor.logbook.master.design import set_design_basis
from shipmoor.logbook.master.plan import approve
from shipmoor.logbook.master.ship_setup import create_ship
from shipmoor.logbook.people import CONSOLE
from shipmoor.logbook.records import Draft, Upload, log
from shipmoor.ship.records import Event
from tests.support import PASSWORD, person, t

YEARS, POSITIONS, RECORDS, CALLS, PHOTOS = 25, 24, 30_000, 2_500, 200
STATIONS = (("Forecastle", "head"), ("Main deck forward", "spring"), ("Main deck aft", "breast"), ("Poop", "stern"))


def _photo(chance):
    Image.frombytes("RGB", (400, 300), chance.randbytes(360_000)).save(output := BytesIO(), "JPEG", quality=90)
    return Upload("photo.jpg", output.getvalue())


class Builder:
    def __init__(self, book, scale):
        self.book, self.scale, self.chance, self.count = book, scale, random.Random(1), 0
        self.start = date.today() - timedelta(days=365 * YEARS)
        self.slots, self.others = {}, []

    def rope(self, writing, kind, day):
        self.count += 1
        values = {**(LINE if kind == "line" else TAIL), "received": day, "certificate": f"C-{self.count}"}
        return register.add_item(writing, f"{kind[0].upper()}{self.count}", kind, values)

    def fit_out(self, writing):
        create_ship(writing, {"name": "Bench", "type": "oil tanker", "survey_anniversary": self.start})
        set_design_basis(writing, t(62), "documented", DESIGN)
        add_account(writing, "master", PASSWORD, {"role": "master"})
        fixed = {
            "received": self.start,
            "swl_n": t(64),
            "contact_diameter_mm": 480,
            "brake_capacity_n": t(50),
            "type": "standard",
        }
        winches = register.add_delivery(writing, "W1", 12, "winch", fixed)
        fittings = register.add_delivery(writing, "F1", 70, "fitting", fixed)
        ropes = {
            (place, kind): self.rope(writing, kind, self.start)
            for place in range(1, POSITIONS + 1)
            for kind in ("line", "tail")
        }
        self.others = [*winches, *fittings, *(self.rope(writing, kind, self.start) for kind in ("line", "tail") * 10)]
        writing.current()
        for place in range(POSITIONS):
            station, service = STATIONS[place // 6]
            where = {"name": f"P{place + 1}", "station": station, "service": service}
            register.save_position(writing, None, {**where, "winch_id": winches[place // 2], "lead": [fittings[place]]})
        writing.current()
        for (place, kind), item_id in ropes.items():
            log(writing, Draft(Event.FIT, self.start, item_id, place))
            self.slots[place, kind] = item_id

    def year(self, writing, number):
        first, chance = self.start + timedelta(days=365 * number), self.chance
        # 18 ropes are renewed each year, a tail three times as often as a line.
        turns = [slot for round_ in range(3) for slot in self.slots if slot[1] == "tail" or round_ == 0]
        renewed = {
            slot: self.rope(writing, slot[1], first)
            for slot in (turns[(18 * number + step) % len(turns)] for step in range(18))
        }
        writing.current()
        for slot, item_id in renewed.items():
            log(writing, Draft(Event.FIT, first, item_id, slot[0]))
            log(writing, Draft(Event.DISPOSE, first, self.slots[slot]))
            self.slots[slot] = item_id
        for place in range(1, POSITIONS + 1):
            log(writing, Draft(Event.BRAKE_TEST, first + timedelta(days=200), None, place, {"force_n": t(37)}))
        log(writing, Draft(Event.SURVEY, first, details={"result": "annual"}))
        inspections = RECORDS * self.scale // YEARS - 18 * 3 - POSITIONS - 1 - 14
        cycle = [*self.slots.values()] * 3 + self.others
        for step in range(inspections):
            item_id, day = cycle[step % len(cycle)], first + timedelta(days=1 + 364 * step // inspections)
            rope = writing.ship.items[item_id].kind in ("line", "tail")
            event = Event.DETAILED_INSPECTION if rope and step // len(cycle) % 2 else Event.INSPECTION
            details = {"result": "good", **({"abrasion": chance.randint(1, 4)} if rope else {})}
            photos = [_photo(chance)] if step % (inspections * YEARS // (PHOTOS * self.scale)) == 0 else []
            log(
                writing,
                Draft(
                    event,
                    day,
                    item_id,
                    details=details,
                    remarks="Light fuzz on the eye." if step % 5 == 0 else "",
                    uploads=photos,
                ),
            )
        calls = CALLS * self.scale // YEARS
        for step in range(calls):
            all_fast = datetime.combine(first, time(), UTC) + timedelta(minutes=364 * 1440 * step // calls)
            log(
                writing,
                port_call(
                    writing.ship,
                    {"port": "Port", "all_fast": all_fast, "let_go": all_fast + timedelta(minutes=1800 // self.scale)},
                ),
            )


def build(folder, scale):
    """One transaction for each year, entered on that year's last day."""
    with Logbook(folder, create=True) as book:
        builder = Builder(book, scale)

        def on(days):
            return clock.set_to(datetime.combine(builder.start + timedelta(days=days), time(12)).astimezone(UTC))

        with on(0), book.writing(CONSOLE, "Fit out") as writing:
            builder.fit_out(writing)
        for number in range(YEARS):
            with on(365 * (number + 1)), book.writing(person(book, "master"), "A year's work") as writing:
                builder.year(writing, number)
        with book.writing(person(book, "master"), "Approve the plan") as writing:
            add_patterns(writing, {}, {}, 0)
            approve(writing, None, "Benchmark")
