"""Describes what a user's program can rely on, and says what of an earlier description has been lost."""

import contextlib
import dataclasses
import enum
import importlib
import inspect
import io
import json
from pathlib import Path

import typer.main

import ipmodels
from ipmodels.cli.main import app, invoke

HERE = Path(__file__).parent
FILES = HERE / "files"
PUBLIC_MODULES = "combinatorial.algorithms", "combinatorial.checker", "combinatorial.exhaustive"

ENGINE_HOOKS = {
    "Enumeration": {"()"},
    "Formulation": {"()", "encode", "mend", "scout", "tighten"},
    "Model": {"program"},
}
"""Only the engine calls these, or has the private types that they take and give. "()" is the constructor."""


def recorded(name):
    return json.loads((HERE / f"{name}.json").read_text(encoding="utf-8"))


def public_names():
    """The exports and what the public modules define, each under the path of the module that defines it."""
    paths = [f"{getattr(ipmodels, name).__module__}.{name}" for name in ipmodels.__all__]
    for module in PUBLIC_MODULES:
        for name, thing in vars(importlib.import_module(module)).items():
            if callable(thing) and thing.__module__ == module and not name.startswith("_"):
                paths.append(f"{module}.{name}")
    return paths


def imported(path):
    module, _, name = path.rpartition(".")
    return getattr(importlib.import_module(module), name)


def parameters(function):
    """Each as its name, its kind and its default, which is None if it has none."""
    return [
        [each.name, each.kind.name, None if each.default is each.empty else _literal(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def _literal(value):
    return f"a {type(value).__name__}" if type(value).__repr__ is object.__repr__ else repr(value)


def members(thing):
    """The parameters of whatever can be called on it, and "attribute" or a constant's value for the rest."""
    if not inspect.isclass(thing):
        return {"()": parameters(thing)}
    found = {f"subclass of {base.__name__}": "base" for base in thing.__mro__[:-1] if base.__module__ == "builtins"}
    if issubclass(thing, enum.Enum):
        return found | {each.name: each.value for each in thing}
    ours = [base for base in thing.__mro__ if base.__module__.startswith(("ipmodels", "combinatorial"))]
    if any("__init__" in vars(base) for base in ours):
        found["()"] = parameters(thing)
    operators = {"__add__", "__radd__", "__sub__", "__rsub__", "__mul__", "__rmul__", "__neg__", "__iter__", "__bool__"}
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base))}
    for name in sorted(name for name in names if name in operators or not name.startswith("_")):
        member = getattr(thing, name, None)
        found[name] = parameters(member) if inspect.isroutine(member) and callable(member) else "attribute"
    return {name: member for name, member in found.items() if name not in ENGINE_HOOKS.get(thing.__name__, ())}


def broken_calls(old, new):
    """Why a call that suited the old parameters might fail, or mean something else, with the new."""
    now = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    for place, (name, kind, default) in enumerate(old):
        if kind.startswith("VAR_"):
            if kind not in [each[1] for each in new]:
                yield f"{name} has gone"
        elif name not in now:
            yield f"{name} has gone"
        elif now[name][1] not in (kind, "POSITIONAL_OR_KEYWORD"):
            yield f"{name} is now {now[name][1]}"
        elif kind != "KEYWORD_ONLY" and now[name][0] != place:
            yield f"{name} has moved"
        elif default not in (None, now[name][2]):
            yield f"the default of {name} is now {now[name][2]}"
    for name, kind, default in new:
        if default is None and not kind.startswith("VAR_") and name not in [each[0] for each in old]:
            yield f"{name} is new and required"


def broken_members(old, new):
    for name, member in old.items():
        if isinstance(member, list) and isinstance(new.get(name), list):
            yield from (f"{name}: {reason}" for reason in broken_calls(member, new[name]))
        elif new.get(name) != member:
            yield f"{name} has gone or changed"


def commands():
    """The flags of each command by name, and its arguments by position."""
    group = typer.main.get_command(app)
    return {name: _words_of(command) for name, command in {"": group, **group.commands}.items()}


def _words_of(command):
    words, position = {}, 0
    for each in command.params:
        position += each.param_type_name == "argument"
        names = [f"argument {position}"] if each.param_type_name == "argument" else each.opts + each.secondary_opts
        facts = {
            "values": 0 if getattr(each, "is_flag", False) else each.nargs,
            "repeatable": each.multiple,
            "required": each.required,
            "default": None if each.required or each.default is None else str(each.default),
        }
        words |= dict.fromkeys(names, facts)
    return words


def broken_words(old, new):
    for word, was in old.items():
        if (now := new.get(word)) is None:
            yield f"{word} has gone"
        elif now["values"] != was["values"] or now["repeatable"] < was["repeatable"]:
            yield f"{word} is given differently"
        elif not was["required"] and now["default"] != was["default"]:
            yield f"the default of {word} is now {now['default']}"
    for word, now in new.items():
        if now["required"] and not old.get(word, {}).get("required"):
            yield f"{word} is now required"


def outcome(line):
    """The exit code of a command line, and the JSON document that it prints, if any."""
    out = io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(io.StringIO()):
        code = invoke([*line.split(), "--json"])
    return code, json.loads(out.getvalue() or "null")


def keys(document, path=""):
    """The path of every key, with the JSON types found there other than null."""
    found = {}
    if isinstance(document, dict):
        entries = [(f"{path}.{key}", value) for key, value in document.items()]
    else:
        entries = [(f"{path}[]", value) for value in document] if isinstance(document, list) else []
    for place, value in entries:
        if not place.endswith("[]"):
            kind = {int: "number", float: "number", type(None): None}.get(type(value), type(value).__name__)
            found.setdefault(place, set()).update([kind] if kind else [])
        # Which keys an instance has depends on which one a search happened to find.
        for inner, kinds in keys(value, place).items() if place != ".instance" else ():
            found.setdefault(inner, set()).update(kinds)
    return found


def broken_keys(old, new):
    for path, kinds in old.items():
        if path not in new:
            yield f"{path} has gone"
        elif kinds and (not new[path] or not new[path] <= set(kinds)):
            yield f"{path} is now {sorted(new[path]) or 'null'}"


def content(thing):
    """An instance as plain data, by the arguments of its constructors."""
    if dataclasses.is_dataclass(thing):
        return {name: content(getattr(thing, name)) for name in inspect.signature(type(thing)).parameters}
    if isinstance(thing, tuple | list):
        return [content(each) for each in thing]
    return thing if isinstance(thing, str | int | None) else str(thing)


def cut_to(old, new):
    """The new data, less the keys that have been added since the old."""
    if isinstance(old, dict) and isinstance(new, dict):
        return {key: cut_to(old[key], value) for key, value in new.items() if key in old}
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [cut_to(*both) for both in zip(old, new)]
    return new
