"""Three years of the demo tanker's work, and the few problems that the ship has today."""

import random
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import datetime, time, timedelta, timezone
from functools import partial
from typing import Any

from shipmoor.berth_check.default_layout import simple_quay
from shipmoor.berth_check.saving import save_berth, save_exposure
from shipmoor.demo.outfit import EXPOSURE, LINE, POSITIONS, TAIL, WINCHES, deliver
from shipmoor.demo.papers import photo, placeholder_pdf
from shipmoor.demo.story import START_DAYS_AGO, Story, find_item, log_today, position_id, tonnes
from shipmoor.logbook import clock
from shipmoor.logbook.book import Writing
from shipmoor.logbook.deck.brake_tests import brake_test
from shipmoor.logbook.deck.inspections import inspection
from shipmoor.logbook.deck.port_calls import port_call, with_pattern
from shipmoor.logbook.equipment.register import change_item
from shipmoor.logbook.equipment.replacement import propose
from shipmoor.logbook.master.countersigning import countersign, months_of, newest_id
from shipmoor.logbook.master.plan import approve
from shipmoor.logbook.master.ship_setup import accept_warning
from shipmoor.logbook.records import Draft, log
from shipmoor.rules.checks import findings_of
from shipmoor.ship.deck_round import points_by_station
from shipmoor.ship.items import ROPES, Item, Kind
from shipmoor.ship.measurements import WEAR_ZONES
from shipmoor.ship.procedure_texts import STARTING_TEXT
from shipmoor.ship.records import Event

Scene = tuple[int, str, str, Callable[[Writing], Any]]  # days ago, who, the action, and the work
# Each port, with its offset from UTC in hours.
PORTS = (("Singapore", 8), ("Fujairah", 4), ("Mombasa", 3), ("Durban", 2), ("Brisbane", 10), ("Ulsan", 9))
LAST_ROUND_DAYS_AGO = 26  # days ago


def _inspect(writing: Writing, tag: str, uploads: Any = (), **values: Any) -> None:
    draft = inspection(writing.ship, find_item(writing, tag), clock.today(), {"result": "good", **values})
    log(writing, replace(draft, uploads=uploads))


def _measurements(writing: Writing, rope: Item, detailed: bool) -> dict[str, Any]:
    """Return a rope's wear grades, which rise with the time since it was first fitted."""
    stints = writing.ship.stints(rope)
    months = (clock.today() - stints[0].fitted.day).days // 30 if stints else 0
    months_per_grade = 14 if rope.kind is Kind.LINE else 7
    abrasion = 1 + months // months_per_grade
    measured: dict[str, Any] = {"abrasion": abrasion, "detailed": detailed}
    if detailed and rope.kind is Kind.LINE:
        for index, zone in enumerate(WEAR_ZONES):
            measured[zone.name] = max(1, abrasion - index % 2)
    return measured


def _inspection_round(writing: Writing, number: int, days_ago: int) -> None:
    """Inspect the rigged items. On every third round, inspect all items and measure the ropes."""
    ship = writing.ship
    quarterly = number % 3 == 0
    for equipment in ship.usable:
        if not quarterly and not ship.position_of(equipment):
            continue
        if (
            days_ago == LAST_ROUND_DAYS_AGO and equipment.tag == "L12"
        ):  # missed on purpose, so that the demo has one overdue
            continue
        measured = {}
        if quarterly and equipment.kind in ROPES:
            measured = _measurements(writing, equipment, detailed=number % 6 == 0)
        _inspect(writing, equipment.tag, **measured)


def _log_port_call(writing: Writing, seed: int) -> None:
    rng = random.Random(seed)
    port, offset_hours = rng.choice(PORTS)
    day = clock.today() - timedelta(days=4)
    zone = timezone(timedelta(hours=offset_hours))
    all_fast = datetime.combine(day, time(rng.randrange(24), 6 * rng.randrange(10)), zone)
    let_go = all_fast + timedelta(minutes=6 * rng.randrange(260, 620))
    call = {"port": port, "all_fast": all_fast, "let_go": let_go}
    pattern_id = rng.choice(writing.ship.records(Event.PATTERN)).origin
    log(writing, with_pattern(writing.ship, port_call(writing.ship, call), pattern_id))


def _calibrate_gauge(writing: Writing) -> None:
    change_item(writing, find_item(writing, "Gauge 1").id, {"calibrated": clock.today() - timedelta(days=5)})


def _test_brakes(writing: Writing, latest: bool) -> None:
    for position in writing.ship.open_positions:
        set_too_high = latest and position.name == "W2-1"
        values = {
            "pressure_bar": 225 if set_too_high else 185,
            "setting_torque_nm": 390 if set_too_high else 320,
            "stall_n": tonnes(24),
        }
        tools = find_item(writing, "Jack 1"), find_item(writing, "Gauge 1")
        log(writing, brake_test(writing.ship, position, clock.today(), values, *tools))


