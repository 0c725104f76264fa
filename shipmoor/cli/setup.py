"""The `init` and `user` commands."""

from pathlib import Path

import click

from shipmoor.cli.common import (
    INPUT_FILE,
    data_option,
    json_option,
    open_book,
    password_option,
    print_result,
    read_password,
)
from shipmoor.ship.roles import Role


@click.command()
@click.argument("ship_file", type=INPUT_FILE)
@data_option
@json_option
def init(ship_file: Path, folder: Path, as_json: bool) -> None:
    """Create the ship from SHIP.toml."""
    from shipmoor.cli.toml_files import read_ship_file
    from shipmoor.logbook.master.design import set_design_basis
    from shipmoor.logbook.master.ship_setup import change_settings, create_ship
    from shipmoor.logbook.people import CONSOLE

    stated = read_ship_file(ship_file)
    with open_book(folder, create=True) as book:
        with book.writing(CONSOLE, "Set the ship up") as writing:
            create_ship(writing, stated.particulars)
            if stated.settings:
                change_settings(writing, stated.settings)
                writing.current()
            set_design_basis(writing, stated.mblsd_n, stated.basis, stated.inputs)
        ship = book.ship()
    text = f"{ship.particulars.name} is set up in {book.folder}. MBLSD: {ship.mblsd_text}."
    print_result(as_json, {"name": ship.particulars.name, "data": book.folder}, text)


@click.group()
def user() -> None:
    """Add an account, or reset its password."""


@user.command()
@click.argument("username", metavar="NAME")
@click.option("--role", required=True, type=click.Choice([role.value for role in Role]))
@click.option("--full-name", help="As printed on records.")
@click.option("--rank")
@click.option("--until", metavar="DAY", help="The last day of access. A surveyor's default is in 14 days.")
@password_option
@data_option
@json_option
def add(
    username: str, role: str, full_name: str | None, rank: str | None, until: str | None,
    password_stdin: bool, folder: Path, as_json: bool,
) -> None:  # fmt: skip
    """Add an account."""
    from shipmoor.logbook.accounts import add_account
    from shipmoor.logbook.people import CONSOLE
    from shipmoor.units import parse_day

    values = {
        "role": role,
        "name": full_name or username,
        "rank": rank,
        "last_day": parse_day(until) if until else None,
    }
    with open_book(folder) as book:
        password = read_password(password_stdin, new=True)
        with book.writing(CONSOLE, f"Add the account {username}") as writing:
            add_account(writing, username, password, values)
    print_result(as_json, {"username": username, "role": role}, f"{username} can now sign in, as {role}.")


@user.command()
@click.argument("username", metavar="NAME")
@password_option
@data_option
@json_option
def reset(username: str, password_stdin: bool, folder: Path, as_json: bool) -> None:
    """Set a new password, and end the account's sign-ins."""
    from shipmoor.logbook import clock
    from shipmoor.logbook.accounts import account_named, set_password
    from shipmoor.logbook.people import CONSOLE

    with open_book(folder) as book:
        password = read_password(password_stdin, new=True)
        with book.writing(CONSOLE, f"Reset the password of {username}") as writing:
            account_id = account_named(writing, username)
            set_password(writing, account_id, password)
    text = f"{username} has a new password."
    if not writing.start.people[account_id].active_on(clock.today()):
        text += " The account is closed or has expired, and stays so until the master opens it."
    print_result(as_json, {"username": username}, text)


COMMANDS = (init, user)
