"""Every band edge, and each table against its other printings."""

from itertools import pairwise

import pytest

from shipmoor.rules.design.lookup import table
from tests.rules.design import second_sources

UPPER = ("mooring_lines", "tow_lines", "fishing_lines", "fishing_anchors", "deep_water_lr", "kedge_anchors")
LOWER = ("small_ship_anchors", "deep_water_iacs")


@pytest.mark.parametrize("name", UPPER + LOWER)
def test_each_edge_belongs_to_the_band_that_the_source_says(name):
    bands = table(name)
    assert len(bands.rows) >= 7
    for below, above in pairwise(bands.rows):
        edge = below["to"]
        assert above["from"] == edge
        assert bands.band(edge - 0.001) is below
        assert bands.band(edge) is (below if name in UPPER else above)
        assert bands.band(edge + 0.001) is above


@pytest.mark.parametrize(
    ("name", "inside", "outside"),
    [
        ("mooring_lines", (50.01, 2000), (50, 2000.01)),
        ("tow_lines", (50.01, 50_000), (50,)),
        ("fishing_lines", (30.01, 720), (30, 720.01)),
        ("fishing_anchors", (30.01, 720), (30, 720.01)),
        ("small_ship_anchors", (50, 204.99), (49.99, 205)),
        ("kedge_anchors", (50.01, 4200), (50, 4200.01)),
    ],
)
def test_nothing_is_extrapolated(name, inside, outside):
    assert all(map(table(name).band, inside))
    assert not any(map(table(name).band, outside))


@pytest.mark.parametrize(
    ("printing", "columns"),
    [
        ("IMO_MOORING", "mooring_lines: lines mblsd_kn"),
        ("LR_MOORING", "mooring_lines: lines length_m mblsd_kn"),
        ("LR_NAVAL_MOORING", "mooring_lines: lines length_m mblsd_kn"),
        ("IMO_TOW", "tow_lines: mbl_kn"),
        ("LR_TOW", "tow_lines: length_m mbl_kn"),
        ("LR_STREAM", "small_ship_anchors: stream_anchor_kg stream_wire_m stream_wire_kn"),
        (
            "LR_FISHING",
            "fishing_anchors: anchors anchor_mass_kg chain_length_m grade_1_mm; fishing_lines: lines length_m mblsd_kn",
        ),
    ],
)
def test_a_table_agrees_with_another_printing(printing, columns):
    for row in getattr(second_sources, printing).split(";"):
        upper, *theirs = map(float, row.split())
        ours = []
        for part in columns.split("; "):
            name, keys = part.split(": ")
            number = min(upper, 2000) if name == "mooring_lines" else upper
            ours += [table(name).band(number - 0.5)[key] for key in keys.split()]
        assert ours == theirs, upper


def test_the_two_deep_water_tables_share_bands_and_lengths_but_not_masses():
    iacs, lr = table("deep_water_iacs"), table("deep_water_lr")
    assert [(row.get("to"), row["chain_length_m"]) for row in iacs.rows] == [
        (row.get("to"), row["chain_length_m"]) for row in lr.rows
    ]
    assert (iacs.band(3500)["anchor_mass_kg"], lr.band(3500)["anchor_mass_kg"]) == (18300, 15400)
