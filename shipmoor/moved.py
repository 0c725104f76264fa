"""Modules that have moved since they were released. Each old path still gives the same objects."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_NOW_IN_SHIP = (
    "checklists", "criteria", "defects", "events", "history", "hours", "items", "particulars", "procedures",
    "records", "rigging", "roles", "settings", "ship", "surveys",
)  # fmt: skip
MOVED: dict[str, tuple[str, ...]] = {
    **{f"shipmoor.rules.{name}": (f"shipmoor.ship.{name}",) for name in _NOW_IN_SHIP},
    "shipmoor.rules.positions": ("shipmoor.ship.positions", "shipmoor.rules.stations"),
    "shipmoor.rules.berths": ("shipmoor.ship.berths", "shipmoor.rules.berth_layout"),
}


class OldPaths:
    """An import finder, and its own loader."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, _: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        homes = [import_module(name) for name in MOVED[module.__name__]]
        if len(homes) == 1:
            sys.modules[module.__name__] = homes[0]
            return
        for home in homes:
            vars(module).update({name: value for name, value in vars(home).items() if not name.startswith("__")})
