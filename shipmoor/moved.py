"""Keeps every released module path and name working after it has moved. `moved.txt` is the table.

This is done while importing, so that the modules themselves hold no old names and mypy rejects any use of one.
"""

import sys
from functools import partial, reduce
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any


def _read_table() -> dict[str, tuple[str, ...]]:
    lines = Path(__file__).with_suffix(".txt").read_text("utf-8").splitlines()
    rows = ([f"shipmoor.{word}" for word in line.split()] for line in lines if line and not line.startswith("#"))
    return {old: tuple(new) for old, *new in rows}


_TABLE = _read_table()
MOVED = {old: homes for old, homes in _TABLE.items() if ":" not in old}


def _old_names_by_module() -> dict[str, dict[str, str]]:
    """Return the new place of each name that a module has lost. A package has lost its modules that moved."""
    by_module: dict[str, dict[str, str]] = {}
    for old, homes in _TABLE.items():
        module, _, name = old.rpartition(":" if ":" in old else ".")
        by_module.setdefault(module, {})[name] = homes[0] if ":" in old else old
    return by_module


_OLD_NAMES = _old_names_by_module()


def _look_up(place: str) -> Any:
    module, _, name = place.partition(":")
    return reduce(getattr, name.split(".") if name else (), import_module(module))


def _old_attribute(module: ModuleType, name: str) -> Any:
    old_names = _OLD_NAMES[module.__name__]
    if name == "__all__":  # for `import *`, which does not load a package's modules
        moved_names = (old for old, place in old_names.items() if ":" in place and "." not in old)
        return [known for known in (*vars(module), *moved_names) if not known.startswith("_")]
    if name not in old_names:
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
    return _look_up(old_names[name])


def _add_old_names(module: ModuleType) -> None:
    vars(module)["__getattr__"] = partial(_old_attribute, module)
    for old, place in _OLD_NAMES[module.__name__].items():
        class_name, is_member, old_member = old.partition(".")
        if is_member:
            owner = getattr(module, class_name)
            setattr(owner, old_member, _same_member(vars(owner)[new_member := place.rpartition(".")[2]], new_member))


def _same_member(member: Any, name: str) -> Any:
    """A cached property stores its value under its own name, so the old name must go through the new one."""
    if callable(member) or isinstance(member, classmethod):
        return member
    return property(lambda instance: getattr(instance, name))


class OldPaths:
    """An import finder, and the loader of the modules that have moved."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        if name in MOVED:
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        if name not in _OLD_NAMES:
            return None
        spec = PathFinder.find_spec(name, sys.modules[name.rpartition(".")[0]].__path__)
        if spec and spec.loader:
            execute = spec.loader.exec_module

            def execute_and_add_old_names(module: ModuleType) -> None:
                execute(module)
                _add_old_names(module)

            spec.loader.exec_module = execute_and_add_old_names  # type: ignore[method-assign]
        return spec

    def create_module(self, _: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        homes = [import_module(name) for name in MOVED[module.__name__]]
        if len(homes) == 1:
            sys.modules[module.__name__] = homes[0]
            return
        for home in homes:
            names = getattr(home, "__all__", None) or [name for name in vars(home) if not name.startswith("__")]
            vars(module).update({name: getattr(home, name) for name in names})
