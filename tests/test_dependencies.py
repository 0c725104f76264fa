"""Every package that we import is declared in pyproject.toml, and pinned in constraints.txt."""

import ast
import re
import sys
import tomllib
from functools import cache
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
CONSTRAINTS = [
    line for line in (ROOT / "constraints.txt").read_text("utf-8").splitlines() if line and not line.startswith("#")
]
installed_packages_by_module = cache(packages_distributions)


def package_name(requirement):
    """Return the name as pip compares it: `Flask_Admin[sqlalchemy]>=2` gives `flask-admin`."""
    name = re.match(r"[\w.-]+", requirement)[0]
    return re.sub(r"[-_.]+", "-", name).lower()


def declared_packages(extras):
    requirements = list(PROJECT["dependencies"])
    for extra in extras:
        requirements += EXTRAS[extra]
    return set(map(package_name, requirements))


def third_party_imports(path):
    modules = set()
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            modules.update(alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level == 0:
            modules.add(node.module.partition(".")[0])
    return modules - sys.stdlib_module_names - {"shipmoor", "tests"}


def packages_providing(module):
    """Return the packages with this module. One that is not installed is taken to have the module's name."""
    return set(map(package_name, installed_packages_by_module().get(module, [module])))


@pytest.mark.parametrize(
    ("pattern", "extras"),
    [
        ("shipmoor/**/*.py", []),
        ("migrations/**/*.py", []),
        ("windows/*.py", []),
        (".ci/*.py", []),
        ("tests/**/*.py", ["test"]),
    ],
)
def test_every_imported_package_is_declared(pattern, extras):
    paths, undeclared = sorted(ROOT.glob(pattern)), {}
    for path in paths:
        is_benchmark = path.is_relative_to(ROOT / "tests/bench")
        declared = declared_packages([*extras, "bench"] if is_benchmark else extras)
        for module in third_party_imports(path):
            if packages_providing(module).isdisjoint(declared):
                undeclared[module] = path.relative_to(ROOT).as_posix()
    assert paths
    assert undeclared == {}


def test_every_declared_package_is_pinned():
    assert declared_packages(EXTRAS) - set(map(package_name, CONSTRAINTS)) == set()


def test_every_constraint_is_an_exact_version_with_no_address():
    assert [line for line in CONSTRAINTS if not re.fullmatch(r"[\w.-]+==[\w.]+", line)] == []
