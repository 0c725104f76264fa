"""The sample tanker's right answers, on 1 December 2026."""

import pytest

from tests.support import SAMPLES, codes, run, run_json

STRENGTH = {
    ("line.ldbf_low", "R20"),
    ("line.ldbf_high", "R21"),
    ("line.ldbf_unknown", "R19"),
    ("tail.tdbf_low", "RT18"),
    ("tail.tdbf_high", "RT17"),
    ("line.dd_low", "R5"),
    ("line.tail_missing", "R16"),
    ("fitting.swl_low", "PR2"),
    ("fitting.weaker_than_line", "PR2"),
    ("winch.brake_low", "M4"),
    ("item.certificate_missing", "R20"),
}
IN_SERVICE = {
    ("item.inspection_overdue", "R12"),
    ("item.discard_criteria", "RT3"),
    ("line.residual_low", "R9"),
    ("winch.brake_setting", "W2-3"),
}


def test_the_ships_register_alone_gives_exactly_the_strength_findings(bare):
    for table in ("equipment", "positions"):
        run(bare.folder, "import", SAMPLES / f"{table}.csv", "--as", table)
    for_want_of_a_log = {"item.inspection_overdue", "item.hours_unknown", "winch.brake_test_due", "plan.none"}
    assert {pair for pair in codes(bare) if pair[0] not in for_want_of_a_log} == STRENGTH


def test_all_the_ships_records_give_exactly_these_findings(sample):
    findings = run_json(sample.folder, "check", "--on", "2026-12-01", status=1)["findings"]
    assert sorted((finding["code"], finding["subject"]) for finding in findings) == sorted(
        STRENGTH | IN_SERVICE | {("plan.none", "ship")}
    )


@pytest.mark.parametrize(
    ("tag", "key", "expected"),
    [("R1", "hours", 2116.5), ("R3", "hours", 2080.1), ("R8", "length_m", 190), ("R1", "wll_kn", 30 * 9.80665)],
)
def test_the_ships_figures(sample, tag, key, expected):
    assert run_json(sample.folder, "show", tag)[key] == pytest.approx(expected, abs=0.001)


@pytest.mark.parametrize(("table", "rows"), [("equipment", 66), ("positions", 16), ("log", 85), ("moorings", 3)])
def test_importing_the_ships_tables_again_adds_nothing(sample, table, rows):
    result = run_json(sample.folder, "import", SAMPLES / f"{table}.csv", "--as", table)
    assert (result["added"], result["updated"], result["unchanged"]) == (0, 0, rows)
