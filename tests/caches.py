"""Each test has an app and a database of its own. These caches let them share what they would all compile alike."""

from functools import partial

from flask import Flask
from jinja2 import BytecodeCache
from werkzeug.routing import Rule

from shipmoor.store import engine


class _CompiledTemplates(BytecodeCache):
    def __init__(self):
        self.code = {}

    def load_bytecode(self, bucket):
        bucket.code = self.code.get((bucket.key, bucket.checksum))

    def dump_bytecode(self, bucket):
        self.code[bucket.key, bucket.checksum] = bucket.code


class _CompiledStatements(dict):
    """SQLAlchemy's keys begin with the engine's own dialect object. All our engines are alike, so it is left out."""

    def get(self, key, default=None):
        return super().get(key[1:], default)

    def __setitem__(self, key, compiled):
        super().__setitem__(key[1:], compiled)


def share_sql(patch):
    options = {"compiled_cache": _CompiledStatements()}
    patch.setattr(engine, "create_engine", partial(engine.create_engine, execution_options=options))


def share_templates(patch):
    patch.setattr(Flask, "jinja_options", {"bytecode_cache": _CompiledTemplates()})


def share_url_builders(patch):
    """Compile each route's address builder once. It takes its rule as an argument, so any app can use it."""
    compile_builder, builders = Rule._compile_builder, {}

    def cached_builder(rule, append_unknown=True):
        key = (rule.rule, rule.subdomain, rule.host, rule.merge_slashes, repr(rule.defaults), append_unknown)
        if key not in builders:
            builders[key] = compile_builder(rule, append_unknown)
        return builders[key]

    patch.setattr(Rule, "_compile_builder", cached_builder)
