import pytest

from shipmoor.logbook.accounts import authenticate
from tests.deck import dump, sql
from tests.support import PASSWORD, SAMPLES, person, run, run_json

LEAST = 'name = "Tern"\ntype = "tug"\n'


def signs_in(book, username, password):
    with book.engine.connect() as connection:
        return authenticate(connection, username, password) is not None


def test_a_ship_needs_only_a_name_and_a_type_and_is_then_not_called_sound(tmp_path):
    (tmp_path / "ship.toml").write_text(LEAST)
    assert run_json(tmp_path / "data", "init", tmp_path / "ship.toml")["name"] == "Tern"
    findings = run_json(tmp_path / "data", "check", status=1)["findings"]
    assert ("ship.mblsd_unknown", "unknown") in [(finding["code"], finding["level"]) for finding in findings]


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ('name = "Tern"', "type"),
        ("name = ", "not valid TOML"),
        (LEAST + "gross_tonage = 400", "gross_tonnage"),
        (LEAST + "gross_tonnage = nan", "gross_tonnage"),
        (LEAST + "[design]\nmblsd = 60", "no unit"),
        (LEAST + '[design]\nmblsd = "-60 t"', "mblsd"),
    ],
)
def test_a_wrong_ship_file_is_refused_and_makes_no_folder(tmp_path, text, says):
    (tmp_path / "ship.toml").write_text(text)
    result = run(tmp_path / "data", "init", tmp_path / "ship.toml", status=2)
    assert says in result.stderr
    assert not (tmp_path / "data").exists()


def test_a_second_init_changes_nothing(bare):
    before = dump(bare)
    assert "already holds" in run(bare.folder, "init", SAMPLES / "ship.toml", status=2).stderr
    assert dump(bare) == before


def test_an_added_user_signs_in_and_the_password_is_not_stored(bare):
    arguments = ("user", "add", "Mate", "--role", "officer", "--password-stdin")
    assert run_json(bare.folder, *arguments, stdin="another password\r\n")["role"] == "officer"
    assert signs_in(bare, "mate", "another password") and not signs_in(bare, "mate", PASSWORD)
    assert "another password" not in "".join(dump(bare))
    assert sql(bare, "SELECT source FROM journal ORDER BY id DESC LIMIT 1") == [("console",)]


@pytest.mark.parametrize(
    ("arguments", "password"),
    [
        (("add", "MASTER", "--role", "crew"), PASSWORD),
        (("add", "console", "--role", "crew"), PASSWORD),
        (("add", "mate", "--role", "admiral"), PASSWORD),
        (("add", "mate", "--role", "crew"), "short"),
        (("add", "mate", "--role", "surveyor", "--until", "2026-11-30"), PASSWORD),
        (("reset", "nobody"), PASSWORD),
        (("reset", "master"), ""),
    ],
)
def test_a_wrong_user_command_changes_nothing(bare, arguments, password):
    before = dump(bare)
    assert run(bare.folder, "user", *arguments, "--password-stdin", stdin=f"{password}\n", status=2).stderr
    assert dump(bare) == before


def test_a_reset_replaces_the_password_and_ends_the_sign_ins(bare):
    token = person(bare, "master").sign_in_token
    run(bare.folder, "user", "reset", "master", "--password-stdin", stdin="another password\n")
    assert signs_in(bare, "master", "another password") and not signs_in(bare, "master", PASSWORD)
    assert person(bare, "master").sign_in_token != token
