"""Whatever counts against a spare for a drum is still shown once the spare is rigged there, by any route."""

from datetime import UTC, date, datetime, time, timedelta
from random import Random
from typing import NamedTuple

import pytest

from shipmoor.errors import Refused
from shipmoor.logbook import clock
from shipmoor.logbook.equipment import replacement
from shipmoor.logbook.master import plan
from shipmoor.rules.checks import findings_of
from shipmoor.rules.decisions.eligibility import judge_candidate
from shipmoor.spreadsheets.importing import import_rows
from shipmoor.spreadsheets.model.options import Options
from shipmoor.spreadsheets.read import read_table
from tests.deck import RIGGED_ON, add, inspect, set_position
from tests.sizes import sized
from tests.support import TODAY, act, change_item, item_id, log_record, person, position_id, t

IN_DOUBT, OUTSIDE = "item.rigged_in_doubt", "line.outside_limits"
LAST_WEEK = TODAY - timedelta(days=7)


class Flaw(NamedTuple):
    verdict: str  # of the spare, by docs/rules.md
    code: str  # of the finding that shows the flaw on the drum
    particulars: dict | None = None
    record: tuple[str, dict] | None = None


FLAWS = {
    "weak": Flaw("ineligible", "line.ldbf_low", {"ldbf_n": t(55)}),
    "past its life": Flaw("ineligible", "item.life_exceeded", {"in_service": date(2021, 1, 1)}),
    "of the wrong material": Flaw("ineligible", OUTSIDE, {"material": "polypropylene"}),
    "too thick": Flaw("ineligible", OUTSIDE, {"diameter_mm": 46}),
    "unfit": Flaw("ineligible", "item.discard_criteria", record=("inspection", {"result": "unfit"})),
    "awaiting repair": Flaw("ineligible", "item.repair_needed", record=("inspection", {"result": "repair"})),
    "defective": Flaw("ineligible", "defect.open", record=("defect", {"remarks": "Cut"})),
    "parted": Flaw("ineligible", "item.parted", record=("defect", {"parted": True})),
    "overloaded": Flaw("ineligible", "line.wll_exceeded", record=("load", {"force_n": t(40)})),
    "weak by test": Flaw("ineligible", "line.residual_low", record=("residual test", {"force_n": t(40)})),
    "of unknown strength": Flaw("unknown", "line.ldbf_unknown", {"ldbf_n": None}),
    "of unknown diameter": Flaw("unknown", OUTSIDE, {"diameter_mm": None}),
    "of unknown length": Flaw("unknown", IN_DOUBT, {"length_m": None}),
    "too strong": Flaw("needs_review", "line.ldbf_high", {"ldbf_n": t(66)}),
    "under watch": Flaw("needs_review", "item.monitor", record=("inspection", {"result": "monitor"})),
    "overdue": Flaw("needs_review", "item.inspection_overdue", {"received": date(2026, 6, 1)}),
    "of unknown age": Flaw("needs_review", IN_DOUBT, {"received": None}),
    "long stored": Flaw("needs_review", "item.long_stored", {"certificate_date": date(2012, 1, 1)}),
    "a used sister": Flaw("needs_review", "line.batch_suspect", {"product": "Failed", "in_service": RIGGED_ON}),
    "an unused sister": Flaw("needs_review", "line.batch_suspect", {"product": "Failed"}),
    "near its end": Flaw("needs_review", IN_DOUBT, {"in_service": date(2022, 4, 1)}),
    "uncertified": Flaw("needs_review", "item.certificate_missing", {"certificate": None}),
    "bent too tightly": Flaw("needs_review", "line.dd_low", {"min_dd": 15}),
    "for milder weather": Flaw("needs_review", IN_DOUBT, {"temperature_min_c": -10}),
    "of another construction": Flaw("needs_plan_update", "plan.out_of_date", {"construction": "12-strand"}),
}


def _import(book, table, sheet, by):
    reading = read_table(sheet.encode(), table, Options(), book.ship())
    assert import_rows(book, person(book, by), reading, f"{table}.csv") is not None


def by_record(book, tag, by):
    log_record(book, "fit", tag, "P1", clock.today(), by)


def by_imported_log(book, tag, by):
    _import(book, "log", f"date,event,tag,position\n{clock.today()},fit,{tag},P1\n", by)


def by_imported_register(book, tag, by):
    _import(book, "equipment", f"tag,kind,position\n{tag},line,P1\n", by)


def by_proposal(book, tag, by):
    proposal = act(book, replacement.propose, item_id(book, tag), position_id(book, "P1"), "spare", None, by=by)
    act(book, replacement.decide, proposal, "approved", "Nothing better is on board", "Reviewed with the Company")
    act(book, replacement.carry_out, proposal, clock.today(), {}, by=by)


ROUTES = (by_record, by_imported_log, by_imported_register, by_proposal)


def add_spare(book, tag, flaw):
    add(book, tag, **{"construction": "8-strand"} | (flaw.particulars or {}))
    if "in_service" in (flaw.particulars or {}):
        inspect(book, tag, on=LAST_WEEK, detailed=True)
    if flaw.record:
        log_record(book, flaw.record[0], tag, day=LAST_WEEK, **flaw.record[1])


@pytest.fixture
def limited(deck):
    """The deck with limits at P1, an approved plan, and an unused rope that failed its test."""
    set_position(deck, "P1", allowed_materials=["polyester"], max_diameter_mm=44)
    change_item(deck, "L", construction="8-strand", temperature_min_c=-40)
    add(deck, "Retired", product="Failed")
    log_record(deck, "residual test", "Retired", day=LAST_WEEK, force_n=t(24))
    act(deck, plan.approve, None, "Seen")
    return deck


@pytest.mark.parametrize("seed", range(sized(quick=1, full=8)))
def test_what_counts_against_a_spare_is_still_shown_once_it_is_rigged(limited, seed):
    """Four seeds in a row take each flaw by each route."""
    book, chance, hidden = limited, Random(seed), []
    for days, (number, (name, flaw)) in enumerate(chance.sample(list(enumerate(FLAWS.items())), len(FLAWS))):
        tag, rig, today = f"S{number}", ROUTES[(seed + number) % len(ROUTES)], TODAY + timedelta(days=days)
        by = chance.choice(("officer", "master"))
        with clock.set_to(datetime.combine(today, time(12), UTC)):
            add_spare(book, tag, flaw)
            ship = book.ship()
            verdict = judge_candidate(ship, ship.item_with_tag(tag), ship.position_named("P1"), today).verdict
            if verdict != flaw.verdict:
                hidden.append(f"{name}: the spare is {verdict}")
            if rig is by_proposal and verdict == "ineligible":
                with pytest.raises(Refused, match="ineligible"):
                    rig(book, tag, by)
                rig = by_record
            rig(book, tag, by)
            ship = book.ship()
            assert ship.position_of(ship.item_with_tag(tag)).name == "P1", (name, rig.__name__)
            shown = {finding.code for finding in findings_of(ship, today) if finding.subject in (tag, "P1", "ship")}
            # That warning asks only for the review, which the master writes on approving a proposal.
            is_reviewed = rig is by_proposal and flaw.code == IN_DOUBT
            if flaw.code not in shown and not is_reviewed:
                hidden.append(f"{name}: no {flaw.code} once the {by} rigs it {rig.__name__}")
            by_record(book, "L", "master")
            log_record(book, "dispose", tag, day=today)
    assert not hidden, "\n".join(hidden)
