"""Prints what a script can depend on: signatures, commands with their flags, and config keys with their defaults."""

import inspect
import json

import click

import seal_assess
from seal_assess.cli.main import program


def signature(function):
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def commands(command, name):
    flags = {}
    for parameter in command.params:
        about = parameter.to_info_dict()
        plain = isinstance(about["default"], str | int | float)
        flags[parameter.opts[0]] = {
            **{key: about.get(key) for key in ("required", "nargs", "multiple", "is_flag")},
            "default": about["default"] if plain else None,
            "choices": dict.fromkeys(about["type"].get("choices", ()), True),
        }
    yield name, flags
    for each in command.commands.values() if isinstance(command, click.Group) else ():
        yield from commands(each, f"{name} {each.name}")


def keys(schema, definitions, path):
    if "$ref" in schema:
        schema = definitions[schema["$ref"].split("/")[-1]]
    for each in (*schema.get("anyOf", ()), schema.get("items"), schema.get("additionalProperties")):
        yield from keys(each, definitions, path) if isinstance(each, dict) else ()
    for word in (*schema.get("enum", ()), *schema.get("propertyNames", {}).get("enum", ())):
        yield f"{path}={word}", None
    for name, each in schema.get("properties", {}).items():
        yield f"{path}.{name}", each.get("default")
        yield from keys(each, definitions, f"{path}.{name}")


schema = seal_assess.config_schema()
public = {name: getattr(seal_assess, name) for name in seal_assess.__all__}
callables = {name: each for name, each in public.items() if inspect.isfunction(each) or name == "Runner"}
surface = {
    "names": dict.fromkeys(public, True),
    "signatures": {name: signature(each) for name, each in callables.items()},
    "commands": dict(commands(program, "seal-assess")),
    "keys": {
        key: default
        for model in schema["anyOf"]
        for key, default in keys(model, schema["$defs"], model["$ref"].split("/")[-1])
    },
}
print(json.dumps(surface))
