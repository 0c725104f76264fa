"""The `berth` command."""

import math
from pathlib import Path

import click

from shipmoor.cli.common import INPUT_FILE, json_option, print_result, unused_data_option


@click.command()
@click.argument("case_file", metavar="CASE.toml", type=INPUT_FILE)
@unused_data_option
@json_option
def berth(case_file: Path, as_json: bool) -> None:
    """Work out line tensions. Exits with 1 for an overload or no equilibrium. Needs no data folder."""
    from shipmoor.cli.case_file import read_case
    from shipmoor.units import round_to_tenth

    mooring, load, notes = read_case(case_file)
    solution = mooring.solve(load)
    in_equilibrium = bool(solution.found[0])
    tensions = list(zip(mooring.lines, solution.tensions_kn[0].tolist(), strict=True))
    reactions = list(zip(mooring.fenders, solution.reactions_kn[0].tolist(), strict=True))
    surge_m, sway_m, yaw_rad = solution.offsets[0].tolist()
    yaw_deg = math.degrees(yaw_rad)

    def if_solved(figure: float) -> float | None:
        return figure if in_equilibrium else None

    overloaded = set()
    for line, tension_kn in tensions:
        if tension_kn > line.stretch.greatest_kn and len(line.stretch.points) > 1:
            notes.append(f"{line.name} is loaded beyond its curve, which is extended at its last slope.")
        if in_equilibrium and round_to_tenth(100 * tension_kn / line.wll_kn) > 100:
            overloaded.add(line.name)
    data = {
        "equilibrium": in_equilibrium,
        "lines": [
            {
                "name": line.name,
                "tension_kn": if_solved(tension_kn),
                "percent_of_wll": if_solved(100 * tension_kn / line.wll_kn),
            }
            for line, tension_kn in tensions
        ],
        "fenders": [{"name": fender.name, "reaction_kn": if_solved(reaction_kn)} for fender, reaction_kn in reactions],
        "surge_m": if_solved(surge_m),
        "sway_m": if_solved(sway_m),
        "yaw_deg": if_solved(yaw_deg),
        "notes": notes,
    }
    rows = []
    if in_equilibrium:
        for line, tension_kn in tensions:
            flag = "  OVER" if line.name in overloaded else ""
            rows.append(f"{line.name:20}{tension_kn:9.1f} kN {100 * tension_kn / line.wll_kn:6.1f}% of WLL{flag}")
        rows += (f"{fender.name:20}{reaction_kn:9.1f} kN" for fender, reaction_kn in reactions)
        rows.append(f"Surge {surge_m:.3f} m, sway {sway_m:.3f} m, yaw {yaw_deg:.3f}°.")
    else:
        rows.append("No equilibrium: these lines and fenders do not hold the ship at the berth.")
    print_result(as_json, data, "\n".join([*rows, *notes]), negative=bool(overloaded) or not in_equilibrium)


COMMANDS = (berth,)
