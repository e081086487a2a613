"""Reads sample plugins and their inputs as JSON, and prints what each handler gives."""

import importlib
import json
import re
import sys
import typing


def results_of(sample, inputs):
    package = re.search(r"^from (\w+_hooks) import", sample, re.MULTILINE)[1]
    wire = importlib.import_module(f"{package}._json")
    testing = importlib.import_module(f"{package}.testing")
    errors = importlib.import_module(f"{package}.errors")
    scope = {}
    exec(sample, scope)  # noqa: S102
    plugin = scope["MyPlugin"]()
    handler = getattr(plugin, re.search(r"^    def (\w+)", sample, re.MULTILINE)[1])
    types = list(typing.get_type_hints(handler).values())[1:-1]
    for data in inputs:
        given = [wire.load(each, data, errors.InvalidParams, "It") for each in types]
        try:
            result = handler(testing.create_context(plugin), *given)
        except NotImplementedError:
            result = "fails"
        if type(result).__name__ == "Verdict":
            result = {"allow": result.allow}
        yield json.loads(wire.encode(result, errors.InvalidParams))


print(json.dumps([list(results_of(**each)) for each in json.load(sys.stdin)]))
