"""The public names of modules and the options of commands, described so that they can be compared.

This runs under the release too, so it imports only what the release has.
"""

import ast
import inspect
from enum import Enum
from functools import cached_property

import click

from gmaoa_gui.cli.main import cli

_LITERALS = (type(None), bool, int, float, str)
_SPECIAL = {"__call__", "__enter__", "__exit__", "__iter__", "__len__", "__getitem__"}


class _Unspecified:
    def __repr__(self):
        return "..."


def defined_in(module):
    """Return {name or Class.member: description} for what a module's own source defines."""
    found = {}
    for name in _assigned(ast.parse(inspect.getsource(module))):
        value = getattr(module, name)
        found[name] = describe(value)
        if inspect.isclass(value) and value.__module__ == module.__name__:
            members = [m for m in vars(value) if m in _SPECIAL or not m.startswith("_")]
            found |= {
                f"{name}.{member}": describe(getattr(value, member))
                for member in members
                if member != "staticMetaObject"
            }
    return found


def describe(value):
    """Give a callable's parameters, and whatever else a program can depend on."""
    if isinstance(value, Enum):
        # Only a member that is itself a string or a number is used by its value.
        return {"value": value.value} if isinstance(value, str | int) else {}
    if isinstance(value, property | cached_property):
        return {"property": True}
    if inspect.isclass(value) and issubclass(value, Exception):
        return {"caught by": [base.__name__ for base in value.__mro__]}
    is_class = inspect.isclass(value) and not issubclass(value, Enum)
    if not (is_class or inspect.isfunction(inspect.unwrap(value)) or inspect.ismethod(value)):
        return {}
    try:
        description = {"call": _parameters(value)}
    except ValueError:  # It has only a compiled constructor.
        return {}
    # Programs unpack a named tuple, so it cannot grow.
    return description | ({"unpacks to": list(value._fields)} if hasattr(value, "_fields") else {})


def options_of_commands():
    """Return {command: {option, or an argument's place: description}}."""
    context = click.Context(cli)
    commands = {name: cli.get_command(context, name) for name in cli.list_commands(context)}
    return {name: _options(command) for name, command in ({"": cli} | commands).items()}


def _options(command):
    found, places = {}, iter(range(len(command.params)))
    for parameter in command.params:
        is_option, default = isinstance(parameter, click.Option), parameter.default
        description = {
            "required": parameter.required,
            "values": 0 if is_option and parameter.is_flag else parameter.nargs,
            "repeats": parameter.multiple,
            "choices": list(getattr(parameter.type, "choices", ())),
            "default": default if isinstance(default, _LITERALS) else None,
        }
        names = parameter.opts if is_option else [f"argument {next(places) + 1}"]
        found |= dict.fromkeys(names, description)
    return found


def _assigned(tree):
    names = []
    for node in tree.body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.append(node.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            names += [n.id for t in targets for n in ast.walk(t) if isinstance(n, ast.Name)]
    return [name for name in names if not name.startswith("_")]


def _parameters(function):
    parameters = []
    for parameter in inspect.signature(function).parameters.values():
        default = parameter.default
        if default is not parameter.empty and type(default) not in _LITERALS:
            default = _Unspecified()
        parameters.append(parameter.replace(annotation=parameter.empty, default=default))
    return str(inspect.Signature(parameters))[1:-1]
