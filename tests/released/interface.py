"""What a program can use of shipmoor: Python names and arguments, flags, routes and finding codes.

Run in a checkout of a release, `python interface.py` prints that release's. It imports nothing of the tests.
"""

import ast
import inspect
import json
import pkgutil
import sys
import tempfile
from importlib import import_module
from pathlib import Path


def _assigned(node):
    targets = node.targets if isinstance(node, ast.Assign) else [node.target]
    return [child.id for target in targets for child in ast.walk(target) if isinstance(child, ast.Name)]


def _defined(body, prefix=""):
    for node in body:
        if isinstance(node, ast.Assign | ast.AnnAssign):
            yield from (prefix + name for name in _assigned(node))
        elif isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield prefix + node.name
            if isinstance(node, ast.ClassDef):
                yield from _defined(node.body, f"{prefix}{node.name}.")


def look_up(module, name):
    """Raises ImportError or AttributeError for what is gone. A field with no default is given as None."""
    thing = import_module(module)
    for part in name.split("."):
        is_field = inspect.isclass(thing) and part in inspect.get_annotations(thing) and part not in dir(thing)
        is_detail = type(inspect.getattr_static(thing, part, None)).__name__ == "Detail"  # only a view can be asked
        thing = None if is_field or is_detail else getattr(thing, part)
    return thing


def arguments_of(thing):
    """In order. `name=` has a default, and `name:` can only be given by name. None for what is not called."""
    ours = getattr(thing, "__module__", "").startswith("shipmoor")
    if not (ours and (inspect.isroutine(thing) or inspect.isclass(thing))) or hasattr(thing, "__members__"):
        return None
    try:
        parameters = inspect.signature(thing).parameters.values()
    except ValueError:  # a class that keeps a built-in's constructor
        return None
    marks = {inspect.Parameter.VAR_POSITIONAL: "*{}", inspect.Parameter.VAR_KEYWORD: "**{}"}
    return [
        marks.get(parameter.kind, "{}").format(parameter.name)
        + (":" if parameter.kind is parameter.KEYWORD_ONLY else "")
        + ("=" if parameter.default is not parameter.empty else "")
        for parameter in parameters
    ]


def python_names():
    names = {}
    for found in pkgutil.walk_packages(import_module("shipmoor").__path__, "shipmoor."):
        if "._" not in found.name and not found.name.startswith("shipmoor.migrations"):
            defined = _defined(ast.parse(inspect.getsource(import_module(found.name)) + "\n").body)
            public = (name for name in defined if not any(part.startswith("_") for part in name.split(".")))
            names[found.name] = {name: arguments_of(look_up(found.name, name)) for name in public}
    return {"shipmoor": {"bundled_folder": arguments_of(look_up("shipmoor", "bundled_folder"))}, **names}


def flags(command=None, path="shipmoor"):
    """Each with whether it must be given."""
    command = command or look_up("shipmoor.cli", "main")
    found = {path: False}
    for parameter in command.params:
        found |= {f"{path} {flag}": parameter.required for flag in (*parameter.opts, *parameter.secondary_opts)}
        found |= {f"{path} {parameter.opts[-1]} {choice}": False for choice in getattr(parameter.type, "choices", ())}
    for name, below in getattr(command, "commands", {}).items():
        found |= flags(below, f"{path} {name}")
    return found


def routes():
    with tempfile.TemporaryDirectory() as folder:
        with look_up("shipmoor.logbook.book", "Logbook")(Path(folder), create=True) as book:
            rules = look_up("shipmoor.web", "create_app")(book).url_map.iter_rules()
        return sorted(f"{method} {rule}" for rule in rules for method in rule.methods - {"HEAD", "OPTIONS"})


def interface():
    codes = list(look_up("shipmoor.rules.findings", "RULES"))
    return {"python": python_names(), "flags": flags(), "routes": routes(), "finding codes": codes}


def as_text(listing):
    """A line for each module, so that it stays readable and small."""
    modules = ",\n".join(f"  {json.dumps(name)}: {json.dumps(names)}" for name, names in listing["python"].items())
    rest = "".join(f',\n"{key}": {json.dumps(value)}' for key, value in listing.items() if key != "python")
    return f'{{"python": {{\n{modules}\n}}{rest}}}\n'


if __name__ == "__main__":
    sys.path.insert(0, "")
    sys.stdout.write(as_text(interface()))
