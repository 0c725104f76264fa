import json

import pytest

from tests.support import SAMPLES, run, run_json


def _toml(value):
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {_toml(member)}' for key, member in value.items())} }}"
    return value.isoformat() if hasattr(value, "isoformat") else json.dumps(value)


def _worked_out(path):
    result = run_json(None, "design", path)
    return result | {
        "results": {step["what"]: step["result"] for step in result["steps"]},
        "clauses": {step["what"]: step["clause"] for step in result["steps"]},
        "all_notes": " ".join(result["notes"]),
    }


@pytest.fixture
def sample_design():
    """Run `shipmoor design` on a file in samples/design."""
    return lambda name: _worked_out(SAMPLES / "design" / f"{name}.toml")


@pytest.fixture
def design(tmp_path):
    """Run `shipmoor design` on a ship; keywords go under [design]."""

    def work_out(type="general cargo", ship=None, refused=False, **inputs):
        top = {"name": "Test", "type": type, **(ship or {})}
        lines = [f"{key} = {_toml(value)}" for key, value in top.items()]
        lines += ["[design]", *(f"{key} = {_toml(value)}" for key, value in inputs.items())]
        (path := tmp_path / "ship.toml").write_text("\n".join(lines))
        if refused:
            return run(None, "design", path, status=2).stderr
        return _worked_out(path)

    return work_out
