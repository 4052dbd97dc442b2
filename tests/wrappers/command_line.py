"""The command line as data, so that tests can hold the wrappers to it."""

import enum
from dataclasses import dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import typer

from orchard_tools.cli import build_app

WRAPPED = ("preprocess", "reconstruct", "cluster", "evaluate", "report", "cohort")


@dataclass(frozen=True)
class Parameter:
    name: str  # of the Python parameter
    flags: tuple[str, ...]  # every spelling; none for a positional argument
    kind: type  # of one value: bool, int, float, str or Path. A choice is a str.
    default: Any  # None where it is absent or worked out at run time
    choices: tuple[str, ...]
    repeats: bool
    required: bool
    help: str

    @property
    def flag(self) -> str:
        """The first long spelling."""
        return next(flag for flag in self.flags if flag.startswith("--"))


@dataclass(frozen=True)
class Command:
    name: str
    arguments: tuple[Parameter, ...]
    options: dict[str, Parameter]  # by first long spelling

    def option(self, flag: str) -> Parameter:
        """By any spelling."""
        for option in self.options.values():
            if flag in option.flags:
                return option
        raise AssertionError(f"orchard {self.name} has no option {flag}")


@cache
def command(name: str) -> Command:
    app = build_app([name])
    annotations = get_type_hints(app.registered_commands[0].callback)
    parameters = [describe(p, annotations[p.name]) for p in typer.main.get_command(app).commands[name].params]
    return Command(
        name,
        arguments=tuple(parameter for parameter in parameters if not parameter.flags),
        options={parameter.flag: parameter for parameter in parameters if parameter.flags},
    )


def describe(parameter: Any, annotation: Any) -> Parameter:
    kind, choices = value_type(annotation)
    default = parameter.default
    return Parameter(
        name=parameter.name,
        flags=(*parameter.opts, *parameter.secondary_opts) if parameter.param_type_name == "option" else (),
        kind=kind,
        default=default.value if isinstance(default, enum.Enum) else default,
        choices=choices,
        repeats=parameter.multiple or parameter.nargs == -1,
        required=parameter.required,
        help=parameter.help or "",
    )


def value_type(annotation: Any) -> tuple[type, tuple[str, ...]]:
    """The type and the choices of one value, inside any `list[...]` and `| None`."""
    origin = get_origin(annotation)
    if origin in (Union, UnionType, list):
        return value_type(next(inner for inner in get_args(annotation) if inner is not NoneType))
    if origin is Literal:
        return str, get_args(annotation)
    if issubclass(annotation, enum.Enum):
        return str, tuple(member.value for member in annotation)
    return annotation, ()
