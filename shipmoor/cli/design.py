"""The `design` command."""

from pathlib import Path

import click

from shipmoor.cli.common import INPUT_FILE, json_option, print_result, unused_data_option


@click.command()
@click.argument("ship_file", type=INPUT_FILE)
@unused_data_option
@json_option
def design(ship_file: Path, as_json: bool) -> None:
    """Work out the design basis from SHIP.toml. Needs no data folder."""
    from shipmoor.cli.toml_files import read_ship_file
    from shipmoor.fields import with_dates
    from shipmoor.rules.design import calculate
    from shipmoor.ship.particulars import SHIP_FIELDS, Particulars

    stated = read_ship_file(ship_file)
    ship = Particulars(**with_dates(SHIP_FIELDS, stated.particulars))
    result = calculate(ship, stated.inputs, stated.mblsd_n, stated.basis)
    lines = [f"Design basis of {ship.name}"]
    for section in result.sections:
        lines += ("", section.title.upper())
        for step in section.steps:
            lines += (f"  {step.what}: {step.result}", f"      {step.working} [{step.clause}]")
        lines += (f"  Note: {note}" for note in section.notes)
    print_result(as_json, result.as_json(), "\n".join(lines))


COMMANDS = (design,)
