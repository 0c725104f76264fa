"""The `brake` command."""

import click

from shipmoor.cli.common import json_option, print_result, unused_data_option


@click.command()
@click.option("--force", required=True, help="The line pull, with its unit, such as “36 t”.")
@click.option("--drum-mm", required=True, help="The diameter of the drum's barrel.")
@click.option("--line-mm", required=True, help="The line's diameter.")
@click.option("--lever-mm", required=True, help="From the drum's axis to the jack.")
@click.option("--bore-mm", help="The jack's bore.")
@click.option("--ram-cm2", help="Or the area of its ram.")
@click.option("--layer", default="1", help="The layer on which the line pulls. By default, the first.")
@unused_data_option
@json_option
def brake(as_json: bool, **typed: str | None) -> None:
    """Work out the jack pressure for a brake test. Needs no data folder."""
    from dataclasses import replace

    from shipmoor.errors import Refused
    from shipmoor.fields import Field, Type
    from shipmoor.rules.equipment.brake_jack import Jack, kit_ram_area_cm2
    from shipmoor.ship.items import ITEM_FIELDS_BY_NAME

    if (typed["bore_mm"] is None) == (typed["ram_cm2"] is None):
        raise Refused("Give either --bore-mm or --ram-cm2.")
    # Every other option has the same name as an item's field.
    field_by_option = {
        "line_mm": ITEM_FIELDS_BY_NAME["diameter_mm"],
        "layer": ITEM_FIELDS_BY_NAME["working_layer"],
        "force": Field("", "", Type.FORCE),
    }
    values = {}
    for name, typed_text in typed.items():
        if typed_text is not None:
            field = field_by_option.get(name) or ITEM_FIELDS_BY_NAME[name]
            flag = "--" + name.replace("_", "-")
            values[name] = replace(field, label=flag, required=True).read(typed_text)
    jack = Jack(values["drum_mm"], values["line_mm"], values["lever_mm"], kit_ram_area_cm2(values), values["layer"])
    pull_n = values["force"]
    data = {
        "radius_mm": jack.radius_mm(),
        "jack_force_kn": jack.jack_force_n(pull_n) / 1000,
        "pressure_bar": jack.pressure_bar(pull_n),
    }
    text = "Radius {radius_mm:g} mm. Jack force {jack_force_kn:.2f} kN. Pressure {pressure_bar:.1f} bar."
    print_result(as_json, data, text.format_map(data))


COMMANDS = (brake,)
