"""Prints the models of a package from openapi-python-client as JSON.

For each class and each operation's body and response, it gives the classes that every
field may hold. The key `*` stands for undeclared fields.
"""

import ast
import json
import sys
from pathlib import Path


def names_in(annotation):
    return [node.id for node in ast.walk(annotation) if isinstance(node, ast.Name)]


def fields_of(model):
    types = {
        each.target.id: names_in(each.annotation)
        for each in model.body
        if isinstance(each, ast.AnnAssign)
    }
    fields = {"*": types.get("additional_properties", [])}
    for node in ast.walk(model):
        pairs = []
        if isinstance(node, ast.Dict):
            pairs = zip(node.keys, node.values, strict=True)
        elif isinstance(node, ast.Assign) and isinstance(
            node.targets[0], ast.Subscript
        ):
            pairs = [(node.targets[0].slice, node.value)]
        for key, value in pairs:
            if isinstance(key, ast.Constant) and isinstance(value, ast.Name):
                fields[key.value] = types.get(value.id, [])
    return fields


def operation_in(module):
    functions = {f.name: f for f in module.body if isinstance(f, ast.FunctionDef)}
    request = functions["_get_kwargs"]
    bodies = [each.annotation for each in request.args.kwonlyargs if each.arg == "body"]
    texts = [node.value for node in ast.walk(request) if isinstance(node, ast.Constant)]
    path = next(text for text in texts if str(text).startswith("/hooks"))
    return path, {
        "body": [name for body in bodies for name in names_in(body)],
        "response": names_in(functions["_parse_response"].returns),
    }


package = Path(sys.argv[1])
classes = {
    node.name: fields_of(node)
    for file in package.glob("models/*.py")
    for node in ast.parse(file.read_text()).body
    if isinstance(node, ast.ClassDef)
}
operations = dict(
    operation_in(ast.parse(file.read_text()))
    for file in package.glob("api/*/*.py")
    if file.name != "__init__.py"
)
print(json.dumps({"classes": classes, "operations": operations}))
