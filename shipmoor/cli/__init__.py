"""The `shipmoor` command. Exit status: 0 done, 1 the answer is negative, 2 the input was refused."""

import sys
from typing import Any

import click

from shipmoor import __version__
from shipmoor.cli import (
    backup,
    berth,
    boot,
    brake,
    design,
    items,
    office,
    plan,
    records,
    serve,
    setup,
    spreadsheets,
    survey,
)
from shipmoor.errors import Refused


class _Commands(click.Group):
    """The command group. It turns a refusal or an unusable file into a message and exit status 2."""

    def main(self, *args: Any, **kwargs: Any) -> Any:
        # On Windows, click would expand ~, %NAME% and * in every argument, even in a reason or a tag.
        kwargs.setdefault("windows_expand_args", False)
        return super().main(*args, **kwargs)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except Refused as refusal:
            click.echo(str(refusal), err=True)
        except OSError as error:
            if error.filename is None:  # such as a closed pipe, which click deals with
                raise
            click.echo(f"{error.filename} cannot be used: {error.strerror}.", err=True)
        raise click.exceptions.Exit(2)


@click.group(cls=_Commands)
@click.version_option(__version__)
@click.option("--data", metavar="DIR", help="The data folder. It may also follow the command.")
@click.pass_context
def main(context: click.Context, data: str | None) -> None:
    """Mooring equipment records for a ship."""
    context.obj = data
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a Windows pipe's code page lacks many letters
            stream.reconfigure(errors="backslashreplace")


for module in (serve, setup, spreadsheets, records, items, design, plan, survey, backup, berth, brake, boot, office):
    for command in module.COMMANDS:
        main.add_command(command)
