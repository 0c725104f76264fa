"""A ship with any number of items on board. Its positions, records and faults grow in step with them."""

from datetime import UTC, date, datetime, time, timedelta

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
from shipmoor.logbook.records import Draft, log
from shipmoor.ship.records import Event
from tests.support import PASSWORD, person, t

# The positions for each 100 items. A position has a line, a tail, two fittings and half a winch. The rest are spares.
MIXES = {"rigged": 20, "spares": 2}
_SERVICES = ("head", "spring", "breast", "stern")
_DAYS_OF_HISTORY, _PORT_CALLS = 300, 12


class _Builder:
    def __init__(self, item_count, mix):
        self.item_count, self.position_count = item_count, item_count * MIXES[mix] // 100
        self.start, self.serial = date.today() - timedelta(days=_DAYS_OF_HISTORY), 0

    def day(self, number):
        return self.start + timedelta(days=number)

    def add(self, writing, kind, values):
        self.serial += 1
        own = {"received": self.start, "certificate": f"C-{self.serial}"}
        return register.add_item(writing, f"{kind[0].upper()}{self.serial}", kind, values | own)

    def add_rope(self, writing, kind):
        """Ropes come in batches, each of which is a product of its own."""
        values = (LINE if kind == "line" else TAIL) | {"product": f"Product {self.serial // 25}"}
        if self.serial % 7 == 0:
            del values["length_m"]
        return self.add(writing, kind, values)

    def fit_out(self, writing):
        create_ship(writing, {"name": "Crowded", "type": "oil tanker", "survey_anniversary": self.start})
        set_design_basis(writing, t(62), "documented", DESIGN)
        add_account(writing, "master", PASSWORD, {"role": "master"})
        positions, ropes = [], []
        for number in range(self.position_count):
            station, service = f"Station {number // 10 + 1}", _SERVICES[number % len(_SERVICES)]
            place = {"location": station, "x_m": 85 - 170 * number / self.position_count, "y_m": 5}
            if number % 2 == 0:
                winch_id = self.add(writing, "winch", place | {"brake_capacity_n": t(50)})
            fitting = place | {"swl_n": t(64), "contact_diameter_mm": 480}
            lead = [
                self.add(writing, "fitting", fitting | {"type": "bitts", "y_m": 10}),
                self.add(writing, "fitting", fitting | {"type": "chock", "y_m": 15}),
            ]
            if number % 10 == 9:
                lead.append(self.add(writing, "fitting", fitting | {"type": "chock", "swl_n": t(50)}))
            equipment = {"loose": True} if number % 10 == 9 else {"winch_id": winch_id, "lead": lead}
            positions.append({"name": f"P{number + 1}", "station": station, "service": service, **equipment})
            ropes.append([self.add_rope(writing, kind) for kind in ("line", "tail")])
        while self.serial < self.item_count:
            self.add_rope(writing, ("line", "tail")[self.serial % 2])
        writing.current()
        position_ids = [register.save_position(writing, None, values)[0] for values in positions]
        writing.current()
        for position_id, rope_ids in zip(position_ids, ropes, strict=True):
            for rope_id in rope_ids:
                log(writing, Draft(Event.FIT, self.start, rope_id, position_id))
        writing.current()
        add_patterns(writing, {f"least_{service}": 1 for service in _SERVICES}, {}, 0)

    def work(self, writing):
        """Renew some tails, and leave a share of the items overdue, overloaded, weak, parted or reported."""
        ship = writing.ship
        renewed = {position: self.add_rope(writing, "tail") for position in range(1, self.position_count + 1, 4)}
        writing.current()
        for position_id, tail_id in renewed.items():
            old_tail = ship.rigged(ship.positions[position_id], "tail")
            log(writing, Draft(Event.FIT, self.day(100), tail_id, position_id))
            log(writing, Draft(Event.DISPOSE, self.day(100), old_tail.id))
        ship = writing.current().ship
        for number in range(_PORT_CALLS):
            all_fast = datetime.combine(self.day(10 + 24 * number), time(), UTC)
            loads = {position_id: t(40 if position_id % 40 == number else 10) for position_id in ship.positions}
            times = {"port": "Port", "all_fast": all_fast, "let_go": all_fast + timedelta(hours=30)}
            log(writing, port_call(ship, times, None, loads))
        for position in ship.open_positions:
            if position.winch_id:
                log(writing, Draft(Event.BRAKE_TEST, self.day(200), None, position.id, {"force_n": t(37)}))
            if position.id % 10 == 1:
                register.save_position(writing, position.id, {"lead": position.lead[1:]})
        for number, item in enumerate(ship.on_board):
            if number % 10:
                log(writing, Draft(Event.INSPECTION, self.day(290), item.id, details={"result": "good"}))
            if number % 50 == 1:
                log(writing, Draft(Event.DEFECT, self.day(295), item.id, remarks="Chafed."))
        for number, line in enumerate(item for item in ship.on_board if item.kind == "line"):
            if number % 20 == 0:
                log(writing, Draft(Event.RESIDUAL_TEST, self.day(292), line.id, details={"force_n": t(40)}))
            elif number % 20 == 1:
                log(writing, Draft(Event.LOAD, self.day(293), line.id, details={"force_n": t(45)}))
            elif number % 20 == 2:
                log(writing, Draft(Event.DEFECT, self.day(294), line.id, details={"parted": True}, remarks="Parted."))


def build(folder, item_count, mix):
    """Make a ship in `folder` with this many items on board, in one of the `MIXES`."""
    builder = _Builder(item_count, mix)
    with Logbook(folder, create=True) as book:
        with clock.set_to(datetime.combine(builder.start, time(12)).astimezone(UTC)):
            with book.writing(CONSOLE, "Fit out") as writing:
                builder.fit_out(writing)
            with book.writing(person(book, "master"), "Approve the plan") as writing:
                approve(writing, None, "Benchmark")
        with book.writing(person(book, "master"), "A year's work") as writing:
            builder.work(writing)
        assert len(book.ship().on_board) == item_count
