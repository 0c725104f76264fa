"""The demo ship as her records begin."""

from typing import Any

from shipmoor.demo.papers import paper
from shipmoor.demo.story import FIRST_DAY, Story, item, note, tonnes
from shipmoor.logbook import clock, register
from shipmoor.logbook.accounts import add_account
from shipmoor.logbook.book import Writing
from shipmoor.logbook.design import set_design_basis
from shipmoor.logbook.ship_setup import change_settings, create_ship
from shipmoor.ship.records import Event

RANKS = {"master": "Master", "officer": "Chief Officer", "crew": "Bosun", "surveyor": "Surveyor"}
WINCHES = (
    ("W1", "Forecastle", "head"), ("W2", "Forecastle", "head"),
    ("M1", "Main deck forward", "breast"), ("M2", "Main deck forward", "spring"),
    ("M3", "Main deck aft", "spring"), ("M4", "Poop", "breast"), ("M5", "Poop", "stern"), ("M6", "Poop", "stern"),
)  # fmt: skip
POSITIONS = [f"{winch}-{drum}" for winch, _, _ in WINCHES for drum in (1, 2)]
LINE = {
    "material": "hmpe", "construction": "12-strand", "jacketed": False, "diameter_mm": 28, "length_m": 220,
    "ldbf_n": tonnes(63), "min_dd": 15, "manufacturer": "Demo Ropes", "product": "Demo 12", "splice": "2 m tucked eyes",
    "linear_density_kg_m": 0.45, "tenacity_n_tex": 1.37, "stiffness_n": tonnes(2900), "temperature_min_c": -40,
    "temperature_max_c": 65, "compression_fatigue": "Not prone", "location": "Bosun store",
}  # fmt: skip
TAIL = {
    "material": "polyester", "construction": "8-strand", "jacketed": False, "diameter_mm": 60, "length_m": 11,
    "ldbf_n": tonnes(79), "stiffness_n": tonnes(650), "manufacturer": "Demo Ropes", "location": "Bosun store",
}  # fmt: skip
DESIGN = {
    "displacement_t": 56000,
    "breadth_m": 32.2,
    "length_m": 176,
    "freeboard_m": 6.2,
    "side_area_m2": 1560,
    "a1_m2": 2420,
    "tiers": [{"height_m": 2.8, "breadth_m": breadth} for breadth in (27, 23, 23, 19, 15)],
}


EXPOSURE = {
    "length_m": 183, "breadth_m": 32.2, "deck_m": 20,
    "loaded_draught_m": 12.5, "loaded_front_area_m2": 650, "loaded_side_area_m2": 1560, "loaded_centre_m": -12,
    "ballast_draught_m": 7.5, "ballast_front_area_m2": 810, "ballast_side_area_m2": 2420, "ballast_centre_m": -8,
    "loaded_wind": "tanker, loaded", "ballast_wind": "tanker, in ballast",
}  # fmt: skip


def deliver(writing: Writing, first_tag: str, count: int, kind: str, values: dict[str, object]) -> None:
    dated = {"received": clock.today(), "certificate": f"DEMO-{first_tag}", **values}
    ids = register.add_delivery(writing, first_tag, count, kind, dated, number_certificates=True)
    writing.current()
    register.attach_documents(writing, Event.CERTIFICATE, ids, {}, [paper(f"Test certificate {first_tag}")])


def _fixed_equipment(writing: Writing) -> None:
    received = {"received": clock.today()}
    fitting = {
        **received,
        "swl_n": tonnes(64),
        "purpose": ["mooring"],
        "loading_method": "One line",
        "fleet_angle_deg": 90,
    }
    leads = {}
    for number, (winch, station, _) in enumerate(WINCHES):
        brake = {"brake_capacity_n": tonnes(50), "brake_adjustable": True, "hauling_n": tonnes(16)}
        register.add_item(writing, winch, "winch", {**received, **brake, "type": "split drum", "location": station})
        for drum in (1, 2):
            chock = {**fitting, "type": "chock", "contact_diameter_mm": 480, "location": station}
            leads[f"{winch}-{drum}"] = [register.add_item(writing, f"C{2 * number + drum}", "fitting", chock)]
    roller = {
        **fitting,
        "type": "pedestal roller",
        "contact_diameter_mm": 350,
        "location": "Main deck forward",
    }
    leads["M1-1"].insert(0, register.add_item(writing, "PR1", "fitting", roller))
    for tag, station in (("B1", "Forecastle"), ("B2", "Poop")):
        towing = {"tow_n": tonnes(64), "towing_load_n": tonnes(60), "purpose": ["mooring", "normal towing"]}
        bitts = {
            "type": "bitts",
            "location": station,
            "side": "centre",
            "loading_method": "Eye over one post",
        }
        register.add_item(writing, tag, "fitting", {**fitting, **towing, **bitts})
    anchor = {**received, "type": "anchor", "mass_kg": 8700, "location": "Forecastle"}
    register.add_delivery(writing, "Anchor 1", 2, "gear", anchor)
    writing.current()
    for number, (name, lead) in enumerate(leads.items()):
        winch, station, service = WINCHES[number // 2]
        place = {
            "name": name,
            "service": service,
            "station": station,
            "side": ("port", "starboard")[number % 2],
        }
        rigging = {"winch_id": item(writing, winch).id, "lead": lead, "connection": "cow hitch"}
        register.save_position(writing, None, place | rigging)


def sign_on(story: Story, writing: Writing, password: str) -> None:
    for role, rank in RANKS.items():
        last_day = story.day(-14) if role == "surveyor" else None
        add_account(writing, role, password, {"name": rank, "rank": rank, "role": role, "last_day": last_day})
    story.cast |= {person.username: person for person in writing.current().people.values()}


def fit_out(story: Story, password: str) -> None:
    with story.scene(FIRST_DAY, "console", "First run") as writing:
        dates = {
            "contract_date": story.day(3900),
            "keel_date": story.day(3600),
            "delivery_date": story.day(3330),
        }
        ship = {
            "name": "Demo Tanker",
            "type": "oil tanker",
            "gross_tonnage": 29500,
            "survey_anniversary": story.day(1040),
        }
        create_ship(writing, ship | dates)
        set_design_basis(writing, tonnes(62), "documented", DESIGN)
        change_settings(writing, {"confirmed": True, "label_address": "http://ship-office:8620"})
        sign_on(story, writing, password)
    with story.scene(FIRST_DAY, "officer", "Enter the register") as writing:
        _fixed_equipment(writing)
        deliver(writing, "L1", 19, "line", {**LINE})
        deliver(writing, "T1", 16, "tail", {**TAIL})
        for number, name in enumerate(POSITIONS, 1):
            note(writing, Event.FIT, f"L{number}", name)
            note(writing, Event.FIT, f"T{number}", name)
        register.attach_documents(
            writing,
            Event.DESIGN_DOCUMENT,
            [],
            {"title": "Mooring arrangement", "deck_drawing": True},
            [paper("Mooring arrangement")],
        )
    with story.scene(FIRST_DAY, "master", "Enter the makers' criteria") as writing:
        maker: dict[str, Any] = {"manufacturer": "Demo Ropes", "reference": "Made-up manual", "max_abrasion": 6}
        note(writing, Event.PRODUCT, kind="line", max_months=72, max_hours=12000, **maker)
        note(writing, Event.PRODUCT, kind="tail", max_months=18, **maker)
        note(writing, Event.JOB, title="Grease the bearings and clutch", kind="winch", months=6)
