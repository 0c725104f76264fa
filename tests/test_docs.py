"""The manual keeps up with the product."""

import re
from pathlib import Path

import pytest

from shipmoor.cli import main
from shipmoor.rules.catalogue import RULES

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_each_rule_is_listed_at_its_level():
    listed = re.findall(r"^\| `(\w+\.\w+)` \| (\w+) \|", (ROOT / "docs/rules.md").read_text("utf-8"), re.MULTILINE)
    assert dict(listed) == {code: rule.level for code, rule in RULES.items()}


def test_each_command_is_listed():
    assert set(
        re.findall(r"^\| `([a-z-]+)[ `][^|]*.*\|.*\|$", (ROOT / "docs/commands.md").read_text("utf-8"), re.MULTILINE)
    ) >= set(main.commands)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_source_files_that_are_named_exist(page):
    named = re.findall(r"`((?:[a-z_]+/)+(?:[a-z_]+\.(?:py|html|txt))?)`", page.read_text("utf-8"))
    source_files = [name for name in named if not name.endswith("/")]
    assert [
        name for name in source_files if not any(ROOT.glob(f"[!.]*/**/{name}")) and not (ROOT / name).exists()
    ] == []
