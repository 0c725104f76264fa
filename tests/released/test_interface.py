"""A program written against a release keeps working: nothing that it offered is lost."""

import ast
import json
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from shipmoor.moved import _TABLE, MOVED
from shipmoor.rules.catalogue import RULES
from tests.processes import ROOT
from tests.released.interface import arguments_of, flags, look_up, routes


@pytest.fixture(params=sorted(Path(__file__).parent.glob("*/interface.json")), ids=lambda path: path.parent.name)
def released(request):
    return json.loads(request.param.read_text("utf-8"))


def still_takes(was, now):
    """Whether every call that fitted the old arguments fits the new."""
    old, new = ({argument.rstrip(":="): argument for argument in listed} for listed in (was, now))
    in_order = [name for name, argument in old.items() if ":" not in argument and not argument.startswith("**")]
    return (
        [name for name, argument in new.items() if ":" not in argument][: len(in_order)] == in_order
        and old.keys() <= new.keys()
        and all(
            argument.endswith("=") or argument[0] == "*" or not old.get(name, "=").endswith("=")
            for name, argument in new.items()
        )
    )


@pytest.mark.parametrize(
    ("now", "fits"),
    [
        (["ship", "day="], True),
        (["ship=", "day=", "more="], True),
        (["ship"], False),
        (["ship", "day"], False),
        (["ship", "day:="], False),
        (["ship", "more=", "day="], False),
        (["vessel", "day="], False),
        (["ship", "day=", "more:"], False),
    ],
)
def test_a_loss_among_the_arguments_is_noticed(now, fits):
    assert still_takes(["ship", "day="], now) == fits


def test_no_name_or_argument_is_lost(released):
    lost = []
    for module, names in released["python"].items():
        for name, was in names.items():
            try:
                now = arguments_of(look_up(module, name))
            except (ImportError, AttributeError):
                lost.append(f"{module}.{name}")
                continue
            if was is not None and (now is None or not still_takes(was, now)):
                lost.append(f"{module}.{name} took {was}, and takes {now}")
    assert lost == []


def test_no_flag_is_lost_and_none_has_become_needed(released):
    was, now = released["flags"], flags()
    assert was.keys() - now.keys() == set()
    needed = {flag for flag, required in now.items() if required and not was.get(flag)}
    assert {flag for flag in needed if flag.rpartition(" ")[0] in was} == set()


def test_no_route_or_finding_code_is_lost(released):
    assert set(released["routes"]) - set(routes()) == set()
    assert set(released["finding codes"]) - RULES.keys() == set()


@pytest.mark.parametrize(("old", "homes"), MOVED.items())
def test_an_old_path_gives_the_same_objects(released, old, homes):
    for name in (name for name in released["python"].get(old, ()) if "." not in name):
        home = next(module for module in map(import_module, homes) if hasattr(module, name))
        assert getattr(import_module(old), name) is getattr(home, name)
    assert getattr(import_module(old.rpartition(".")[0]), old.rpartition(".")[2]) is import_module(old)


def test_an_old_path_works_as_an_attribute_of_its_package():
    program = "import shipmoor.rules.checks; print(shipmoor.rules.ship.Ship.__module__)"
    assert subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True).strip() == "shipmoor.ship.ship"


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module
            yield from (f"{node.module}{mark}{alias.name}" for alias in node.names for mark in ".:")


def test_our_own_code_uses_no_old_path():
    paths = [*ROOT.glob("shipmoor/**/*.py"), *ROOT.glob("tests/**/*.py")]
    assert [(path.name, name) for path in paths for name in imported_by(path) if name in _TABLE] == []


def test_a_name_that_1_1_0_gained_after_its_list_was_made_is_kept():
    assert arguments_of(look_up("shipmoor.documents.wording", "in_full")) == ["ship", "record"]


@pytest.mark.parametrize(("module", "name"), [("web", "GREATEST_REQUEST"), ("rules.findings", "found")])
def test_an_old_name_comes_with_a_star_import(module, name):
    names = {}
    exec(f"from shipmoor.{module} import *", names)
    assert name in names
