"""The public surface as lines."""

import argparse
import inspect
from dataclasses import fields, is_dataclass

import undula
from undula import cli


def parameters(name, function):
    given = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    for place, each in enumerate(given):
        yield f"{name} takes {each.name}"
        if each.kind is each.POSITIONAL_OR_KEYWORD:
            yield f"{name} takes {each.name} in place {place}"
        if each.default is each.empty:
            yield f"{name} needs {each.name}"
        elif isinstance(each.default, int | float | str | tuple | None):
            yield f"{name} defaults {each.name} to {each.default!r}"


def members(name, kind):
    yield from (f"{name} is a {base.__name__}" for base in kind.__mro__ if base in (undula.Problem, ValueError))
    own = set(dir(kind)) - set(dir(ValueError)) | {field.name for field in (fields(kind) if is_dataclass(kind) else ())}
    for member in sorted(each for each in own if not each.startswith("_")):
        yield f"{name} has {member}"
        if inspect.isfunction(method := getattr(kind, member, None)):
            yield from parameters(f"{name}.{member}", method)


def flags(name, parser):
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command, inner in action.choices.items():
                yield from flags(f"{name} {command}", inner)
            continue
        for flag in action.option_strings or [action.dest]:
            yield f"{name} takes {flag}"
            yield from (f"{name} takes {flag} {choice}" for choice in action.choices or ())
            if action.required:
                yield f"{name} needs {flag}"
            elif action.default not in (None, argparse.SUPPRESS):
                yield f"{name} defaults {flag} to {action.default!r}"


def surface():
    for name in undula.__all__:
        yield f"undula has {name}"
        if callable(value := getattr(undula, name)):
            yield from parameters(name, value)
        if inspect.isclass(value):
            yield from members(name, value)
    for name in undula.presets.ALL:
        if hasattr(undula.presets, name.upper()):
            yield f"presets has {name.upper()}"
    yield from flags("$ undula", cli._parser())
