"""A made-up bulk carrier of 2012, ten days after its guided start, with old ropes and values that nobody knows."""

from datetime import date, datetime, time, timedelta
from typing import Any

from shipmoor.demo.outfit import add_demo_accounts, add_patterns
from shipmoor.demo.story import Story, find_item, log_today, tonnes
from shipmoor.logbook import clock
from shipmoor.logbook.book import Logbook, Writing
from shipmoor.logbook.deck.port_calls import port_call, with_pattern
from shipmoor.logbook.equipment import register
from shipmoor.logbook.equipment.item_rows import row_of, save_row
from shipmoor.logbook.master.design import set_design_basis
from shipmoor.logbook.master.guided_start import Station, confirm_setup_documents, create_deck_layout
from shipmoor.logbook.master.ship_setup import accept_warning, create_ship, declare_unobtainable
from shipmoor.logbook.records import Draft, log
from shipmoor.rules.checks import findings_of
from shipmoor.ship.items import Kind
from shipmoor.ship.records import Event

_STARTED_DAYS_AGO = 10
_ROPE = {"diameter_mm": 64, "length_m": 220, "mbl_n": tonnes(68)}
_PARTICULARS_BY_KIND = {
    Kind.FITTING: {"swl_n": tonnes(64)},
    Kind.WINCH: {"brake_capacity_n": tonnes(40), "drum_mm": 500, "lever_mm": 1200, "working_layer": 2},
}
_UNOBTAINABLE_REASONS = {
    "line.dd_unknown": "No drawing gives the contact diameters. Each rope is checked at its bends at every round.",
    "item.inspection_unknown": "The earlier sheets went ashore. Each item is inspected within its first interval.",
}
_ACCEPTANCE_REASONS = {
    "line.ldbf_estimated": "The maker has been asked for the spliced figures.",
    "fitting.weaker_than_line": "The brakes render at 30 t, well under the SWL of each fitting.",
    "line.ldbf_high": "The fittings are marked SWL 64 t, and the brakes render at 30 t.",
}


def _enter_particulars(story: Story, writing: Writing) -> None:
    """Fill in each item's particulars, and log a past brake test for each winch drum."""
    for number, equipment in enumerate(list(writing.ship.usable)):
        old_row = row_of(writing.ship, equipment)
        values: dict[str, object] = dict(_PARTICULARS_BY_KIND.get(equipment.kind, {}))
        if equipment.kind is Kind.LINE:
            in_service = story.day(365 * (1 + number % 4) - 20).isoformat() if old_row["position"] else None
            inspected = {"last_inspected": story.day(24).isoformat(), "last_result": "good"}
            values = {**_ROPE, **inspected, "certificate": f"DEMO-{equipment.tag}", "in_service": in_service}
        save_row(writing, equipment.kind, equipment.id, old_row, {**old_row, **values})
    for position in writing.ship.open_positions:
        if position.winch_id:
            log(writing, Draft(Event.BRAKE_TEST, story.day(212), None, position.id, {"force_n": tonnes(30)}))