def _log_deck_rounds(writing: Writing) -> None:
    for station, points in points_by_station(writing.ship).items():
        answers = {"station": station, "answers": {point.key: "yes" for point in points}}
        log(writing, Draft(Event.DECK_ROUND, clock.today(), derived=answers))


def _countersign(writing: Writing) -> None:
    months = months_of(writing.connection, writing.ship, None, clock.today())
    unsigned = [month.first_day for month in months if month.ended and month.unsigned]
    countersign(writing, unsigned, newest_id(writing.connection))


def _grease_winches(writing: Writing) -> None:
    for winch, _, _ in WINCHES:
        log_today(writing, Event.MAINTENANCE, winch, about=writing.ship.records(Event.JOB)[0].origin)


def _renew_tails(writing: Writing, first: int, spares: int) -> None:
    """Deliver 16 new tails and some spares, tagged from number `first` on. Fit them, and dispose of the old ones."""
    deliver(writing, f"T{first}", 16 + spares, "tail", {**TAIL})
    for number, name in enumerate(POSITIONS):
        log_today(writing, Event.FIT, f"T{first + number}", name)
        log_today(
            writing,
            Event.DISPOSE,
            f"T{first + number - 16}",
            port="Singapore",
            facility="Made-up recycler",
            remarks="Renewed as planned",
        )


def _replace_parted_line(writing: Writing) -> None:
    defect = log_today(
        writing, Event.DEFECT, "L7", parted=True, remarks="Parted at the chock in a swell. Nobody was near."
    )
    log_today(writing, Event.DEFECT_SEEN, about=defect.id)
    log_today(writing, Event.CONDEMN, "L7", remarks="Parted.")
    log_today(writing, Event.FIT, "L17", "M2-1")
    log_today(writing, Event.INVESTIGATION, about=defect.id, uploads=[placeholder_pdf("Investigation of L7")])
    log_today(
        writing,
        Event.DEFECT_CLOSED,
        about=defect.id,
        remarks="Replaced by L17. Chock ground smooth.",
        authority="Port control",
    )
    log_today(writing, Event.DISPOSE, "L7", port="Durban", facility="Made-up recycler")


def _end_for_end_lines(writing: Writing) -> None:
    for number in (*range(1, 7), *range(8, 17)):
        log_today(writing, Event.END_FOR_END, f"L{number}")


def _add_mismatched_spares(writing: Writing) -> None:
    deliver(
        writing,
        "L20",
        1,
        "line",
        {**LINE, "diameter_mm": 30, "ldbf_n": tonnes(65), "stiffness_n": tonnes(3200)},
    )
    deliver(
        writing,
        "L21",
        1,
        "line",
        {**LINE, "diameter_mm": 32, "ldbf_n": tonnes(76), "stiffness_n": tonnes(3700)},
    )
    old = {
        "material": "mixed",
        "diameter_mm": 60,
        "length_m": 220,
        "mbl_n": tonnes(70),
        "location": "Steering gear room",
    }
    deliver(writing, "M-60 / 0417", 1, "line", {**old, "manufacturer": "Demo Ropes"})


def _accept_bend(writing: Writing) -> None:
    bend = next(finding for finding in findings_of(writing.ship, clock.today()) if finding.code == "line.dd_low")
    accept_warning(
        writing,
        bend.key,
        "The roller is to be renewed at the next docking. Inspected twice a month until then.",
    )


def _approve_first_plan(writing: Writing) -> None:
    numbers: dict[str, Any] = {"head_stern_breast_lines": 12, "spring_lines": 4, "line_length_m": 200}
    log_today(writing, Event.PLAN_TERMS, allowed_materials=["hmpe", "wire"], max_diameter_mm=34, **numbers)
    log_today(
        writing,
        Event.DEVIATION,
        at="M1-1",
        heading="5.1.2",
        deviation="The line turns at pedestal roller PR1.",
        justification="The cargo lines block a straight lead.",
        measures="Nobody stands inside the turn under load.",
    )
    writing.current()
    approve(writing, None, None)


def _adopt_procedures(writing: Writing) -> None:
    for section, text in STARTING_TEXT.items():
        log_today(writing, Event.PROCEDURE, section=section, text=text, adopted=True)


def _add_berth(writing: Writing) -> None:
    save_exposure(writing, EXPOSURE)
    quay = {"name": "Made-up oil jetty", "side": "port", "quay_m": 6.5, "low_water_m": 0.5, "high_water_m": 3.5}
    spacing = {"spacing_m": 18, "setback_m": 35, "fender_spacing_m": 30}
    save_berth(writing, None, quay | simple_quay(writing.ship, EXPOSURE, quay | spacing))


