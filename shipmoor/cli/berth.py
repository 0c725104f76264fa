"""`berth`."""

import math
from pathlib import Path

import click

from shipmoor.cli.common import INPUT_FILE, answer, json_option, unused_data_option


@click.command()
@click.argument("case_file", metavar="CASE.toml", type=INPUT_FILE)
@unused_data_option
@json_option
def berth(case_file: Path, as_json: bool) -> None:
    """Work out line tensions. Exits with 1 for an overload or no equilibrium. Needs no data folder."""
    from shipmoor.cli.case_file import read_case
    from shipmoor.units import tenths

    mooring, load, notes = read_case(case_file)
    solution = mooring.solve(load)
    found = bool(solution.found[0])
    tensions, reactions = solution.tensions_kn[0].tolist(), solution.reactions_kn[0].tolist()
    surge, sway, yaw = solution.offsets[0].tolist()

    def known(figure: float) -> float | None:
        return figure if found else None

    lines = list(zip(mooring.lines, tensions, strict=True))
    notes += (
        f"{line.name} is loaded beyond its curve, which is taken on at its last slope."
        for line, tension in lines
        if tension > line.stretch.greatest_kn and len(line.stretch.points) > 1
    )
    over = [line.name for line, tension in lines if found and tenths(100 * tension / line.wll_kn) > 100]
    data = {
        "equilibrium": found,
        "lines": [
            {"name": line.name, "tension_kn": known(each), "percent_of_wll": known(100 * each / line.wll_kn)}
            for line, each in lines
        ],
        "fenders": [
            {"name": fender.name, "reaction_kn": known(each)}
            for fender, each in zip(mooring.fenders, reactions, strict=True)
        ],
        "surge_m": known(surge),
        "sway_m": known(sway),
        "yaw_deg": known(math.degrees(yaw)),
        "notes": notes,
    }
    text = ["No equilibrium: these lines and fenders do not hold the ship at the berth."]
    if found:
        text = [
            f"{line.name:20}{each:9.1f} kN {100 * each / line.wll_kn:6.1f}% of WLL{'  OVER' * (line.name in over)}"
            for line, each in lines
        ]
        text += (f"{fender.name:20}{each:9.1f} kN" for fender, each in zip(mooring.fenders, reactions, strict=True))
        text.append(f"Surge {surge:.3f} m, sway {sway:.3f} m, yaw {math.degrees(yaw):.3f}°.")
    answer(as_json, data, "\n".join([*text, *notes]), negative=bool(over) or not found)


COMMANDS = (berth,)