def _add_leads_and_patterns(writing: Writing) -> None:
    """Set each position's service and leads, and add the mooring and towing patterns.

    Each station has three chocks on each side, and one on the centreline. Springs turn at a pedestal roller.
    """

    def ids(*tags: str) -> list[int]:
        return [find_item(writing, tag).id for tag in tags]

    chock_sides = ("centre", "port", "port", "port", "starboard", "starboard", "starboard")
    stations = (("Forecastle", "head", "W1", "W2"), ("Poop", "stern", "W4", "W3"))
    for index, (station, service, end_winch, spring_winch) in enumerate(stations):
        # Tags are numbered through the ship. Each station has 7 chocks, 4 rollers and 6 bitts.
        chocks = [f"C{7 * index + number}" for number in range(1, 8)]
        rollers = [f"PR{4 * index + number}" for number in range(1, 5)]
        first_bitts = f"B{6 * index + 1}"
        for item_id, side in zip(ids(*chocks), chock_sides, strict=True):
            register.change_item(writing, item_id, {"side": side})
        leads: dict[str, dict[str, Any]] = {
            f"{end_winch}-1": {"service": service, "lead_port": ids(chocks[1]), "lead_starboard": ids(chocks[4])},
            f"{end_winch}-2": {"service": service, "lead_port": ids(chocks[4]), "lead_starboard": ids(chocks[1])},
        }
        for drum in (0, 1):
            port, starboard = ids(rollers[drum], chocks[2 + drum]), ids(rollers[2 + drum], chocks[5 + drum])
            leads[f"{spring_winch}-{drum + 1}"] = {"service": "spring", "lead_port": port, "lead_starboard": starboard}
        for position in writing.ship.open_positions:
            if position.station == station:
                register.save_position(writing, position.id, leads.get(position.name, {"service": service}))
        for item_id in ids(first_bitts, chocks[0]):
            register.change_item(writing, item_id, {"tow_n": tonnes(52), "side": "centre"})
    writing.current()
    limits = {"least_head": 3, "least_stern": 3, "weather": "Wind over 30 knots off the berth"}
    add_patterns(writing, limits, {"Tug forward": ("B1", "C1"), "Tug aft": ("B7", "C8")}, 45)


def build(book: Logbook, password: str) -> None:
    story = Story(book, clock.today())
    with story.scene(_STARTED_DAYS_AGO, "console", "Set the ship up") as writing:
        dates = {"keel_date": date(2011, 6, 1), "delivery_date": date(2012, 5, 15), "records_start": clock.today()}
        create_ship(writing, {"name": "Demo Bulk Carrier", "type": "bulk carrier", **dates})
        set_design_basis(writing, tonnes(50), "documented", {})
        add_demo_accounts(story, writing, password)
    with story.scene(_STARTED_DAYS_AGO, "officer", "Lay the deck out") as writing:
        stations = [Station(name, 2, 4, 2, 6, 7, 4) for name in ("Forecastle", "Poop")]
        create_deck_layout(writing, stations, 4, "Rope store", "mixed")
        writing.current()
        _enter_particulars(story, writing)
        _add_leads_and_patterns(writing)
        kit = {
            "type": "brake test kit and gauge",
            "bore_mm": 80,
            "calibrated": story.day(230),
            "location": "Rope store",
        }
        register.add_item(writing, "Kit 1", Kind.GEAR, kit)
    with story.scene(_STARTED_DAYS_AGO, "master", "Confirm the procedures, settings and plan") as writing:
        ticks = {"adopt": True, "confirmed": True, "approve": True, "spliced_percent": 90}
        confirm_setup_documents(writing, ticks, {"lines": 12, "line_length_m": 200}, None)
    with story.scene(_STARTED_DAYS_AGO, "master", "Declare and accept") as writing:
        for finding in findings_of(writing.ship, clock.today()):
            if finding.code in _UNOBTAINABLE_REASONS:
                declare_unobtainable(writing, finding.key, _UNOBTAINABLE_REASONS[finding.code])
            elif finding.code in _ACCEPTANCE_REASONS:
                accept_warning(writing, finding.key, _ACCEPTANCE_REASONS[finding.code])
    with story.scene(4, "crew", "Log a port call") as writing:
        all_fast = datetime.combine(story.day(7), time(8)).astimezone()
        times = {"port": "Made-up Port", "all_fast": all_fast, "let_go": all_fast + timedelta(hours=60)}
        call = port_call(writing.ship, times)
        pattern_id = writing.ship.records(Event.PATTERN)[1].origin
        log(writing, with_pattern(writing.ship, call, pattern_id))
        log_today(writing, Event.INSPECTION, "R3", result="monitor", remarks="Chafed where it lay on the chock.")