def _crop_line(writing: Writing) -> None:
    log_today(writing, Event.CROP, "L2", length_m=12, remarks="Worn eye cut off and spliced anew.", done_by="Bosun")
    writing.current()
    approve(writing, None, "L2 is 12 m shorter, and still over the design length.", ranges=True)


def _propose_tail(writing: Writing) -> None:
    propose(writing, find_item(writing, "T49").id, position_id(writing, "M1-1"), "condemned", "T37 has fused yarns.")


def _routine_scenes() -> Iterator[Scene]:
    for number, days_ago in enumerate(range(LAST_ROUND_DAYS_AGO, START_DAYS_AGO - 24, 28)):
        yield days_ago, "crew", "Inspection round", partial(_inspection_round, number=number, days_ago=days_ago)
        yield days_ago - 14, "crew", "Inspect L5", partial(_inspect, tag="L5")
    for days_ago in range(2, START_DAYS_AGO - 5, 11):
        yield days_ago, "crew", "Log a port call", partial(_log_port_call, seed=days_ago)
    for days_ago in (1095, 760, 420, 80):
        yield days_ago, "officer", "Change Gauge 1", _calibrate_gauge
        yield days_ago, "officer", "Brake tests", partial(_test_brakes, latest=days_ago == 80)
    for days_ago in range(45, START_DAYS_AGO, 175):
        yield days_ago, "crew", "Grease the winches", _grease_winches
    for days_ago in (1035, 672, 305):
        yield (
            days_ago,
            "master",
            "Survey",
            partial(log_today, event=Event.SURVEY, result="annual", surveyor="Made-up surveyor"),
        )


def _one_off_scenes() -> Iterator[Scene]:
    yield 1090, "master", "Approve the plan", _approve_first_plan
    yield 1080, "master", "Adopt the procedures", _adopt_procedures
    yield (
        495,
        "master",
        "Place a hold",
        partial(log_today, event=Event.HOLD, tag="L7", remarks="The parting is with the insurers."),
    )
    yield (
        1085,
        "officer",
        "List a splicer",
        partial(log_today, event=Event.TRAINING, name="Bosun", trained_by="Demo Ropes"),
    )
    yield 20, "officer", "Pre-vetting round", _log_deck_rounds
    yield from ((days_ago, "master", "Countersign the records", _countersign) for days_ago in range(35, 400, 61))
    yield 200, "officer", "Add a berth", _add_berth
    yield 1000, "master", "Accept a warning", _accept_bend
    yield 640, "master", "Renew the tails", partial(_renew_tails, first=17, spares=0)
    yield 500, "master", "Replace L7", _replace_parted_line
    yield 250, "master", "Renew the tails", partial(_renew_tails, first=33, spares=2)
    yield 150, "crew", "End-for-end", _end_for_end_lines
    yield 120, "master", "Crop L2, and approve the plan", _crop_line
    yield 0, "officer", "Propose T49", _propose_tail
    yield 60, "officer", "Add spares", _add_mismatched_spares
    chafed: dict[str, Any] = {
        "result": "monitor",
        "faults": ["abrasion"],
        "abrasion": 4,
        "remarks": "Chafed where it lies in the chock.",
    }
    damage: dict[str, Any] = {"damage0_at_m": 38, "damage0_end": "B", "damage0_extent_m": 6, "damage0_note": "Abrasion"}
    yield 9, "crew", "Inspect L3", partial(_inspect, tag="L3", **chafed, **damage)
    fused: dict[str, Any] = {
        "result": "unfit",
        "faults": ["fusion"],
        "abrasion": 6,
        "damage0_at_m": 1,
        "damage0_end": "A",
    }
    yield (
        3,
        "crew",
        "Inspect T37",
        partial(_inspect, tag="T37", uploads=[photo()], remarks="Fused yarns in the eye.", **fused),
    )
    yield (
        2,
        "officer",
        "Residual test",
        partial(log_today, event=Event.RESIDUAL_TEST, tag="L9", force_n=tonnes(45)),
    )
    cut: dict[str, Any] = {"remarks": "Cut yarns near the eye.", "reported_by": "the shore mooring gang"}
    yield 1, "crew", "Report a defect", partial(log_today, event=Event.DEFECT, tag="L14", **cut)


def write_history(story: Story) -> None:
    """Write the tanker's whole history, oldest first."""
    for days_ago, who, action, work in sorted([*_routine_scenes(), *_one_off_scenes()], key=lambda scene: -scene[0]):
        with story.scene(days_ago, who, action) as writing:
            work(writing)
